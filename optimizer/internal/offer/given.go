package offer

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// The patterns between which the given traffic lies.

// Shuffled reports whether the traffic is of the given sort, with its flows' packets in random order.
func (c *Card) Shuffled(sort workloads.Pattern) bool {
	shape, own := c.Traffic.Shape, c.Traffic.Pattern
	shape.Burst = 0             // which only changes the link
	if own == workloads.Churn { // at any one time it is a mix of the live flows
		own = workloads.Mix
	}
	return c.Traffic.Trace == nil && shape == workloads.Shape{} && own == sort
}

// NoEasierThanGiven returns stresses of which one loses no less than the given traffic. Where tasks
// select whole flows of a mix, that is so only at the share of the packets which those make up.
func (c *Card) NoEasierThanGiven() []Stress {
	heavy := c.heavy()
	heavy.Selected = true
	single := Pattern{HotFlows: 1, Deepest: true}
	switch {
	case c.Shuffled(workloads.Mix):
		return c.Planned()
	case c.Shuffled(workloads.SingleFlow):
		return []Stress{Of("", single)}
	case c.Shuffled(workloads.SYNFlood):
		uneven := c.heavy()
		uneven.Kinds = Pure(c.Flood()).Kinds
		return []Stress{Of("", Pure(c.Flood()), uneven)}
	case c.Shuffled(workloads.Worst):
		return []Stress{Of("", Pattern{Selected: true}, heavy)}
	case c.Traffic.Steady() && c.Any(Task.SelectsWholeFlows):
		single.Uncached = true
		return []Stress{inEveryOrder("", Pattern{Selected: true}, single)}
	}
	return c.All()
}

// NoHarderThanGiven returns a pattern that loses no more than the given traffic on a full link, if
// there is one: that of its one kind of packet, with no cache in the way.
func (c *Card) NoHarderThanGiven() (pat Pattern, exists bool) {
	pat = Pattern{Lightest: true, Selected: c.Traffic.Steady()}
	switch {
	case c.Any(func(t Task) bool { return t.Cache() > 0 }):
	case c.Shuffled(workloads.SingleFlow):
		pat.HotFlows, exists = 1, true
	case c.Shuffled(workloads.SYNFlood):
		pat.Kinds, exists = Pure(c.Flood()).Kinds, true
	case c.Shuffled(workloads.Worst):
		exists = true
	case c.Shuffled(workloads.Mix):
		exists = !c.Any(func(t Task) bool { return len(t.Layout.Jobs) > 1 || len(t.Kinds) > 1 })
	}
	return pat, exists
}

// heavyPattern returns a pattern in which one flow stands for the unevenness of the given traffic's
// flows over banks and chains. It has no heavy flow where that makes no difference, or where the
// traffic is not shuffled.
func (c *Card) heavyPattern() Pattern {
	if !slices.ContainsFunc([]workloads.Pattern{workloads.Mix, workloads.Worst, workloads.SYNFlood}, c.Shuffled) {
		return Pattern{}
	}
	evenly := func(flows int) workloads.Population {
		return workloads.Population{Flows: int64(flows), Sizes: workloads.Sizes{Shares: []float64{1}}}
	}
	var heaviest float64
	for _, t := range c.Tasks {
		banks, places := c.banks(t), math.Inf(1)
		if t.Chained() {
			places = min(addresses, 1/(1-t.chains.probes[0]))
		}
		places = min(places, banks)
		if t.Scattered() || math.IsInf(places, 1) {
			continue
		}
		var share float64 // which a flood's flows of one packet leave at 0
		if c.Shuffled(workloads.Mix) {
			share = heavyShare(c.Flows, places, c.MaxLoss())
		} else if c.Shuffled(workloads.Worst) {
			share = heavyShare(evenly(t.Entries()), places, c.MaxLoss())
		}
		if t.Scheme.Keeps(schemes.Array) || !t.HasTable() { // many flows then crowd into few entries
			share = max(share, heavyShare(evenly(t.Entries()), banks, c.MaxLoss()))
		}
		// A cache holds on to a flow that has more than its share of it.
		heaviest = max(heaviest, min(share, 1/float64(t.Cache()+1)))
	}
	return Pattern{Heavy: heaviest, Uncached: heaviest > 0}
}

// addresses stands for the banks of a pipelined memory, in which only jobs at one address hold each other up.
const addresses = 1e4

// banks is the fewest of any memory of a task; infinite if all are flat.
func (c *Card) banks(t Task) float64 {
	fewest := math.Inf(1)
	for k, m := range c.Memories {
		if m.FlatBurst() > 0 || !t.Layout.Uses(k) {
			continue
		}
		fewest = min(fewest, addresses)
		if banks := m.Part.Spec().Banks; banks > 1 {
			fewest = min(fewest, float64(banks))
		}
	}
	return fewest
}

// heavyShare is the share of a population's packets by which the fullest of so many places passes
// the mean, in all but the given share of the intervals.
//
// The packets S in one place are compound Poisson, so for any t > 0 Chernoff's bound is
// P(S > x) ≤ exp(n·(E[exp(t·size)] − 1) − t·x), with n flows to a place.
func heavyShare(pop workloads.Population, places, chance float64) float64 {
	if math.IsInf(places, 1) {
		return 0
	}
	n, packets := float64(pop.Flows)/places, float64(pop.Flows)*pop.Sizes.Mean()
	largest, least := float64(len(pop.Sizes.Shares)), math.Inf(1)
	for t := 50 / largest; t > 1e-3/math.Sqrt(n+1)/largest; t /= 1.5 { // any t gives a bound, and the best lies among these
		var growth, ofSize float64 // ofSize is exp(t·size) − 1, and each follows from the last
		step := math.Expm1(t)
		for _, share := range pop.Sizes.Shares {
			ofSize += (ofSize + 1) * step
			growth += share * ofSize
		}
		least = min(least, (n*growth+math.Log(places/chance))/t)
	}
	return min(1, (least-packets/places)/packets)
}
