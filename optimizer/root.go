package optimizer

import "math"

// highest returns the largest x from low to high with f(x) ≤ target, to the
// relative tolerance, for an f that rises with x. It returns low if there is none.
//
// Losses are nearly powers of a rate, so it takes secant steps in the logarithms,
// and bisects whenever those stray or stall.
func highest(low, high, target, tolerance float64, f func(float64) float64) float64 {
	excess := func(x float64) float64 { return math.Log(f(x) / target) }
	lastX, last := math.Log(high), excess(high)
	if last <= 0 {
		return high
	}
	best, lo, hi := low, math.Log(low), lastX
	x := max(hi-0.4, (lo+hi)/2)
	for step := 1; hi-lo > 2*tolerance; step++ {
		value := excess(math.Exp(x))
		if value <= 0 {
			best, lo = math.Exp(x), x
		} else {
			hi = x
		}
		next := x - value*(x-lastX)/(value-last)
		if math.Abs(next-x) < tolerance { // step across, to close the bracket
			next = x + math.Copysign(tolerance, lo+hi-2*x)
		}
		if !(next > lo && next < hi) || math.IsInf(last, 0) || step > 12 && step%2 == 0 {
			next = (lo + hi) / 2
		}
		lastX, last, x = x, value, next
	}
	return best
}

// highestNear is highest for a costly f, of which a cheap one gives a close estimate. It
// starts afresh on f if a few of Newton's steps from the estimate's answer do not find it.
func highestNear(low, high, target, tolerance float64, f, estimate func(float64) float64) float64 {
	const steps, rough = 4, 1e-4
	x := highest(low, high, target, rough, estimate)
	power := math.Log(estimate(x)/estimate(x*(1-rough))) / rough
	for step := 0; step < steps && power > 0 && x >= low && x <= high; step++ {
		above := math.Log(f(x)/target) / power
		if above <= 0 && above >= -tolerance {
			return x
		}
		x *= math.Exp(-above - tolerance/2)
	}
	return highest(low, high, target, tolerance, f)
}

// bisect returns the largest x from low to high that passes, to the relative
// tolerance. It takes low to pass.
func bisect(low, high, tolerance float64, passes func(float64) bool) float64 {
	if passes(high) {
		return high
	}
	for high > low*(1+tolerance) {
		if mid := math.Sqrt(low * high); passes(mid) {
			low = mid
		} else {
			high = mid
		}
	}
	return low
}

// leastWhole returns the smallest whole number from low to high that passes. It
// takes high to pass.
func leastWhole(low, high int, passes func(int) bool) int {
	for low < high {
		if mid := low + (high-low)/2; passes(mid) {
			high = mid
		} else {
			low = mid + 1
		}
	}
	return high
}

// lowestAt returns about where from 0 to 1 a function with one dip is lowest, by
// golden section.
func lowestAt(f func(float64) float64) float64 {
	low, high := 0.0, 1.0
	best := 1 / (math.Phi * math.Phi)
	for least := f(best); high-low > 0.1; {
		next := low + high - best
		if value := f(next); value < least {
			best, next, least = next, best, value
		}
		if next < best {
			low = next
		} else {
			high = next
		}
	}
	return best
}
