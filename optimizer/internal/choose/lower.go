package choose

import (
	"cmp"
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/theory/queue"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
	"github.com/lcsim/lcsim/optimizer/internal/loss"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/room"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
)

// Lowering the free rates of all the tasks, until the checks of time hold.

// lowerToSafe lowers them until the planned stresses hold or, if strict, all; as far as that helps.
func (c Chooser) lowerToSafe(points []Point) {
	const tries = 3 // the μ that is chosen last changes the background work, which the rates allowed for
	adapts := c.Any(offer.Task.AdaptsAside)
	for range tries {
		before := slices.Clone(points)
		for _, lower := range inSearchOrder(c, []func([]Point){c.lowerAsPlanned, c.lowerIfStrict}) {
			lower(points)
		}
		for n := range points {
			c.lowerToSafeTable(n, &points[n])
		}
		c.completeAll(points, true)
		if !adapts || slices.Equal(points, before) || c.At(points).Safe(c.Strict).Hold() {
			return
		}
	}
}

// inSearchOrder orders a list that runs from the easiest to the hardest. Calculations take it so, since a
// pair of rates is then split last and best. Simulations take it backwards: once the hardest holds,
// the others are far from their limits, and quick to show.
func inSearchOrder[T any](c Chooser, list []T) []T {
	if !c.Flat() {
		list = slices.Clone(list)
		slices.Reverse(list)
	}
	return list
}

func (c Chooser) lowerIfStrict(points []Point) {
	if !c.Strict {
		return
	}
	for n := range points {
		c.lowerToPolicer(n, &points[n], room.LineRate(c.Card), c.safePolicerLoad(n))
	}
	lab := c.on(c.AtLineRate())
	lab.lowerUnder(points, lab.All(), judge.Lab)
}

func (c Chooser) on(card *offer.Card) Chooser {
	c.Judge = c.On(card)
	return c
}

// lowerAsPlanned lowers them under the planned stresses. A task that selects whole flows takes part
// with the share of the packets that those may make up, and then gets the rate for its new share.
func (c Chooser) lowerAsPlanned(points []Point) {
	if !slices.ContainsFunc(points, Point.AnyFree) {
		return
	}
	shares := slices.Clone(points)
	for n, t := range c.At(points).AtUsualShares().Tasks {
		shares[n].Params = t.Params
	}
	before, planned := slices.Clone(shares), c.on(c.AsPlanned())
	planned.lowerUnder(shares, c.Card.Planned(), judge.Planned)
	for n, t := range c.Tasks {
		if !t.SelectsWholeFlows() {
			points[n] = shares[n]
		} else if shares[n] != before[n] {
			points[n].lower(t.Gate(), c.WholeFlows(n).Rate(shares[n].Rate(t.Gate())), byTime)
		}
	}
}

// lowerUnder lowers them until the loads fit, no stress loses too much, and the routines end in time
// beside the patterns of a scope.
func (c Chooser) lowerUnder(points []Point, stresses []offer.Stress, scope judge.Scope) {
	const passes = 4 // a simulation that held may be in doubt at lower rates, by chance
	c.lowerToFit(points)
	for pass, again := 0, true; again && pass < passes; pass++ {
		before, simulated := slices.Clone(points), false
		for _, stress := range inSearchOrder(c, stresses) {
			simulated = c.lowerUnderOne(points, stress) || simulated
		}
		c.lowerForRoutines(points, scope)
		again = simulated && !slices.Equal(points, before)
	}
}

// lowerUnderOne lowers them for each pattern of a stress, and reports whether any loss was simulated.
func (c Chooser) lowerUnderOne(points []Point, stress offer.Stress) (simulated bool) {
	const rounds = 6          // the worst patterns move with the rates, but soon settle
	if stress.Harder != nil { // which has been seen to
		return false
	}
	for round := range rounds {
		before, turns := slices.Clone(points), false
		c.Judge = c.At(points)
		for _, pat := range stress.Patterns(c.Card) {
			turns = turns || pat.Turns
			if pat.Turns && round == 0 { // the rates may have far to fall
				pat.Runs = queue.UsualRuns
			}
			simulated = c.lowerFor(points, pat) || simulated
		}
		if slices.Equal(points, before) && (round > 0 || !turns) {
			break
		}
	}
	return simulated
}

// A knob lowers the free rates of one or two kinds of packet, in every task by one factor x. Where a
// task has a pair of them, the first takes a share of the fall and the second the rest.
type knob struct {
	points  []Point
	rates   [][2]schemes.Param // by task and kind; "" if it is not free
	pair    bool
	printed bool    // rates are taken as they are printed, so that typed back in they make the same simulation
	highest float64 // of the rates; 0 if none is free
}

func (c Chooser) knobFor(points []Point, kinds [2]int) knob {
	k := knob{points: points, printed: !c.Flat(), rates: make([][2]schemes.Param, len(points))}
	for n, point := range points {
		own := &k.rates[n]
		for i, kind := range kinds {
			if rate := c.KindFor(n, kind).Rate; point.Free(rate) {
				own[i], k.highest = rate, max(k.highest, float64(point.Rate(rate)))
			}
		}
		k.pair = k.pair || own[0] != "" && own[1] != "" && own[0] != own[1]
	}
	return k
}

// lowest is the x at which the rates are as low as they can be.
func (k knob) lowest() float64 {
	if k.pair {
		return float64(schemes.MinRate)
	}
	return float64(schemes.MinRate) / k.highest
}

func (k knob) at(share, x float64) []Point {
	points := slices.Clone(k.points)
	for n, rates := range k.rates {
		powers := [2]float64{share, 1 - share}
		if !k.pair {
			powers = [2]float64{1, 1}
		} else if rates[0] == rates[1] {
			powers = [2]float64{0.5, 0.5}
		}
		for i, rate := range rates {
			value := k.points[n].Rate(rate) * hwmodel.Probability(math.Pow(x, powers[i]))
			if k.printed && x < 1 && value > 0 {
				value = search.Printed(value)
			}
			points[n].lower(rate, value, byTime)
		}
	}
	return points
}

// margin is how much higher rates are that a simulated loss must also allow, as far as its power tells.
// A search tends to end on an estimate that errs low.
// In e-folds it is at most mostMargin, which stays clear of the least loss that a simulation can show.
const margin, mostMargin = 0.005, 1.5

// lowerFor lowers the rates of one pattern until no task loses too much. It leaves them alone if that
// is not needed, not allowed, or no help. It reports whether the loss was simulated.
func (c Chooser) lowerFor(points []Point, pat offer.Pattern) (simulated bool) {
	k := c.knobFor(points, pat.Kinds)
	if k.highest == 0 {
		return false
	}
	pat.Quick = pat.Turns && k.pair
	c.Judge = c.At(points)
	pat = c.WithRuns(pat)
	excess := func(share, x float64) loss.Estimate { return c.At(k.at(share, x)).Excess(pat) }
	share, allowed, tolerance := 0.5, 1.0, search.Exact
	if pat.Kinds[0] != pat.Kinds[1] {
		allowed, tolerance = 0.98, 1e-3 // the rest covers the mixes next to this one
	}
	first := excess(share, 1)
	if first.High <= search.Slack || excess(share, k.lowest()).High > allowed {
		return first.Method.Simulated()
	}
	if k.pair && first.High > 2*allowed && c.Flat() { // simulations are too rough to tell one share from another
		high := func(share, x float64) float64 { return excess(share, x).High }
		share = search.BestShare(allowed, high, func(share, x float64) float64 { return c.inaccuracy(k.at(share, x)) })
	}
	x := search.HighestWithNoise(k.lowest(), 1, allowed, tolerance, func(x float64) search.Reading {
		e := excess(share, x)
		return e.Times(math.Exp(min(margin*e.Power, mostMargin))).Reading()
	})
	simulated = excess(share, x).Method.Simulated()
	copy(points, k.at(share, x))
	return simulated
}

// inaccuracy ranks points by their bounds or, without one, by the product of the rates.
func (c Chooser) inaccuracy(points []Point) float64 {
	product := 1.0
	for n, point := range points {
		if point.AnyFree() {
			product *= c.Wishes[n].inaccuracy(point.Params)
		}
	}
	return product
}

func (w Wish) inaccuracy(p schemes.Params) float64 {
	if bound := w.Bound(p); bound.Missing == "" && bound.Variance > 0 {
		return bound.Variance
	}
	product := 1.0
	for _, rate := range Rates {
		product *= float64(cmp.Or(p.Rate(rate), 1))
	}
	return 1 / product
}

// lowerToFit lowers the rates of each kind of packet until its mean loads are within 1, if they can be.
func (c Chooser) lowerToFit(points []Point) {
	for kind := range c.Kinds() {
		k := c.knobFor(points, offer.Pure(kind).Kinds)
		load := func(x float64) (most float64) {
			card := c.At(k.at(1, x))
			for memory := range c.Memories {
				most = max(most, card.Load(memory, kind).Mean)
			}
			return most
		}
		if k.highest > 0 && load(1) > search.Slack && load(k.lowest()) <= 1 {
			copy(points, k.at(1, search.Highest(k.lowest(), 1, 1, search.Exact/100, load)))
		}
	}
}

// lowerForRoutines lowers those of each kind in turn until read-out and ageing end in time, if they can.
func (c Chooser) lowerForRoutines(points []Point, scope judge.Scope) {
	const lowest, tolerance = 1e-6, 0.01
	var others []offer.Pattern
	if scope == judge.Lab {
		others = c.At(points).BesideRoutines()
	}
	for kind := range c.Kinds() {
		k := c.knobFor(points, offer.Pure(kind).Kinds)
		inTime := func(x float64) bool { return c.At(k.at(1, x)).InTime(others...).Hold() }
		if k.highest > 0 && !inTime(1) && inTime(lowest) {
			copy(points, k.at(1, search.Last(lowest, 1, tolerance, inTime)))
		}
	}
}
