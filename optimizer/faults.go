package optimizer

import (
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/optimizer/internal/judge"
	"github.com/lcsim/lcsim/optimizer/internal/remedy"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/optimizer/internal/words"
	"github.com/lcsim/lcsim/schemes"
)

// A task's checks, restated as its grade, its stresses and its faults.

var gradeOf = map[judge.Outcome]Grade{judge.Holds: Feasible, judge.Unproven: Unproven, judge.Fails: Infeasible}

// with returns those of some checks that have a scope and an outcome.
func with(checks []judge.Check, scope judge.Scope, outcome judge.Outcome) (some []judge.Check) {
	for _, c := range checks {
		if c.Scope == scope && c.Outcome() == outcome {
			some = append(some, c)
		}
	}
	return some
}

func (r *report) addVerdict(plan *Plan) {
	var lab []judge.Check
	for _, c := range r.checks {
		if c.Scope != judge.Lab {
			continue
		}
		name, measure := r.words().Stress(c)
		lab, plan.Stresses = append(lab, c), append(plan.Stresses, Stress{
			Name: name, Measure: measure, Value: c.Value, Limit: c.Limit, Evidence: evidence(c.Estimate, c.Limit), Grade: gradeOf[c.Outcome()],
			Low: c.Low, High: c.High, Method: c.Method.String(),
		})
	}
	// Each list tells only what those before it do not.
	plan.Faults = r.faults(with(r.checks, judge.Budget, judge.Fails))
	if risks := with(r.checks, judge.Planned, judge.Fails); len(plan.Faults) == 0 {
		plan.Risks = r.faults(slices.CompactFunc(risks, func(a, b judge.Check) bool { return r.limitOf(a) == r.limitOf(b) }))
	}
	if binding := plan.Stresses.Binding(); binding.Grade == Infeasible && len(plan.Faults)+len(plan.Risks) == 0 {
		plan.Weakness = r.faults(lab[slices.Index(plan.Stresses, binding):][:1])
	}
	plan.Failures = r.grade(plan, r.checks)
	unsure := slices.Concat(with(r.checks, judge.Given, judge.Unproven), with(r.checks, judge.Given, judge.Fails))
	plan.Confirmed = r.group.choice.Confirmed && !slices.ContainsFunc(unsure, func(c judge.Check) bool { return c.Kind != judge.Loss })
	plan.Why = plan.Failures
	if len(plan.Why) == 0 { // without a run to go by, a calculated loss above the limit is a reason too
		plan.Why = slices.Concat(plan.Faults, plan.Risks)
	}
	if plan.Confirmed {
		plan.Why = nil
	}
	plan.conclude(r.task.Strict || !plan.Confirmed)
}

// conclude fills in what follows from the grade and from Why.
func (p *Plan) conclude(everyStressCounts bool) {
	p.Beware, p.Passes = nil, len(p.Why) == 0
	if p.Passes {
		p.Beware = slices.Concat(p.Faults, p.Risks, p.Weakness)
	}
	if everyStressCounts {
		p.Passes = p.Grade == Feasible
	}
	p.Passes = p.Passes && !p.CostUnproven()
}

// grade gives a plan the verdict of some checks, and its doubts. It returns why the task is
// infeasible: the broken limits that count, and then the checks that fail for another reason.
func (r *report) grade(plan *Plan, checks []judge.Check) (reasons Faults) {
	byRuns := r.task.Policy == Traffic
	plan.Grade, plan.Doubts = Grade(judge.VerdictOf(checks, byRuns)), nil
	if plan.Grade == Unproven {
		doubts := with(checks, judge.Given, judge.Unproven)
		if len(doubts) == 0 {
			doubts = slices.Concat(with(checks, judge.Lab, judge.Unproven), with(checks, judge.Planned, judge.Unproven))[:1]
		}
		for _, c := range doubts {
			plan.Doubts = append(plan.Doubts, r.doubt(c))
		}
	}
	if !byRuns {
		reasons = slices.Clone(plan.Faults)
	}
	for _, c := range with(checks, judge.Given, judge.Fails) {
		limit := r.limitOf(c)
		told := func(f Fault) bool { return f.Limit == limit || f.Limit == ByTime && limit == BySweep } // an overloaded memory has no time to adapt either
		if !slices.ContainsFunc(reasons, told) {
			reasons = append(reasons, r.faults([]judge.Check{c})...)
		}
	}
	return reasons
}

func (r *report) doubt(c judge.Check) string {
	if c.OfCost() {
		return words.CostDoubt(r.costing.bill, c)
	}
	return r.words().Doubt(c)
}

func (r *report) limitOf(c judge.Check) Constraint {
	switch r.judge.Cause(c) {
	case judge.Bytes, judge.Records, judge.Refusals, judge.Export:
		return ByTable
	case judge.PolicerLoad, judge.Policer:
		return ByPolicer
	case judge.Area:
		return ByArea
	case judge.Power:
		return ByPower
	case judge.Headroom:
		return BySweep
	case judge.Stalls:
		if c.Kind == judge.Loss || c.Of == r.place {
			return BySweep
		}
	}
	return ByTime
}

func (r *report) faults(checks []judge.Check) (faults Faults) {
	t := r.task
	allFree := r.group.chooser.Start(r.place, t.Params) == r.group.chooser.Start(r.place, schemes.Params{}) && t.PPR == 0 && t.ESR == 0
	mender := remedy.Mender{Judge: r.judge, Task: r.place, MayBeStrict: allFree && !t.Strict && t.Policy == Safe, Relief: r.relief}
	if r.hasSafe {
		mender.Safe = &r.safe.Points[r.place].Params
	}
	for _, c := range checks {
		if c.OfCost() {
			faults = append(faults, r.costing.fault(c))
		} else {
			faults = append(faults, Fault{r.limitOf(c), r.words().Problem(c), mender.For(c)})
		}
	}
	return faults
}

// relief offers a lighter scheme in the task's place, if that has a safe rate.
func (r *report) relief() []string {
	scheme, err := schemes.Lookup(r.task.Scheme.Relief)
	if err != nil {
		return nil
	}
	p := r.task.Problem
	p.Design, p.OtherLoad, p.MemoryBytes = r.group.design(r.judge.Card, r.place), 0, 0
	p.Scheme, p.Params, p.PPR, p.ESR, p.Policy, p.Trials, p.Analytic = scheme, schemes.Params{}, 0, 0, Safe, 1, true
	if scheme.Uses(schemes.Rows) {
		p.Params.Rows = r.task.Params.Rows
	}
	g, err := chosenAlone(r.group.ctx, p)
	if err != nil {
		return nil
	}
	j := g.chooser.At(g.choice.Points)
	if !g.chooser.AreSafe(g.choice.Points) || !j.OnGiven().Hold() {
		return nil
	}
	t := j.Tasks[g.members()[0]]
	if t.Rate(t.Gate()) == 1 {
		return []string{scheme.Name}
	}
	return []string{fmt.Sprintf("%s with %s ≤ %g", scheme.Name, t.Gate(), search.Printed(t.Rate(t.Gate())))}
}

// gradeCard gives each plan the worst grade of them all.
func gradeCard(plans []*Plan) {
	worst := Feasible
	for _, grade := range []Grade{ThisTrafficOnly, Unproven, Infeasible} {
		if slices.ContainsFunc(plans, func(p *Plan) bool { return p.Grade == grade }) {
			worst = grade
		}
	}
	for _, p := range plans {
		p.CardGrade = worst
	}
}
