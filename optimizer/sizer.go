package optimizer

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
)

// sizer searches for hardware that meets a target.
type sizer struct {
	ctx      context.Context
	problem  Problem
	target   Target
	maxError float64 // what the search aims at
	// measured holds the errors that runs have shown. It is nil while a bound decides.
	measured map[measuredKey]measurement
	latest   measurement // of the last card that got as far as its runs
	share    float64     // θk at the target size
	quick    bool        // judge without running the traffic
	err      error
}

// on returns the problem on a card with one memory. It is the card's SRAM if the
// part is one, or if it is flat and faster than any DRAM.
func (z *sizer) on(h Hardware, part memory.Part) Problem {
	const fastestDRAM = 10 * hwmodel.Nanosecond
	p := z.problem
	p.Card.DRAM, p.Card.SRAM, p.Card.State = part, nil, linecard.Auto
	if spec := part.Spec(); spec.SRAM || spec.Kind == memory.KindFlat && spec.Access < fastestDRAM {
		p.Card.DRAM, p.Card.SRAM = nil, part
	}
	width := cmp.Or(p.Card.DRAMWidth, p.Card.SRAMWidth)
	p.Card.DRAMWidth, p.Card.SRAMWidth, p.Card.SRAMSize = width, width, 0
	p.Card.Tmax, p.Card.Counters, p.Card.FIFO, p.MemoryBytes, p.Policy = h.Records, 0, h.FIFO, 0, Safe
	return p
}

// rememberingBestLoad returns the scheme with a BestLoad that keeps its last answer. Every
// card of a search asks the same, and the answer takes longer than all the rest.
func rememberingBestLoad(s schemes.Scheme) *schemes.Scheme {
	var mutex sync.Mutex
	var asked []float64
	var size int
	var load float64
	var err error
	if find := s.BestLoad; find != nil {
		s.BestLoad = func(theta []float64, k int) (float64, error) {
			mutex.Lock()
			defer mutex.Unlock()
			if k != size || !slices.Equal(theta, asked) {
				asked, size = slices.Clone(theta), k
				load, err = find(theta, k)
			}
			return load, err
		}
	}
	return &s
}

func (z *sizer) relativeError(b schemes.Bound) (float64, bool) {
	if b.Missing != "" || z.share == 0 {
		return 0, false
	}
	return math.Sqrt(b.Variance) / z.share, true
}

// settle returns a card's group, with its rates chosen. It returns nil once there is an error.
func (z *sizer) settle(p Problem) (g *group) {
	p.Analytic, p.Trials = z.quick, 1
	if z.err == nil {
		g, z.err = chosenAlone(z.ctx, p)
	}
	if z.err != nil {
		return nil
	}
	return g
}

// shortage says why a card misses the target; "" if it meets it.
func (z *sizer) shortage(p Problem) string {
	g := z.settle(p)
	if g == nil {
		return "not tried"
	}
	return z.shortageOf(g)
}

// shortageOf makes the checks of a verdict, the quickest first.
func (z *sizer) shortageOf(g *group) string {
	z.step()
	j := g.chooser.At(g.choice.Points)
	defer func() { z.err = cmp.Or(z.err, g.fault(j.Card)) }()
	aimed := j
	if g.first.Strict {
		aimed = j.On(j.AtLineRate())
	}
	for c := range judge.All(j.Budget(), j.On(j.WithoutFINs()).Roomy(), aimed.Adapting(), j.Safe(g.first.Strict)) {
		if c.Outcome() != judge.Holds && c.Kind != judge.Stalls { // a stall's own check is of a flood beyond the plan
			return shortages[c.Kind]
		}
	}
	if j.Traffic.Trace == nil && !j.On(j.AsPlanned()).AtUsualShares().Withstands(j.Card.Planned()...).Hold() {
		return "loses too much in bursts"
	}
	if why := z.inaccuracy(g, j.Card); why != "" {
		return why
	}
	if !z.quick && !j.OnGiven().Hold() {
		if holds, _ := g.holdsWhenRun(j.Card); !holds {
			return "loses too much on the traffic"
		}
	}
	return ""
}

var shortages = map[judge.Kind]string{
	judge.Load: "too slow on average", judge.Bytes: "too small for the state", judge.Loss: "loses too much in the worst case",
	judge.Records: "refuses too many flows", judge.Refusals: "refuses too many flows",
	judge.PolicerLoad: "too many samples for the policer", judge.Policer: "too many samples for the policer",
	judge.Export:  "too many records to export",
	judge.Periods: "too slow to scan the table", judge.Headroom: "too slow to scan the table",
}

// inaccuracy says why a group's task misses the error target at a card's rates; "" if it meets it.
func (z *sizer) inaccuracy(g *group, c *offer.Card) string {
	if z.maxError == 0 {
		return ""
	}
	d := g.designs(c)[0]
	relative, ok := z.relativeError(g.first.bound(d.Params))
	if z.measured != nil {
		z.latest = z.measure(d)
		if relative, ok = z.latest.relative, true; math.IsInf(relative, 1) {
			return "it gives no estimate, or no flow is of the kind asked about"
		}
	}
	switch {
	case !ok:
		return "its bound cannot be calculated"
	case relative <= z.maxError:
		return ""
	case relative >= 1:
		return "its error is larger than what it estimates"
	}
	return fmt.Sprintf("its error is %.3g%% at best", 100*relative)
}

func (z *sizer) step() {
	if z.target.Progress != nil {
		z.target.Progress()
	}
}

// meets is false too for a table that is too small to be laid out.
func (z *sizer) meets(h Hardware) bool {
	p := z.on(h, memory.Flat(h.Access))
	return p.Validate() == nil && z.shortage(p) == ""
}

// slowest returns h with the slowest memory that meets the target. The search spreads
// out from the access time that h has, which is often the answer or near it.
func (z *sizer) slowest(h Hardware) (Hardware, bool) {
	fails := func(index int) bool { return !z.meets(Hardware{search.AccessAt(index), h.Records, h.FIFO}) }
	low, high := 0, search.SlowestAccess+1 // the slowest known to meet it, and the fastest known not to
	for at, stride := search.AccessIndex(h.Access), 1; low < at && at < high; stride *= 16 {
		if fails(at) {
			high, at = at, at-stride
		} else {
			low, at = at, at+stride
		}
	}
	index := search.LeastWhole(low+1, high, fails) - 1
	h.Access = search.AccessAt(index)
	return h, index > 0
}

// grow multiplies the table until instant memory would do, up to so many entries for each
// flow. It then doubles it, so that the memory need not be instant.
func (z *sizer) grow(factor, perFlow int) (Hardware, error) {
	card, flows := z.problem.Card, int(z.problem.Traffic.Flows)
	h := Hardware{Access: search.AccessAt(1), Records: card.Tmax, FIFO: card.FIFO}
	if z.problem.Scheme.RecordBytes == 0 {
		h.Records = card.CounterCount()
	}
	grown := false
	for !z.meets(h) {
		if h.Records >= min(perFlow*flows, linecard.MaxRecords) || z.err != nil {
			return h, fmt.Errorf("%w: even with instant memory and %d records, %s", ErrUnreachable, h.Records, z.shortage(z.on(h, memory.Flat(h.Access))))
		}
		h.Records, grown = min(factor*h.Records, linecard.MaxRecords), true
	}
	if grown && z.maxError > 0 {
		h.Records = min(2*h.Records, linecard.MaxRecords)
	}
	return h, nil
}

// propose finds hardware of which no resource can be reduced.
func (z *sizer) propose() (Hardware, error) {
	h, err := z.grow(2, 64)
	if err != nil {
		return h, err
	}
	if z.maxError == 0 {
		z.tieFreeRates()
	}
	if h, _ = z.slowest(h); z.err != nil {
		return h, z.err
	}
	if z.maxError == 0 {
		z.freezeRates(h)
	}
	// Execution is noisy, so shrinking one resource can free another.
	for before := (Hardware{}); h != before && z.err == nil; {
		before = h
		if z.sizesTable() {
			h.Records = search.LeastWhole(1, h.Records, func(n int) bool { return z.meets(Hardware{h.Access, n, h.FIFO}) })
		}
		h.FIFO = search.LeastWhole(0, h.FIFO, func(n int) bool { return z.meets(Hardware{h.Access, h.Records, n}) })
		for next := search.AccessIndex(h.Access) + 1; next <= search.SlowestAccess && z.meets(Hardware{search.AccessAt(next), h.Records, h.FIFO}); next++ {
			h.Access = search.AccessAt(next)
		}
	}
	return h, nil
}

// sizesTable reports whether the target says anything about the table's size. A
// rate does not for a sketch or an adaptive cache, which work at any size, nor for a
// table whose filling cannot be calculated.
func (z *sizer) sizesTable() bool {
	s := z.problem.Scheme
	return z.maxError > 0 || s.Keeps(schemes.FlowTable) && !s.Uses(schemes.Mu) && s.Theory.Admits != nil
}

// tieFreeRates sets the rate of the costliest packets, if the target leaves it open,
// to the rate that the target gives. Else any memory would do, at a rate near 0.
func (z *sizer) tieFreeRates() {
	p := &z.problem
	d, _ := p.Scheme.Declaration(p.Pipeline().Tasks[0].Config) // the problem is valid
	gate := d.Stresses[0].Rate
	for _, rate := range rates {
		if given := p.Params.Rate(rate); gate != "" && p.Params.Rate(gate) == 0 && given != 0 && p.PPR == 0 && p.ESR == 0 {
			p.Params = p.Params.With(gate, given)
		}
	}
}

// freezeRates makes the rates chosen on h part of the target. Else any table would
// do, at a rate near 0.
func (z *sizer) freezeRates(h Hardware) {
	g := z.settle(z.on(h, memory.Flat(h.Access)))
	if g == nil {
		return
	}
	p, point := &z.problem, pointOf(g.choice.Points[g.members()[0]])
	for _, rate := range rates {
		if value := point.Rate(rate); value != 0 && p.Params.Rate(rate) == 0 {
			if point.Binding(rate) != Normalized {
				value = search.Printed(value)
			}
			p.Params = p.Params.With(rate, value)
		}
	}
	p.PPR, p.ESR = 0, 0
}
