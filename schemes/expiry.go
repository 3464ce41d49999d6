package schemes

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/mixer"
)

// expiry is the clocks by which a table's records end.
type expiry struct {
	timed bool
	now   hwmodel.Time // of the packet that is being looked up
	// The records by their last packet, and by their first; nil if nothing goes by that.
	idle, opened *ages
	ahead        int // records at the old end that have been read ahead
	scan         ageingScan
	exported     hwmodel.Time // when the first of the waiting records began to leave
}

func newExpiry(env Env, slots int) (e expiry) {
	e.scan.period = env.Ageing
	if env.IdleTimeout > 0 || env.Evict {
		e.timed, e.idle = true, newAges(slots)
	}
	if env.ActiveTimeout > 0 {
		e.timed, e.opened = true, newAges(slots)
	}
	return e
}

// KeepsFlowsWhole reports whether no flow that lasts at most so long can have two records in
// an interval. The run then need not add up each flow's records.
func (t *table) KeepsFlowsWhole(lasting hwmodel.Time) bool {
	splits := func(timeout hwmodel.Time) bool { return timeout > 0 && timeout < lasting }
	return !t.Evict && !splits(t.IdleTimeout) && !splits(t.ActiveTimeout)
}

// forget takes a record off the lists that it is still on.
func (t *table) forget(s slot) {
	r := &t.records[s]
	if t.idle != nil && (!r.tooIdle || t.Evict) {
		t.idle.remove(s)
	}
	if t.opened != nil && !r.tooOld {
		t.opened.remove(s)
	}
}

// nextDue returns the list whose next record passes its timeout first, and when.
func (t *table) nextDue() (*ages, hwmodel.Time) {
	idle, active := t.idle.nextDue(t.IdleTimeout), t.opened.nextDue(t.ActiveTimeout)
	if active < idle {
		return t.opened, active
	}
	return t.idle, idle
}

// expire moves the clock on, and ends the records whose time has come, in order.
func (t *table) expire(now hwmodel.Time) {
	t.now = now
	if t.Ageing == 0 {
		t.endOnTime()
	} else {
		t.age()
	}
	t.export(now)
}

func (t *table) endOnTime() {
	for list, due := t.nextDue(); due <= t.now; list, due = t.nextDue() {
		t.warmOldest(list)
		t.retire(list.next, due)
	}
}

// age brings the scan up to the clock.
func (t *table) age() {
	for t.scan.at <= t.now {
		nextDue := t.noteOverdue()
		if t.scan.overdue > 0 {
			t.ageSector()
		} else {
			t.scan.skipTo(min(nextDue, t.now+1))
		}
	}
}

// noteOverdue tells the scan of the records that are overdue by its next step, and returns
// when another will be.
func (t *table) noteOverdue() hwmodel.Time {
	for {
		list, due := t.nextDue()
		if due > t.scan.at {
			return due
		}
		s := list.next
		t.scan.note(s, t.sectorOf(s))
		if list == t.idle {
			t.records[s].tooIdle = true
		} else {
			t.records[s].tooOld = true
		}
		list.next = list.links[s].newer
		// Only eviction still needs its place in the list. To give that up is cheap while its
		// neighbours are at hand, as they will not be when the scan comes.
		if list != t.idle || !t.Evict {
			list.remove(s)
		}
	}
}

func (t *table) sectorOf(s slot) int {
	return int(mixer.Mix(t.Seed+uint64(t.records[s].flow)) % sectors)
}

// ageSector takes the scan through its next sector. A record that was noted there may
// since have had a packet, or have given its slot to another.
func (t *table) ageSector() {
	sector, at := t.scan.sector, t.scan.at
	noted := t.scan.step()
	t.warmEnding(noted)
	for _, s := range noted {
		r := &t.records[s]
		if r.live && (r.tooIdle || r.tooOld) && t.sectorOf(s) == sector {
			t.retire(s, at)
		}
	}
}

// retire ends a record before the table is read out. Under a limit on export it goes
// on taking room, though a later packet of its flow opens another.
func (t *table) retire(s slot, at hwmodel.Time) {
	t.export(at)
	t.end(s, at)
	if t.ExportRate == 0 {
		return
	}
	if t.status.Waiting == 0 {
		t.exported = at
	}
	t.status.Waiting++
	t.status.Occupied++
}

// export lets the records go whose turn has come.
func (t *table) export(now hwmodel.Time) {
	if t.status.Waiting == 0 {
		return
	}
	each := hwmodel.Time(math.Ceil(float64(hwmodel.Second) / float64(t.ExportRate)))
	gone := int(min(max(now-t.exported, 0)/each, hwmodel.Time(t.status.Waiting)))
	t.exported += hwmodel.Time(gone) * each
	t.status.Waiting -= gone
	t.status.Occupied -= gone
}

// evict ends the record that has been idle for longest.
func (t *table) evict() {
	t.end(t.idle.links[0].newer, t.now)
	t.status.Evicted++
}
