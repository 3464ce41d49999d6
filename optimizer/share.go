package optimizer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/schemes"
)

// Share settles the rates of a card's tasks. Each problem is one task, on the same
// link and traffic, whose Card.Sharing names it and its memories.
//
// Rates that are given stay. Where tasks share a memory, their free rates are lowered
// together, by one factor from what each could have alone. Share returns the
// problems with each other's tasks filled in, for Optimize or Evaluate to judge.
func Share(ctx context.Context, problems []Problem) ([]Problem, error) {
	c := &card{ctx: ctx, problems: slices.Clone(problems)}
	for _, p := range problems {
		if p.Card.Sharing == nil {
			return nil, errors.New("each task of a card needs a Card.Sharing")
		}
		c.tasks = append(c.tasks, p.Pipeline().Tasks[0])
	}
	var groups [][]int
	for n := range problems {
		if slices.ContainsFunc(groups, func(group []int) bool { return slices.Contains(group, n) }) {
			continue
		}
		all, _ := c.beside(n).Contenders()
		var group []int
		for _, t := range all.Tasks {
			group = append(group, slices.IndexFunc(c.tasks, func(other linecard.Task) bool { return other.Name == t.Name }))
		}
		groups = append(groups, group)
	}
	for _, group := range groups {
		if err := c.settle(group); err != nil {
			return nil, err
		}
	}
	for n := range problems {
		c.problems[n] = c.beside(n)
	}
	return c.problems, ctx.Err()
}

// A settlement is the point that Share has chosen for a task, and the runs that bore it out.
type settlement struct {
	point Point
	shown map[hwmodel.Link]map[pattern][]shown
}

// A card is the tasks whose rates are being settled.
type card struct {
	ctx      context.Context
	problems []Problem
	tasks    []linecard.Task // at their latest rates
}

// beside returns the n-th problem among the other tasks.
func (c *card) beside(n int) Problem {
	p, sharing := c.problems[n], *c.problems[n].Card.Sharing
	sharing.Before, sharing.After = slices.Clone(c.tasks[:n]), slices.Clone(c.tasks[n+1:])
	p.Card.Sharing = &sharing
	return p
}

// A member is a task of a group, with the point that it could have alone.
type member struct {
	*solver // beside the others
	alone   Point
}

func (m member) at(factor float64) Point {
	point := m.alone
	for _, rate := range rates {
		point.limit(rate, point.Rate(rate)*hwmodel.Probability(factor), ByTime)
	}
	return point
}

// settle chooses the rates of tasks that bear on each other.
func (c *card) settle(group []int) error {
	if len(group) == 1 {
		return nil
	}
	members := make([]member, len(group))
	for i, n := range group {
		point, design, err := c.alone(n)
		if err != nil {
			return fmt.Errorf("task %s: %w", c.tasks[n].Name, err)
		}
		members[i].alone, c.tasks[n] = point, design.Pipeline().Tasks[0]
	}
	for i, n := range group {
		var err error
		if members[i].solver, err = newSolver(c.ctx, c.beside(n)); err != nil {
			return fmt.Errorf("task %s: %w", c.tasks[n].Name, err)
		}
	}
	factor := commonFactor(members)
	lowerRivals(members, factor)
	for i, n := range group {
		m := members[i]
		point := m.complete(m.at(factor), m.Policy == Safe)
		c.tasks[n].Params = point.Params
		c.problems[n].settled = &settlement{point, map[hwmodel.Link]map[pattern][]shown{m.time.link: m.time.shown, m.lab.link: m.lab.shown}}
	}
	return nil
}

// alone returns the n-th task's point, and its design, if it had its memories to itself.
func (c *card) alone(n int) (Point, linecard.Design, error) {
	s, err := newSolver(c.ctx, c.problems[n])
	if err != nil {
		return Point{}, linecard.Design{}, err
	}
	if s.Policy == Traffic {
		return Point{}, linecard.Design{}, errors.New("the traffic policy is for a task that has its memories to itself")
	}
	if s.hasFreeRate() && s.Policy == Safe {
		s.findSafe()
	}
	point := s.complete(s.start(s.Params), s.Policy == Safe)
	if s.hasFreeRate() {
		err = s.choose()
		point = s.plan.Chosen
	}
	return point, s.design(point), cmp.Or(err, s.err)
}

func (s *solver) hasFreeRate() bool { return slices.ContainsFunc(rates[:], s.start(s.Params).free) }

// lowerRivals sets every member's rivals to a factor of their rates alone.
func lowerRivals(members []member, factor float64) {
	for _, m := range members {
		for _, t := range []*timing{m.time, m.given, m.lab} {
			for _, r := range t.rivals {
				r.Config.Params = members[slices.IndexFunc(members, func(other member) bool { return other.time.task.Name == r.task.Name })].at(factor).Params
			}
			clear(t.found)
		}
	}
}

// commonFactor returns the highest factor at which all members meet their policy.
// It is 1 if lowering the free rates is no help.
func commonFactor(members []member) float64 {
	if !slices.ContainsFunc(members, func(m member) bool { return m.hasFreeRate() }) {
		return 1
	}
	factor := 1.0
	for _, strictly := range []bool{false, true} {
		calculated := true
		passes := func(x float64, jobs int) bool {
			lowerRivals(members, x)
			for _, m := range slices.Backward(members) { // the last meets the fullest FIFO
				p, t, trials := m.at(x).Params, m.time, m.time.plannedTrials()
				if m.Traffic.Shape.Burst > 0 || strictly {
					t = m.lab
				}
				if strictly {
					trials = t.allTrials()
				}
				if !t.fits(p) || m.Policy == Safe && !t.bears(p, trials, jobs, &calculated) {
					return false
				}
			}
			return true
		}
		if strictly && !members[0].Strict || !passes(factor*1e-6, shortProbe/10) {
			break
		}
		top := factor
		factor = bisect(top*1e-6, top, 0.02, func(x float64) bool { return passes(x, shortProbe) })
		if calculated {
			factor = bisect(factor, min(top, 1.03*factor), 1e-4, func(x float64) bool { return passes(x, shortProbe) })
			continue
		}
		factor = cmp.Or(members[0].time.belowOnset(top, factor, func(x, _ float64) bool { return passes(x, members[0].time.proof()) }), top)
	}
	return factor
}

// bears reports whether routines keep up and some trials pass, by calculation or, which
// it then notes, in runs of so many jobs.
func (t *timing) bears(p schemes.Params, trials []trial, jobs int, calculated *bool) bool {
	if t.routineShare(p) > 1 {
		return false
	}
	var patterns []pattern
	for _, tr := range trials {
		for _, pat := range tr.patterns(p) {
			if pat = t.withRuns(t.plain(pat), p); !slices.Contains(patterns, pat) {
				patterns = append(patterns, pat)
			}
		}
	}
	return !slices.ContainsFunc(patterns, func(pat pattern) bool {
		if t.solvable(pat) {
			return t.lossIn(pat, p).loss > t.maxLoss
		}
		if t.serialLoss(pat, p) <= t.maxLoss/100 {
			return false
		}
		*calculated = false
		return !t.passes(pat, p, jobs)
	})
}
