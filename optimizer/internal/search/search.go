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
	return HighestWithNoise(low, high, target, tolerance, func(x float64) (float64, float64) { return f(x), 0 })
}

// Noise is the share of x below which simulations cannot tell two values apart.
const Noise = 0.004

// HighestWithNoise is Highest for an f that may come from a simulation. Such a value comes with
// about the power of x that f goes as, and any other with 0.
//
// Losses are nearly powers of a rate, so it takes secant steps in the logarithms, and bisects
// whenever those stray or stall. Where the values are noisy it goes by the power that it is told,
// and ends on the first that passes narrowly.
func HighestWithNoise(low, high, target, tolerance float64, f func(x float64) (value, power float64)) float64 {
	const (
		longestStep = 0.4 // down by a third, which is about where a safe rate lies below its limit
		farOff      = 3   // e-folds
		secantSteps = 12  // which are enough unless they stall
	)
	value, power := f(high)
	lastX, lastExcess := math.Log(high), math.Log(value/target)
	if lastExcess <= 0 {
		return high
	}
	best, passed, failed := low, math.Log(low), lastX
	x := max(failed-longestStep, (passed+failed)/2)
	if power > 0 && lastExcess <= farOff {
		x = failed - min(longestStep, lastExcess/power+Noise)
	}
	for step := 1; failed-passed > 2*tolerance; step++ {
		value, power = f(math.Exp(x))
		excess := math.Log(value / target)
		if excess <= 0 {
			best, passed = math.Exp(x), x
		} else {
			failed = x
		}
		next := x - excess*(x-lastX)/(excess-lastExcess)
		if power > 0 {
			tolerance, next = Noise, x-excess/power-Noise
		}
		if power > 0 && math.Abs(excess) > farOff { // where f is too level for its power to tell
			next = max(failed-longestStep, (passed+failed)/2)
		}
		if power > 0 && excess <= 0 && -excess < min(2*Noise*power, 1) {
			break
		}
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
