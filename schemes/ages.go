package schemes

import "github.com/lcsim/lcsim/hwmodel"

// ages orders a table's records by when each last counted a packet. It is a
// ring of links through slot 0.
type ages struct{ links []ageLink }

type ageLink struct {
	older, newer slot
	listed       bool
	seen         hwmodel.Time
}

func newAges() *ages { return &ages{links: make([]ageLink, 1)} }

// oldest returns the record idle for longest, or slot 0 if there is none.
func (a *ages) oldest() (slot, hwmodel.Time) {
	s := a.links[0].newer
	return s, a.links[s].seen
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
