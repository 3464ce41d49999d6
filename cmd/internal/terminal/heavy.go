package terminal

import (
	"fmt"

	"github.com/lcsim/lcsim/cmd/internal/compare"
	"github.com/lcsim/lcsim/cmd/internal/record"
)

// heavyHitters adds the lines on single flows to an executed design's accuracy.
func heavyHitters(b *Block, o *record.Outcome) {
	m := o.Verdict.Trials.PerFlow
	if m.FlowError.Count == 0 {
		b.addf("no figures for single flows: %s", o.HeavyNote())
		return
	}
	b.addf("one flow's packets: mean error %s", withMargin(m.FlowError, Percent))
	if m.F1.Count == 0 {
		b.Lines[len(b.Lines)-1] += fmt.Sprintf("; no flow has the %s of a heavy hitter (--heavy)", Percent(o.HeavyShare()))
		return
	}
	b.Lines[len(b.Lines)-1] += ", and for heavy hitters " + withMargin(m.HeavyError, Percent)
	b.addf("%s heavy hitters, from %s of packets: precision %s, recall %s, F1 %s", Num(m.HeavyFlows.Value), Percent(o.HeavyShare()),
		withMargin(m.Precision, Num), withMargin(m.Recall, Num), withMargin(m.F1, Num))
	if note := o.HeavyNote(); note != "" {
		b.addf("%s", note)
	}
}

// heavyRanking is Ranking for a comparison by heavy hitters.
func heavyRanking(c *compare.Comparison) [][]string {
	cells := [][]string{{"rank", "scheme", "pf", "pp", "F1", "precision", "recall", "size error", "worst-case loss", "keys"}}
	for _, o := range c.Outcomes {
		if !o.HeldWhenRun() {
			continue
		}
		row, m, keys := o.Row(), o.Verdict.Trials.PerFlow, "kept"
		if o.Scheme.RecordBytes == 0 {
			keys = "none"
		}
		cells = append(cells, []string{
			Cell(row.Get("rank")), o.Scheme.Name, Cell(row.Get("pf")), Cell(row.Get("pp")), withMargin(m.F1, Num),
			Cell(row.Get("heavy_precision")), Cell(row.Get("heavy_recall")), withMargin(m.HeavyError, Percent), Percent(o.Plan.WorstLoss), keys,
		})
	}
	return cells
}

// keysAdvice warns of a winner that cannot list its flows, and names the best that can.
func keysAdvice(c *compare.Comparison) []string {
	if c.Outcomes[0].Scheme.RecordBytes > 0 {
		return nil
	}
	line := "It keeps no keys, so it needs a list of flows from elsewhere."
	for _, o := range c.Outcomes {
		if o.Rank > 0 && o.Scheme.RecordBytes > 0 {
			return []string{line + fmt.Sprintf(" The best that names its flows is %s, at %s.", withRates(o), Num(c.Score(o).Value))}
		}
	}
	return []string{line}
}
