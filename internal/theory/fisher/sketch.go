package fisher

import "math"

const (
	// solvedSizes is the largest W whose Fisher matrix is solved in full.
	solvedSizes = 4096
	// solveWork limits the multiplications spent on iterative solves in a call.
	solveWork = 3e9
)

// Sketch is an array of counters, each of which sums the packets of the flows
// hashed to it. Load is the mean number of flows per counter: α for Sk and ESk,
// and pf·α for FSS. Classes is ESk's L; 1 is the plain sketch.
//
// A plain counter at load a is compound Poisson with density c, and for changes
// of θ that keep its sum the Fisher matrix is
//
//	Jᵢₖ = a²·Σⱼ cⱼ₋ᵢ·cⱼ₋ₖ/cⱼ.
//
// ESk has F = (1−e^(−α))/(1−e^(−α/L)) times the information of a plain counter
// at load a = α/L. A size that no sum of flows can make has bound 0; one that
// counters hold with a probability under about 10⁻²⁰⁰ may be Unresolved.
//
// The bound grows about like eᵃ, and J's condition number faster. Past a load
// per class of 10 to 20 it is usually Unresolved, unless W is small enough
// for multiple-precision arithmetic.
//
// Past W = 4096, or where the full solve fails, all counter values above k are
// lumped together. That gives the variance of a real estimator, so it errs only
// upwards. It is reported where k ≤ W/8, k ≤ 8192 and the error is estimated to
// be under 0.1%, which needs counter values near or above W to be rare, or θ to
// be very flat.
//
// [Bounds] takes a few seconds at W = 1000. From about W = 1500 it resolves only the
// sizes that lumping allows and a few of the smallest; [BoundAt] may still resolve the others.
type Sketch struct {
	Load    float64
	Classes int
}

// plain returns the load of the equivalent plain counter, and F.
func (m Sketch) plain() (load, gain float64) {
	load = m.Load / float64(m.Classes)
	return load, math.Expm1(-m.Load) / math.Expm1(-load)
}

func (m Sketch) fill(theta []float64, first int, out []Bound) {
	if !positive(m.Load) || m.Classes < 1 {
		return
	}
	load, gain := m.plain()
	last := first + len(out) - 1
	c := newCounter(theta, load)
	record := func(k int, variance float64) {
		if out[k-first].State == Unresolved {
			out[k-first] = boundOf(variance / gain)
		}
	}
	each := func(variances []float64) {
		for k := first; k <= min(last, len(variances)); k++ {
			record(k, variances[k-1])
		}
	}
	pending := func() bool {
		for _, b := range out {
			if b.State == Unresolved {
				return true
			}
		}
		return false
	}

	for k := first; k <= last; k++ {
		if c.certain(k) {
			record(k, 0)
		}
	}
	if len(theta) <= solvedSizes {
		if len(out) > 1 {
			each(c.denseVariances())
		}
		for k := first; k <= last && c.work < solveWork; k++ {
			if out[k-first].State == Unresolved {
				record(k, c.solve(k))
			}
		}
		if pending() {
			each(c.preciseVariances())
		}
	}
	if canLump(first, len(theta)) && pending() {
		loss := c.lumpingLoss()
		for k := first; k <= last && canLump(k, len(theta)) && loss(k) <= lumpingTolerance; k++ {
			record(k, c.lumpedVariance(k))
		}
	}
}
