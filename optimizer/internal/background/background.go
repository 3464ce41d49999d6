// Package background says how long read-out, ageing and adaptation take beside the packets.
//
// They use the time that jobs leave. Tasks share it equally; within a task an adaptation goes
// first, and then the routine that is due soonest. Each is reckoned with all the others under way.
package background

import (
	"cmp"
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/optimizer/internal/loss"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/schemes"
)

// Work is the background work of one card.
type Work struct {
	Finder *loss.Finder
	Card   *offer.Card
}

// PaperMu is Cohen et al.'s usual μ. It stands in until one is chosen.
const PaperMu = 0.9

// Mu is the factor by which a task's rate falls at each adaptation.
func Mu(t offer.Task) float64 { return float64(cmp.Or(t.Mu, PaperMu)) }

// simulates reports whether it takes a run to tell what a load of jobs leaves of memory k.
func (w Work) simulates(k int, load float64, pat offer.Pattern) bool {
	const light = 0.02 // at a lower load, jobs take less of the places in flight than the margin for noise
	return w.Card.Memories[k].FlatBurst() == 0 && load > 0 && load < 1 && (load >= light || pat.HotFlows > 0)
}

func (w Work) idle(k int, pat offer.Pattern) loss.Idle {
	return w.Finder.Idle(roundedUp(w.Card).Offer(k, pat))
}

// alone is how long memory k takes over some chores beside the packets, if it has no others. It is
// infinite if they leave it no idle time.
func (w Work) alone(k int, chores []datapath.Chore, pat offer.Pattern) float64 {
	const margin = 1.15 // for the noise of a short run
	c, unit := w.Card, w.Card.Memories[k]
	slots := c.IdleSlots(k, chores, datapath.ScanPlaces(unit.InFlight()))
	if slots == 0 {
		return 0
	}
	load := c.JobLoad(k, pat).Mean
	slots /= max(1-load, 0)
	if unit.FlatBurst() > 0 {
		return slots
	}
	if !w.simulates(k, load, pat) {
		return margin * slots
	}
	var visits float64
	for _, chore := range chores {
		if chore.Memory == k {
			visits += float64(max(chore.Reads, chore.Writes))
		}
	}
	return max(slots, margin*visits/w.idle(k, pat).Visits)
}

// roundedUp raises a card's rates by up to 2%, so that nearly equal ones get one answer from a run.
func roundedUp(c *offer.Card) *offer.Card {
	const stepsInADoubling = 32
	return c.At(func(n int) schemes.Params {
		p := c.Tasks[n].Params
		for _, kind := range c.Tasks[n].Kinds {
			steps := math.Ceil(stepsInADoubling*math.Log2(float64(p.Rate(kind.Rate))) - 1e-9)
			p = p.With(kind.Rate, hwmodel.Probability(math.Exp2(steps/stepsInADoubling)))
		}
		return p
	})
}

// shared is how long memory k takes over work of one task that would take so many slots alone. Each
// other task meanwhile gets as much time, or all that it can use.
func (w Work) shared(task, k int, slots float64, pat offer.Pattern) float64 {
	const (
		ahead  = 1 + 2.0/datapath.TurnsInAScan // a task may be a turn ahead, and one more may begin
		rounds = 4                             // each gives a bound, and a tighter one
	)
	if len(w.Card.Tasks) == 1 || slots == 0 || math.IsInf(slots, 1) {
		return slots
	}
	span := ahead * slots * float64(len(w.Card.Tasks))
	for range rounds {
		total := slots
		for other := range w.Card.Tasks {
			if other != task {
				total += min(ahead*slots, w.mostWithin(other, k, span, pat))
			}
		}
		span = total
	}
	return span
}

// mostWithin bounds the slots that a task's background work can take of memory k within a span.
func (w Work) mostWithin(task, k int, span float64, pat offer.Pattern) (slots float64) {
	t := w.Card.Tasks[task]
	for _, r := range t.Layout.Routines() {
		slots += (1 + span/w.Card.Link.Slots(r.Period)) * w.alone(k, t.Round(r), pat)
	}
	if t.Layout.Adapts { // whatever μ and headroom are chosen, so many flows are admitted between two scans
		between := (1 - max(Mu(t), PaperMu)) * (1 - MostHeadroom) * float64(t.Records)
		slots += (2 + span*t.Opens()/between) * float64(t.Records) * w.alone(k, t.RecordChores(), pat)
	}
	return slots
}

// slowest is how long a task takes over so many lots of chores, on the memory that takes longest.
func (w Work) slowest(task int, chores []datapath.Chore, lots float64, pat offer.Pattern) (slots float64) {
	for k := range w.Card.Memories {
		slots = max(slots, w.shared(task, k, lots*w.alone(k, chores, pat), pat))
	}
	return slots
}

// deviations is how far above their mean the jobs or flows of a period come, about once in a million.
const deviations = 5

// unlucky is how much longer some chores take in such a period, if it has a refresh more than its share too.
func (w Work) unlucky(chores []datapath.Chore, period float64, pat offer.Pattern) (slots float64) {
	for _, chore := range chores {
		k := chore.Memory
		load := w.Card.JobLoad(k, pat)
		mean, deviation := load.Mean, math.Sqrt(period*load.Variance)
		if w.simulates(k, mean, pat) { // as they are addressed, the jobs may take longer
			mean = max(mean, w.idle(k, pat).Load)
			deviation *= mean / load.Mean
		}
		_, refresh := loss.Refreshes(w.Card.Memories[k])
		if extra := deviations*deviation + w.Card.Link.Slots(refresh); extra > 0 {
			slots = max(slots, extra/max(1-mean, 0))
		}
	}
	return slots
}

// PeriodShare is the share of their periods that a task's routines need, beside the costliest kind
// of packet in a pattern. Above 1 they fall behind.
func (w Work) PeriodShare(task int, pat offer.Pattern) (most float64) {
	t := w.Card.Tasks[task]
	routines, records := t.Layout.Routines(), float64(t.Records)
	for kind := range w.Card.Kinds() {
		var share float64
		pat.Kinds = offer.Pure(kind).Kinds
		for _, r := range routines {
			period := w.Card.Link.Slots(r.Period)
			slots := w.slowest(task, t.Round(r), 1, pat)
			if falls := w.adaptationsWithin(t, r.Period); t.Layout.Adapts && falls > 0 {
				slots += w.slowest(task, t.RecordChores(), math.Ceil(falls)*records, pat)
			}
			share += (slots + w.unlucky(t.Round(r), period, pat)) / period
		}
		most = max(most, share)
	}
	return most
}

// adaptationsWithin is the most that a flood sets off in one period of a routine. Records may outlive
// the period, so it may begin with a full table. The rate falls only until a lifetime's records fit.
func (w Work) adaptationsWithin(t offer.Task, period hwmodel.Time) float64 {
	lifetime := period + t.Timeout()
	if t.Interval > 0 {
		lifetime = min(lifetime, max(t.Interval, period))
	}
	capacity := max(float64(t.Records)*float64(1-t.Headroom), 1) // at which it adapts
	tables := func(span hwmodel.Time) float64 {
		flows := w.Card.Link.Slots(span) * t.Opens()
		return (flows + deviations*math.Sqrt(flows*(1-t.Opens()))) / capacity
	}
	return math.Log(min(1+tables(period), tables(lifetime))) / -math.Log(Mu(t))
}

// Meeting is the share of a pattern's jobs that meet background work in memory k.
func (w Work) Meeting(k int, pat offer.Pattern) (share float64) {
	beside := func(chores []datapath.Chore) (slots float64) {
		for _, kind := range pat.Kinds {
			pure := pat
			pure.Kinds, pure.Share, pure.Turns = offer.Pure(kind).Kinds, 0, false
			slots = max(slots, w.alone(k, chores, pure))
		}
		return slots
	}
	for _, t := range w.Card.Tasks {
		for _, r := range t.Layout.Routines() {
			share += beside(t.Round(r)) / w.Card.Link.Slots(r.Period)
		}
		if t.AdaptsAside() {
			share += meetingInAFlood(t.Opens()*beside(t.RecordChores()), Mu(t))
		}
	}
	return min(share, 1)
}

// meetingInAFlood is the highest share of a SYN flood's jobs that meet a scan, if x flows are
// admitted at the first rate while one record is scanned.
//
// The flood first fills the table, with no scan. Each later round admits a share 1 − μ of the
// table, at a rate μ times the last, and scans all of it.
func meetingInAFlood(x, mu float64) (most float64) {
	const tables = 100 // of flows, by which the share has passed its peak
	for admitted, met := 1.0, 0.0; admitted < tables; {
		x *= mu
		admitted, met = admitted+1-mu, met+min(1-mu, x)
		if met/admitted <= most {
			break
		}
		most = met / admitted
	}
	return most
}
