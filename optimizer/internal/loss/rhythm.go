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
// some rhythms are a quarter slower than others. Its pace is taken to be that of the slowest.

// pace is the slots that the memory spends on each unit of a bottleneck's score, when it is never idle.
func (m *model) pace(l *law, side int) float64 {
	const fills, leastJobs = 8, 2000 // enough to meet a few refreshes
	if l.chance(side) == 0 {
		return 0
	}
	b, _ := m.inSlowestRhythm(l, side)
	b.clearScores()
	slots := b.saturate(float64(fills*m.Places()+leastJobs), l, side)
	return slots / max(b.scores[l.bottleneck][0], 1)
}

// inSlowestRhythm returns a bench that has fallen behind, and reports whether other tries were faster.
func (m *model) inSlowestRhythm(l *law, side int) (slowest *bench, differ bool) {
	const (
		allJobs, fewestTries = 6000, 4 // some 30 tries, of which several meet the slowest rhythm
		telling              = 1.05    // more than the ends of a try account for
	)
	calm := *m
	calm.Piece = 0
	jobs, tries := float64(2*m.Places()), 1
	if pipelined(m.Unit) {
		jobs = float64(4 * m.Unit.InFlight())
		calm.Unit.FIFO, tries = 0, max(int(allJobs/max(1.5*jobs, 100)), fewestTries)
	}
	least, most := math.Inf(1), math.Inf(-1)
	for try := range tries {
		b := newBench(&calm, uint64(try))
		b.fallBehind(l, side)
		b.source.Seed(mixer.Golden, mixer.Golden) // every try is timed on the same jobs
		before := b.work()
		slots := b.saturate(jobs, l, side)
		forABurst := slots / float64(max(b.work()-before, 1))
		if forABurst > most {
			slowest = b
		}
		least, most = min(least, forABurst), max(most, forABurst)
	}
	return slowest, most > telling*least
}

func pipelined(unit memory.Unit) bool {
	one, _ := memory.Single(unit.Part)
	return one.Spec().Kind == memory.KindPipelined
}

// spreads returns the models to simulate. Jobs for one entry wait for each other, so few entries
// are the worst. But those waits also jolt a port out of a slow rhythm, and lookups of flows that have
// no record lack them.
func (f *Finder) spreads(o offer.Offer) []*model {
	const many = 1 << 16 // entries, among which too few jobs wait to make a difference
	m := f.newModel(o)
	if !pipelined(o.Unit) || !slices.ContainsFunc(o.Streams, func(s offer.Stream) bool { return s.Entries < many }) {
		return []*model{m}
	}
	o.Streams = slices.Clone(o.Streams)
	for i := range o.Streams {
		o.Streams[i].Entries = math.MaxInt32
	}
	wide := f.newModel(o)
	if _, differ := wide.inSlowestRhythm(wide.plain, wide.busier); differ {
		return []*model{m, wide}
	}
	return []*model{m}
}
