package offer

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/arith"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/workloads"
)

// WholeFlows relates the share of the flows that a task selects by hash to the share of the packets
// that those make up. The two are equal only on average, and a memory feels the second.
type WholeFlows struct {
	flows    workloads.Population
	packets  float64
	excess   float64 // the share of the selected packets that may lie beyond the share, on average
	shuffled bool    // the flows' packets are spread over the traffic, so that a bound holds
}

// WholeFlows returns that relation for a task, on the given traffic.
func (c *Card) WholeFlows(task int) WholeFlows {
	flows := c.Flows
	shuffled := c.Traffic.Trace == nil && (c.Traffic.Shape.Train <= 1 || c.Traffic.Steady())
	return WholeFlows{flows, float64(flows.Flows) * flows.Sizes.Mean(), c.Tasks[task].MaxLoss / 2, shuffled}
}

// A rate always leaves room for three standard deviations of the share, so that a loose limit, too,
// holds on nearly every seed and not just on average. Among few flows, a large one is too much by itself,
// and no rate is sure. The usual rate is then one from which to seek by execution: it leaves room for
// this many times the mean.
const usualMargin = 4

// spread times √rate is three standard deviations of the share.
func (w WholeFlows) spread() float64 {
	return 3 * math.Sqrt(arith.MeanSquare(w.flows.Sizes.Shares)/float64(w.flows.Flows)) / w.flows.Sizes.Mean()
}

// Rate returns the highest rate that surely keeps within a share of the packets, or the usual one if that is higher.
func (w WholeFlows) Rate(share hwmodel.Probability) hwmodel.Probability {
	const furthest = 2 * usualMargin // below the share, at which a sure rate is of use
	s, spread := float64(share), w.spread()
	usual := math.Pow((math.Sqrt(spread*spread+4*s)-spread)/2, 2)
	if !w.shuffled {
		return hwmodel.Probability(usual)
	}
	var sure float64
	for _, t := range w.exponents() {
		margin := w.margin(t, s)
		keeps := func(rate float64) bool { return margin(rate) >= 0 }
		if low := max(sure, s/furthest); keeps(low) {
			sure = search.Last(low, s, 1e-4, keeps)
		}
	}
	return hwmodel.Probability(min(usual, max(sure, s/usualMargin)))
}

// Share returns the least share of the packets for which Rate gives a rate.
func (w WholeFlows) Share(rate hwmodel.Probability) hwmodel.Probability {
	if !w.shuffled {
		return w.onMostSeeds(rate)
	}
	return min(w.SureShare(rate), max(w.onMostSeeds(rate), usualMargin*rate))
}

func (w WholeFlows) onMostSeeds(rate hwmodel.Probability) hwmodel.Probability {
	return min(1, rate+hwmodel.Probability(w.spread()*math.Sqrt(float64(rate))))
}

// SureShare returns the least share of the packets that a rate keeps within on any seed.
func (w WholeFlows) SureShare(rate hwmodel.Probability) hwmodel.Probability {
	if !w.shuffled || rate == 1 {
		return 1
	}
	exponents, best := w.exponents(), 0
	keeps := func(overShare float64) bool {
		margin := func(i int) float64 { return w.margin(exponents[i], 1/overShare)(float64(rate)) }
		for _, step := range []int{1, -1} { // the margin has one peak, which moves little from one share to the next
			for best+step >= 0 && best+step < len(exponents) && margin(best+step) > margin(best) {
				best += step
			}
		}
		return margin(best) >= 0
	}
	return max(w.onMostSeeds(rate), hwmodel.Probability(1/search.Last(1, 1/float64(rate), search.Exact, keeps)))
}

// exponents lists values of t for margin. Any gives a bound, and the best lies among these.
func (w WholeFlows) exponents() (all []float64) {
	largest := float64(len(w.flows.Sizes.Shares))
	for t := 50 / largest; t > 1e-3/math.Sqrt(float64(w.flows.Flows))/largest; t /= 1.25 {
		all = append(all, t)
	}
	return all
}

// margin returns a function of the rate that is positive where the selected packets beyond a share
// of all are, on average, within the excess allowed.
//
// With X the sum of k·(1 − share) over the selected flows and of −k·share over the others, those
// packets are max(X, 0), and for any t > 0 their mean is at most E[exp(tX)]/(e·t).
func (w WholeFlows) margin(t, share float64) func(rate float64) float64 {
	var taken, left, up, down float64 // E[exp(tX)] − 1 for one flow; and for one of the size at hand
	stepUp, stepDown := math.Expm1(t*(1-share)), math.Expm1(-t*share)
	for _, flows := range w.flows.Sizes.Shares {
		up, down = up+stepUp+up*stepUp, down+stepDown+down*stepDown
		taken, left = taken+flows*up, left+flows*down
	}
	return func(rate float64) float64 {
		bound := float64(w.flows.Flows)*math.Log1p(rate*taken+(1-rate)*left) - 1 - math.Log(t)
		return math.Log(w.excess*rate*w.packets) - bound
	}
}
