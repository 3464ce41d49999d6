package schemes

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/workloads"
)

// A table is far larger than a processor's cache. These loops read what it will soon need and do
// nothing else, so that their cache misses overlap. None changes a result.

// warm reads the picked packets' records, and returns the picks.
func (t *table) warm(b *workloads.Batch, picks []int32) []int32 {
	var sum uint32
	if t.usesHashes() {
		for _, i := range picks {
			sum += uint32(b.Flows.Hash[b.Flow[i]])
		}
	}
	if t.warmed = sum; t.steady {
		return picks
	}
	t.hits, _, _ = t.held.sift(slices.Grow(t.hits[:0], len(picks)), b.Flow, picks, math.MaxInt64)
	t.warmRecords(b, t.hits)
	return picks
}

// warmRecords reads the records of packets whose flows are held.
func (t *table) warmRecords(b *workloads.Batch, packets []int32) {
	sum, flows, slots, records := t.warmed, b.Flow, t.slots, t.records
	for _, i := range packets {
		sum += records[slots[flows[i]]].count
	}
	if t.timed {
		for _, i := range packets {
			sum += t.warmClocks(slots[flows[i]])
		}
	}
	t.warmed = sum
}

// warmClocks reads what counting another packet in a record will need.
func (t *table) warmClocks(s slot) uint32 {
	var sum uint32
	if int(s) < len(t.lengths) {
		sum = uint32(t.lengths[s].packets)
	}
	if t.idle != nil {
		l := t.idle.links[s]
		sum += uint32(t.idle.links[max(l.older, absent)].newer + t.idle.links[l.newer].older)
	}
	return sum
}

// warmOldest reads what ending a list's next records will need, unless that has been done.
func (t *table) warmOldest(list *ages) {
	t.ahead--
	if t.ahead >= 0 {
		return
	}
	var next [64]slot
	s := list.next
	for t.ahead = 0; t.ahead < len(next) && s != absent; t.ahead++ {
		next[t.ahead], s = s, list.links[s].newer
	}
	t.warmEnding(next[:t.ahead])
}

// warmEnding reads what ending some records will need.
func (t *table) warmEnding(slots []slot) {
	sum, records := t.warmed, t.records
	for _, s := range slots {
		sum += records[s].count
	}
	if t.idle != nil && t.opened != nil { // a record is overdue on one list, and still on the other
		for _, s := range slots {
			sum += uint32(t.idle.links[s].seen + t.opened.links[s].seen)
		}
	}
	for _, s := range slots {
		if records[s].hasLengths {
			sum += uint32(t.lengths[s].packets)
		}
	}
	if t.flows.Census() != nil {
		sent := t.flows.Sent
		for _, s := range slots {
			flow := records[s].flow
			sum += sent[flow] + uint32(t.held.bit(flow))
		}
	}
	t.warmed = sum
}
