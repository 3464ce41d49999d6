package terminal

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

func executed(o *record.Outcome) Block {
	b, r, t, d := Block{Label: "Executed"}, o.Verdict.Run, o.Verdict.Trials, o.Final()
	traffic := Printable(filepath.Base(o.Text("traffic")))
	if t.Count > 1 {
		traffic += fmt.Sprintf(", mean of %d seeds", t.Count)
	}
	lost := Num(t.Lost.Value) + " lost"
	if t.Lost.Value > 0 {
		lost += " (" + Percent(t.Lost.Value/t.Selected.Value) + ")"
	}
	b.addf("%s: %s packets in %s, %s selected, %s", traffic, Num(t.Packets.Value), duration(r.Elapsed), Num(t.Selected.Value), lost)
	if r.WarmUp > 0 {
		b.addf("after a warm-up of %s", duration(r.WarmUp))
	}
	if n := o.Verdict.Further; n > 0 {
		b.addf("%s more seeds were run for evidence of the loss", Num(n))
	}
	for k, use := range r.Memories {
		busy := Percent(use.Utilization) + " busy"
		if m := o.Plan.Memories[k]; m.Part.Spec().Kind != memory.KindFlat {
			busy = fmt.Sprintf("%s of %d jobs under way on average", Num(float64(use.Utilization)*float64(m.Outstanding)), m.Outstanding)
		}
		b.addf("%s: %s, %s; FIFO peak %d", o.Plan.Memories[k].Unit.Name, busy, perSecond(use.Accesses, "accesses"), use.FIFOPeak)
	}
	if r.Served > 0 {
		b.addf("latency %s median, %s for 99%% of jobs, %s at most", duration(r.Latency.P50), duration(r.Latency.P99), duration(r.Latency.Max))
	}
	if !Measures(o) {
		return b
	}
	var state []string
	switch {
	case d.Scheme.Keeps(schemes.FlowTable):
		state = append(state, fmt.Sprintf("table peak %s records, %s flows refused", Num(t.TablePeak), Num(t.Refused.Value)))
	case d.Scheme.RecordBytes > 0:
		state = append(state, fmt.Sprintf("table peak %s records", Num(t.TablePeak)))
	default:
		state = append(state, Num(t.TablePeak)+" counters in use")
	}
	if r.Table.Threshold > 0 && !d.Traffic.Steady() {
		state = append(state, "a flow passes the filter at "+Num(r.Table.Threshold)+" packets")
	}
	if d.Traffic.Churns() && d.Scheme.Keeps(schemes.FlowTable) || d.IdleTimeout+d.ActiveTimeout > 0 {
		state = append(state, fmt.Sprintf("mean %s records, %s opened a second", Num(t.MeanRecords.Value), Num(t.RecordRate.Value)))
	}
	if d.Evict {
		state = append(state, Num(t.Evicted.Value)+" evicted")
	}
	if d.MaxSamples > 0 {
		state = append(state, Num(r.Policed)+" packets dropped by the policer")
	}
	if r.Intervals > 1 {
		state = append(state, Num(r.Intervals)+" intervals")
	}
	if d.Card.Coalesce > 0 {
		state = append(state, Num(r.Coalesced)+" packets coalesced")
	}
	if d.Card.State == linecard.Hybrid {
		state = append(state, Num(r.Overflows)+" counter overflows")
	}
	b.addf("%s", strings.Join(state, "; "))
	return b
}

func adaptations(o *record.Outcome) Block {
	b, r := Block{Label: "Adaptation"}, o.Verdict.Run
	if !o.Adapts() {
		return b
	}
	if r.Adaptations == 0 {
		b.addf("none: the cache never filled")
		return b
	}
	b.addf("%s in all (%s), which took %s and lost %s packets; final rate %s", Num(r.Adaptations), o.Card.Adaptation, duration(r.AdaptationTime), Num(r.AdaptationLost), Num(r.Table.Rate))
	if o.Scheme.Keeps(schemes.Log) {
		b.Lines[0] += "; step counts " + Size(r.Table.StepBytes)
	}
	return b
}

func export(o *record.Outcome) Block {
	b, x := Block{Label: "Export"}, o.Verdict.Run.Export
	if rate := o.Export.HoldRate(); rate > 0 {
		b.addf("at most %s records a second; %s were waiting in the table at the end", Num(rate), Num(o.Verdict.Run.Table.Waiting))
	}
	if x == nil {
		return b
	}
	unit := "packets"
	if x.InBytes {
		unit = "bytes"
	}
	b.addf("%s of %s records, at a threshold of %s %s; added error %s (s.e. %s)", Num(x.Exported), Num(x.Offered), Num(x.Threshold), unit, Percent(denoised(x.Error)), Percent(denoised(x.StdError)))
	const shown = 8
	var volumes []string
	for _, w := range x.Windows[:min(len(x.Windows), shown)] {
		volumes = append(volumes, Num(w.Exported))
	}
	if len(x.Windows) > shown {
		volumes = append(volumes, "…")
	}
	if len(volumes) > 0 {
		b.addf("per window %s for a target of %s; peak %s of target", strings.Join(volumes, " "), Num(x.Windows[0].Target), Percent(x.PeakLoad))
	}
	return b
}
