package judge

import (
	"slices"

	"github.com/lcsim/lcsim/optimizer/internal/loss"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
)

// The checks that routines, which are read-out and ageing, end within their periods.

// InTime checks that beside many flows, and beside any other patterns.
func (j Judge) InTime(others ...offer.Pattern) Checks {
	return j.periods(Planned, func(int) []offer.Pattern { return others })
}

// InTimeFor checks it on the link of a scope, and beside its patterns.
func (j Judge) InTimeFor(scope Scope) Checks {
	switch scope {
	case Lab:
		lab := j.On(j.AtLineRate())
		return lab.periods(Lab, lab.fewFlowsThatPass)
	case Given:
		given := j.On(j.AsGiven())
		return given.periods(Given, func(int) []offer.Pattern { return []offer.Pattern{j.givenBesideRoutines()} })
	}
	return j.periods(scope, func(int) []offer.Pattern { return nil })
}

func (j Judge) periods(scope Scope, beside func(task int) []offer.Pattern) Checks {
	return j.forEach(scope, func(n int, t offer.Task, add adder) {
		if len(t.Layout.Routines()) == 0 {
			return
		}
		share := j.Background().PeriodShare(n, offer.Pattern{})
		for _, pat := range beside(n) {
			share = max(share, j.Background().PeriodShare(n, pat))
		}
		add(Periods, loss.Exactly(share), 1)
	})
}

// fewFlowsThatPass leaves out the patterns under which a task loses too much. Then that is its fault, and
// not what the pattern does to its routines.
func (j Judge) fewFlowsThatPass(task int) []offer.Pattern {
	return slices.DeleteFunc(j.FewFlows(), func(pat offer.Pattern) bool {
		return j.lossChecks(Lab, "", j.asSelected(pat))[task].Outcome() != Holds
	})
}

// BesideRoutines returns the patterns of few flows beside which rates are lowered until the routines
// keep up. It leaves out those under which any task still loses too much, since no rate helps there.
func (j Judge) BesideRoutines() []offer.Pattern {
	if !j.Any(func(t offer.Task) bool { return len(t.Layout.Routines()) > 0 }) {
		return nil
	}
	return slices.DeleteFunc(j.FewFlows(), func(pat offer.Pattern) bool { return !j.within(j.asSelected(pat)) })
}
