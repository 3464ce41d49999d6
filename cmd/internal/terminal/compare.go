package terminal

import (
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
	return Printable(fmt.Sprintf("%s with %s, %s of state for each scheme, on %s traffic; ranked by %s over %s. Equal ranks cannot be told apart.",
		place, strings.Join(memories, " and "), size(o.MemoryBytes), o.Text("traffic"), c.Meaning(), seeds))
}

// Ranking returns a header and a row for each scheme that is not infeasible.
func Ranking(c *compare.Comparison) [][]string {
	cells := errorRanking(c)
	if c.Measure == compare.ByHeavy {
		cells = heavyRanking(c)
	}
	// The infeasible ones come last, and have no rows.
	addColumn := func(header string, cell func(*record.Outcome) string) {
		cells[0] = append(cells[0], header)
		for i := range cells[1:] {
			cells[i+1] = append(cells[i+1], cell(c.Outcomes[i]))
		}
	}
	if slices.ContainsFunc(c.Outcomes, func(o *record.Outcome) bool { return o.Plan.Cost.Area.Known || o.Plan.Cost.Power.Known }) {
		addColumn("area", func(o *record.Outcome) string { return area(o.Plan.Cost.Area) })
		addColumn("power", func(o *record.Outcome) string { return power(o.Plan.Cost.Power) })
	}
	addColumn("verdict", func(o *record.Outcome) string { return string(o.Plan.Grade) })
	return cells
}

func errorRanking(c *compare.Comparison) [][]string {
	cells := [][]string{{"rank", "scheme", "pf", "pp", "entries", "ℓ2 error", "query error"}}
	brief := func(v float64) string { return Num(record.Number(v).Digits(3)) }
	for _, o := range c.Outcomes {
		if !o.HeldWhenRun() {
			continue
		}
		row, t := o.Row(), o.Verdict.Trials
		query := "-"
		if len(t.Answers) > 0 {
			query = withMargin(t.Answers[0].Error, Percent)
		}
		cells = append(cells, []string{
			Cell(row.Get("rank")), o.Scheme.Name, Cell(row.Get("pf")), Cell(row.Get("pp")), Num(o.Final().Card.Tmax), withMargin(t.L2Error, brief), query,
		})
	}
	return cells
}

// RankingNotes says which ranked schemes tell nothing, and which miss flows.
func RankingNotes(c *compare.Comparison) (lines []string) {
	var useless, blind []string
	for _, o := range c.Outcomes {
		if o.Rank > 0 && c.Useless(o) {
			useless = append(useless, o.Scheme.Name)
		}
		if !o.HeldWhenRun() {
			continue
		}
		if a := o.Verdict.Run.Accuracy; a != nil && a.Invisible > 0 {
			blind = append(blind, fmt.Sprintf("%s %s", o.Scheme.Name, Num(a.Invisible)))
		}
	}
	if o := c.Outcomes[0]; o.Whole != nil && len(o.Plan.Cost.Memories) < len(o.Card.Sharing.Memories) {
		lines = append(lines, "Verdicts and costs leave out the memories that this task has no bearing on, and their tasks.")
	}
	if cost := c.Outcomes[0].Plan.Cost; cost.Area.Known && cost.Power.Known {
		lines = append(lines, CostCaution)
	} else {
		lines = append(lines, "Some costs are unknown: "+cost.Note+".")
	}
	for _, why := range c.Unrun {
		lines = append(lines, Printable(why.Error())+".")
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
			blocks = append(blocks, Block{o.Scheme.Name, []string{o.Reasons().String()}})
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
	case c.Useless(safe[0]):
		lines = []string{fmt.Sprintf("None: the best that holds under every stress is %s, and its %s of %s is no better than answering 0.", withRates(safe[0]), c.Meaning(), score(safe[0]))}
	default:
		lines = []string{fmt.Sprintf("Use %s: its %s is %s, and it holds under every stress.", withRates(safe[0]), c.Meaning(), score(safe[0]))}
		if len(safe) > 1 {
			lines = append(lines, fmt.Sprintf("It is a tie with %s: these seeds cannot tell them apart.", strings.Join(SchemeNames(safe[1:]), ", ")))
		}
		if a := safe[0].Verdict.Run.Accuracy; c.Measure == compare.ByHeavy {
			holding := slices.DeleteFunc(slices.Clone(c.Outcomes), func(o *record.Outcome) bool { return o.Plan.Grade != optimizer.Feasible })
			lines = append(lines, keysAdvice(&compare.Comparison{Measure: c.Measure, Outcomes: holding})...)
		} else if a.Invisible > 0 {
			lines = append(lines, fmt.Sprintf("It cannot see %s of the flows, and its error includes that.", Num(a.Invisible)))
		}
	}
	if riskier != nil && !c.Useless(riskier) {
		lines = append(lines, fmt.Sprintf("The most accurate is %s, at %s, but its verdict is %s: %s.", withRates(riskier), score(riskier), riskier.Plan.Grade, drawback(riskier)))
	}
	if first.Trials == 1 {
		lines = append(lines, "This is one seed; --trials 20 tells close ranks apart.")
	}
	return lines
}

// drawback says why a design's verdict is unproven, or holds for this traffic only.
func drawback(o *record.Outcome) string {
	if len(o.Plan.Doubts) > 0 {
		return o.Plan.Doubts[0]
	}
	if weak := o.Weaknesses(); len(weak) > 0 {
		return strings.TrimPrefix(weak[0].Problem, string(weak[0].Limit)+": ")
	}
	return "it fails under " + o.Plan.Stresses.Binding().Name
}

// SchemeNames lists the outcomes' schemes.
func SchemeNames(outcomes []*record.Outcome) (names []string) {
	for _, o := range outcomes {
		names = append(names, o.Scheme.Name)
	}
	return names
}

func withRates(o *record.Outcome) string {
	var rates []string
	for _, name := range o.Scheme.Params {
		if o.Plan.Chosen.Binding(name) != "" {
			rates = append(rates, fmt.Sprintf("%s = %s", name, Rate(o.Plan.Chosen.Rate(name))))
		}
	}
	if len(rates) == 0 {
		return o.Scheme.Name
	}
	return o.Scheme.Name + " with " + strings.Join(rates, ", ")
}

// Comparison returns the whole report of a comparison.
func Comparison(c *compare.Comparison) string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s\n\n", strings.Join(wrap(Basis(c), width), "\n"))
	if ranking := Ranking(c); len(ranking) > 1 {
		fmt.Fprintf(&out, "%s\n\n", strings.Join(Columns(ranking), "\n"))
	}
	for _, line := range RankingNotes(c) {
		fmt.Fprintf(&out, "%s\n\n", strings.Join(wrap(line, width), "\n"))
	}
	if failures := Failures(c); len(failures) > 0 {
		out.WriteString("Infeasible\n")
		for _, b := range failures {
			out.WriteString(b.String())
		}
		out.WriteString("\n")
	}
	out.WriteString("Recommendation\n")
	for _, line := range Recommendation(c) {
		fmt.Fprintf(&out, "%s\n", strings.Join(wrap(line, width), "\n"))
	}
	return out.String()
}
