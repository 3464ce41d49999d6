package optimizer

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/theory/queue"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// A line is a way down from some rates: at(top) gives those, and lower values lower ones.
type line struct {
	top float64
	at  func(x float64) schemes.Params
}

// lineOf lowers one rate, or two together. Of the fall in their product, the
// first takes the given share.
func lineOf(p schemes.Params, rates []schemes.Param, share float64) line {
	if len(rates) == 1 {
		return line{float64(p.Rate(rates[0])), func(x float64) schemes.Params { return p.With(rates[0], hwmodel.Probability(x)) }}
	}
	return line{1, func(x float64) schemes.Params {
		at := p
		for i, power := range []float64{share, 1 - share} {
			at = at.With(rates[i], max(p.Rate(rates[i])*hwmodel.Probability(math.Pow(x, power)), schemes.MinRate))
		}
		return at
	}}
}

// freeRates lists the rates of some kinds of packet that a point leaves free.
func (t *timing) freeRates(point Point, kinds ...int) (free []schemes.Param) {
	for _, kind := range kinds {
		if rate := t.Stresses[kind].Rate; point.free(rate) && !slices.Contains(free, rate) {
			free = append(free, rate)
		}
	}
	return free
}

// lowerToSafe lowers a point's free rates until no trial loses too much, as far as
// that helps. Where either of two could yield, it keeps the pair with the least error.
func (t *timing) lowerToSafe(point *Point, trials []trial, inaccuracy func(schemes.Params) float64) {
	for _, tr := range trials {
		// The worst patterns move with the rates, but soon settle. The first round
		// takes the usual runs, since the rates may have far to fall.
		for round, before := 0, *point; round < 6; round, before = round+1, *point {
			for _, pat := range tr.patterns(point.Params) {
				if pat.turns && round == 0 {
					pat.runs = queue.UsualRuns
				}
				t.lowerFor(point, pat, inaccuracy)
			}
			if *point == before && (round > 0 || !t.calculable()) {
				break
			}
		}
	}
	for kind := range t.Stresses {
		if rates := t.freeRates(*point, kind); len(rates) > 0 && t.routineShare(point.Params) > slack {
			l := lineOf(point.Params, rates, 1)
			keepsUp := func(x float64) bool { return t.routineShare(l.at(x)) <= 1 }
			if keepsUp(l.top * 1e-6) {
				point.lowerTo(l.at(bisect(l.top*1e-6, l.top, 0.01, keepsUp)))
			}
		}
	}
}

// lowerFor lowers the rates of one pattern until it is safe. It leaves them alone
// if that is not needed, not allowed, or no help.
func (t *timing) lowerFor(point *Point, pat pattern, inaccuracy func(schemes.Params) float64) {
	rates, p := t.freeRates(*point, pat.kinds[:]...), point.Params
	if len(rates) == 0 {
		return
	}
	if pat.turns && len(rates) > 1 {
		pat = t.quickly(pat)
	}
	pat = t.withRuns(pat, p)
	find := t.searchFor
	if _, held := t.surely(pat, p); held {
		return
	}
	if t.solvable(pat) {
		find = t.solveFor
	}
	if lower, found := find(pat, p, rates, inaccuracy); found {
		point.lowerTo(lower)
	}
}

// solvable reports whether a search can go by a pattern's loss itself, and needs no probe
// at each rate. Hot flows that are selected whole load the memory alike at any rate.
func (t *timing) solvable(pat pattern) bool {
	return t.calculates(pat) || pat.hotFlows > 0 && t.WholeFlows
}

// solveFor finds the rates at which a pattern's calculated loss is what is allowed.
func (t *timing) solveFor(pat pattern, p schemes.Params, rates []schemes.Param, inaccuracy func(schemes.Params) float64) (schemes.Params, bool) {
	const lowest = float64(schemes.MinRate)
	loss := func(p schemes.Params) float64 { return t.lossIn(pat, p).loss }
	if loss(p) <= t.maxLoss*slack {
		return p, false
	}
	share, allowed, tolerance := 0.5, t.maxLoss, 1e-10
	if pat.kinds[0] != pat.kinds[1] {
		allowed, tolerance = 0.98*t.maxLoss, 1e-3 // the margin covers the mixes next to this one
	}
	if len(rates) > 1 && loss(p) > 2*allowed {
		share = bestShare(p, rates, allowed, loss, inaccuracy)
	}
	l := lineOf(p, rates, share)
	along := func(pat pattern) func(float64) float64 {
		return func(x float64) float64 { return t.lossIn(pat, l.at(x)).loss }
	}
	if quick := t.quickly(pat); quick.quick && !pat.turns {
		p = l.at(highestNear(lowest, l.top, allowed, tolerance, along(pat), along(quick)))
	} else {
		p = l.at(highest(lowest, l.top, allowed, tolerance, along(pat)))
	}
	return p, loss(p) <= allowed
}

// quickly returns a pattern for a search, with cheaper calculations where there are any.
func (t *timing) quickly(pat pattern) pattern {
	pat.quick = t.calculable() && slices.ContainsFunc(t.Memories, func(m memory.Unit) bool { return m.FIFO > queue.QuickDepth })
	return pat
}

// bestShare returns the share of the line from two rates that reaches the loss allowed
// with the least error.
//
// Loss is nearly a power of the rates, so a value near what is allowed tells where that
// is; and from one share to the next, that place moves little.
func bestShare(p schemes.Params, rates []schemes.Param, allowed float64, loss, inaccuracy func(schemes.Params) float64) float64 {
	x := 0.8
	return lowestAt(func(share float64) float64 {
		l := lineOf(p, rates, share)
		for range 8 {
			off := max(loss(l.at(x))/allowed, 1e-6)
			power := max(math.Log(off*allowed/loss(p))/math.Log(x), 0.1)
			if x = min(0.999, x*math.Pow(off, -1/power)); math.Abs(off-1) < 0.25 {
				return inaccuracy(l.at(x))
			}
		}
		return math.Inf(1)
	})
}

// searchFor finds rates at which a long run of a pattern passes.
func (t *timing) searchFor(pat pattern, p schemes.Params, rates []schemes.Param, inaccuracy func(schemes.Params) float64) (schemes.Params, bool) {
	share := 0.5
	if len(rates) > 1 && !t.passes(pat, p, shortProbe) {
		share = lowestAt(func(share float64) float64 {
			l := lineOf(p, rates, share)
			if x := t.onset(pat, l, 0.07); x > 0 {
				return inaccuracy(l.at(x))
			}
			return math.Inf(1)
		})
	}
	l := lineOf(p, rates, share)
	x := t.onset(pat, l, 0.02)
	if x > 0 {
		x = t.belowOnset(l.top, x, func(x, next float64) bool {
			if next > x {
				defer t.proveMeanwhile(pat, l.at(next))()
			} else if heavy := t.heavy(); next < x && pat == pure(0) && heavy.heavy > 0 && len(t.sequences(heavy, l.at(next))) == 1 {
				defer t.proveMeanwhile(heavy, l.at(next))() // the last of the planned trials, and the only one left
			}
			return t.passes(pat, l.at(x), t.proof())
		})
	}
	return l.at(x), x > 0
}

// toPass returns the goal of a run that is to lose well within what is allowed.
func (t *timing) toPass(jobs int) probeGoal {
	return probeGoal{jobs, int(t.maxLoss*float64(jobs)/ruleOfThree/2) + 1}
}

// passes reports whether a run of so many jobs does so.
func (t *timing) passes(pat pattern, p schemes.Params, jobs int) bool {
	return !t.losesEnough(pat, p, t.toPass(jobs))
}

func (t *timing) losesEnough(pat pattern, p schemes.Params, goal probeGoal) bool {
	f := t.probe(t.plain(pat), p, goal)
	return math.Round(f.loss*float64(f.jobs)) >= float64(goal.enough)
}

// onset returns the highest place on a line where a short run passes, to a relative
// tolerance, or 0. It comes from above, since a run that fails ends early.
func (t *timing) onset(pat pattern, l line, tolerance float64) float64 {
	passes := func(x float64) bool { return t.passes(pat, l.at(x), shortProbe) }
	lowest, high, low := max(l.top*1e-9, float64(schemes.MinRate)), l.top, l.top
	for fall := 0.8; !passes(low); fall = max(fall*0.9, 0.3) {
		if high, low = low, low*fall; low < lowest || high == l.top && !t.passes(pat, l.at(lowest), shortProbe/10) {
			return 0
		}
	}
	return bisect(low, high, tolerance, func(x float64) bool { return x == low || x < high && passes(x) })
}

// belowOnset goes down by steps until a long run passes, and by one step more; or
// returns 0. For a loss below the long run's reach, the fall so far is extrapolated.
// Each long run is told the place that will be next if it passes, or its own.
func (t *timing) belowOnset(top, onset float64, passes func(x, next float64) bool) float64 {
	const step = 0.96
	beyond := max(0, math.Log(ruleOfThree/float64(t.proof())/t.maxLoss)/math.Log(longProbe/shortProbe))
	below := func(x float64) float64 { return x * step * math.Pow(min(x/onset, step*step), beyond) }
	safe, above := onset, min(1, top/math.Pow(step*step, 1+beyond))
	next := below(safe)
	if safe == top {
		next = above
	}
	for fall := step; !passes(safe, next); fall, next = fall*0.99, below(safe) {
		if safe *= fall; safe < top*1e-9 || t.ctx.Err() != nil {
			return 0
		}
	}
	if safe == top && (top == 1 || passes(above, above)) {
		return safe
	}
	return below(safe)
}
