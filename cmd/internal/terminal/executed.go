package terminal

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer"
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
			busy = fmt.Sprintf("%s of %d places in flight on average", Num(float64(use.Utilization)*float64(m.Outstanding)), m.Outstanding)
		}
		b.addf("%s: %s, %s accesses/s; FIFO peak %d", o.Plan.Memories[k].Unit.Name, busy, scaled(float64(use.Accesses), "", "thousand", "million", "billion"), use.FIFOPeak)
	}
	if r.Served > 0 {
		b.addf("latency %s median, %s p99, %s at most", duration(r.Latency.P50), duration(r.Latency.P99), duration(r.Latency.Max))
	}
	if !measures(o) {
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
		state = append(state, Num(r.Policed)+" packets policed")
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
	b.addf("%s (%s) took %s and lost %s packets; final rate %s", Num(r.Adaptations), o.Card.Adaptation, duration(r.AdaptationTime), Num(r.AdaptationLost), Num(r.Table.Rate))
	if o.Scheme.Keeps(schemes.Log) {
		b.Lines[0] += "; step counts " + size(r.Table.StepBytes)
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
	b.addf("%s of %s records, at a threshold of %s %s; added error %s (standard error %s)", Num(x.Exported), Num(x.Offered), Num(x.Threshold), unit, Percent(x.Error), Percent(x.StdError))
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

// withMargin writes a mean with its confidence interval, if it has one.
func withMargin(m optimizer.Mean, write func(float64) string) string {
	switch m.Count {
	case 0:
		return "-"
	case 1:
		return write(m.Value)
	}
	return write(m.Value) + " ± " + write(m.Margin)
}

func accuracy(o *record.Outcome) Block {
	b, bound := Block{Label: "Accuracy"}, o.Plan.Bound
	theta := fmt.Sprintf("the share of %d-packet flows", o.TargetSize)
	switch {
	case bound.Missing == "":
		b.addf("Cramér-Rao bound: %s to ± %s at best (variance %s)", theta, Num(math.Sqrt(bound.Variance)), Num(bound.Variance))
	case o.Scheme.HasBound():
		b.addf("Cramér-Rao bound on %s: %s", theta, bound.Missing)
	}
	if o.Verdict != nil && o.Verdict.Run.Accuracy != nil {
		estimates(&b, o, theta)
		heavyHitters(&b, o)
	}
	if cut := o.Traffic.Sizes.Cut; cut > 0 && !o.Traffic.Steady() {
		b.addf("%s of the flows have more than %s packets and are cut, with %s of the packets", Percent(cut), Num(o.MaxSize), Percent(o.Traffic.Sizes.CutPackets))
	}
	return b
}

// stdError writes a single run's standard error, to follow its estimate. The mean of
// several runs has its confidence interval instead.
func stdError(e optimizer.ErrorMean, write func(float64) string) string {
	if e.Count != 1 {
		return ""
	}
	return " (s.e. " + write(e.Value) + ")"
}

// offBy writes how far an estimate is from the truth, and its standard error, in percent.
func offBy(estimate, truth optimizer.Mean, e optimizer.ErrorMean) string {
	return fmt.Sprintf("%+.2f%%", 100*(estimate.Value/truth.Value-1)) + stdError(e, func(v float64) string { return fmt.Sprintf("%.2f%%", 100*v/truth.Value) })
}

func estimates(b *Block, o *record.Outcome, theta string) {
	a, t, exports := o.Verdict.Run.Accuracy, o.Verdict.Trials, o.Verdict.Run.Export != nil
	if t.L2Error.Count == 0 {
		b.addf("no size distribution: %s", a.Gaps.Sizes)
	} else {
		b.addf("%s: %s, true %s; over all sizes, error %s", strings.TrimPrefix(theta, "the share of "), withMargin(t.TargetShare, Num)+stdError(t.TargetError, Num), Num(t.TargetTrue.Value), withMargin(t.L2Error, Num))
	}
	if exports && t.L2Error.Count > 0 {
		b.Lines[len(b.Lines)-1] += ", before export"
	}
	if o.NoBetterThanZero() {
		b.addf("that distribution is no better than answering 0 for every size")
	}
	if a.Invisible > 0 {
		b.addf("measured on the %s flows that it can see; %s are not TCP or have no SYN", Num(a.Flows), Num(a.Invisible))
	}
	if a.Flows == 0 {
		return
	}
	line := fmt.Sprintf("packets estimated %s, %s", withMargin(t.Estimate.Packets, Num), offBy(t.Estimate.Packets, t.Truth.Packets, t.StdErrors.Packets))
	if a.Gaps.Bytes == "" {
		line += "; bytes " + offBy(t.Estimate.Bytes, t.Truth.Bytes, t.StdErrors.Bytes)
	}
	if a.Gaps.Flows == "" {
		line += "; flows " + offBy(t.Estimate.Flows, t.Truth.Flows, t.StdErrors.Flows)
	}
	b.addf("%s", line)
	if t.Misread.Count > 0 {
		b.addf("of that, inferring sizes from TCP's numbers adds %+.2f%% to the packets and %+.3f to %s", 100*t.Misread.Value/t.Truth.Packets.Value, t.MisreadShare.Value, theta)
	}
	for _, note := range o.StdErrorNotes() {
		if t.Count == 1 {
			b.addf("%s", Printable(note))
		}
	}
	if a.Gaps.Bytes != "" && a.Gaps.Bytes == a.Gaps.Flows {
		b.addf("no byte or flow count: %s", a.Gaps.Bytes)
		return
	}
	if a.Gaps.Bytes != "" {
		b.addf("no byte count: %s", a.Gaps.Bytes)
	}
	if a.Gaps.Flows != "" {
		b.addf("no flow count: %s", a.Gaps.Flows)
	}
}

func queries(o *record.Outcome) Block {
	b := Block{Label: "Queries"}
	for _, a := range o.Verdict.Trials.Answers {
		if a.Error.Count == 0 {
			b.addf("%s: no such flows", Printable(a.Query.String()))
			continue
		}
		line := fmt.Sprintf("%s: %s packets%s, true %s; error %s", a.Query, Num(a.Estimate.Packets.Value), stdError(a.StdError, Num), Num(a.Truth.Packets.Value), withMargin(a.Error, Percent))
		if a.TightError.Count > 0 {
			line += ", tighter " + Percent(a.TightError.Value)
		}
		if a.Error.Value >= 1 {
			line += ", no better than answering 0"
		}
		b.addf("%s; an ideal sample's %s", line, Percent(a.ReferenceError.Value))
	}
	return b
}
