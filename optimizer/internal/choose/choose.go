// Package choose finds the rates that a card's tasks leave free: the highest at which the checks hold.
//
// Each task first gets what it could have alone. Where tasks share a memory, the same search then
// lowers their rates together.
package choose

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/schemes"
)

// A Wish is what the user has fixed of one task.
type Wish struct {
	// Given holds the parameters as they were given, and Fixed those that are no rates, as they are to be.
	Given, Fixed schemes.Params
	// BestPF is the rate at which a sketch has its best load; 1 for a scheme without one.
	BestPF   hwmodel.Probability
	PPR, ESR hwmodel.Probability
	Bound    func(schemes.Params) schemes.Bound
}

// A Chooser chooses the rates of one card.
type Chooser struct {
	judge.Judge
	Wishes []Wish // by task
	// Strict asks for rates that hold under every stress.
	Strict bool
	// Run, unless it is nil, executes the given traffic on a card. It reports whether every task
	// met its limit, and the fewest packets that any selected.
	Run func(*offer.Card) (holds bool, selected int64)
}

// A Choice is a point for each task.
type Choice struct {
	Points []Point
	// Selected is the packets of the runs that the points rest on, if they do. Lowered says that
	// those lowered the safe rates, and Confirmed that rates for the given traffic held in them.
	Selected           int64
	Lowered, Confirmed bool
}

// At returns the judge of the card at some points.
func (c Chooser) At(points []Point) judge.Judge {
	return c.On(c.Card.At(func(n int) schemes.Params { return points[n].Params }))
}

// Start returns a task's point with the given rates, and every other at its highest.
func (c Chooser) Start(task int, given schemes.Params) Point {
	point := Point{Params: c.Wishes[task].Fixed}
	for _, rate := range Rates {
		if value := given.Rate(rate); value != 0 {
			point.set(rate, value, asGiven)
		} else if c.Tasks[task].Scheme.Uses(rate) {
			point.set(rate, 1, byNothing)
		}
	}
	point.lower(schemes.PF, c.Wishes[task].BestPF, byAlpha)
	return point
}

// normalizes reports whether a PPR or an ESR sets any task's rate, once its others are chosen.
func (c Chooser) normalizes() bool {
	return slices.ContainsFunc(c.Wishes, func(w Wish) bool { return w.PPR != 0 || w.ESR != 0 })
}

// hasGiven reports whether any of a task's rates is given, or follows from a PPR or an ESR.
func (c Chooser) hasGiven(task int) bool {
	wish := c.Wishes[task]
	return wish.PPR != 0 || wish.ESR != 0 || c.Start(task, wish.Given) != c.Start(task, schemes.Params{})
}

// byTurns gives each task the point that a function finds for it alone.
func (c Chooser) byTurns(find func(alone Chooser, points []Point)) (points []Point, err error) {
	for n, wish := range c.Wishes {
		alone, own := Chooser{Judge: c.On(c.Alone(n)), Wishes: []Wish{wish}, Strict: c.Strict}, []Point{c.Start(n, wish.Given)}
		find(alone, own)
		if wish.PPR != 0 || wish.ESR != 0 {
			own[0], err = alone.normalize(own[0])
		}
		if err != nil && len(c.Wishes) > 1 {
			err = fmt.Errorf("task %s: %w", c.Tasks[n].Name, err)
		}
		if err != nil {
			return nil, err
		}
		points = append(points, own[0])
	}
	return points, nil
}

// AtTheLimits chooses the rates at which the mean loads just fit.
func (c Chooser) AtTheLimits() (Choice, error) {
	points, err := c.byTurns(func(alone Chooser, own []Point) { own[0] = alone.LimitOf(0, own, own[0]) })
	if err == nil && len(points) > 1 {
		c.lowerToFit(points)
		c.completeAll(points, false)
	}
	return Choice{Points: points}, err
}

// Safely chooses the highest rates at which every task keeps within its own limit.
func (c Chooser) Safely() (Choice, error) {
	points, err := c.byTurns(func(alone Chooser, own []Point) {
		alone.lowerToOwnLimits(0, own)
		if c.Flat() && len(c.Tasks) > 1 || c.normalizes() { // simulations would only tell the tasks' proportions a little better
			alone.lowerToSafe(own)
		}
	})
	if err != nil {
		return Choice{}, err
	}
	if len(points) > 1 || !c.normalizes() {
		c.lowerToSafe(points)
	}
	return c.confirmed(points), nil
}

// ByRuns chooses the most accurate rates that hold when the given traffic is executed.
func (c Chooser) ByRuns() (Choice, error) {
	if c.normalizes() {
		return Choice{}, errors.New("ppr or esr fixes the sampling rate, which leaves the traffic policy nothing to find")
	}
	var free []int
	for n, wish := range c.Wishes {
		if c.Start(n, wish.Given).AnyFree() {
			free = append(free, n)
		}
	}
	if len(free) > 1 {
		return Choice{}, errors.New("the traffic policy finds the rates of one task; give those of the others that share its memories")
	}
	safe, err := c.Safely()
	if err != nil {
		return safe, err
	}
	return c.raised(append(free, len(c.Wishes)-1)[0], safe), nil
}

// LimitOf returns a task's point with its free rates at the closed-form limits, beside the others as they are.
func (c Chooser) LimitOf(task int, points []Point, start Point) Point {
	points = slices.Clone(points)
	points[task] = start
	c.lowerToLimits(task, points)
	c.complete(task, points, false)
	return points[task]
}

// SafeOf returns the safe rates of a task if none of them were given, beside the others as they are
// in a choice. With safely, that choice is from Safely.
func (c Chooser) SafeOf(task int, chosen Choice, safely bool) Choice {
	if safely && !c.hasGiven(task) {
		return chosen
	}
	points := make([]Point, len(chosen.Points))
	for n, point := range chosen.Points {
		points[n] = point.fixed()
	}
	points[task] = c.Start(task, schemes.Params{})
	c.lowerToOwnLimits(task, points)
	highest, inUse := points[task], chosen.Points[task]
	c.lowerToSafe(points)
	// Where the others leave little room, a search among simulations can end far below rates that hold.
	passedOver := points[task].below(inUse) && inUse.below(highest)
	if passedOver && !c.Flat() && c.AreSafe(chosen.Points) {
		points[task].Params = inUse.Params
	}
	return c.confirmed(points)
}

// AreSafe reports whether some points keep the promise of safe rates on any seed.
func (c Chooser) AreSafe(points []Point) bool {
	j := c.At(points)
	if !j.Safe(c.Strict).Hold() {
		return false
	}
	return !j.Any(offer.Task.SelectsWholeFlows) || j.On(j.AsPlanned()).AtSureShares().Withstands(j.Card.Planned()...).Hold()
}

// KeepAsSafe is for a task with a given rate that is not safe. Its other rates stay as low as they
// are among its safe ones.
func (c Chooser) KeepAsSafe(task int, points []Point, safe Point) {
	if c.Tasks[task].Layout.Adapts || !points[task].AnyFree() || c.At(points).Safe(c.Strict).Hold() {
		return
	}
	for _, rate := range Rates {
		points[task].lower(rate, safe.Rate(rate), safe.reason(rate))
	}
	c.complete(task, points, true)
}
