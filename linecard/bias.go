package linecard

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/workloads"
)

// splitsFlows reports whether a record may have ended before its flow did.
func (l *ledger) splitsFlows(r *Result, traced hwmodel.Time) bool {
	switch {
	case r.Table.Evicted > 0:
		return true
	case l.census != nil && l.Interval > 0: // a census counts whole flows
		return true
	case l.flows.Captured() && l.EndsOnFIN(): // a FIN ends a record, and an ACK follows it
		return true
	}
	longestFlow := cmp.Or(l.flowDuration, traced)
	return l.Timeout() > 0 && l.Timeout() < longestFlow
}

// selectsByHash reports whether all the records or counts of a flow are sampled together.
func (l *ledger) selectsByHash() bool {
	declared, _ := l.Scheme.Declaration(l.Config) // the run has checked it
	samplingSketch := l.Scheme.RecordBytes == 0 && l.Scheme.Theory.FlowVariance != nil
	return declared.WholeFlows || samplingSketch
}

// A bias is something other than sampling that may put an estimate out.
type bias struct {
	cause string
	share float64 // of the whole that is estimated, at most
}

// shareIf is the share of a bias whose size is not known: all, if it is present.
func shareIf(present bool) float64 {
	if present {
		return 1
	}
	return 0
}

// biases lists those that bear on every estimate of a run.
func (l *ledger) biases(r *Result) []bias {
	flows := max(l.accuracy.True.Flows, 1)
	unfinished := l.flows.Captured() || l.intervals > 1 || l.cutShort
	all := []bias{
		{"lost packets and refused flows", float64(r.Loss() + r.Refusal())},
		{"flows that the scheme cannot see", float64(l.hidden) / flows},
		{"counters that overflowed", shareIf(r.Table.Saturated > 0 && l.Scheme.RecordBytes == 0)},
		{"flows whose FIN is not seen", shareIf(unfinished && l.Scheme.Theory.NeedsFIN)},
	}
	if l.Scheme.Sees == workloads.SYNFlows {
		passedOver := float64(1 - l.params.Rate(l.Scheme.FilledBy))
		all = append(all, bias{"flows that a second SYN gives a second chance", passedOver * float64(l.repeatedSYNs) / flows})
	}
	return all
}

// fitBiases lists those of a size distribution that is fitted to a sketch's counters.
func (l *ledger) fitBiases(r *Result) []bias {
	if l.Scheme.RecordBytes > 0 {
		return nil
	}
	sizes := floats.Count(func(flows float64) bool { return flows > 0 }, l.bySize)
	return []bias{
		{"fitting so many sizes to so few counters", shareIf(r.Table.Peak < fewestSamples*sizes)},
		{"fitting intervals that differ in load and repeat their collisions", shareIf(l.intervals > 1)},
	}
}

// addDoubts notes what a run, of so much trace time, did to its estimates beside sampling.
func (l *ledger) addDoubts(a *Accuracy, r *Result, traced hwmodel.Time) {
	const inference = "inferring sizes from TCP's numbers"
	split, bySYN := l.splitsFlows(r, traced), l.Scheme.Sees == workloads.SYNFlows
	tied := l.selectsByHash() && (split || l.intervals > 1)
	common := l.biases(r)
	check := func(e *StdError, miss, whole float64, own ...bias) {
		for _, b := range slices.Concat(common, own) {
			// A bias of a third of a standard error takes a point off the coverage.
			if math.Abs(b.share)*whole > e.Value/3 {
				e.doubt(biasFrom + Doubt(b.cause))
			}
		}
		if tied && e.Value > 0 {
			e.doubt(tiedRecords)
		}
		if e.Value <= rounding*whole && math.Abs(miss) > rounding*whole {
			e.doubt(notExact)
		}
	}
	// Each part of a split flow is counted as a flow, and only the first has a SYN.
	const splitting = "flows that timeouts, eviction or intervals may have split"
	parts, partsWithoutSYN := bias{splitting, shareIf(split)}, bias{splitting, shareIf(split && bySYN)}

	check(&a.StdErrors.Packets, a.Estimate.Packets-a.True.Packets, a.True.Packets, partsWithoutSYN, bias{inference, a.Misread / a.True.Packets})
	check(&a.StdErrors.Bytes, a.Estimate.Bytes-a.True.Bytes, a.True.Bytes, partsWithoutSYN)
	check(&a.StdErrors.Flows, a.Estimate.Flows-a.True.Flows, a.True.Flows, parts, bias{inference, shareIf(a.Inferred && !bySYN)})
	if k := cmp.Or(l.ErrorSize, 1); a.ShareError.Known() {
		// The biases are shares of all the flows, any of which may be of this size.
		check(&a.ShareError, a.Estimates[k-1]-a.Shares[k-1], 1, append(l.fitBiases(r), parts, bias{inference, a.MisreadShare})...)
	}
	for i := range a.Answers {
		answer := &a.Answers[i]
		truth := answer.True.Packets
		check(&answer.StdError, answer.Estimate.Packets-truth, truth, partsWithoutSYN, bias{inference, answer.misread / truth})
	}
}
