package schemes

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
)

// ages orders a table's records by a time of each. It is a ring of links through slot 0.
type ages struct {
	links []ageLink
	next  slot // the oldest record that is not yet known to be overdue
}

// An ageLink has 16 bytes, so that none lies across two lines of a processor's cache.
type ageLink struct {
	older, newer slot
	seen         hwmodel.Time
}

// unlisted is the older neighbour of a record that is not in the ring.
const unlisted slot = -1

func newAges(slots int) *ages { return &ages{links: make([]ageLink, 1, slots)} }

// nextDue returns when the next record passes a timeout, which may be never.
func (a *ages) nextDue(timeout hwmodel.Time) hwmodel.Time {
	if timeout == 0 || a.next == absent {
		return math.MaxInt64
	}
	return a.links[a.next].seen + timeout
}

func (a *ages) touch(s slot, now hwmodel.Time) {
	for len(a.links) <= int(s) {
		a.links = append(a.links, ageLink{older: unlisted})
	}
	a.remove(s)
	newest := a.links[0].older
	a.links[s] = ageLink{older: newest, seen: now}
	a.links[newest].newer, a.links[0].older = s, s
	if a.next == absent {
		a.next = s
	}
}

func (a *ages) remove(s slot) {
	l := &a.links[s]
	if l.older == unlisted {
		return
	}
	if a.next == s {
		a.next = l.newer
	}
	a.links[l.older].newer, a.links[l.newer].older = l.newer, l.older
	l.older = unlisted
}

// sectors is how many steps the ageing scan takes to go round the table. With so many, the
// records that end together are too few to matter beside the table's own wobble.
const sectors = 4096

// An ageingScan goes round the table at an even pace. It is followed only while it has
// overdue records ahead of it, and looks only at those.
type ageingScan struct {
	period  hwmodel.Time
	noted   [][]slot // by sector
	overdue int      // in all sectors
	sector  int      // the next, which it reaches at the time at
	at      hwmodel.Time
}

func (a *ageingScan) pace() hwmodel.Time { return max(a.period/sectors, 1) }

// skipTo moves on to the first step that is not before a time.
func (a *ageingScan) skipTo(t hwmodel.Time) {
	steps := (t + a.pace() - 1) / a.pace()
	a.sector, a.at = int(steps%sectors), steps*a.pace()
}

// note has the scan look at an overdue record.
func (a *ageingScan) note(s slot, sector int) {
	if a.noted == nil {
		a.noted = make([][]slot, sectors)
	}
	a.noted[sector] = append(a.noted[sector], s)
	a.overdue++
}

// step moves on, and returns what was noted in the sector that it leaves.
func (a *ageingScan) step() []slot {
	noted := a.noted[a.sector]
	a.noted[a.sector] = noted[:0]
	a.overdue -= len(noted)
	a.sector, a.at = (a.sector+1)%sectors, a.at+a.pace()
	return noted
}
