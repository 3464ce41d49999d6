package loss

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
)

// Idle is what an offer's jobs leave to endless background work. Jobs in flight take its places, and
// hot ones take longer than others, which only a run shows.
type Idle struct {
	Visits float64 // in a slot; each reads and writes a piece
	Load   float64 // of the jobs, as they are addressed
}

// Idle runs an offer that has background work.
func (f *Finder) Idle(o offer.Offer) Idle {
	return f.idles.Recall(spell(o), func() Idle {
		const fills, leastJobs, mostWork = 32, 2000, 16 * batchWork // which tell it to a few percent
		m := f.newModel(o)
		b := newBench(m, 0)
		b.begin(0, 0)
		chunk, chunks := m.inSteps(float64(m.Places())/m.plain.chance(0)), int64(fills+leastJobs/m.Places())
		for n := int64(0); n < chunks && b.work() < mostWork && f.ctx.Err() == nil; n++ {
			b.run(n*chunk, (n+1)*chunk, m.plain)
		}
		visits := float64(b.scan.Use[0].Bursts) / float64(2*o.Piece)
		return Idle{visits * m.slotTime / float64(b.now-b.slept+1), m.load / m.slowdown} // background work breaks a rhythm
	})
}

// Refreshes returns how often a refresh of a memory ends, and how long one lasts; 0 if it has none.
func Refreshes(unit memory.Unit) (every, lasts hwmodel.Time) {
	one, _ := memory.Single(unit.Part)
	if part, refreshes := one.(refreshing); refreshes {
		return part.Refreshes()
	}
	return 0, 0
}
