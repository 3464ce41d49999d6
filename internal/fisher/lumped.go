package fisher

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// lumpedSizes is the largest k for the lumped bound, which costs O(k²).
	lumpedSizes = 8192
	// lumpingTolerance is the largest lumpingLoss accepted. The loss gives only
	// an order of magnitude, so this is a tenth of the error promised.
	lumpingTolerance = 1e-4
)

// lumpedVariance returns the bound per counter of θₖ when counter values above
// k are not told apart, or equally when flows may be of any size. The best
// estimator then scores a counter that holds j ≤ k as uₖ₋ⱼ and a fuller one as
// 0, and the bound comes from that score's variance over non-empty counters.
func (c *counter) lumpedVariance(k int) float64 {
	if c.load > floatLoad {
		return math.NaN()
	}
	f, u := c.f.upTo(k), c.u.upTo(k)
	if f[k] < leastDensity {
		return math.NaN()
	}
	mass := math.Expm1(c.load)
	mean := -u[k] / mass // since Σ fⱼ·uₖ₋ⱼ = 0 when j = 0 is included
	sum := max(0, mass-floats.Sum(f[1:])) * mean * mean
	noise := mass * mean * mean
	for j := 1; j <= k; j++ {
		dev := u[k-j] - mean
		sum += f[j] * dev * dev
		noise += f[j] * math.Abs(dev) * f[k-j] // uᵢ is rounded on the scale of fᵢ
	}
	if !(noise*0x1p-50 <= acceptTolerance*sum) {
		return math.NaN()
	}
	return c.scale(sum)
}

// lumpingLoss estimates the relative error of lumpedVariance for k well below W.
//
// Counter values up to W add nothing to it, because each has a share of its own
// to explain. The loss is therefore of the order of the chance that a non-empty
// counter passes W, and less if θ is so flat that such a counter hides the
// small flows in it. θ's total variation measures that.
func (c *counter) lumpingLoss() float64 {
	const cells = 1024
	w := len(c.theta)
	width := (w + cells - 1) / cells
	coarse := make([]float64, cells) // sizes rounded up, to err on the safe side
	variation, previous := c.theta[w-1], 0.0
	for i, share := range c.theta {
		coarse[i/width] += share
		variation += math.Abs(share - previous)
		previous = share
	}
	// Rounding up the last cell must not by itself push a flow past W.
	f := newSeries(coarse, c.load)
	within := floats.Sum(f.upTo((w + width - 1) / width)[1:]) / math.Expm1(c.load)
	return (1 - within) * min(1, variation) * max(1, c.load)
}
