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
	return HighestWithNoise(low, high, target, tolerance, func(x float64) Reading { return Reading{Value: f(x)} })
}

// HighestWithNoise is Highest for an f that may come from a simulation.
//
// Losses are nearly powers of a rate, so it takes secant steps in the logarithms, and bisects
// whenever those stray or stall. From the first simulated value on, closeIn takes over.
func HighestWithNoise(low, high, target, tolerance float64, f func(x float64) Reading) float64 {
	const secantSteps = 12 // which are enough unless they stall
	at := func(logX float64) point { return newPoint(logX, f(math.Exp(logX)), target) }
	last := newPoint(math.Log(high), f(high), target)
	if last.excess <= 0 {
		return high
	}
	lowest := math.Log(low)
	passed, failed := point{x: lowest}, last // low is taken to pass, and is read only if closeIn needs it
	next := max(failed.x-longestStep, (passed.x+failed.x)/2)
	for step := 1; last.power == 0 && failed.x-passed.x > 2*tolerance; step++ {
		p := at(next)
		if p.excess <= 0 {
			passed = p
		} else {
			failed = p
		}
		next = p.x - p.excess*(p.x-last.x)/(p.excess-last.excess)
		if math.Abs(next-p.x) < tolerance { // step across, to close the bracket
			next = p.x + math.Copysign(tolerance, passed.x+failed.x-2*p.x)
		}
		strays := !(next > passed.x && next < failed.x) || math.IsInf(last.excess, 0)
		stalls := step > secantSteps && step%2 == 0
		if strays || stalls {
			next = (passed.x + failed.x) / 2
		}
		last = p
	}
	if last.power > 0 && passed.x == lowest {
		passed = newPoint(lowest, f(low), target)
	}
	if last.power > 0 && passed.excess <= 0 {
		passed = closeIn(passed, failed, at)
	}
	if passed.x == lowest {
		return low
	}
	return math.Exp(passed.x)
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
