package schemes

import (
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/workloads"
)

// Theory is what can be said of a scheme without running it. All of it is optional.
type Theory struct {
	// Refined says that the executor is a Refiner, whose two estimates can differ.
	Refined bool
	// Admits is the chance that a flow with sizes θ gets a record at fixed rates.
	// Without it, only a run can show that a flow table is large enough.
	Admits func(p Params, theta []float64) float64
	// Processed and Effective are the mean sampling rates PPR and ESR. Without
	// Effective the two are equal.
	Processed, Effective func(p Params, sizes workloads.Sizes) float64
	// Bounds returns the bound on θk for a sketch of so many counters or, if k is
	// 0, the bound for each size from 1.
	Bounds func(p Params, pop workloads.Population, counters, k int) []Bound
	// Gaps names the estimates that the scheme cannot give.
	Gaps func(p Params) Gaps
	// Biased says why θ̂ is biased even if nothing is lost, so that Bounds give it no
	// standard error; "" if it is not.
	Biased func(p Params) string
	// FlowVariance is the variance of the estimated packets of one flow of so many, or a
	// lower limit on it. A scheme that can miss a large flow needs it, since a sample
	// cannot show what it missed. A standard error that is far too small then gets a note.
	FlowVariance func(p Params, packets float64) float64
	// CountVariance is the same for that flow's part in the estimated number of flows.
	CountVariance func(p Params, packets float64) float64
	// NeedsFIN says that the estimates are too low for a flow whose FIN is not in the interval.
	NeedsFIN bool
	// Tune sets parameters that are left zero, and whose best values depend on the
	// sizes θ, the flows per counter α and the size k of most interest.
	Tune func(p Params, theta []float64, alpha float64, k int) Params
}

// Gaps says why a scheme gives no estimate of something; "" where it gives one.
type Gaps struct{ Bytes, Flows, Sizes string }

// A Bound is the Cramér-Rao lower bound on the variance of any unbiased
// estimate of one θk, over a whole measurement interval.
type Bound struct {
	Variance float64
	// Missing says why there is no Variance; "" if there is one.
	Missing string
}

// Admits is the chance that a flow drawn from sizes gets a record; for an
// adaptive scheme, at its first rate.
func (s *Scheme) Admits(p Params, sizes workloads.Sizes) hwmodel.Probability {
	if s.Theory.Admits == nil {
		return 0
	}
	return hwmodel.Probability(min(1, s.Theory.Admits(p, sizes.Shares)))
}

// PacketRates returns the two mean rates by which Tune and Veitch compare
// schemes fairly: the share of packets that are processed (PPR) and the share
// that reach a record or counter (ESR). Without such rates, ok is false.
func (s *Scheme) PacketRates(p Params, sizes workloads.Sizes) (ppr, esr hwmodel.Probability, ok bool) {
	if s.Theory.Processed == nil {
		return 0, 0, false
	}
	ppr = hwmodel.Probability(s.Theory.Processed(p, sizes))
	if s.Theory.Effective == nil {
		return ppr, ppr, true
	}
	return ppr, hwmodel.Probability(s.Theory.Effective(p, sizes)), true
}

// Gaps returns the estimates that the scheme cannot give with these parameters.
func (s *Scheme) Gaps(p Params) (gaps Gaps) {
	if s.Theory.Gaps != nil {
		gaps = s.Theory.Gaps(p)
	}
	if s.RecordBytes == 0 {
		const why = "a sketch keeps no flow records"
		gaps.Bytes, gaps.Flows = why, why
	}
	return gaps
}

// HasBound reports whether a Cramér-Rao bound is known for the scheme.
func (s *Scheme) HasBound() bool { return s.Theory.Bounds != nil }

// Bound returns the bound on θk. A sketch has the given number of counters.
func (s *Scheme) Bound(p Params, pop workloads.Population, counters, k int) Bound {
	switch missing := s.noBound(pop); {
	case missing != "":
		return Bound{Missing: missing}
	case k < 1 || k > len(pop.Sizes.Shares):
		return Bound{Missing: "no flow is as large as the target size"}
	}
	return s.Theory.Bounds(p, pop, counters, k)[0]
}

// Bounds returns the bound for each size from 1.
func (s *Scheme) Bounds(p Params, pop workloads.Population, counters int) []Bound {
	if missing := s.noBound(pop); missing != "" {
		return slices.Repeat([]Bound{{Missing: missing}}, len(pop.Sizes.Shares))
	}
	return s.Theory.Bounds(p, pop, counters, 0)
}

func (s *Scheme) noBound(pop workloads.Population) (why string) {
	switch {
	case !s.HasBound():
		return "none is known for this scheme"
	case pop.Flows == 0:
		return "the scheme sees no flows"
	}
	return ""
}
