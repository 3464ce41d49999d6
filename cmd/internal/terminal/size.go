package terminal

import (
	"fmt"
	"math"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/optimizer"
)

// Proposal words the hardware that a sizing found. The outcome is its execution.
func Proposal(z *optimizer.Sizing, o *record.Outcome) string {
	entries := "records"
	if o.Scheme.RecordBytes == 0 {
		entries = "counters"
	}
	return fmt.Sprintf("%s on %s needs %s memory, %s %s and a FIFO of %d", o.Scheme.Name, o.Card.Link.Name, duration(z.Access), Num(z.Records), entries, z.FIFO)
}

// SizingBlocks returns what the proposal meets, and how that was confirmed.
func SizingBlocks(z *optimizer.Sizing, o *record.Outcome, command string) []Block {
	meets := Block{Label: "Meets"}
	meets.addf("%s, with worst-case loss %s", withRates(o), Percent(o.Plan.WorstLoss))
	if z.Error > 0 && !z.ByRuns {
		meets.addf("relative error %s at size %d, by the Cramér-Rao bound", Percent(z.Error), o.TargetSize)
	}
	least := Block{Label: "Least"}
	least.addf("memory slower by %s, or one FIFO place fewer, misses the target", duration(z.Step))
	if z.ByRuns {
		least.Lines[0] = "found by execution: the memory and the table are the least to within a tenth, as far as a few runs can tell, with the FIFO as given"
	} else if z.TableSized {
		least.Lines[0] = fmt.Sprintf("memory slower by %s, one entry fewer or one FIFO place fewer misses the target", duration(z.Step))
	} else {
		least.addf("the table is as given, since the target says nothing of its size")
	}
	confirmed := executed(o)
	confirmed.Label, confirmed.Lines = "Confirmed", []string{Verdict(o) + " when executed on " + confirmed.Lines[0]}
	if z.Seeds > 0 {
		confirmed.addf("%s", Accuracy(z))
	}
	return []Block{meets, least, confirmed, {"Check", []string{Printable(command)}}}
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

// Parts returns a row for each catalogue part: its name, its margin, and whether it qualifies.
func Parts(z *optimizer.Sizing) (cells [][]string) {
	for _, fit := range z.Parts {
		verdict := "qualifies"
		if fit.Shortage != "" {
			verdict = "no: " + fit.Shortage
		}
		cells = append(cells, []string{fit.Part.Spec().Name, "margin " + Num(record.Number(fit.Margin).Digits(3)) + "×", verdict})
	}
	return cells
}

// Sizing returns the whole report of a sizing.
func Sizing(z *optimizer.Sizing, o *record.Outcome, command string) string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s\n\n", Proposal(z, o))
	blocks := append(Faults(o), SizingBlocks(z, o, command)...)
	for _, table := range TradeOffs(z) {
		blocks = append(blocks, Block{"Trade-off", Columns(table)})
	}
	for _, b := range append(blocks, Block{"Parts", Columns(Parts(z))}) {
		if b.Label == "Check" { // a command must stay on one line
			fmt.Fprintf(&out, "%-*s%s\n", labelWidth, b.Label, b.Lines[0])
			continue
		}
		out.WriteString(b.String())
	}
	return out.String()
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
			cells = append(cells, []string{c.Scheme.Name, duration(z.Access), Num(z.Records), size(c.Bytes()), Num(z.FIFO), executed, verdict})
		}
	}
	return cells
}

// Unsized returns a block for each scheme that could not be sized.
func Unsized(all []record.Candidate) (blocks []Block) {
	for _, c := range all {
		if c.Sizing == nil {
			blocks = append(blocks, Block{c.Scheme.Name, []string{c.Why.Error()}})
		}
	}
	return blocks
}

// CandidateOrder says how the candidates are ranked.
const CandidateOrder = "The schemes that need least come first: by verdict, then the slowest memory, then the fewest bytes."

// Choice returns the report on several schemes, which goes before that of the first.
func Choice(all []record.Candidate) string {
	var out strings.Builder
	if cells := Candidates(all); len(cells) > 1 {
		fmt.Fprintf(&out, "%s\n\n%s\n\n", CandidateOrder, strings.Join(Columns(cells), "\n"))
	}
	if blocks := Unsized(all); len(blocks) > 0 {
		out.WriteString("Not sized\n")
		for _, b := range blocks {
			out.WriteString(b.String())
		}
		out.WriteString("\n")
	}
	return out.String()
}
