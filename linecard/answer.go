package linecard

import (
	"maps"
	"math"
	"slices"

	"github.com/lcsim/lcsim/workloads"
)

// An Answer is a subpopulation's estimate beside its truth.
type Answer struct {
	Query          Query
	True, Estimate Totals
	// Tight is the estimate of packets by Cohen et al.'s §9, if HasTight.
	Tight    float64
	HasTight bool
	// Reference estimates the packets from a weighted sample (WS) of Tmax flows
	// with exact counts, which no card can take. It shows the best possible.
	Reference float64
	// StdError is that of the estimate of packets.
	StdError StdError

	spread  spread
	misread float64 // as in Accuracy
}

// addTrue adds so many flows that have each sent the same.
func (l *ledger) addTrue(a *Answer, flows float64, each Totals) {
	a.True.add(each.times(flows, 1))
	a.spread.expected += l.expectedVariance(flows, each.Packets)
}

// addEstimate adds the estimate of flows that each count with a share of their weight.
func (a *Answer) addEstimate(e estimate, numerator, denominator float64) {
	a.Estimate.add(e.times(numerator, denominator))
	a.Tight += e.tight * numerator / denominator
	a.misread += e.misread * numerator / denominator
	a.spread.addShare(e.spread, numerator/denominator)
}

// A flowEstimate is the sum of some of a flow's records. To list them is much faster than to look each flow up.
type flowEstimate struct {
	flow workloads.FlowID
	estimate
}

// makeRoom does so for some more estimates. A full list is merged, so that it grows with the flows and not with their records.
func (l *ledger) makeRoom(more int) {
	if len(l.Queries) > 0 && len(l.estimates)+more > cap(l.estimates) {
		merged := mergedByFlow(l.estimates)
		l.estimates = slices.Grow(merged, max(more, len(merged)/2))
	}
}

// mergedByFlow sorts estimates, and adds up those of each flow, in place.
func mergedByFlow(estimates []flowEstimate) []flowEstimate {
	return summedByFlow(estimates, func(e *flowEstimate) workloads.FlowID { return e.flow }, func(sum, e *flowEstimate) { sum.merge(&e.estimate) })
}

// Error is the relative error of an estimate of the packets. It is 0 for an
// empty subpopulation.
func (a Answer) Error(estimate float64) float64 {
	if a.True.Packets == 0 {
		return 0
	}
	const rounding = 1e-12
	if relative := math.Abs(estimate/a.True.Packets - 1); relative > rounding {
		return relative
	}
	return 0
}

// alike is a run of flows, by FlowID, that have sent the same in the first pass.
type alike struct {
	first, end workloads.FlowID
	each       Totals
}

func (a alike) flows() float64 { return float64(a.end - a.first) }

// sentAlike yields the flows that have visibly sent anything. A mix numbers its flows
// by size, so that millions of them come in a few runs.
func (l *ledger) sentAlike(yield func(alike) bool) {
	sent := l.flows.Sent
	for first, end := 0, 0; first < len(sent); first = end {
		end = first + 1
		if !l.tallied {
			end = first + leadingRun(sent[first:])
		}
		run := alike{workloads.FlowID(first), workloads.FlowID(end), l.trueTotals(workloads.FlowID(first))}
		if run.each.Packets > 0 && !yield(run) {
			return
		}
	}
}

// leadingRun counts the values at the start that equal the first.
func leadingRun(values []uint32) int {
	first := values[0]
	for i, v := range values {
		if v != first {
			return i
		}
	}
	return len(values)
}

// surveyTruth counts the first pass's flows by their packets, and draws an ideal sample of them.
func (l *ledger) surveyTruth() (bySize map[float64]float64, reference []drawn) {
	bySize = map[float64]float64{}
	for a := range l.sentAlike {
		bySize[a.each.Packets] += a.flows()
	}
	if l.NoReference {
		return bySize, nil
	}
	return bySize, weightedSample(l.sentAlike, bySize, l.Records, l.seed)
}

func (l *ledger) answer() []Answer {
	if len(l.Queries) == 0 {
		return nil
	}
	bySize, reference := l.survey()
	hasTight := len(l.estimates) > 0
	for _, e := range l.estimates {
		hasTight = hasTight && !e.loose
	}
	answers := make([]Answer, len(l.Queries))
	for i, q := range l.Queries {
		a, tied, member := Answer{Query: q, HasTight: hasTight}, Answer{}, newMembership(q, bySize)
		// of returns the answer that a flow belongs in, or one that is thrown away.
		var neither Answer
		of := func(flow workloads.FlowID) *Answer {
			switch packets := l.trueTotals(flow).Packets; {
			case packets < member.least || packets > member.most || q.matches != nil && !q.matches(l.flows.Key(flow)):
				return &neither
			case packets == member.edge:
				return &tied
			}
			return &a
		}
		for run := range l.sentAlike {
			for flow := run.first; q.matches != nil && flow < run.end; flow++ {
				l.addTrue(of(flow), 1, run.each)
			}
			if q.matches == nil {
				l.addTrue(of(run.first), run.flows(), run.each)
			}
		}
		var members []flowEstimate
		for i := range l.estimates {
			if of(l.estimates[i].flow) != &neither {
				members = append(members, l.estimates[i])
			}
		}
		for _, e := range mergedByFlow(members) {
			of(e.flow).addEstimate(e.estimate, 1, 1)
		}
		for _, d := range reference {
			of(d.flow).Reference += d.weight
		}
		a.True.add(tied.True.times(member.places, member.tied))
		a.addEstimate(estimate{Totals: tied.Estimate, tight: tied.Tight, misread: tied.misread, spread: tied.spread}, member.places, member.tied)
		a.Reference += tied.Reference * member.places / member.tied
		a.StdError = l.spreads.ofQuery(a)
		answers[i] = a
	}
	return answers
}

// times divides last, so that whole numbers stay whole.
func (t Totals) times(numerator, denominator float64) Totals {
	return Totals{t.Packets * numerator / denominator, t.Bytes * numerator / denominator, t.Flows * numerator / denominator}
}

// A membership says which sizes of flow a query takes. Where a query by size ends among
// flows of equal size, those that are tied share the places that are left alike.
type membership struct {
	least, most  float64
	edge         float64 // the packets of the tied flows; 0 if there are none
	places, tied float64
}

// share is that of the flows of a size which the query takes.
func (m membership) share(packets float64) float64 {
	switch {
	case packets < m.least || packets > m.most:
		return 0
	case packets == m.edge:
		return m.places / m.tied
	}
	return 1
}

// newMembership takes the number of flows that have each number of packets.
func newMembership(q Query, bySize map[float64]float64) membership {
	m, sizes, all := membership{least: 1, most: math.Inf(1), tied: 1}, slices.Sorted(maps.Keys(bySize)), 0.0
	for _, flows := range bySize {
		all += flows
	}
	bound := &m.most
	if m.places = math.Ceil(float64(q.smallest) * all); q.top > 0 && float64(q.top) < all {
		m.places, bound = float64(q.top), &m.least
		slices.Reverse(sizes)
	}
	for i := 0; m.places > 0 && m.edge == 0; i++ {
		if flows := bySize[sizes[i]]; flows < m.places {
			m.places -= flows
		} else {
			*bound, m.edge, m.tied = sizes[i], sizes[i], flows
		}
	}
	return m
}
