package choose

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/search"
)

// Rates that are found by executing the given traffic.

// confirmed runs safe points on the given traffic where no calculation covers it, and lowers their
// free rates until they hold there. That is for a capture's bursts, and for whole flows where there
// are too few to even out. No rate helps steady traffic, all of whose flows are selected.
func (c Chooser) confirmed(points []Point) Choice {
	const lowest, tolerance = 1e-6, 0.05
	choice, j := Choice{Points: points}, c.At(points)
	scaled := func(by float64) []Point {
		lowered := slices.Clone(points)
		for n, t := range c.Tasks {
			for _, kind := range t.Kinds {
				lowered[n].lower(kind.Rate, points[n].Rate(kind.Rate)*hwmodel.Probability(by), byTime)
			}
		}
		c.completeAll(lowered, true)
		return lowered
	}
	if c.Run == nil || c.Traffic.Steady() || c.normalizes() || !slices.ContainsFunc(points, Point.AnyFree) {
		return choice
	}
	if !j.Safe(c.Strict).Hold() || j.OnGiven().Hold() {
		return choice
	}
	holds := func(points []Point) bool {
		holds, selected := c.Run(c.At(points).Card)
		if holds && c.Any(offer.Task.SelectsWholeFlows) {
			choice.Selected = max(selected, 1)
		}
		return holds
	}
	if holds(points) {
		return choice
	}
	high, low := 1.0, 0.9
	for fall := 0.7; !holds(scaled(low)); fall *= fall { // by ever longer steps, of at most a tenth
		high, low = low, low*max(fall, 0.1)
		if low < lowest {
			return choice
		}
	}
	choice.Points = scaled(search.Last(low, high, tolerance, func(by float64) bool { return by < high && holds(scaled(by)) }))
	choice.Lowered = true
	return choice
}

// raised finds a task's most accurate rates that hold on the given traffic. It raises that of the
// costliest packets as far as it goes. If the scheme has a second, it does so for a few values of
// that, and takes the lowest bound.
func (c Chooser) raised(task int, safe Choice) Choice {
	top, low := c.Start(task, c.Wishes[task].Given), safe.Points[task]
	c.lowerToSafeTable(task, &top)
	first, second := c.KindFor(task, 0).Rate, c.KindFor(task, c.Flood()).Rate
	if !top.Free(first) {
		first = second
	}
	starts := []Point{top}
	if first != second && top.Free(second) && top.Rate(second) > low.Rate(second) {
		for _, value := range []hwmodel.Probability{(top.Rate(second) + low.Rate(second)) / 2, low.Rate(second), low.Rate(second) / 2} {
			if start := starts[len(starts)-1]; value < 0.9*start.Rate(second) { // or it would tell nothing new
				start.lower(second, value, byTime)
				starts = append(starts, start)
			}
		}
	}
	best, least := safe, math.Inf(1)
	for _, start := range starts {
		var found Choice
		holds := func(rate float64) bool {
			points := slices.Clone(safe.Points)
			points[task] = start
			points[task].lower(first, hwmodel.Probability(rate), byTime)
			c.complete(task, points, !c.Tasks[task].Layout.Adapts || first != c.Tasks[task].Scheme.FilledBy)
			holds, selected := c.Run(c.At(points).Card)
			if holds {
				found = Choice{Points: points, Selected: max(selected, 1), Confirmed: true}
			}
			return holds
		}
		raise(float64(min(low.Rate(first), start.Rate(first))), float64(start.Rate(first)), start.Free(first), holds)
		if !found.Confirmed {
			continue
		}
		bound := c.Wishes[task].Bound(found.Points[task].Params)
		if !best.Confirmed || bound.Missing == "" && bound.Variance < least {
			best = found
		}
		if bound.Missing == "" && bound.Variance > 0 {
			least = min(least, bound.Variance)
		}
	}
	return best
}

// raise tries rates from a safe one up to high, and ends on the highest that holds. It looks no lower
// than a hundredth of the safe one.
func raise(low, high float64, free bool, holds func(rate float64) bool) {
	if holds(high) || !free {
		return
	}
	if !holds(low) {
		low, high = low/100, low
		if !holds(low) {
			return
		}
	}
	search.Last(low, high, 0.02, func(rate float64) bool { return rate < high && holds(rate) })
}
