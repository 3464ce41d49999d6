package optimizer

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A scheme that selects by hash takes whole flows, so its share of the packets is
// pf only on average.

// wholeFlowRate returns the pf from which such a scheme's safe rate is sought by
// execution, and whether it is sure to hold on synthetic traffic with any seed.
func (s *solver) wholeFlowRate() (pf hwmodel.Probability, sure bool) {
	independent := Point{Params: s.fixed}
	independent.set(schemes.PF, 1, ByNothing)
	independent.limit(schemes.PF, s.time.limitRate(0), ByTime)
	s.time.lowerToSafe(&independent)
	safe, pop := float64(independent.PF), s.table.pop
	if safe == 1 {
		return 1, s.time.allFlat()
	}
	// Three standard deviations of the share, which are spread·√pf, are to fit.
	var squares float64
	for i, share := range pop.Sizes.Shares {
		squares += share * float64(i+1) * float64(i+1)
	}
	spread := 3 * math.Sqrt(squares/float64(pop.Flows)) / pop.Sizes.Mean()
	usual := math.Pow((math.Sqrt(spread*spread+4*safe)-spread)/2, 2)
	if s.Traffic.Trace != nil {
		return hwmodel.Probability(usual), false
	}
	// Among few flows, a large one is too much by itself, and no pf is sure.
	bounded, fallback := surelyBelow(pop, safe, float64(s.MaxLoss)/2), min(usual, safe/4)
	return hwmodel.Probability(max(bounded, fallback)), bounded >= fallback && s.time.allFlat()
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
