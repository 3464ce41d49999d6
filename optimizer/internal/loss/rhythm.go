package loss

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/internal/support/mixer"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
)

// A pipelined port books a job's later accesses ahead, and wastes any gap between them that is too
// short for another. A busy port repeats its gaps, so it keeps the rhythm in which it fell behind, and
// some rhythms are a quarter slower than others. One copy in such a rhythm can fill the FIFO.

// slowestRhythm returns how many times as long as in its fastest rhythm a copy takes in its slowest.
func (m *model) slowestRhythm(side int) float64 {
	const (
		allJobs, fewestTries = 20_000, 12 // some 50 tries, of which a few meet the slowest rhythms
		telling              = 1.05     // more than the ends of a try account for
	)
	one, copies := memory.Single(m.Unit.Part)
	if one.Spec().Kind != memory.KindPipelined || m.plain.chance(side) == 0 {
		return 1
	}
	single := *m
	single.Offer = widened(m.Offer)
	single.Unit.Part, single.Unit.Outstanding, single.Unit.FIFO = one, (m.Unit.InFlight()+copies-1)/copies, 0
	single.Piece, single.banks, single.groups = 0, &bankMap{}, 1
	jobs := float64(4 * max(single.Unit.Outstanding, 16))
	fastest, slowest := math.Inf(1), 0.0
	for try := range max(int(allJobs/(3*jobs)), fewestTries) {
		b := newBench(&single, uint64(try))
		b.fallBehind(side, 2*jobs, 1/float64(copies))
		b.source.Seed(mixer.Golden, mixer.Golden) // every try is timed on the same jobs
		slots := b.saturate(jobs, m.plain, side)
		fastest, slowest = min(fastest, slots), max(slowest, slots)
	}
	if fastest == 0 || slowest < telling*fastest {
		return 1
	}
	return slowest / fastest
}

// fallBehind has the memory meet some jobs at a share of their usual rate, and then more than it can take.
// The gaps between the first decide the rhythm.
func (b *bench) fallBehind(side int, jobs, share float64) {
	const (
		withGaps = 0.9 // even where every slot brings a job, a wait for an entry makes a gap in the end
		longest  = 1e6 // slots, after which rarer jobs would meet an idle memory anyway
	)
	lead := *b.plain
	lead.odds[side] = slices.Clone(lead.odds[side])
	for i, o := range lead.odds[side] {
		lead.odds[side][i].setChance(min(share*o.chance, withGaps))
	}
	b.runSide(0, b.inSteps(min(jobs/lead.chance(side), longest)), &lead, side)
	b.saturate(float64(b.Unit.InFlight()), b.plain, side)
}

// spreads returns the models to simulate. Jobs for one entry wait for each other, so few entries
// are the worst. But those waits also jolt a port out of a slow rhythm, and lookups of flows that have
// no record lack them.
func (f *Finder) spreads(o offer.Offer) []*model {
	const many = 1 << 16 // entries, among which too few jobs wait to make a difference
	m := f.newModel(o)
	if m.slowdown == 1 || !slices.ContainsFunc(o.Streams, func(s offer.Stream) bool { return s.Entries < many }) {
		return []*model{m}
	}
	return []*model{m, f.newModel(widened(o))}
}

// widened returns an offer whose jobs never wait for an entry by chance.
func widened(o offer.Offer) offer.Offer {
	o.Streams = slices.Clone(o.Streams)
	for i := range o.Streams {
		o.Streams[i].Entries = math.MaxInt32
	}
	return o
}
