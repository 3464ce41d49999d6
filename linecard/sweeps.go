package linecard

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/cost"
	"github.com/lcsim/lcsim/internal/station"
)

// sweeps charges a card's memories for rate adaptations.
//
// To the estimates an adaptation is instant, as it is on a card that brings a
// record up to date whenever a packet or the sweep reaches it. But an evicted
// record keeps its place until the sweep comes by.
type sweeps struct {
	stations []*station.Station
	stall    bool

	evictions []eviction
	since     hwmodel.Time // when the current spell of sweeping began
	spent     hwmodel.Time // in the spells before it
	count     int64
	lost      int64
}

// An eviction is the records that one adaptation evicted. They lie evenly over
// the cache, and when the latest sweep began, the share ahead was still to be
// freed.
type eviction struct{ records, ahead float64 }

// progress returns the share of the latest sweep that is left at t, on the
// slowest memory, and when its last started access ends.
func (w *sweeps) progress(t hwmodel.Time) (left float64, done hwmodel.Time) {
	for _, s := range w.stations {
		s.CatchUp(t)
		share, end := s.SweepLeft()
		left, done = max(left, share), max(done, end)
	}
	return left, done
}

func (w *sweeps) underWay(t hwmodel.Time) bool {
	left, done := w.progress(t)
	return left > 0 || t < done
}

func (w *sweeps) start(t hwmodel.Time, work []cost.Sweep, all cost.Sweep) {
	left, done := w.progress(t)
	if left == 0 && done <= t {
		w.spent, w.since = w.spent+max(done-w.since, 0), t
	}
	w.count++
	for k, s := range w.stations {
		// A record that the sweep has yet to reach has all its waiting counts written in one burst.
		s.Sweep(t, work[k].Records, min(work[k].StepCounts, all.Records-s.WritesLeft()))
	}
	if w.stall {
		for _, s := range w.stations {
			done = max(done, s.Finish(true))
		}
		w.stations[0].Block(done)
		return
	}
	kept := w.evictions[:0]
	for _, e := range w.evictions {
		if e.ahead -= 1 - left; e.ahead > 0 {
			kept = append(kept, e)
		}
	}
	w.evictions = append(kept, eviction{float64(all.Evicted), 1})
}

func (w *sweeps) unswept(t hwmodel.Time) int {
	if len(w.evictions) == 0 {
		return 0
	}
	left, _ := w.progress(t)
	if left == 0 {
		w.evictions = w.evictions[:0]
	}
	var records float64
	for _, e := range w.evictions {
		records += e.records * max(0, e.ahead-(1-left))
	}
	return int(math.Ceil(records))
}

// finish lets the last sweep end, and returns the time spent sweeping.
func (w *sweeps) finish() hwmodel.Time {
	done := w.since
	for _, s := range w.stations {
		done = max(done, s.Finish(false))
	}
	return w.spent + done - w.since
}
