package datapath

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
)

// Adaptations charges a card's memories for a task's falls in rate.
//
// To the estimates an adaptation is instant, as it is on a card that brings a
// record up to date whenever a packet or the scan reaches it. But an evicted
// record keeps its place until the scan comes by.
type Adaptations struct {
	*Scan
	Count int64

	layout    *Layout
	stall     bool
	evictions []eviction
	since     hwmodel.Time // when the current spell of scanning began
	spent     hwmodel.Time // in the spells before it
}

// An eviction is the records that one adaptation evicted. They lie evenly over
// the table, and when the latest scan began, the share ahead was still to be freed.
type eviction struct{ records, ahead float64 }

// NewAdaptations returns the n-th task's adaptations, none so far. With stall, no job
// starts until an adaptation's scan is over.
func NewAdaptations(l *Layout, n int, stations []*Station, stall bool) *Adaptations {
	return &Adaptations{Scan: NewScan(n, stations), layout: l, stall: stall}
}

// UnderWay reports whether a scan is going on at t.
func (w *Adaptations) UnderWay(t hwmodel.Time) bool {
	left, done := w.Progress(t)
	return left > 0 || t < done
}

// Adapt starts an adaptation at t, ahead of the task's routines. One visit to a record serves every adaptation
// so far, and writes all its waiting counts to the log together.
func (w *Adaptations) Adapt(t hwmodel.Time, a schemes.Adaptation) {
	left, done := w.Progress(t)
	if left == 0 && done <= t {
		w.spent, w.since = w.spent+max(done-w.since, 0), t
	}
	w.Count++
	if log := w.layout.Find(schemes.Log); log >= 0 {
		if waiting := w.parts[w.layout.Homes[log][0].Memory].chores; len(waiting) > 0 {
			a.Logged = min(a.Logged+waiting[len(waiting)-1].Writes, a.Records)
		}
	}
	w.Start(t, 0, w.layout.AdaptationChores(a))
	if w.stall {
		w.stations[w.layout.Legs(0, 0)[0].Memory].block(w.finish(true))
		return
	}
	kept := w.evictions[:0]
	for _, e := range w.evictions {
		if e.ahead -= 1 - left; e.ahead > 0 {
			kept = append(kept, e)
		}
	}
	w.evictions = append(kept, eviction{float64(a.Evicted), 1})
}

// Lingering is how many evicted records still take up room at t.
func (w *Adaptations) Lingering(t hwmodel.Time) int {
	if len(w.evictions) == 0 {
		return 0
	}
	left, _ := w.Progress(t)
	if left == 0 {
		w.Cleared()
	}
	var records float64
	for _, e := range w.evictions {
		records += e.records * max(0, e.ahead-(1-left))
	}
	return int(math.Ceil(records))
}

// Cleared notes that no evicted record is left in the table.
func (w *Adaptations) Cleared() { w.evictions = w.evictions[:0] }

// Finish lets the last scan end, and returns the time spent scanning.
func (w *Adaptations) Finish() hwmodel.Time { return w.spent + max(w.finish(false), w.since) - w.since }
