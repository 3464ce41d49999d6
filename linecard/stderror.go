package linecard

import (
	"math"

	"github.com/lcsim/lcsim/schemes"
)

// A StdError is the standard error of one run's estimate, worked out from that run's
// sample alone. It covers sampling, and no bias from losses or wrong inference.
type StdError struct {
	Value float64
	// Doubt says why the truth need not lie within two Values 19 times in 20; "" if it does.
	Doubt Doubt
}

// A Doubt is a reason to distrust a standard error, or why there is none.
type Doubt string

// The usual doubts; a scheme's Theory may give another. Only FewFlows comes with a Value.
const (
	FewFlows   Doubt = "too few flows were sampled for it to mean anything"
	Unresolved Doubt = "the sample holds too little information to give one"
	NoStdError Doubt = "none is known for this scheme"
)

// Known reports whether there is a Value.
func (e StdError) Known() bool { return e.Doubt == "" || e.Doubt == FewFlows }

// StdErrors are the standard errors of Totals.
type StdErrors struct{ Packets, Bytes, Flows StdError }

// A balance is how the export stage drew a record. Unless it draws for each record
// alone, it keeps the total of their sizes right, and that steadies any total which
// goes with them. The zero balance is that of an independent draw.
type balance struct {
	dropped float64 // the chance that the record had of that
	size    float64 // its adjusted size
}

// A spread sums what the variance of an estimated total needs.
type spread struct {
	independent float64 // the variance if every record were drawn alone
	withSize    float64 // the covariance with the total size, likewise
}

func (s *spread) add(variance, weight float64, b balance) {
	s.independent, s.withSize = s.independent+variance, s.withSize+b.dropped*b.size*weight
}

// addShare adds the spread of flows that each count with a share of their weight.
func (s *spread) addShare(other spread, share float64) {
	s.independent, s.withSize = s.independent+share*share*other.independent, s.withSize+share*other.withSize
}

// spreads are those of a run's totals.
type spreads struct {
	packets, bytes, flows spread
	sizeVariance          float64 // of the total size, if every record were drawn alone
	largest               float64 // of the sizes that could have been dropped
	unknown               bool    // some record came without a variance
}

func (s *spreads) add(r *schemes.Record, b balance) {
	s.packets.add(r.Variance.Packets, r.Packets, b)
	s.bytes.add(r.Variance.Bytes, r.Bytes, b)
	s.flows.add(r.Flows*(r.Flows-1), r.Flows, b) // the truth is 1, and so is its square
	s.sizeVariance += b.dropped * b.size * b.size
	if s.unknown = s.unknown || !r.Variance.Known; b.dropped > 0 {
		s.largest = max(s.largest, b.size)
	}
}

// stdError returns that of an estimate. Balance takes away the part of the variance
// that the total size explains, all but a last record's rounding. A standard error
// of a tenth is what a hundred equal flows give; flows are far from equal, and with
// less than that the largest decide.
func (s *spreads) stdError(of spread, estimate float64) StdError {
	const widest = 0.1
	if s.unknown {
		return StdError{Doubt: NoStdError}
	}
	variance := of.independent
	if s.sizeVariance > 0 {
		slope := of.withSize / s.sizeVariance
		variance -= slope * slope * max(0, s.sizeVariance-s.largest*s.largest/6)
	}
	e := StdError{Value: math.Sqrt(max(0, variance))}
	if e.Value >= widest*estimate {
		e.Doubt = FewFlows
	}
	return e
}

func (s spreads) ofTotals(estimate Totals, gaps schemes.Gaps, status schemes.Status) StdErrors {
	s.packets.independent += status.Variance.Packets
	s.unknown = s.unknown || status.Packets != 0 && !status.Variance.Known
	all := StdErrors{s.stdError(s.packets, estimate.Packets), s.stdError(s.bytes, estimate.Bytes), s.stdError(s.flows, estimate.Flows)}
	if gaps.Bytes != "" {
		all.Bytes = StdError{Doubt: NoStdError}
	}
	if gaps.Flows != "" {
		all.Flows = StdError{Doubt: NoStdError}
	}
	return all
}
