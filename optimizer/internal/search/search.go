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
// whenever those stray or stall. Where the values are noisy, it ends on the first that passes narrowly.
func HighestWithNoise(low, high, target, tolerance float64, f func(x float64) (value, power float64)) float64 {
	const secantSteps = 12 // which are enough unless they stall
	at := func(logX float64) point {
		value, power := f(math.Exp(logX))
		return point{logX, math.Log(value / target), power}
	}
	value, power := f(high)
	last := point{math.Log(high), math.Log(value / target), power}
	if last.excess <= 0 {
		return high
	}
	best, passed, failed := low, math.Log(low), last.x
	next := max(failed-longestStep, (passed+failed)/2)
	if last.power > 0 {
		next = max(last.noisyStep(passed, failed), (passed+failed)/2)
	}
	for step := 1; failed-passed > 2*tolerance; step++ {
		p := at(next)
		if p.excess <= 0 {
			best, passed = math.Exp(p.x), p.x
		} else {
			failed = p.x
		}
		next = p.x - p.excess*(p.x-last.x)/(p.excess-last.excess)
		if p.power > 0 {
			p.power, tolerance = p.powerAfter(last), Noise
			next = p.noisyStep(passed, failed)
		}
		if p.power > 0 && p.excess <= 0 && -p.excess < min(max(3*Noise*p.power, finest), 1) {
			break
		}
		if math.Abs(next-p.x) < tolerance { // step across, to close the bracket
			next = p.x + math.Copysign(tolerance, passed+failed-2*p.x)
		}
		strays := !(next > passed && next < failed) || math.IsInf(last.excess, 0)
		stalls := step > secantSteps && step%2 == 0
		if strays || stalls {
			next = (passed + failed) / 2
		}
		last = p
	}
	return best
}

const (
	longestStep = 0.4 // down by a third, which is about where a safe rate lies below its limit
	// In e-folds: the least that a simulation tells, a difference that is more than its noise, and
	// one from the target at which a loss may be level, being near 1 or too small to show.
	finest, telling, farOff = 0.05, 0.25, 3
)

// A point is the logarithms of x and of f(x) over the target, and the power that came with f(x).
type point struct{ x, excess, power float64 }

// powerAfter is the power that two noisy points show, if they do; and else that of the earlier. A
// knob that moves only some of the load has less than it was told.
func (p point) powerAfter(last point) float64 {
	const furthest = 30 // times below what it was told
	if last.power == 0 || math.Abs(last.excess) > farOff || math.Abs(p.excess) > farOff {
		return p.power
	}
	rise := max(math.Abs(p.excess-last.excess), telling)
	if shown := rise / math.Abs(p.x-last.x); rise > telling || shown < last.power {
		return max(shown, p.power/furthest)
	}
	return last.power
}

// noisyStep aims a little below where a noisy point says that the target lies.
func (p point) noisyStep(passed, failed float64) float64 {
	if math.Abs(p.excess) > farOff {
		return max(failed-longestStep, (passed+failed)/2)
	}
	return p.x - min(p.excess/p.power+max(Noise, finest/2/p.power), 2*longestStep)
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
