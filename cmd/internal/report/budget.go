package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

func marker(name string, x, y float64) page.Series {
	return page.Series{Name: name, Style: page.Marker, Points: []page.Point{{X: x, Y: y}}}
}

func level(name string, y, to float64) page.Series {
	return page.Series{Name: name, Style: page.Dashed, Points: []page.Point{{Y: y}, {X: to, Y: y}}}
}

// regionChart draws the (pp, pf) plane of a scheme that has both rates.
func regionChart(o *record.Outcome) page.Chart {
	if !o.Scheme.Uses(schemes.PF) || !o.Scheme.Uses(schemes.PP) {
		return page.Chart{}
	}
	plan := o.Plan
	c := page.Chart{
		Title:   "Feasible region",
		Caption: "Inside the limit, the mean worst-case load and the mean table occupancy fit. Inside the safe point, the FIFO and the table also keep within the allowed loss. Both are at the link's given load.",
		X:       page.Axis{Label: "pp (share of non-SYN packets)", Max: 1.2 * float64(max(plan.Limit.PP, plan.Chosen.PP))},
		Y:       page.Axis{Label: "pf (share of SYNs)", Max: 1.2 * float64(max(plan.Limit.PF, plan.Chosen.PF))},
	}
	box := func(name string, p optimizer.Point) page.Series {
		pp, pf := float64(p.PP), float64(p.PF)
		return page.Series{Name: name, Style: page.Area, Points: []page.Point{{}, {X: pp}, {X: pp, Y: pf}, {Y: pf}}}
	}
	c.Series = []page.Series{box("within the limits", plan.Limit)}
	if plan.HasSafe {
		c.Series = append(c.Series, box("safe", plan.Safe), marker("safe point", float64(plan.Safe.PP), float64(plan.Safe.PF)))
	}
	c.Series = append(c.Series, marker("limit point", float64(plan.Limit.PP), float64(plan.Limit.PF)))
	if plan.Chosen.Params != plan.Safe.Params && plan.Chosen.Params != plan.Limit.Params {
		c.Series = append(c.Series, marker("in use", float64(plan.Chosen.PP), float64(plan.Chosen.PF)))
	}
	return c
}

// lossChart draws the worst-case loss against the rate of the scheme's costliest
// packets, for several FIFO depths. It is empty if they have no rate or are never lost.
func lossChart(ctx context.Context, o *record.Outcome) (page.Chart, error) {
	declared, err := o.Scheme.Declaration(o.Final().Pipeline().Tasks[0].Config)
	if err != nil {
		return page.Chart{}, err
	}
	gate, busiest := declared.Stresses[0].Rate, record.Busiest(o.Plan)
	if gate == "" || busiest.Load == 0 {
		return page.Chart{}, nil
	}
	used := float64(o.Plan.Chosen.Rate(gate))
	top := min(1, max(1.5*used*float64(o.Card.Link.Load)/busiest.Load, 1.1*used))
	points, resolution, floor, how := 60, o.MaxLoss, min(1e-12, float64(o.MaxLoss)/100), "Calculated."
	if slices.ContainsFunc(o.Plan.Memories, func(m optimizer.MemoryPlan) bool { return m.Part.Spec().Kind != memory.KindFlat }) || o.Plan.Evidence > 0 && o.Final().Card.Sharing != nil {
		points, resolution, floor, how = 16, 1e-4, min(1e-6, float64(o.MaxLoss))/10, "Executed, in short runs; a run without loss is not drawn."
	}
	c := page.Chart{
		Title:   "Loss against rate",
		Caption: fmt.Sprintf("Under %s at line rate, selected independently. %s", declared.Stresses[0].Name, how),
		X:       page.Axis{Label: string(gate) + " (share of packets)", Max: top},
		Y:       page.Axis{Label: "loss (share of selected packets)", Log: true, Min: floor, Max: 1},
	}
	card := o.Final().Card
	card.Link.Load = 1 // as in the stresses
	depths := []int{4, 16, 64, card.FIFO}
	if slices.Sort(depths); card.Sharing != nil { // whose memories have FIFOs of their own
		depths = []int{card.FIFO}
	}
	for _, card.FIFO = range slices.Compact(depths) {
		series := page.Series{Name: fmt.Sprintf("FIFO of %d", card.FIFO)}
		for i := range points {
			rate := top * float64(i+1) / float64(points)
			loss, err := optimizer.WorstLoss(ctx, card, o.Scheme, schemes.Params{Rows: o.Params.Rows, Reads: o.Params.Reads}.With(gate, hwmodel.Probability(rate)), resolution)
			if err != nil {
				return c, err
			}
			if float64(loss) >= floor {
				series.Points = append(series.Points, page.Point{X: rate, Y: float64(loss)})
			}
		}
		if len(series.Points) > 0 {
			c.Series = append(c.Series, series)
		}
	}
	if len(c.Series) > 0 {
		inUse := page.Series{Name: "rate in use", Style: page.Dashed, Points: []page.Point{{X: used, Y: floor}, {X: used, Y: 1}}}
		c.Series = append(c.Series, level("allowed", float64(o.MaxLoss), top), inUse)
	}
	return c, nil
}

// timeUnit picks the unit for an axis that runs to the given time.
func timeUnit(end hwmodel.Time) (unit float64, name string) {
	i := min(3, max(0, int(math.Log10(float64(max(end, 1))))/3-1))
	return math.Pow10(3 * (i + 1)), []string{"ns", "µs", "ms", "s"}[i]
}

func timelineCharts(o *record.Outcome) []page.Chart {
	if o.Verdict == nil || len(o.Verdict.Run.Timeline) == 0 {
		return nil
	}
	r, card := o.Verdict.Run, o.Final().Card
	unit, name := timeUnit(r.WarmUp + r.Elapsed)
	end, x := float64(r.WarmUp+r.Elapsed)/unit, page.Axis{Label: "time (" + name + ")"}
	waiting, held := page.Series{Name: "most waiting", Style: page.Steps}, page.Series{Name: "in use"}
	peak := page.Series{Name: "most so far", Style: page.Steps}
	for _, s := range r.Timeline {
		at := float64(s.At) / unit
		peak.Points = append(peak.Points, page.Point{X: at, Y: float64(s.Peak)})
		waiting.Points, held.Points = append(waiting.Points, page.Point{X: at, Y: float64(s.FIFO)}), append(held.Points, page.Point{X: at, Y: float64(s.Occupied)})
	}
	entries, room := "records", card.Tmax
	if o.Scheme.RecordBytes == 0 {
		entries, room = "counters", card.CounterCount()
	}
	var warmUp string
	if r.WarmUp > 0 {
		warmUp = fmt.Sprintf("The first %.4g %s are warm-up.", float64(r.WarmUp)/unit, name)
	}
	charts := []page.Chart{{
		Title: "FIFO occupancy", Caption: fmt.Sprintf("Each of the %d steps shows the deepest that the FIFO got in it; the deepest of all was %d.", len(r.Timeline), r.Busiest().FIFOPeak),
		X: x, Y: page.Axis{Label: "FIFO (jobs)", Max: 1.1 * float64(max(card.FIFO, 1))},
		Series: []page.Series{waiting, level("depth", float64(card.FIFO), end)},
	}, {
		Title: "Table occupancy", Caption: warmUp, X: x, Y: page.Axis{Label: "table (" + entries + ")", Max: 1.1 * float64(room)},
		Series: []page.Series{held, level("Tmax", float64(room), end)},
	}}
	if o.Adapts() {
		charts[1].Series = append(charts[1].Series, peak)
		charts[1].Caption = "The most so far includes evicted records that the scan had yet to reach. " + warmUp
	}
	if o.Scheme.Keeps(schemes.External) {
		return charts[:1]
	}
	if !o.Traffic.Churns() || !o.Scheme.Keeps(schemes.FlowTable) {
		return charts
	}
	series := []page.Series{endedRecords(r.Timeline, unit)}
	if o.Export.Rate > 0 {
		series = append(series, level("export budget", float64(o.Export.Rate), end))
	}
	return append(charts, page.Chart{
		Title: "Export rate", Caption: "Records that leave the table, before any sampling for export. " + warmUp,
		X: x, Y: page.Axis{Label: "export (records/s)"}, Series: series,
	})
}

// endedRecords draws how fast records left the table, in about fifty steps.
func endedRecords(timeline []linecard.Sample, unit float64) page.Series {
	s, last := page.Series{Name: "ended", Style: page.Steps}, linecard.Sample{}
	for samples := range slices.Chunk(timeline, len(timeline)/50+1) {
		now := samples[len(samples)-1]
		if ended := float64(now.Admitted-last.Admitted) - float64(now.Occupied-last.Occupied); now.At > last.At {
			s.Points = append(s.Points, page.Point{X: float64(last.At) / unit, Y: ended / (now.At - last.At).Seconds()})
		}
		last = now
	}
	return s
}

func exportChart(o *record.Outcome) page.Chart {
	if o.Verdict == nil || o.Verdict.Run.Export == nil || len(o.Verdict.Run.Export.Windows) < 2 {
		return page.Chart{}
	}
	windows := o.Verdict.Run.Export.Windows
	unit, name := timeUnit(windows[len(windows)-1].Start)
	series := []page.Series{{Name: "offered", Style: page.Steps}, {Name: "exported", Style: page.Steps}, {Name: "target", Style: page.Dashed}}
	for _, w := range windows {
		for i, volume := range []float64{float64(w.Offered), float64(w.Exported), w.Target} {
			series[i].Points = append(series[i].Points, page.Point{X: float64(w.Start) / unit, Y: volume / (w.End - w.Start).Seconds()})
		}
	}
	return page.Chart{Title: "Export volume", X: page.Axis{Label: "trace time (" + name + ")"}, Y: page.Axis{Label: "volume (records/s)"}, Series: series}
}
