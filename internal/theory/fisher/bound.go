package fisher

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// State says whether a bound could be calculated.
type State int

const (
	// Exact marks a variance that is good to about one part in a million, or
	// one in a thousand where [Sketch] lumps the tail. A variance too small for
	// float64 is reported as 0.
	Exact State = iota
	// TooLarge marks a variance known to be beyond float64.
	TooLarge
	// Unresolved marks a problem too ill-conditioned or too big to solve
	// reliably, or arguments outside their range.
	Unresolved
)

// String names the state in lower-case words.
func (s State) String() string {
	switch s {
	case Exact:
		return "exact"
	case TooLarge:
		return "too large"
	default:
		return "unresolved"
	}
}

// Bound is the least variance that an unbiased estimate of one share can have.
// Variance is +Inf unless State is Exact, so such a bound never wins a ranking.
type Bound struct {
	Variance float64
	State    State
}

// Model is a measurement scheme whose constrained bound is known.
type Model interface {
	// fill calculates out[i], the bound of size first+i, for shares that sum
	// to 1. It leaves alone the elements that it cannot resolve.
	fill(theta []float64, first int, out []Bound)
}

func unresolved() Bound { return Bound{math.Inf(1), Unresolved} }

// boundOf classifies a calculated variance.
func boundOf(variance float64) Bound {
	switch {
	case math.IsInf(variance, 1):
		return Bound{variance, TooLarge}
	case variance >= 0:
		return Bound{variance, Exact}
	default:
		return unresolved()
	}
}

// Bounds returns the bound of every share, indexed like theta.
func Bounds(m Model, theta []float64) []Bound { return boundsFrom(m, theta, 1, len(theta)) }

// BoundAt returns the bound of the share of size k, for 1 ≤ k ≤ len(theta).
func BoundAt(m Model, theta []float64, k int) Bound {
	if k < 1 || k > len(theta) {
		return unresolved()
	}
	return boundsFrom(m, theta, k, 1)[0]
}

func boundsFrom(m Model, theta []float64, first, n int) []Bound {
	out := make([]Bound, n)
	for i := range out {
		out[i] = unresolved()
	}
	if theta, ok := normalized(theta); ok {
		m.fill(theta, first, out)
	}
	return out
}

// normalized returns theta scaled to a sum of 1, if it can be. The result may be theta itself.
func normalized(theta []float64) ([]float64, bool) {
	sum := floats.SumCompensated(theta)
	if !positive(sum) || floats.Min(theta) < 0 {
		return nil, false
	}
	if sum == 1 {
		return theta, true
	}
	shares := make([]float64, len(theta))
	for i, t := range theta {
		shares[i] = t / sum
	}
	return shares, true
}

// largestSize is the largest size that has flows.
func largestSize(theta []float64) int {
	k := len(theta)
	for k > 0 && theta[k-1] == 0 {
		k--
	}
	return k
}

// complement is 1 − θₖ, without cancellation when θₖ is close to 1.
func complement(theta []float64, k int) float64 {
	if theta[k-1] < 0.75 {
		return 1 - theta[k-1]
	}
	return floats.Sum(theta[:k-1]) + floats.Sum(theta[k:])
}

func isRate(p float64) bool { return p > 0 && p <= 1 }

func positive(x float64) bool { return x > 0 && !math.IsInf(x, 1) }
