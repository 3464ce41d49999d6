package record

import (
	"fmt"
	"math"
	"strings"

	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

// The tables that a run writes besides its record.

// Bounds returns the bound for each size, on the flows that the scheme can see.
func (o *Outcome) Bounds() []schemes.Bound {
	d := o.Final()
	return d.Scheme.Bounds(d.Params, d.Traffic.Population(d.Scheme.Sees), d.Card.CounterCount())
}

// Distributions returns the true shares by size, and their estimates if there are any.
func (o *Outcome) Distributions() (shares, estimates []float64) {
	if o.Verdict != nil && o.Verdict.Trials.Shares != nil {
		return o.Verdict.Trials.Shares, o.Verdict.Trials.Estimates
	}
	return o.Traffic.Population(o.Scheme.Sees).Sizes.Shares, nil
}

// DistributionRow describes flows of k packets.
func DistributionRow(k int, shares, estimates []float64, bounds []schemes.Bound) Row {
	at := func(values []float64) Cell {
		if k > len(values) {
			return Cell{}
		}
		return Number(values[k-1])
	}
	bound := schemes.Bound{Missing: "no flow is this large"}
	if k <= len(bounds) {
		bound = bounds[k-1]
	}
	return Row{
		{"size", Number(k)}, {"true_share", at(shares)}, {"estimate", at(estimates)},
		{"bound", Number(bound.Variance).If(bound.Missing == "")}, {"bound_note", Text(bound.Missing)},
	}
}

// AnswerRow describes one subpopulation.
func AnswerRow(a optimizer.AnswerMeans, gaps schemes.Gaps) Row {
	return Row{
		{"query", Text(a.Query.String())},
		{"true_packets", mean(a.Truth.Packets)}, {"estimated_packets", mean(a.Estimate.Packets)},
		{"error", mean(a.Error)}, {"error_ci", margin(a.Error)},
		{"tight_packets", mean(a.Tight)}, {"tight_error", mean(a.TightError)}, {"ws_error", mean(a.ReferenceError)},
		{"true_bytes", mean(a.Truth.Bytes)}, {"estimated_bytes", mean(a.Estimate.Bytes).If(gaps.Bytes == "")},
		{"true_flows", mean(a.Truth.Flows)}, {"estimated_flows", mean(a.Estimate.Flows).If(gaps.Flows == "")},
		{"std_error", mean(a.StdError.Mean)}, {"std_error_note", Text(a.StdError.Doubt)},
	}
}

// ExportedRow describes one flow record.
func ExportedRow(r linecard.Exported) Row {
	gaps := r.Gaps
	return Row{
		{"src", Text(r.Key.Src.Addr().String())}, {"dst", Text(r.Key.Dst.Addr().String())},
		{"src_port", Number(r.Key.Src.Port())}, {"dst_port", Number(r.Key.Dst.Port())}, {"proto", Number(r.Key.Proto)},
		{"end_s", Number(r.End.Seconds())}, {"counted_packets", Number(r.Counted)},
		{"adjusted_packets", Number(r.Packets)}, {"adjusted_bytes", Number(r.Bytes).If(gaps.Bytes == "")},
		{"adjusted_flows", Number(r.Flows).If(gaps.Flows == "")}, {"export_factor", Number(r.Factor)},
	}
}

// WindowRow describes one window of the export stage.
func WindowRow(w linecard.ExportWindow) Row {
	return Row{
		{"start_s", Number(w.Start.Seconds())}, {"end_s", Number(w.End.Seconds())},
		{"offered", Number(w.Offered)}, {"exported", Number(w.Exported)}, {"target", Number(w.Target)}, {"threshold", Number(w.Threshold)},
	}
}

// SizingRow holds what a sizing adds to the record of its proposal. Without a
// proposal, its cells are empty.
func SizingRow(z *optimizer.Sizing, command string) Row {
	if z == nil {
		z = &optimizer.Sizing{}
	}
	var parts, margins, byFIFO, byRecords []string
	for _, fit := range z.Parts {
		margins = append(margins, fmt.Sprintf("%s=%.3g", fit.Part.Spec().Name, fit.Margin))
		if fit.Shortage == "" {
			parts = append(parts, fit.Part.Spec().Name)
		}
	}
	for _, h := range z.ByFIFO {
		byFIFO = append(byFIFO, fmt.Sprintf("%d=%s", h.FIFO, h.Access))
	}
	for _, h := range z.ByRecords {
		byRecords = append(byRecords, fmt.Sprintf("%d=%s", h.Records, h.Access))
	}
	return Row{
		{"size_step_ns", Number(z.Step.Nanoseconds()).NonZero()}, {"size_error", Number(z.Error).NonZero()},
		{"size_parts", Text(strings.Join(parts, " "))},
		{"size_by_fifo", Text(strings.Join(byFIFO, " "))}, {"size_by_tmax", Text(strings.Join(byRecords, " "))},
		{"size_command", Text(command)},
		{"size_executed_error", Number(z.Executed).If(z.Seeds > 0 && !math.IsInf(z.Executed, 1))}, {"size_accurate", Bool(!z.Missed).If(z.Seeds > 0)},
		{"size_margins", Text(strings.Join(margins, " "))},
	}
}
