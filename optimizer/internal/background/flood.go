package background

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
)

// What a SYN flood does to a task that adapts its rate.

// MostHeadroom is the most of a table that is ever proposed as headroom.
const MostHeadroom = 0.9

// admissions is the number of flows that a flood opens during a task's scan, for each record
// scanned, right after the first adaptation. It is infinite if the flood leaves no idle time.
func (w Work) admissions(task int) float64 {
	t := w.Card.Tasks[task]
	rate, records := t.Scheme.FilledBy, float64(t.Records)
	w.Card = w.Card.WithRates(task, t.With(rate, t.Rate(rate)*hwmodel.Probability(Mu(t))))
	return w.Card.Tasks[task].Opens() * w.slowest(task, t.RecordChores(), records, offer.Pure(w.Card.Flood())) / records
}

// Excess bounds how far a flood takes the records in use past the table's capacity, as a share of it.
//
// Let x flows for each record be admitted in a scan. New flows can only take the places of evicted
// ones. Once a share E has been evicted, the scan frees at least E in each pass, and the rate has
// fallen at least ⌊E/(1−μ)⌋ more times. So the excess is the integral over E of
// 1 − E/(x·μ^⌊E/(1−μ)⌋), as far as that is positive.
func (w Work) Excess(task int) (sum float64) {
	x, mu := w.admissions(task), Mu(w.Card.Tasks[task])
	if math.IsInf(x, 1) {
		return x
	}
	for from := 0.0; from < x; from, x = from+1-mu, x*mu {
		to := min(from+1-mu, x)
		sum += (to - from) * (1 - (from+to)/2/x)
	}
	return sum
}

// Headroom is the share of the table that keeps a flood from being refused during a scan: the
// excess, and a margin for chance.
func (w Work) Headroom(task int) float64 {
	t, excess := w.Card.Tasks[task], w.Excess(task)
	if math.IsInf(excess, 1) {
		return 1
	}
	// While the excess grows, so many flows are admitted for each record of the capacity. They are
	// binomial draws, with a chance no lower than the rate falls to meanwhile. Each one beyond their mean
	// adds half a record to the excess on average. The margin is a normal tail's at the task's limit.
	const rounding = 2 // records
	records, admitted := float64(t.Records), min(w.admissions(task), 2*excess)
	variance := records / (1 + excess) * admitted * (1 - t.Opens()*Mu(t)*math.Exp(-admitted)) / 2
	margin := math.Sqrt(2*math.Log(1/t.MaxLoss)*variance) + rounding
	return min(1, 1-(records-margin)/(1+excess)/records)
}

// StallLoss is about the share of a flood's selected packets that a task's first stall loses, and
// takes it to lose at least one.
func (w Work) StallLoss(task int) float64 {
	t := w.Card.Tasks[task]
	var stall, fifo float64
	for k, m := range w.Card.Memories {
		if t.Layout.Uses(k) {
			stall, fifo = max(stall, w.Card.IdleSlots(k, t.RecordChores(), m.InFlight())), max(fifo, float64(m.FIFO))
		}
	}
	records, selected := float64(t.Records), float64(t.Kinds[t.Layout.Flood()].Selected())
	lost := math.Max(1, records*stall*selected-fifo)
	return lost / (lost + records*selected/t.Opens())
}
