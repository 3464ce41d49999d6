// Package loss finds the share of each task's selected packets that a memory's FIFO loses.
//
// [Finder.Of] is a pure function of an offer. It takes the first of three methods that serves:
// the Markov chain of a flat memory (chain.go), a bound for any memory (bound.go), or a
// simulation (simulate.go). Every answer is an [Estimate] with its interval.
package loss

import (
	"context"
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/internal/support/memo"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/search"
)

// A Finder finds losses for the variants of one card. Once its context has ended it answers
// at once, and wrongly.
type Finder struct {
	ctx         context.Context
	simulations memo.Table[string, []Estimate]
	idles       memo.Table[string, Idle]
	serialPaces memo.Table[string, serialPace]
	rhythms     memo.Table[string, float64]
	bankMaps    memo.Table[string, *bankMap]
}

// NewFinder returns a finder that works until a context ends.
func NewFinder(ctx context.Context) *Finder { return &Finder{ctx: ctx} }

// Of returns the share of the selected packets that each of an offer's streams loses, if a given
// share of the jobs meet its background work. That work is never credited with lowering a loss, as it
// can in a part that it jolts out of a slow spell.
func (f *Finder) Of(o offer.Offer, meeting float64) []Estimate {
	if o.Piece > 0 && meeting >= 1 && o.Flat() {
		return f.withRetries(o)
	}
	calm := o
	calm.Piece = 0
	losses := f.withRetries(calm)
	if o.Piece == 0 || meeting == 0 {
		return losses
	}
	if !o.Flat() { // those few jobs may lose that much more, and need no finer simulation
		o.Streams = slices.Clone(o.Streams)
		for i := range o.Streams {
			o.Streams[i].Limit /= meeting
		}
	}
	for i, behind := range f.withRetries(o) {
		losses[i] = losses[i].Times(1 - meeting).Plus(behind.Max(losses[i]).Times(meeting))
	}
	return losses
}

// withRetries allows for carries. One that finds no room is tried again by the counter's next
// packet. If there are x tries for each carry that is due, x·(1 − blocked) get through, and those
// are the carries of the packets that were not lost.
func (f *Finder) withRetries(o offer.Offer) []Estimate {
	const rare, seldom = 1e-9, 0.005 // so few retries change no printed digit, and so few no simulation
	losses := f.first(o)
	i := slices.IndexFunc(o.Streams, func(s offer.Stream) bool { return s.Retries })
	if i < 0 || o.Turns() {
		return losses
	}
	reach, simulated := o.Streams[i].Reach[0], losses[i].Method.Simulated()
	switch blocked := losses[i].Value / reach; {
	case blocked < rare, simulated && blocked < seldom:
		return losses
	case simulated: // one step, which takes the tries to double the share that is blocked
		return f.first(retried(o, 1/max(1-2*blocked, reach)))
	}
	return f.first(retried(o, search.Highest(1, 1/reach, 1, 1e-6, func(x float64) float64 {
		blocked := f.first(retried(o, x))[i].Value / (x * reach)
		return x * (1 - blocked*(1-reach))
	})))
}

// retried returns an offer with so many tries for each carry.
func retried(o offer.Offer, tries float64) offer.Offer {
	o.Streams = slices.Clone(o.Streams)
	for i := range o.Streams {
		s := &o.Streams[i]
		if !s.Retries {
			continue
		}
		jobs := slices.Clone(s.Jobs[0])
		for j := range jobs {
			jobs[j].Chance *= tries
		}
		s.Jobs, s.Reach = [2][]offer.Job{jobs, jobs}, [2]float64{s.Reach[0] * tries, s.Reach[0] * tries}
	}
	return o
}

// first takes the first method that serves.
func (f *Finder) first(o offer.Offer) []Estimate {
	if len(o.Streams) == 0 {
		return nil
	}
	noPlace := o.Piece > 0 && o.Places() == 1 // background work always holds the only one
	if noPlace || f.ctx.Err() != nil {
		return forAll(o, Exactly(1))
	}
	if losses, apply := chain(o); apply && serve(o, losses) {
		return losses
	}
	if bound := f.serialBound(o); bound <= Resolution*o.Limit() {
		return forAll(o, AtMost(bound))
	}
	return slices.Clone(f.simulations.Recall(spell(o), func() []Estimate { return f.simulate(o) }))
}

// Resolution is the share of a limit below which a loss is not told from none.
const Resolution = 0.01

// serve reports whether calculated losses leave a simulation nothing to add: each is on one side
// of its limit, or its interval is narrow.
func serve(o offer.Offer, losses []Estimate) bool {
	for i, e := range losses {
		inDoubt := e.Low <= o.Streams[i].Limit && o.Streams[i].Limit < e.High
		if inDoubt && !e.narrow() {
			return false
		}
	}
	return true
}

// forAll returns the losses if every job finds the FIFO full with the same chance.
func forAll(o offer.Offer, full Estimate) (losses []Estimate) {
	for _, s := range o.Streams {
		losses = append(losses, full.Times(max(s.Reach[0], s.Reach[1])))
	}
	return losses
}

// spell writes out a whole offer, as a key.
func spell(o offer.Offer) string {
	return fmt.Sprint(offer.Describe(o.Unit), o.Unit.FIFO, o.Link.SlotNanoseconds(), o.Streams, o.Runs, o.HotFlows, o.Train, o.Ports, o.Unlikely, o.Piece)
}
