package terminal

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/compare"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/optimizer"
)

// Basis says what a comparison holds equal, and what it ranks by.
func Basis(c *compare.Comparison) string {
	o := c.Outcomes[0]
	var memories []string
	for _, flag := range []string{"dram", "sram"} {
		if name := o.Row().Get(flag).String(); name != "" {
			memories = append(memories, name+" "+strings.ToUpper(flag))
		}
	}
	few, most := o.Trials, o.Trials
	for _, other := range c.Outcomes {
		if other.Rank > 0 {
			few, most = min(few, other.Trials), max(most, other.Trials)
		}
	}
	seeds := "one seed"
	if few > 1 {
		seeds = Num(few) + " seeds"
	}
	if most > few {
		seeds += fmt.Sprintf(" (%d for the leaders)", most)
	}
	if c.Measure == compare.BySizes {
		seeds = fmt.Sprintf("%s, with --estimator %s", seeds, o.Estimator)
	}
	place := o.Card.Link.Name
	if o.Whole != nil {
		place = fmt.Sprintf("In place of the task %s of %s,", o.TaskName(), CardSubject(o))
	}
	return Printable(fmt.Sprintf("%s with %s, %s of state for each scheme, on %s traffic%s; ranked by %s over %s. Equal ranks cannot be told apart.",
		place, strings.Join(memories, " and "), Size(o.MemoryBytes), o.Text("traffic"), atLoad(o), c.Meaning(), seeds))
}

// A column is one of a ranking's.
type column struct {
	header string
	cell   func(*record.Outcome) string
}

func field(header, name string) column {
	return column{header, func(o *record.Outcome) string { return Cell(AsTyped(o.Row(), o.Given).Get(name)) }}
}

var errorColumns = []column{
	{"entries", func(o *record.Outcome) string { return Num(o.Final().Card.Tmax) }},
	{"ℓ2 error", func(o *record.Outcome) string {
		return withMargin(o.Verdict.Trials.L2Error, func(v float64) string { return Num(record.Number(v).Digits(3)) })
	}},
	{"query error", func(o *record.Outcome) string {
		return withMargin((&compare.Comparison{Measure: compare.ByQuery}).Score(o), Percent)
	}},
}

var heavyColumns = []column{
	{"F1", func(o *record.Outcome) string { return withMargin(o.Verdict.Trials.PerFlow.F1, Num) }},
	field("precision", "heavy_precision"), field("recall", "heavy_recall"),
	{"size error", func(o *record.Outcome) string { return withMargin(o.Verdict.Trials.PerFlow.HeavyError, Percent) }},
	{"keys", func(o *record.Outcome) string {
		if o.Scheme.RecordBytes == 0 {
			return "none"
		}
		return "kept"
	}},
}

var costColumns = []column{
	{"area", func(o *record.Outcome) string { return area(o.Plan.Cost.Area) }},
	{"power", func(o *record.Outcome) string { return power(o.Plan.Cost.Power) }},
}

// Ranking returns a header and a row for each scheme that is not infeasible.
func Ranking(c *compare.Comparison) [][]string {
	columns := errorColumns
	if c.Measure == compare.ByHeavy {
		columns = heavyColumns
	}
	columns = slices.Concat([]column{field("rank", "rank"), field("scheme", "scheme"), field("pf", "pf"), field("pp", "pp")}, columns)
	if slices.ContainsFunc(c.Outcomes, func(o *record.Outcome) bool { return o.Plan.Cost.Area.Known || o.Plan.Cost.Power.Known }) {
		columns = append(columns, costColumns...)
	}
	held := slices.DeleteFunc(slices.Clone(c.Outcomes), func(o *record.Outcome) bool { return !o.HeldWhenRun() })
	cells := make([][]string, 1+len(held))
	stressLoss := column{"stress loss", func(o *record.Outcome) string { return Percent(o.StressLoss()) }}
	for _, each := range append(columns, stressLoss, field("verdict", "verdict")) {
		cells[0] = append(cells[0], each.header)
		for i, o := range held {
			cells[i+1] = append(cells[i+1], each.cell(o))
		}
	}
	return cells
}

// RankingNotes says which ranked schemes tell nothing, and which miss flows.
func RankingNotes(c *compare.Comparison) (lines []string) {
	var useless, blind []string
	for _, o := range c.Outcomes {
		if o.Rank > 0 && c.Useless(o) {
			useless = append(useless, SchemeName(o.Setup))
		}
		if !o.HeldWhenRun() {
			continue
		}
		if a := o.Verdict.Run.Accuracy; a != nil && a.Invisible > 0 {
			blind = append(blind, fmt.Sprintf("%s %s", SchemeName(o.Setup), Num(a.Invisible)))
		}
	}
	if aside := c.Outcomes[0].SetAside(); len(aside) > 0 {
		lines = append(lines, "Verdicts and costs leave out the memories that this task has no bearing on, and their tasks: "+strings.Join(aside, ", ")+".")
	}
	if cost := c.Outcomes[0].Plan.Cost; cost.Area.Known && cost.Power.Known {
		lines = append(lines, CostCaution)
	} else {
		lines = append(lines, "Some costs are unknown: "+cost.Note+".")
	}
	for _, why := range c.Unrun {
		lines = append(lines, why.Error()+".")
	}
	if len(useless) > 0 {
		lines = append(lines, "No better than answering 0: "+strings.Join(useless, ", ")+".")
	}
	if len(blind) > 0 {
		lines = append(lines, "All are scored on every flow. Flows that a scheme cannot see: "+strings.Join(blind, ", ")+".")
	}
	return lines
}

// Failures returns a block for each infeasible scheme.
func Failures(c *compare.Comparison) (blocks []Block) {
	for _, o := range c.Outcomes {
		if !o.HeldWhenRun() {
			blocks = append(blocks, Block{SchemeName(o.Setup), []string{o.Reasons().String()}})
		}
	}
	return blocks
}

// Recommendation names the best scheme that holds under every stress, any that tie
// with it, and a more accurate one that does not hold.
func Recommendation(c *compare.Comparison) (lines []string) {
	safe, riskier, first := c.Recommended(), c.Riskier(), c.Outcomes[0]
	write := Num[float64]
	if c.Measure == compare.ByQuery {
		write = Percent[float64]
	}
	score := func(o *record.Outcome) string { return withMargin(c.Score(o), write) }
	switch {
	case first.Rank == 0 && c.Measure == compare.ByHeavy && first.HeldWhenRun() && first.HeavyNote() != "":
		return []string{"None: " + first.HeavyNote() + "."}
	case first.Rank == 0:
		return []string{"None: no feasible scheme gives the " + c.Meaning() + " on this card and traffic."}
	case len(safe) == 0:
		lines = []string{"None of the ranked schemes is shown to hold under every stress."}
		if !first.Strict {
			lines[0] += " --strict looks for rates that do."
		}
	case c.Useless(safe[0]):
		lines = []string{fmt.Sprintf("None: the best that holds under every stress is %s, and its %s of %s is no better than answering 0.", WithRates(safe[0]), c.Meaning(), score(safe[0]))}
	default:
		lines = []string{fmt.Sprintf("Use %s: its %s is %s, and it holds under every stress.", WithRates(safe[0]), c.Meaning(), score(safe[0]))}
		if len(safe) > 1 {
			lines = append(lines, fmt.Sprintf("It is a tie with %s: these seeds cannot tell them apart.", strings.Join(SchemeNames(safe[1:]), ", ")))
		}
		if a := safe[0].Verdict.Run.Accuracy; c.Measure == compare.ByHeavy {
			lines = append(lines, keysAdvice(c, safe[0])...)
		} else if a.Invisible > 0 {
			lines = append(lines, fmt.Sprintf("It cannot see %s of the flows, and its error includes that.", Num(a.Invisible)))
		}
	}
	if riskier != nil && !c.Useless(riskier) {
		lines = append(lines, fmt.Sprintf("The most accurate is %s, at %s, but its verdict is %s: %s.", WithRates(riskier), score(riskier), riskier.Plan.Grade, drawback(riskier)))
	}
	if first.Trials == 1 {
		lines = append(lines, "This is one seed; --trials 20 tells close ranks apart.")
	}
	return lines
}

// drawback says why a design's verdict is unproven, or holds for this traffic only.
func drawback(o *record.Outcome) string {
	var reasons []string
	if len(o.Plan.Doubts) > 0 {
		reasons = append(reasons, o.Plan.Doubts[0])
	}
	if weak := o.Weaknesses(); len(weak) > 0 {
		reasons = append(reasons, strings.TrimPrefix(weak[0].Problem, string(weak[0].Limit)+": "))
	}
	return cmp.Or(strings.Join(reasons, ". Also, "), "it fails under "+o.Plan.Stresses.Binding().Name)
}

// SchemeNames lists the outcomes' schemes.
func SchemeNames(outcomes []*record.Outcome) (names []string) {
	for _, o := range outcomes {
		names = append(names, SchemeName(o.Setup))
	}
	return names
}

// WithRates names a scheme and its rates.
func WithRates(o *record.Outcome) string {
	return strings.TrimSuffix(SchemeName(o.Setup)+" with "+ratesInUse(o, " = "), " with ")
}

// keysAdvice warns of a winner that cannot list its flows, and names the best that can and that holds.
func keysAdvice(c *compare.Comparison, winner *record.Outcome) []string {
	if winner.Scheme.RecordBytes > 0 {
		return nil
	}
	line := "It keeps no keys, so it needs a list of flows from elsewhere."
	for _, o := range c.Outcomes {
		if o.Rank > 0 && o.Plan.Grade == optimizer.Feasible && o.Scheme.RecordBytes > 0 {
			return []string{line + fmt.Sprintf(" The best that names its flows is %s, at %s.", WithRates(o), Num(c.Score(o).Value))}
		}
	}
	return []string{line}
}

// Comparison returns the whole report of a comparison.
func Comparison(c *compare.Comparison) string {
	text := paragraph(Basis(c)) + "\n"
	if ranking := Ranking(c); len(ranking) > 1 {
		text += strings.Join(Columns(ranking), "\n") + "\n\n"
	}
	for _, line := range RankingNotes(c) {
		text += paragraph(line) + "\n"
	}
	if failures := Failures(c); len(failures) > 0 {
		text += "Infeasible\n" + Text(failures...) + "\n"
	}
	text += "Recommendation\n"
	for _, line := range Recommendation(c) {
		text += paragraph(line)
	}
	return text
}
