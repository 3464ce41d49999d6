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
// faster than the link would bring them.
type spread struct {
	*wire
	Reading
	traffic  Traffic
	churns   bool
	flows    *Flows
	rng      *dice
	hashSeed uint64

	life, span float64 // of a flow and of the run, in picoseconds
	train      int     // packets that come together, and are made as one
	// Of a flow's life, a share window may be in the run. A train in it is made with
	// the chance keep, if the flow is among the share of flows that are kept at all.
	window, keep, flowShare float64
	// By size: the chance that a flow has a train that is made, and that it then has no other.
	reached, single []float64

	made     uint64 // flows so far, which Flows learns of with each batch
	hashed   uint64 // those of them that have their hashes
	nextID   FlowID
	calendar calendar
	due      []pending // the rest of the bucket that is being sent
	gapScale float64   // of the unmade packets between two that are made
	left     int64     // of a Mix: packets on the link that are still to come

	// Churn's flows start at intervals of the mean startGap, with sizes by weight. If the
	// run is as long as a flow, their first made packets are just such a Poisson stream,
	// and they are made byFirstPacket. Flows that are near in time then have IDs that are
	// near too, which spares their readers most cache misses.
	nextStart, startGap float64
	byFirstPacket       bool
	sizes               aliasTable
	countFrom           float64 // the first start in the census

	times []float64 // scratch
}

// passLength stands for the length of a pass of Mix, where only the order counts.
const passLength = 1 << 50

func newSpread(t Traffic, r Reading, w *wire, flows *Flows, seed, hashSeed uint64) (*spread, error) {
	rng := newDice(seed)
	s := &spread{wire: w, Reading: r, traffic: t, churns: t.Churns(), flows: flows, rng: rng, hashSeed: hashSeed, train: max(t.Shape.Train, 1), keep: 1, flowShare: 1}
	if s.life, s.span = passLength, passLength; t.Churns() {
		s.life, s.span = float64(t.FlowDuration), float64(r.WarmUp+t.Duration)
	}
	if r.WholeFlows {
		s.flowShare = float64(r.Kept)
	} else {
		s.keep = float64(r.Kept)
	}
	s.window, s.gapScale = min(1, s.span/s.life), -1/math.Log1p(-float64(r.Kept))
	s.reached, s.single = make([]float64, len(t.Sizes.Shares)), make([]float64, len(t.Sizes.Shares))
	weights, chance := make([]float64, len(s.reached)), s.keep*s.window
	for i, share := range t.Sizes.Shares {
		trains := float64(s.trains(i + 1))
		s.reached[i] = -math.Expm1(trains * math.Log1p(-chance))
		s.single[i] = trains * chance * math.Pow(1-chance, trains-1) / s.reached[i]
		weights[i] = share * s.flowShare * s.reached[i]
	}

	// The flows and packets that are made for each lifetime.
	made, packets := float64(t.Flows)*floats.Sum(weights), float64(t.Flows)*t.Sizes.Mean()*float64(r.Kept)
	ids := made
	if t.Churns() {
		s.sizes, s.startGap = newAliasTable(weights), float64(hwmodel.Second)/float64(t.FlowRate)/floats.Sum(weights)
		s.nextStart, s.countFrom = -s.life+rng.ExpFloat64()*s.startGap, float64(r.WarmUp)-s.life
		s.byFirstPacket = s.window == 1
		known := float64(cmp.Or(r.Linger, hwmodel.MaxTime)) + s.life/8 + mostAhead*s.startGap
		ids = (s.life + min(s.span, known)) / s.startGap
	}
	if ids = 1.05*ids + 50*math.Sqrt(ids) + 1024; t.Pattern == Mix { // the wire may bunch flows up
		ids = min(ids, float64(t.Flows))
	}
	if err := withinLimits(packets*s.span/s.life, packets*s.window, ids); err != nil {
		return nil, err
	}
	flows.Hash, flows.size, flows.salt = make([]uint64, int(ids)), make([]uint32, int(ids)), rng.Uint64()
	if flows.Sent, flows.turnsOver = flows.size, true; t.Pattern == Mix && r.Kept < 1 || t.Churns() && s.countFrom >= 0 {
		flows.census = &Census{make([]float64, len(weights)), make([]float64, len(weights)), t.PacketSizes.meanOr(w.mean)}
	}
	s.calendar = newCalendar(s.life*s.window, packets*s.window, s.span)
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

func (s *spread) trains(packets int) int { return (packets + s.train - 1) / s.train }

// beginMix makes a whole pass.
func (s *spread) beginMix() {
	s.flows.Pass++
	s.made, s.flows.salt, s.left = 0, s.rng.Uint64(), 0
	s.calendar.next, s.nextID, s.hashed = 0, 0, 0
	for i, n := range drawSizes(int(s.traffic.Flows), s.traffic.Sizes, s.rng.Rand) {
		made := binomial(n, s.flowShare*s.reached[i], s.rng.Rand)
		for range made {
			s.start(0, i+1)
		}
		if s.left += int64(n) * int64(i+1); s.flows.census != nil {
			s.flows.census.Unmade[i] = float64(n - made)
		}
	}
}

// refill takes the next bucket that has packets from the calendar, if there is one.
func (s *spread) refill() {
	for len(s.due) == 0 && !s.calendar.over() {
		for ; s.churns && s.nextStart < min(s.calendar.bucketEnds(), s.span); s.nextStart += s.rng.ExpFloat64() * s.startGap {
			s.start(s.nextStart, s.sizes.draw(s.rng.Uint64())+1)
		}
		s.hashNamed()
		s.due = s.calendar.take()
	}
}

func (s *spread) fill(b *parcel, limit int64) error {
	if s.traffic.Pattern == Mix && len(s.due) == 0 {
		s.beginMix()
	}
	s.refill()
	n := min(len(s.due), batchSize, int(min(limit, batchSize)))
	b.resize(n)
	b.describe()
	b.Kept, b.Unmade = hwmodel.Probability(s.keep), 0
	for i, p := range s.due[:n] {
		var unmade int64
		if s.gapScale > 0 {
			unmade = int64(s.rng.ExpFloat64() * s.gapScale)
		}
		var earliest hwmodel.Time
		if s.churns {
			earliest = p.at
		}
		b.Flow[i], b.Index[i] = p.flow, p.index&^lastPacket
		s.send(&b.Headers[i], unmade, earliest, flagsOf(b.Index[i] == 0, p.index&lastPacket != 0))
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

// end accounts for what follows the last packet that is made.
func (s *spread) end(b *Batch) {
	if s.traffic.Pattern == Mix {
		b.Unmade += s.left
		s.pass(s.mean, max(s.left, 0))
		return
	}
	s.pacer.Wait(hwmodel.Time(s.span))
	for i, share := range s.traffic.Sizes.Shares {
		mean := float64(s.traffic.FlowRate) * s.traffic.Duration.Seconds() * share * (1 - s.flowShare*s.reached[i])
		if s.flows.census != nil && mean > 0 {
			s.flows.census.Unmade[i] = distuv.Poisson{Lambda: mean, Src: s.rng}.Rand()
		}
	}
}

func (s *spread) close() {}
