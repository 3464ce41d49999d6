package workloads

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/hwmodel"
)

// spread makes flows whose packets fall independently and uniformly over the flow's
// life: in Churn a FlowDuration from its start, and in Mix the whole pass.
//
// It makes only the packets that are kept and fall within the run, and only the
// flows that have one. A flow's packets are made when it starts, and wait in a
// calendar. Their times give their order; the wire then keeps them from coming
// faster than the link would bring them. Churn's stamps stay as they were drawn: how
// long the wire holds a packet up depends on which are made, and a timeout must not.
type spread struct {
	*wire
	traffic   Traffic
	flows     *Flows
	dice      *dice
	hashSeed  uint64
	flowShare float64 // of the flows, by their hash, that are kept at all
	counted   func(Key, int)

	// A Mix has two makers, which work side by side. Churn has one.
	makers   []*flowMaker
	made     uint64 // flows so far, which Flows learns of with each batch
	sorter   sorter
	due      []pending // the rest of the bucket that is being sent
	kept     hwmodel.Probability
	gapScale float64 // of the unmade packets between two that are made
	// The flows that a hash leaves out send so many packets in a picosecond of churn,
	// whatever the others do. They have been counted until the latest stamp.
	othersRate float64
	latest     hwmodel.Time
	left       int64 // of a Mix: packets on the link that are still to come

	// Churn's flows come at intervals of the mean startGap, with sizes by weight.
	churns              bool
	nextStart, startGap float64
	nextID              FlowID
	sizes               aliasTable
	countFrom           float64 // the first start in the census
	warmed              float64 // keeps the compiler from dropping the reads ahead
}

func newSpread(t Traffic, r Reading, link hwmodel.Link, w *wire, flows *Flows, seed, hashSeed uint64) (*spread, error) {
	m := newFlowMaker(t, r, link)
	s := &spread{
		wire: w, traffic: t, flows: flows, dice: newDice(seed), hashSeed: hashSeed, flowShare: float64(r.Kept) / m.keep, counted: r.Counted,
		kept: hwmodel.Probability(m.keep), gapScale: -1 / math.Log1p(-float64(r.Kept)), churns: t.Churns(),
	}
	weights := floats.MulTo(make([]float64, len(m.reached)), t.Sizes.Shares, m.reached)
	madeShare := s.flowShare * floats.Sum(weights)

	// The flows and packets that are made for each lifetime.
	ids, packets, makers := float64(t.Flows)*madeShare, float64(t.Flows)*t.Sizes.Mean()*float64(r.Kept), 2
	if s.churns {
		s.sizes, s.startGap, makers = newAliasTable(weights), float64(hwmodel.Second)/float64(t.FlowRate)/madeShare, 1
		s.nextStart, s.countFrom = -m.life, float64(r.WarmUp)-m.life
		if r.StartsEmpty {
			s.nextStart = min(s.countFrom, 0)
		}
		s.nextStart += s.dice.ExpFloat64() * s.startGap
		s.othersRate = (1 - s.flowShare) * float64(t.PacketRate(link)) / float64(hwmodel.Second)
		known := float64(cmp.Or(r.Linger, hwmodel.MaxTime)) + m.life/8 + mostAhead*s.startGap
		ids = (m.life + min(m.span, known)) / s.startGap
	}
	if ids = 1.05*ids + 50*math.Sqrt(ids) + 1024; !s.churns { // the wire may bunch flows up
		ids = min(ids, float64(t.Flows))
	}
	if err := withinLimits(packets*m.span/m.life, packets*m.window, ids); err != nil {
		return nil, err
	}
	flows.Hash, flows.size, flows.salt = make([]uint64, int(ids)), make([]uint32, int(ids)), s.dice.Uint64()
	if flows.Sent, flows.turnsOver = flows.size, true; !s.churns && r.Kept < 1 || s.churns && s.countFrom >= 0 {
		flows.census = &Census{make([]float64, len(weights)), make([]float64, len(weights)), t.PacketSizes.meanOr(w.mean)}
	}
	for range makers {
		own := m
		own.dice, own.calendar = newDice(s.dice.Uint64()), newCalendar(m.life*m.window, packets*m.window, m.span)
		s.makers = append(s.makers, &own)
	}
	return s, nil
}

func withinLimits(made, pending, live float64) error {
	const way = "; sample less, or lower the load, the flows' duration or the run's"
	switch {
	case made > mostMade:
		return fmt.Errorf("the run would have to make %.2g packets, past the limit of %g"+way, made, mostMade)
	case pending > mostPending:
		return fmt.Errorf("the live flows would hold %.2g packets that are to be made, past the limit of %g"+way, pending, mostPending)
	case live > mostLive:
		return fmt.Errorf("the run would follow %.2g flows at once, past the limit of %g"+way, live, mostLive)
	}
	return nil
}

// refill takes the next bucket that has packets from the calendars, if there is one.
func (s *spread) refill() {
	for c := &s.makers[0].calendar; len(s.due) == 0 && !c.over(); {
		if s.churns {
			s.startFlows(min(c.bucketEnds(), s.makers[0].span))
		}
		for _, m := range s.makers {
			m.calendar.take(&s.sorter)
		}
		s.due = s.sorter.sort(c.shift)
	}
}

func (s *spread) fill(b *parcel, limit int64) error {
	if !s.churns && len(s.due) == 0 {
		s.beginMix()
	}
	s.refill()
	n := min(len(s.due), int(min(limit, batchSize)))
	b.resize(n)
	b.describe()
	b.Kept, b.Unmade = s.kept, 0
	for i, p := range s.due[:n] {
		unmade := s.unmadeBefore(p.at)
		var earliest hwmodel.Time
		if s.churns {
			earliest = p.at
		}
		b.Flow[i], b.Index[i] = p.flow, p.index&^lastPacket
		s.send(&b.Headers[i], unmade, earliest, flagsOf(b.Index[i] == 0, p.index&lastPacket != 0))
		if s.churns {
			b.Headers[i].Stamp = p.at
		}
		b.Unmade += unmade
	}
	s.due, s.left = s.due[n:], s.left-int64(n)-b.Unmade
	s.refill()
	b.made, b.Last = s.made, len(s.due) == 0
	if b.Last {
		s.end(&b.Batch)
	}
	return nil
}

// unmadeBefore draws how many packets that are not made come before the next that is.
func (s *spread) unmadeBefore(at hwmodel.Time) int64 {
	switch {
	case s.othersRate > 0:
		others := distuv.Poisson{Lambda: s.othersRate * float64(at-s.latest), Src: s.dice}
		s.latest = at
		return int64(others.Rand())
	case s.gapScale > 0:
		return int64(s.dice.ExpFloat64() * s.gapScale)
	}
	return 0
}

// end accounts for what follows the last packet that is made.
func (s *spread) end(b *Batch) {
	if !s.churns {
		b.Unmade += s.left
		s.pass(s.mean, max(s.left, 0))
		return
	}
	s.pacer.Wait(hwmodel.Time(s.makers[0].span))
	for i, share := range s.traffic.Sizes.Shares {
		mean := float64(s.traffic.FlowRate) * s.traffic.Duration.Seconds() * share * (1 - s.flowShare*s.makers[0].reached[i])
		if s.flows.census != nil && mean > 0 {
			s.flows.census.Unmade[i] = distuv.Poisson{Lambda: mean, Src: s.dice}.Rand()
		}
	}
}

func (s *spread) close() {}
