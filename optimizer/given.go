package optimizer

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// What can be known of the given traffic without running it: a loss that it cannot
// pass, and one that it is sure to reach.

// shuffled reports whether the traffic is the given pattern, with its flows'
// packets in random order.
func (t *timing) shuffled(p workloads.Pattern) bool {
	shape, pattern := t.traffic.Shape, t.traffic.Pattern
	if shape.Burst = 0; pattern == workloads.Churn { // at any one time it is a mix of the live flows
		pattern = workloads.Mix
	}
	return t.traffic.Trace == nil && shape == workloads.Shape{} && pattern == p
}

// heavyPattern returns a pattern in which one flow stands for the unevenness of
// the given traffic's flows over banks and chains. It has no heavy flow where that
// makes no difference, or where the traffic is not shuffled.
func (t *timing) heavyPattern() (pat pattern) {
	pop := t.traffic.Uncut()
	switch {
	case t.shuffled(workloads.Worst):
		pop = workloads.Population{Flows: int64(t.flows()), Sizes: workloads.Sizes{Shares: []float64{1}}}
	case !t.shuffled(workloads.Mix):
		return pat
	}
	const addresses = 1e4 // stands for the places of a memory without banks
	places := math.Inf(1)
	for _, each := range t.parties(pat, schemes.Params{}) {
		if each.Chained() {
			places = min(places, 1/(1-each.chains.probes[0]))
		}
	}
	for k, m := range t.Memories {
		if spec := m.Part.Spec(); !t.calculable() && t.Uses(k) && !t.flat(k) {
			if places = min(places, addresses); spec.Banks > 1 {
				places = min(places, float64(spec.Banks))
			}
		}
	}
	if math.IsInf(places, 1) {
		return pat
	}
	// A cache holds on to a flow that has more than its share of it.
	return pattern{heavy: min(heavyShare(pop, min(places, addresses), t.maxLoss), 1/float64(t.cacheSize()+1)), uncached: true}
}

// plannedTrials are the stresses that safe rates hold under: those of many flows,
// and the given traffic's own large flows.
func (t *timing) plannedTrials() []trial {
	trials := t.manyFlowTrials()
	if heavy := t.heavy(); heavy.heavy > 0 {
		trials = append(trials, t.everySequence("large flows", heavy))
	}
	return trials
}

// A flowRate is the highest rate of selection by hash for the traffic's flows, and
// whether it is sure to hold.
type flowRate struct {
	rate hwmodel.Probability
	sure bool
}

func (t *timing) findFlowRate() flowRate {
	safe := t.safeShare(pure(0))
	if safe == 0 {
		return flowRate{1, false}
	}
	uneven := t.safeShare(t.heavy())
	if uneven > 0 {
		safe = min(safe, uneven)
	}
	rate, sure := wholeFlowRate(t.traffic.Uncut(), safe, t.maxLoss, t.traffic.Trace == nil && (t.traffic.Shape.Train <= 1 || t.traffic.Steady()))
	return flowRate{hwmodel.Probability(rate), sure && uneven > 0}
}

// givenTrials returns trials of which one is no easier than the given traffic.
func (t *timing) givenTrials(p schemes.Params) []trial {
	switch {
	case t.shuffled(workloads.SingleFlow):
		return []trial{{patterns: fixed(pattern{hotFlows: 1, deepest: true, selected: true})}}
	case t.shuffled(workloads.SYNFlood):
		return []trial{t.floodTrial()}
	case t.shuffled(workloads.Worst):
		heavy := t.heavy()
		heavy.selected = true
		return []trial{{patterns: fixed(pattern{selected: true}, heavy)}}
	case t.traffic.Steady() && t.anyTask((*timing).selectsWholeFlows):
		return []trial{{patterns: fixed(pattern{selected: true}, pattern{selected: true, hotFlows: 1, deepest: true, uncached: true})}}
	case !t.shuffled(workloads.Mix), slices.ContainsFunc(t.rivals, (*timing).selectsWholeFlows), t.WholeFlows && !(t.flowRate().sure && p.Rate(t.Stresses[0].Rate) <= t.flowRate().rate*slack):
		return t.allTrials()
	}
	return t.plannedTrials()
}

// mostLoss is a loss that the given traffic cannot pass.
func (s *solver) mostLoss(p schemes.Params) finding {
	if !s.given.adaptsAside() && s.adapts(p) || slices.ContainsFunc(s.given.rivals, (*timing).stalls) { // it may stall
		return finding{loss: 1}
	}
	f, _ := s.given.worst(p, s.given.givenTrials(p)...)
	f.loss = min(1, f.loss+s.time.policerLoss(s.time.allSelected(p), s.policedRate()))
	return f
}

// leastLoss is a loss that the given traffic is sure to reach: that of its one
// kind of packet, if it has only one and no cache is in the way.
func (s *solver) leastLoss(p schemes.Params) finding {
	t, pat := s.time, pattern{lightest: true, selected: s.Traffic.Steady()}
	switch {
	case t.cacheSize() > 0 || s.adapts(p) || s.givenRate() < t.lineRate()/slack:
		return finding{}
	case t.shuffled(workloads.SingleFlow):
		pat.hotFlows = 1
	case t.shuffled(workloads.SYNFlood):
		pat.kinds = pure(t.Flood()).kinds
	case t.shuffled(workloads.Worst), t.shuffled(workloads.Mix) && !t.anyTask(func(r *timing) bool { return len(r.Jobs) > 1 || len(r.Stresses) > 1 }):
	default:
		return finding{}
	}
	return t.loss(pat, p)
}
