package schemes

import (
	"slices"

	"github.com/lcsim/lcsim/workloads"
)

// A table is far larger than a processor's cache. These loops read what it will soon need and do
// nothing else, so that their cache misses overlap. None changes a result.

// warm reads the picked packets' records, and returns the picks.
func (t *table) warm(b *workloads.Batch, picks []int32) []int32 {
	var sum uint32
	if t.Addressed || t.chains != nil {
		for _, i := range picks {
			sum += uint32(b.Flows.Hash[b.Flow[i]])
		}
	}
	if t.warmed = sum; t.steady {
		return picks
	}
	t.hits = slices.Grow(t.hits[:0], len(picks))
	hits, n := t.hits[:len(picks)], 0
	for _, i := range picks {
		hits[n] = b.Flow[i]
		n += int(t.held.bit(hits[n]))
	}
	slots, records := t.slots, t.records
	for _, flow := range hits[:n] {
		sum += records[slots[flow]].count
	}
	if t.timed {
		for _, flow := range hits[:n] {
			sum += t.warmClocks(slots[flow])
		}
	}
	t.warmed = sum
	return picks
}

// readAheadFrom reads what ending a list's next records will need, unless that has been done.
func (t *table) readAheadFrom(list *ages) {
	t.ahead--
	if t.ahead >= 0 {
		return
	}
	var next [64]slot
	s := list.next
	for t.ahead = 0; t.ahead < len(next) && s != absent; t.ahead++ {
		next[t.ahead], s = s, list.links[s].newer
	}
	t.readAhead(next[:t.ahead])
}

// readAhead reads what ending some records will need.
func (t *table) readAhead(slots []slot) {
	sum := t.warmed
	for _, s := range slots {
		sum += t.records[s].count + t.warmClocks(s)
	}
	for _, s := range slots {
		if flow := t.records[s].flow; t.flows.Census() != nil {
			sum += t.flows.Sent[flow] + uint32(t.flows.Hash[flow]+t.held.bit(flow))
		}
	}
	t.warmed = sum
}

// warmClocks reads what counting another packet in a record will need.
func (t *table) warmClocks(s slot) uint32 {
	sum := uint32(t.meanSquare(s))
	if t.idle != nil {
		l := t.idle.links[s]
		sum += uint32(t.idle.links[l.older].newer + t.idle.links[l.newer].older)
	}
	return sum
}
