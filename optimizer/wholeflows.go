package optimizer

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lcsim/lcsim/internal/support/arith"
	"github.com/lcsim/lcsim/workloads"
)

// A scheme that selects by hash takes whole flows, so its share of the packets is
// its rate only on average. And in any scheme a large flow keeps to one bank, and
// to one place in a hash chain.

// safeShare is the highest share of the packets that may be selected under a
// pattern, were they selected one by one. It is 0 if none is safe.
func (t *timing) safeShare(pat pattern) float64 {
	share, known := t.shares[pat]
	if !known {
		rate, point := t.Stresses[0].Rate, Point{Params: t.Config.Params}
		point.set(rate, 1, ByNothing)
		point.limit(rate, t.limitRate(point.Params, 0), ByTime)
		only := trial{patterns: fixed(pat)}
		if t.lowerToSafe(&point, []trial{only}, nil); t.safe(point.Params, only) {
			share = float64(point.Rate(rate))
		}
		t.shares[pat] = share
	}
	return share
}

// pastTheCache bounds the chance that, of any number of equal flows that fill the
// link, more are selected than the cache holds and than the memory keeps up with.
// It is the chance as one selected flow sees it, so it is 1 without a cache.
func (t *timing) pastTheCache(rate float64) (most float64) {
	cache, safe := float64(t.cacheSize()), t.safeShare(pure(0))
	for flows := cache + 1; flows < 1e9; flows = math.Ceil(1.1 * flows) {
		most = max(most, atLeast(max(cache, math.Floor(safe*flows)), flows-1, rate))
	}
	return most
}

// wholeFlowRate returns the rate at which whole flows of a population take no more
// than the safe share of the packets, and whether that is sure on any seed. If it
// is not, the rate is one from which to seek by execution.
func wholeFlowRate(pop workloads.Population, safe, maxLoss float64, shuffled bool) (rate float64, sure bool) {
	if safe == 1 {
		return 1, true
	}
	// Three standard deviations of the share, which are spread·√rate, are to fit.
	squares := arith.MeanSquare(pop.Sizes.Shares)
	spread := 3 * math.Sqrt(squares/float64(pop.Flows)) / pop.Sizes.Mean()
	usual := math.Pow((math.Sqrt(spread*spread+4*safe)-spread)/2, 2)
	if !shuffled {
		return usual, false
	}
	// Among few flows, a large one is too much by itself, and no rate is sure.
	bounded, fallback := surelyBelow(pop, safe, maxLoss/2), min(usual, safe/4)
	return max(bounded, fallback), bounded >= fallback
}

// heavyShare is the share of a population's packets by which the fullest of so
// many places passes the mean, in all but the given share of the intervals.
//
// The packets S in one place are compound Poisson, so for any t > 0 Chernoff's
// bound is P(S > x) ≤ exp(n·(E[exp(t·size)] − 1) − t·x), with n flows to a place.
func heavyShare(pop workloads.Population, places, chance float64) float64 {
	n, packets := float64(pop.Flows)/places, float64(pop.Flows)*pop.Sizes.Mean()
	largest, least := float64(len(pop.Sizes.Shares)), math.Inf(1)
	for t := 50 / largest; t > 1e-3/math.Sqrt(n+1)/largest; t /= 1.5 {
		var growth float64
		for i, share := range pop.Sizes.Shares {
			if share > 0 {
				growth += share * math.Expm1(t*float64(i+1))
			}
		}
		least = min(least, (n*growth+math.Log(places/chance))/t)
	}
	excess := least - packets/places
	return min(1, excess/packets)
}

// largeFlows is the mean number of a population's flows that stand for its largest: those
// of at least half the size above which a given share of the packets lies.
func largeFlows(pop workloads.Population, share float64) float64 {
	shares, size := pop.Sizes.Shares, len(pop.Sizes.Shares)
	for left := share * pop.Sizes.Mean(); size > 1; size-- {
		if left -= shares[size-1] * float64(size); left <= 0 {
			break
		}
	}
	return float64(pop.Flows) * floats.Sum(shares[(size-1)/2:])
}

// surelyBelow returns the highest pf at which the selected packets beyond the
// share safe of all packets are, on average, at most maxLoss of those selected.
//
// With X the sum of k·(1 − safe) over the selected flows and of −k·safe over the
// others, that excess is max(X, 0), and for any t > 0 its mean is at most
// E[exp(tX)]/(e·t).
func surelyBelow(pop workloads.Population, safe, maxLoss float64) (best float64) {
	flows, packets := float64(pop.Flows), float64(pop.Flows)*pop.Sizes.Mean()
	largest := float64(len(pop.Sizes.Shares))
	for t := 50 / largest; t > 1e-3/math.Sqrt(flows)/largest; t /= 1.25 {
		var taken, left float64 // E[exp(tX)] − 1 for one flow
		for i, share := range pop.Sizes.Shares {
			if k := float64(i + 1); share > 0 {
				taken, left = taken+share*math.Expm1(t*k*(1-safe)), left+share*math.Expm1(-t*k*safe)
			}
		}
		holds := func(pf float64) bool {
			return flows*math.Log1p(pf*taken+(1-pf)*left)-1-math.Log(t) <= math.Log(maxLoss*pf*packets)
		}
		if low := max(best, safe/8); holds(low) {
			best = bisect(low, safe, 1e-4, holds)
		}
	}
	return best
}
