package optimizer

import (
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// What flat memory k would have to be for some rates to be safe. Each search runs
// on the one mix of packets that loses most, and then checks the others.

// changed returns the timing with memory k's access time, overhead included, and
// the FIFO replaced. It answers for that memory alone.
func (t *timing) changed(k int, access hwmodel.Time, fifo int) *timing {
	other := *t
	other.memories, other.losses = slices.Clone(t.memories), map[lossKey]float64{}
	other.memories[k].Part, other.card.Overhead, other.card.FIFO = memory.Flat(access), 0, fifo
	return &other
}

// slowestSafe returns the longest safe access time, to three digits.
func (t *timing) slowestSafe(k int, p schemes.Params) hwmodel.Time {
	allowance, index := t.allowance(), accessIndex(t.access(k))
	if load, _ := t.worstLoad(k, p); load > 1 {
		index = accessIndex(hwmodel.Time(float64(t.access(k)) / load))
	}
	for index > 1 {
		loss, share := t.changed(k, accessAt(index), t.card.FIFO).worstShare(k, p)
		if loss <= allowance {
			break
		}
		// Halving the time is nearly always enough, and saves most of the search.
		fails := func(i int) bool { return t.changed(k, accessAt(i), t.card.FIFO).loss(k, p, share) > allowance }
		low := accessIndex(accessAt(index) / 2)
		if fails(low) {
			low = 1
		}
		index = leastWhole(low+1, index, fails) - 1
	}
	return accessAt(index)
}

// shallowestSafe returns the least safe FIFO depth, if it is a modest one.
func (t *timing) shallowestSafe(k int, p schemes.Params) (fifo int, ok bool) {
	const deepest, hopelessLoad = 256, 0.97
	if load, _ := t.worstLoad(k, p); load > hopelessLoad {
		return 0, false
	}
	allowance := t.allowance()
	for fifo = t.card.FIFO; ; {
		loss, share := t.changed(k, t.access(k), fifo).worstShare(k, p)
		if loss <= allowance {
			return fifo, true
		}
		holds := func(n int) bool { return t.changed(k, t.access(k), n).loss(k, p, share) <= allowance }
		enough := fifo
		for ok = false; !ok; ok = holds(enough) {
			if enough >= deepest {
				return 0, false
			}
			enough = min(2*enough+1, deepest)
		}
		fifo = leastWhole(fifo+1, enough, holds)
	}
}
