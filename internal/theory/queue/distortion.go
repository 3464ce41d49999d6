package queue

import (
	"math"

	"github.com/lcsim/lcsim/internal/support/arith"
)

// A calculation draws each job's length afresh, whichever stream brought the job, and rounds lengths that
// are too unlike. Neither changes one stream, or jobs of one length. But it misses that a rare long job
// comes beside a common one, and not in its place.

// Distortion is the share by which a calculation may misjudge the θ of a decay, and so the logarithm of a
// small loss. It is from 0 to 1. Near saturation it is the error in the variance of a slot's work.
func (streams Streams) Distortion(access float64, depth, piece int) float64 {
	const (
		nudge = 1e-4 // of θ, for a derivative
		// A FIFO that drains in fewer slots is filled by the jobs of one or two, and then no decay tells its loss.
		fewestSlots = 8
	)
	classes, _ := streams.pooled()
	if len(streams) < 2 || len(classes) < 2 || streams.neverFill(access, depth, piece) {
		return 0
	}
	common, shortest := int64(0), math.MaxInt
	for _, c := range classes {
		common, shortest = arith.GCD(common, int64(c.Accesses)), min(shortest, c.Accesses)
	}
	rounded := longestOf(classes) > mostTicksInAJob*int(common)
	drainsAtOnce := float64(depth*shortest)*access < fewestSlots
	if rounded || drainsAtOnce {
		return 1
	}
	perAccess := streams.decay(access, longestOf(classes))
	truth, taken := streams.logGrowth(perAccess), streams.drawnAfresh().logGrowth(perAccess)
	steepening := (streams.logGrowth(perAccess*(1+nudge))-truth)/nudge - truth
	return min(1, math.Abs(truth-taken)/max(steepening, math.SmallestNonzeroFloat64))
}

// decay returns θ for each access: the largest at which the mean of exp(θ·(a slot's work − 1)) is within 1.
func (streams Streams) decay(access float64, longest int) float64 {
	// For the longest job: so weak that only the variance counts, and so strong that only the longest jobs do.
	const weakest, strongest, tolerance = 0.01, 100, 1.001
	low, high := weakest/float64(longest), strongest/float64(longest)
	for high > tolerance*low {
		middle := math.Sqrt(low * high)
		if streams.logGrowth(middle) <= middle/access {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// logGrowth is the logarithm of the mean of exp(θ·the accesses that a slot brings).
func (streams Streams) logGrowth(theta float64) (sum float64) {
	for _, stream := range streams {
		var growth float64
		for _, c := range stream {
			growth += c.Rate * math.Expm1(theta*float64(c.Accesses))
		}
		sum += math.Log1p(growth)
	}
	return sum
}

// drawnAfresh returns the streams as a calculation takes them: each with its own rate, and the lengths of all.
func (streams Streams) drawnAfresh() Streams {
	classes, rates := streams.pooled()
	alike := make(Streams, len(streams))
	for i, rate := range rates {
		for _, c := range classes {
			alike[i] = append(alike[i], Class{rate * c.Rate / totalRate(classes), c.Accesses})
		}
	}
	return alike
}
