package schemes

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
)

// expiry is the clocks by which a table's records end.
type expiry struct {
	timed bool
	now   hwmodel.Time // of the packet that is being looked up
	// The records by their last packet, and by their first; nil if nothing goes by that.
	idle, opened *ages
	ahead        int // records at the old end that have been read ahead
}

func newExpiry(env Env, slots int) (e expiry) {
	if env.IdleTimeout > 0 || env.Evict {
		e.timed, e.idle = true, newAges(slots)
	}
	if env.ActiveTimeout > 0 {
		e.timed, e.opened = true, newAges(slots)
	}
	return e
}

func (e *expiry) forget(s slot) {
	if e.idle != nil {
		e.idle.remove(s)
	}
	if e.opened != nil {
		e.opened.remove(s)
	}
}

// expire moves the clock on, and ends the records whose time is up, in order.
func (t *table) expire(now hwmodel.Time) {
	for t.now = now; ; {
		s, at := t.idle.due(t.IdleTimeout)
		if other, when := t.opened.due(t.ActiveTimeout); when < at {
			s, at = other, when
		}
		if at > now {
			return
		}
		if t.ahead--; t.ahead < 0 {
			t.readAhead(s)
		}
		t.end(s, at)
	}
}

// evict ends the record that has been idle for longest.
func (t *table) evict() {
	t.end(t.idle.links[0].newer, t.now)
	t.status.Evicted++
}

// ages orders a table's records by a time of each. It is a ring of links through slot 0.
type ages struct{ links []ageLink }

type ageLink struct {
	older, newer slot
	listed       bool
	seen         hwmodel.Time
}

func newAges(slots int) *ages { return &ages{links: make([]ageLink, 1, slots)} }

// due returns the oldest record and when a timeout ends it, which may be never.
func (a *ages) due(timeout hwmodel.Time) (slot, hwmodel.Time) {
	if timeout == 0 || a.links[0].newer == absent {
		return absent, math.MaxInt64
	}
	s := a.links[0].newer
	return s, a.links[s].seen + timeout
}

func (a *ages) touch(s slot, now hwmodel.Time) {
	a.remove(s)
	newest := a.links[0].older
	a.links[s] = ageLink{older: newest, listed: true, seen: now}
	a.links[newest].newer, a.links[0].older = s, s
}

func (a *ages) remove(s slot) {
	if l := at(&a.links, s); l.listed {
		a.links[l.older].newer, a.links[l.newer].older = l.newer, l.older
		l.listed = false
	}
}
