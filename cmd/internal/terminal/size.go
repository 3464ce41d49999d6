package terminal

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/optimizer"
)

// Proposal words the hardware that a sizing found. The outcome is its execution.
func Proposal(z *optimizer.Sizing, o *record.Outcome) string {
	entries := "records"
	if o.Scheme.RecordBytes == 0 {
		entries = "counters"
	}
	if z.Step == 0 {
		return Printable(fmt.Sprintf("%s on %s with %s needs %s %s and a FIFO of %d", SchemeName(o.Setup), o.Card.Link.Name, memoryNames(o), Num(z.Records), entries, z.FIFO))
	}
	return fmt.Sprintf("%s on %s needs %s memory, %s %s and a FIFO of %d", SchemeName(o.Setup), o.Card.Link.Name, duration(z.Access), Num(z.Records), entries, z.FIFO)
}

const byRuns = "found by execution: what bears on the error is the least to within a tenth, as far as a few runs can tell; free rates keep their FIFO"

// SizingBlocks returns what the proposal meets, and how that was confirmed.
func SizingBlocks(z *optimizer.Sizing, o *record.Outcome, command string) []Block {
	meets := Block{Label: "Meets"}
	meets.addf("%s; the highest loss under a stress is %s", WithRates(o), Percent(o.StressLoss()))
	if z.Error > 0 && !z.ByRuns {
		meets.addf("relative error %s at size %d, by the Cramér-Rao bound", Percent(z.Error), o.TargetSize)
	}
	fewer := "one FIFO place fewer"
	if z.TableSized {
		fewer = "one entry fewer or " + fewer
	}
	if z.Step > 0 {
		fewer = fmt.Sprintf("memory slower by %s, or %s,", duration(z.Step), fewer)
	}
	least := Block{"Least", []string{fewer + " is not shown to meet the target"}}
	if z.ByRuns {
		least.Lines[0] = byRuns
	} else if !z.TableSized {
		least.addf("the table is as given, unless it refused flows: the target says no more of its size")
	}
	if len(o.Plan.Doubts) > 0 {
		least.addf("this much lost no more than is allowed in the runs, but is not proven to be enough; leave a margin")
	}
	confirmed := executed(o)
	confirmed.Label, confirmed.Lines = "Confirmed", []string{Verdict(o.Plan.Grade) + " when executed on " + confirmed.Lines[0]}
	if z.Seeds > 0 {
		confirmed.addf("%s", Accuracy(z))
	}
	return []Block{meets, least, confirmed, Cost(o), {"Check", []string{Printable(command)}}}
}

// Accuracy words the error that a proposal's runs had.
func Accuracy(z *optimizer.Sizing) string {
	if math.IsInf(z.Executed, 1) {
		return "some runs gave no estimate, which MISSES the target"
	}
	verdict := "is not above the target by more than chance"
	if z.Missed {
		verdict = "MISSES the target"
	}
	return fmt.Sprintf("root-mean-square error %s over %d seeds, which %s", Percent(z.Executed), z.Seeds, verdict)
}

// TradeOffs returns tables of the slowest memory by FIFO depth and by table size.
func TradeOffs(z *optimizer.Sizing) (tables [][][]string) {
	for _, t := range []struct {
		name    string
		options []optimizer.Hardware
		value   func(optimizer.Hardware) int
	}{
		{"FIFO", z.ByFIFO, func(h optimizer.Hardware) int { return h.FIFO }},
		{"entries", z.ByRecords, func(h optimizer.Hardware) int { return h.Records }},
	} {
		cells := [][]string{{t.name}, {"memory"}}
		for _, h := range t.options {
			cells[0], cells[1] = append(cells[0], Num(t.value(h))), append(cells[1], duration(h.Access))
		}
		if len(t.options) > 0 {
			tables = append(tables, cells)
		}
	}
	return tables
}

// Parts returns a header and a row for each catalogue part, from the least power.
func Parts(z *optimizer.Sizing) [][]string {
	watts := func(fit optimizer.PartFit) float64 {
		if !fit.Power.Known {
			return math.Inf(1)
		}
		return float64(fit.Power.Value)
	}
	cells := [][]string{{"", "speed of one", "one copy", "fewest", "their power"}}
	for _, fit := range slices.SortedStableFunc(slices.Values(z.Parts), func(a, b optimizer.PartFit) int { return cmp.Compare(watts(a), watts(b)) }) {
		verdict, copies, spent := "qualifies", Num(fit.Copies), power(fit.Power)
		if fit.Shortage != "" {
			verdict = "no: " + fit.Shortage
		}
		if fit.Copies == 0 {
			copies, spent = "none", ""
		} else if fit.OverBudget && fit.Power.Known {
			spent += ", too much"
		}
		cells = append(cells, []string{fit.Part.Spec().Name, "margin " + Num(record.Number(fit.Margin).Digits(3)) + "×", verdict, copies, spent})
	}
	return cells
}

// Sizing returns the whole report of a sizing.
func Sizing(z *optimizer.Sizing, o *record.Outcome, command string) string {
	blocks := append(Faults(o), SizingBlocks(z, o, command)...)
	for _, table := range TradeOffs(z) {
		blocks = append(blocks, Block{"Trade-off", Columns(table)})
	}
	if len(z.Parts) > 0 {
		blocks = append(blocks, Block{"Parts", Columns(Parts(z))})
	}
	return Proposal(z, o) + "\n\n" + withCommands(blocks)
}

// withCommands writes some blocks, and keeps each command on one line.
func withCommands(blocks []Block) string {
	var out strings.Builder
	for _, b := range blocks {
		if b.Label == "Check" {
			fmt.Fprintf(&out, "%-*s%s\n", labelWidth, b.Label, b.Lines[0])
		} else {
			out.WriteString(b.String())
		}
	}
	return out.String()
}

// Changes returns a header and a row for each key of a card that was sized.
func Changes(changes []settings.Change) [][]string {
	cells := [][]string{{"key", "least", "was"}}
	for _, change := range changes {
		cells = append(cells, []string{change.Key, change.Now, cmp.Or(change.Was, "not given")})
	}
	return cells
}

// CardSizingBlocks returns the errors that such a card meets, and the command that runs it.
func CardSizingBlocks(o *record.Outcome, sizings []*optimizer.Sizing, command string) []Block {
	meets := Block{Label: "Meets"}
	for n, z := range sizings {
		task := o.Whole[n]
		words := []string{WithRates(task)}
		if z.Seeds > 0 {
			words = append(words, Accuracy(z))
		}
		if !z.TableSized && Measures(task) {
			words = append(words, "no rate says how small its state may be, but a target-error would")
		}
		meets.addf("%s: %s", task.TaskName(), strings.Join(words, "; "))
	}
	if slices.ContainsFunc(sizings, func(z *optimizer.Sizing) bool { return z.ByRuns }) {
		meets.addf("%s", byRuns)
	}
	return []Block{meets, {"Check", []string{Printable(command)}}}
}

// CardSizing returns the changes and those blocks, and then the report of the card that they make.
func CardSizing(o *record.Outcome, changes []settings.Change, blocks []Block) string {
	return fmt.Sprintf("The least hardware for %s\n\n%s%s\n%s", CardSubject(o), Block{"Proposal", Columns(Changes(changes))}, withCommands(blocks), wholeCard(o))
}

// Candidates returns a header and a row for each of several schemes that were sized.
func Candidates(all []record.Candidate) [][]string {
	cells := [][]string{{"scheme", "memory", "entries", "state", "FIFO", "error", "verdict"}}
	for _, c := range all {
		if z := c.Sizing; z != nil {
			executed, verdict := "-", string(z.Verdict.Grade)
			if z.Seeds > 0 {
				executed = Percent(z.Executed)
			}
			if z.Missed {
				verdict = "misses the target"
			}
			cells = append(cells, []string{SchemeName(c.Setup), duration(z.Access), Num(z.Records), Size(c.Bytes()), Num(z.FIFO), executed, verdict})
		}
	}
	return cells
}

// Unsized returns a block for each scheme that could not be sized.
func Unsized(all []record.Candidate) (blocks []Block) {
	for _, c := range all {
		if c.Sizing == nil {
			blocks = append(blocks, Block{SchemeName(c.Setup), []string{c.Why.Error()}})
		}
	}
	return blocks
}

// CandidateOrder says how the candidates are ranked.
const CandidateOrder = "The schemes that need least come first: by verdict, then the slowest memory, then the fewest bytes."

// Choice returns the report on several schemes, which goes before that of the first.
func Choice(all []record.Candidate) (text string) {
	if cells := Candidates(all); len(cells) > 1 {
		text = CandidateOrder + "\n\n" + strings.Join(Columns(cells), "\n") + "\n\n"
	}
	if blocks := Unsized(all); len(blocks) > 0 {
		text += "Not sized\n" + Text(blocks...) + "\n"
	}
	return text
}
