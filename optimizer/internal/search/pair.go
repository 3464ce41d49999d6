package search

import "math"

// BestShare is for two knobs that can each yield, so that a loss falls to what is allowed.
// Their product falls to x, and the first takes a share of that fall. BestShare returns the
// share at which the loss allowed is reached with the least error.
//
// Loss is nearly a power of x, so a value near what is allowed tells where that is; and from
// one share to the next, that place moves little.
func BestShare(allowed float64, loss, inaccuracy func(share, x float64) float64) float64 {
	const (
		steps      = 8
		near       = 0.25  // a loss so near what is allowed tells x to a fraction of a percent
		leastPower = 0.1   // keeps a step finite where the loss hardly falls
		leastRatio = 1e-6  // and where it vanishes
		highestX   = 0.999 // at 1 the power cannot be told
	)
	x, first := 0.8, loss(0.5, 1)
	return lowestAt(func(share float64) float64 {
		for range steps {
			ratio := max(loss(share, x)/allowed, leastRatio)
			power := max(math.Log(ratio*allowed/first)/math.Log(x), leastPower)
			x = min(highestX, x*math.Pow(ratio, -1/power))
			if math.Abs(ratio-1) < near {
				return inaccuracy(share, x)
			}
		}
		return math.Inf(1)
	})
}

// lowestAt returns about where from 0 to 1 a function with one dip is lowest, by golden section.
func lowestAt(f func(float64) float64) float64 {
	const width = 0.1 // over which a dip is all but level
	low, high := 0.0, 1.0
	best := 1 / (math.Phi * math.Phi)
	least := f(best)
	for high-low > width {
		other := low + high - best
		if value := f(other); value < least {
			best, other, least = other, best, value
		}
		if other < best {
			low = other
		} else {
			high = other
		}
	}
	return best
}
