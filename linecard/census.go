package linecard

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/mixer"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// censusTally is the ledger's part for traffic of which only some flows are made.
// It keeps no entry for a flow, but sums the estimates by the flows' true sizes,
// and by the queries that their keys match.
type censusTally struct {
	bySize  []estimate
	waiting []sizeEstimate // to be added to those
	matched []matchedTally // by query
	// excessBytes is by how much the packets that were made are longer than the mean.
	excessBytes float64
	wholeFlows  bool // no flow has more than one record
}

// A sizeEstimate is one record's, with the true size of its flow.
type sizeEstimate struct {
	packets uint32
	estimate
}

// together is about as many cache misses as a processor overlaps.
const together = 64

type matchedTally struct {
	estimate
	made map[int]float64 // flows, by size
}

// made notes a flow of the census, as the stream makes it.
func (l *ledger) made(key workloads.Key, packets int) {
	for i, q := range l.Queries {
		if q.matches != nil && q.matches(key) {
			l.census.matched[i].made[packets]++
		}
	}
}

// keyed reports whether a query goes by the flows' keys.
func (l *ledger) keyed() bool {
	return slices.ContainsFunc(l.Queries, func(q Query) bool { return q.matches != nil })
}

func (l *ledger) beginCensus(executor schemes.Executor) {
	l.census = &censusTally{bySize: make([]estimate, len(l.bySize))}
	table, says := executor.(interface {
		KeepsFlowsWhole(lasting hwmodel.Time) bool
	})
	l.census.wholeFlows = says && table.KeepsFlowsWhole(cmp.Or(l.flowDuration, hwmodel.MaxTime))
	for range l.Queries {
		l.census.matched = append(l.census.matched, matchedTally{made: map[int]float64{}})
	}
}

// observeLengths counts the packets of measured flows at their own lengths. Only those
// that are never made have to be taken at the mean.
func (l *ledger) observeLengths(b *workloads.Batch) {
	if !l.lengthsDiffer {
		return
	}
	mean, sent, excess := l.flows.Census().PacketBytes, l.flows.Sent, l.census.excessBytes
	for i, flow := range b.Flow {
		excess += float64(min(sent[flow], 1)) * (float64(b.Bytes(i)) - mean) // with no branch, the cache misses overlap
	}
	l.census.excessBytes = excess
}

func (l *ledger) addToCensus(r *schemes.Record, d draw) {
	c := l.census
	c.waiting = append(c.waiting, sizeEstimate{packets: l.flows.Sent[r.Flow]})
	c.waiting[len(c.waiting)-1].take(r, d)
	if len(c.waiting) == together {
		c.addWaiting()
	}
	for i := range l.Queries {
		if matches := l.Queries[i].matches; matches != nil && matches(l.flows.Key(r.Flow)) {
			l.census.matched[i].take(r, d)
		}
	}
}

// addWaiting does nothing else, so that the cache misses in a long table of sizes overlap.
func (c *censusTally) addWaiting() {
	for i := range c.waiting {
		c.bySize[c.waiting[i].packets-1].merge(&c.waiting[i].estimate)
	}
	c.waiting = c.waiting[:0]
}

// totalsOf returns the totals of so many flows of each size.
func totalsOf(bySize []float64, packetBytes float64) (t Totals) {
	for i, flows := range bySize {
		t.add(Totals{flows * float64(i+1), flows * float64(i+1) * packetBytes, flows})
	}
	return t
}

// endCensus takes the truth from the finished census, and answers the queries.
func (l *ledger) endCensus() (answers []Answer) {
	l.census.addWaiting()
	c := l.flows.Census()
	all := floats.AddTo(l.bySize[:len(c.Made)], c.Made, c.Unmade)
	packetBytes := c.PacketBytes + l.census.excessBytes/max(totalsOf(all, 0).Packets, 1)
	l.accuracy.True = totalsOf(all, packetBytes)
	bySize := map[float64]float64{}
	for k, flows := range all {
		packets := float64(k + 1)
		if flows > 0 {
			bySize[packets] = flows
		}
		l.census.bySize[k].spread.expected = l.expectedVariance(flows, packets)
		l.expect(flows, Totals{Packets: packets, Bytes: packets * packetBytes})
	}
	rng := mixer.Reference.Rand(l.seed)
	limit, _ := rankLimit(bySize, float64(l.Records)) // of a weighted sample that holds so many on average
	hasTight := l.accuracy.Estimate.Packets > 0 && !slices.ContainsFunc(l.census.bySize, func(e estimate) bool { return e.loose })
	for i, q := range l.Queries {
		a, members := Answer{Query: q, HasTight: hasTight}, make([]float64, len(all))
		if q.matches != nil {
			//lint:ignore SA1019 it is deprecated for users, and kept for this.
			floats.ScaleTo(members, c.UnmadeShare(q.matches), c.Unmade)
			for size, flows := range l.census.matched[i].made {
				members[size-1] += flows
			}
			a.addEstimate(l.census.matched[i].estimate, 1, 1)
			for k, flows := range members {
				a.spread.expected += l.expectedVariance(flows, float64(k+1))
			}
		} else {
			member := newMembership(q, bySize)
			for k, flows := range all {
				share := member.share(float64(k + 1))
				members[k] = share * flows
				a.addEstimate(l.census.bySize[k], share, 1)
			}
		}
		a.True = totalsOf(members, packetBytes)
		a.StdError = l.spreads.ofQuery(a)
		for k, flows := range members {
			drawn, chance := flows, -math.Expm1(-float64(k+1)*limit)
			if whole := math.Floor(flows); whole > 0 && chance < 1 {
				drawn = distuv.Binomial{N: whole, P: chance, Src: rng}.Rand() * flows / whole / chance
			}
			a.Reference += drawn * float64(k+1)
		}
		answers = append(answers, a)
	}
	return answers
}
