package linecard

import (
	"math"

	"github.com/lcsim/lcsim/schemes"
)

// A StdError is the standard error of one run's estimate. Its Value is worked out from
// that run's sample alone, and covers sampling. Its Doubt also goes by the true traffic.
type StdError struct {
	Value float64
	// Doubt says why the truth need not lie within two Values 19 times in 20; "" if it does.
	Doubt Doubt
}

// StdErrors are the standard errors of Totals.
type StdErrors struct{ Packets, Bytes, Flows StdError }

// A spread sums what the variance of an estimated total needs.
type spread struct {
	sampling float64 // the variance that the scheme gives it, as its records tell
	expected float64 // the least that this really is, by the true sizes of the flows
	export   float64 // what the export stage would add, if it drew every record alone
	balanced float64 // the covariance of the estimate with the total size that the stage holds steady
}

// add takes a record's weight and its variance, both before export.
func (s *spread) add(variance, weight float64, d draw) {
	s.sampling += variance
	s.export += d.odds * weight * weight
	if d.sampler != alone {
		s.balanced += d.odds * d.size * weight
	}
}

// addShare adds the spread of flows that each count with a share of their weight.
func (s *spread) addShare(other spread, share float64) {
	s.sampling += share * share * other.sampling
	s.expected += share * share * other.expected
	s.export += share * share * other.export
	s.balanced += share * other.balanced
}

// spreads are those of a run's totals.
type spreads struct {
	packets, bytes, flows spread
	balances              balances
	unknown               bool // some record came without a variance
}

func (s *spreads) add(r *schemes.Record, d draw) {
	s.packets.add(r.Variance.Packets, r.Packets, d)
	s.bytes.add(r.Variance.Bytes, r.Bytes, d)
	s.flows.add(r.Flows*(r.Flows-1), r.Flows, d) // the truth is 1, and so is its square
	s.unknown = s.unknown || !r.Variance.Known
}

// stdError returns that of an estimate, of whose variance the export stage's balance
// has saved some.
func (s *spreads) stdError(of spread, saved, estimate, truth float64) StdError {
	if s.unknown {
		return StdError{Doubt: NoStdError}
	}
	variance := max(0, of.sampling)
	if left := of.export - saved; left > rounding*of.export {
		variance += left
	}
	e := StdError{Value: math.Sqrt(variance)}
	// A tenth is what a hundred equal flows give. Flows are far from equal, and with fewer the largest decide.
	const widest = 0.1
	switch {
	case e.widerThan(widest, estimate, truth):
		e.Doubt = FewFlows
	case understated(variance, of.expected-of.sampling):
		e.Doubt = missedLargeFlows
	}
	return e
}

// ofQuery returns the standard error of a subpopulation's packets. Balance steadies
// them only as far as they are a share of all the packets.
func (s *spreads) ofQuery(a Answer) StdError {
	var saved float64
	if s.packets.balanced > 0 {
		share := a.spread.balanced / s.packets.balanced
		saved = share * share * s.balances.saved().Packets
	}
	return s.stdError(a.spread, saved, a.Estimate.Packets, a.True.Packets)
}

func (s spreads) ofTotals(a *Accuracy, status schemes.Status) StdErrors {
	s.packets.sampling += status.Variance.Packets
	s.unknown = s.unknown || status.Packets != 0 && !status.Variance.Known
	saved := s.balances.saved()
	all := StdErrors{
		Packets: s.stdError(s.packets, saved.Packets, a.Estimate.Packets, a.True.Packets),
		Bytes:   s.stdError(s.bytes, saved.Bytes, a.Estimate.Bytes, a.True.Bytes),
		Flows:   s.stdError(s.flows, saved.Flows, a.Estimate.Flows, a.True.Flows),
	}
	if all.Flows.Doubt == missedLargeFlows { // a count of flows rests on rare records, whatever their size
		all.Flows.Doubt = FewFlows
	}
	if a.Gaps.Bytes != "" {
		all.Bytes = StdError{Doubt: NoStdError}
	}
	if a.Gaps.Flows != "" {
		all.Flows = StdError{Doubt: NoStdError}
	}
	return all
}

// expect adds so many true flows that have each sent the same to the expected variances.
func (l *ledger) expect(flows float64, each Totals) {
	variance, packetBytes := l.expectedVariance(flows, each.Packets), each.Bytes/each.Packets
	l.spreads.packets.expected += variance
	l.spreads.bytes.expected += variance * packetBytes * packetBytes
	if ofCount := l.Scheme.Theory.CountVariance; ofCount != nil && flows > 0 {
		l.spreads.flows.expected += flows * ofCount(l.params, each.Packets)
	}
}

// expectedVariance is the least variance of the estimated packets of so many flows of one size.
func (l *ledger) expectedVariance(flows, packets float64) float64 {
	if l.Scheme.Theory.FlowVariance == nil || flows == 0 {
		return 0
	}
	return flows * l.Scheme.Theory.FlowVariance(l.params, packets)
}
