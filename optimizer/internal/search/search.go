// Package search finds the last value of a knob at which something holds. It knows
// nothing of cards: safe rates, remedies and sizes each hand it a function of one number.
package search

import "math"

const (
	// Exact is the tolerance of a search on a formula: past every digit that is printed.
	Exact = 1e-10
	// Slack forgives the rounding in a rate that lies exactly on a limit.
	Slack = 1 + 1e-9
)

// Highest returns the largest x from low to high with f(x) ≤ target, to a relative
// tolerance, for an f that rises with x. It returns low if there is none.
func Highest(low, high, target, tolerance float64, f func(float64) float64) float64 {
	return HighestAsKnown(low, high, target, func(x float64) (float64, float64) { return f(x), tolerance })
}

// HighestAsKnown is Highest for an f that also says how finely x is worth knowing.
//
// Losses are nearly powers of a rate, so it takes secant steps in the logarithms,
// and bisects whenever those stray or stall.
func HighestAsKnown(low, high, target float64, f func(x float64) (value, tolerance float64)) float64 {
	const (
		firstStep   = 0.4 // down by a third, which is about where a safe rate lies below its limit
		secantSteps = 12  // which are enough unless they stall
	)
	var tolerance float64
	excessAt := func(x float64) float64 {
		value, fineness := f(x)
		tolerance = max(tolerance, fineness)
		return math.Log(value / target)
	}
	lastX, lastExcess := math.Log(high), excessAt(high)
	if lastExcess <= 0 {
		return high
	}
	best, passed, failed := low, math.Log(low), lastX
	x := max(failed-firstStep, (passed+failed)/2)
	for step := 1; failed-passed > 2*tolerance; step++ {
		excess := excessAt(math.Exp(x))
		if excess <= 0 {
			best, passed = math.Exp(x), x
		} else {
			failed = x
		}
		next := x - excess*(x-lastX)/(excess-lastExcess)
		if math.Abs(next-x) < tolerance { // step across, to close the bracket
			next = x + math.Copysign(tolerance, passed+failed-2*x)
		}
		strays := !(next > passed && next < failed) || math.IsInf(lastExcess, 0)
		stalls := step > secantSteps && step%2 == 0
		if strays || stalls {
			next = (passed + failed) / 2
		}
		lastX, lastExcess, x = x, excess, next
	}
	return best
}

// Last is Highest for a knob that only passes or fails. It takes low to pass.
func Last(low, high, tolerance float64, passes func(float64) bool) float64 {
	if passes(high) {
		return high
	}
	for high > low*(1+tolerance) {
		middle := math.Sqrt(low * high)
		if passes(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// LeastWhole returns the smallest whole number from low to high that passes. It takes
// high to pass.
func LeastWhole(low, high int, passes func(int) bool) int {
	for low < high {
		middle := low + (high-low)/2
		if passes(middle) {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return high
}

// Spread tries numbers above from, up to most, in strides that double. It returns the first
// that passes, and the one tried before it; or false if none does.
func Spread(from, stride, most int, passes func(int) bool) (failed, passed int, found bool) {
	for failed = from; failed < most; stride *= 2 {
		passed = min(failed+stride, most)
		if passes(passed) {
			return failed, passed, true
		}
		failed = passed
	}
	return 0, 0, false
}
