package optimizer

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/lcsim/lcsim/internal/support/numeral"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
	"github.com/lcsim/lcsim/optimizer/internal/loss"
)

// A Verdict is a plan, its execution, and the judgement on both. The plan's Grade
// takes the execution into account.
type Verdict struct {
	*Plan
	Run    *linecard.Result // of the first seed
	Trials Trials           // over all seeds
	// Further is how many more seeds were run, for timing alone, to gather evidence.
	Further int
	// Reasons lists why the design is infeasible.
	Reasons Faults

	execution *execution
	problem   int
}

// Feasible reports whether nothing shows that the card fails to run the scheme on
// the given traffic. The Grade says how sure that is, and if other traffic defeats it.
func (v *Verdict) Feasible() bool { return len(v.Reasons) == 0 }

// Evaluate optimizes a problem, executes it, and judges the result. The options
// apply to the first seed's run.
//
// A design is feasible if its rates are within the closed-form limits and its
// executed loss and refusals are within MaxLoss. Where a calculation covers the
// traffic, it has the last word both ways: chance losses do not fail a safe
// design, and a run too short to lose anything does not pass an unsafe one. Where
// none does, further seeds are run if a few seconds of them would settle it. Under
// the Traffic policy, the execution of the given seeds alone can fail a design.
func Evaluate(ctx context.Context, p Problem, o linecard.Options) (*Verdict, error) {
	problems, own := p.wholeCard()
	options := slices.Repeat([]linecard.Options{{TimingOnly: true}}, len(problems))
	options[own] = o
	verdicts, err := EvaluateCard(ctx, problems, options)
	if err != nil {
		return nil, err
	}
	return verdicts[own], nil
}

// EvaluateCard is Evaluate for all of a card's tasks, as in OptimizeCard, with options for each.
// Tasks that share a memory are run together, once.
func EvaluateCard(ctx context.Context, problems []Problem, options []linecard.Options) ([]*Verdict, error) {
	if len(options) != len(problems) {
		return nil, errors.New("each task of a card needs its options")
	}
	c, err := solve(ctx, problems)
	if err != nil {
		return nil, err
	}
	e := &execution{card: c, series: map[*group]*series{}}
	for _, g := range c.groups {
		members := g.members()
		e.series[g] = g.newSeries(g.reports[members[0]].judge.Card, linecard.Options{})
		for i, n := range members {
			e.series[g].options[i] = options[g.problems[n]]
		}
	}
	return e.runTo(ctx, problems[0].Trials)
}

// Extend returns the verdict on the same rates over so many seeds in all, and runs only
// those that have not been run. If more have been, they all count. The verdict must come from Evaluate or Extend.
func (v *Verdict) Extend(ctx context.Context, trials int) (*Verdict, error) {
	if v.execution == nil {
		return nil, errors.New("only a verdict from Evaluate can be extended")
	}
	verdicts, err := v.execution.runTo(ctx, trials)
	if err != nil {
		return nil, err
	}
	return verdicts[v.problem], nil
}

// An execution is a solved card, and the runs of each of its groups so far.
type execution struct {
	*card
	series map[*group]*series
	mutex  sync.Mutex // each task's verdict may be extended
}

func (e *execution) runTo(ctx context.Context, trials int) ([]*Verdict, error) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	verdicts, plans := make([]*Verdict, len(e.plans)), make([]*Plan, len(e.plans))
	for n, planned := range e.plans {
		plan := *planned
		plan.Warnings, plan.Assumes = slices.Clip(plan.Warnings), slices.Clip(plan.Assumes)
		verdicts[n], plans[n] = &Verdict{Plan: &plan, execution: e, problem: n}, &plan
	}
	err := e.runGroups(func(g *group) error {
		if err := e.series[g].runTo(ctx, trials); err != nil {
			return err
		}
		return g.judgeRuns(ctx, e.series[g], verdicts)
	})
	if err != nil {
		return nil, err
	}
	cost := e.costing.cost(verdicts)
	for _, plan := range plans {
		plan.Cost = cost
	}
	gradeCard(plans)
	return verdicts, ctx.Err()
}

// runGroups is forEachGroup for runs. One of churn keeps two cores busy by itself and may take
// hundreds of MB, so those go in turn, and each gives its memory back before the next.
func (e *execution) runGroups(run func(*group) error) error {
	if !e.groups[0].first.Traffic.Churns() {
		return e.forEachGroup(run)
	}
	for i, g := range e.groups {
		if i > 0 {
			debug.FreeOSMemory()
		}
		if err := run(g); err != nil {
			return err
		}
	}
	return nil
}

// tally returns what a group's runs saw, by task. It adds further ones if the evidence that it lacks is in reach.
func (g *group) tally(ctx context.Context, runs *series) (seen []*judge.Tally, further int, _ error) {
	more := g.newSeries(g.reports[g.members()[0]].judge.Card, linecard.Options{TimingOnly: true})
	seen = make([]*judge.Tally, len(g.tasks))
	for i, n := range g.members() {
		more.designs[i].Seed += uint64(runs.count)
		more.sums[i].tally = runs.sums[i].tally
		seen[n] = &more.sums[i].tally
	}
	further = g.furtherRuns(seen)
	return seen, further, more.runTo(ctx, further)
}

// judgeRuns grades a group's executed tasks.
func (g *group) judgeRuns(ctx context.Context, runs *series, verdicts []*Verdict) error {
	seen, further, err := g.tally(ctx, runs)
	if err != nil {
		return err
	}
	for i, n := range g.members() {
		v := verdicts[g.problems[n]]
		v.Run, v.Trials = runs.first[i], runs.trials(i)
	}
	for _, n := range g.members() {
		r, v := *g.reports[n], verdicts[g.problems[n]]
		r.judge.Finder = loss.NewFinder(ctx) // the first may have outlived its context
		checks := r.judge.Observed(r.checks, seen)
		for i := range checks {
			if further > 0 && r.task.Policy == Traffic && checks[i].Runs != nil { // the rates are for the given seeds alone
				checks[i].Low = 0
			}
		}
		v.Further, v.Reasons = further, r.grade(v.Plan, checks)
		for i := 0; further > 0 && i < len(v.Reasons); i++ {
			v.Reasons[i].Problem += fmt.Sprintf(", over %d seeds", seen[n].Runs)
		}
		v.Why = v.Reasons
		v.conclude(r.task.Strict)
		v.addNotes(r.task.Problem)
	}
	return nil
}

// furtherRuns is how many more runs would settle the loss and the refusals of the tasks that are
// unproven, or 0 if one is infeasible, or if that would take more than a few seconds.
func (g *group) furtherRuns(seen []*judge.Tally) int {
	var runs float64
	for _, n := range g.members() {
		r := g.reports[n]
		checks := r.judge.Observed(r.checks, seen)
		if judge.VerdictOf(checks, r.task.Policy == Traffic) == judge.Infeasible {
			return 0
		}
		runs = max(runs, r.judge.FurtherRuns(checks, seen[n]))
	}
	if runs > g.affordableRuns(seen) {
		return 0
	}
	return int(runs)
}

// affordableRuns is how many runs like those seen take a few seconds.
func (g *group) affordableRuns(seen []*judge.Tally) float64 {
	// A run's cost is reckoned in synthetic packets that are not selected.
	const budget, perRun, perJob, perChurnedJob, perCaptured = 6e8, 1e5, 10, 50, 5
	traffic, cost := g.first.Traffic, perRun
	for _, n := range g.members() {
		each := seen[n]
		if traffic.Churns() { // which makes only the selected ones, but warms up and takes longer over each
			inWindows := each.Windows.Seconds() * float64(traffic.PacketRate(g.first.Card.Link)) // where it makes them all
			cost += (perChurnedJob*float64(each.Selected) + perJob*inWindows) / float64(each.Runs)
		} else {
			cost += float64(traffic.Flows) + float64(each.Packets+perJob*each.Selected)/float64(each.Runs)
		}
	}
	if traffic.Trace != nil {
		cost *= perCaptured
	}
	return budget / cost
}

// addNotes says what the first run shows of the estimates.
func (v *Verdict) addNotes(p Problem) {
	if w, t := v.Run.Window, &v.Trials; w != nil && float64(w.Lost) > t.Loss.Value*float64(w.Selected) { // the tasks lost more together
		t.Selected, t.Lost, t.Loss = meanOf([]float64{float64(w.Selected)}), meanOf([]float64{float64(w.Lost)}), meanOf([]float64{float64(w.Lost) / float64(w.Selected)})
	}
	v.Warnings = append(v.Warnings, v.Trials.misreadings(p.TargetSize)...)
	if n := v.Run.Table.Saturated; n > 0 {
		v.Warnings = append(v.Warnings, fmt.Sprintf("%d counters reached the largest value of their %d bits, so the estimates run low", n, p.Card.CounterBits))
	}
	if n := v.Run.Untimed; n > 0 {
		v.Assumes = append(v.Assumes, fmt.Sprintf("no wait for the %d jobs that were not timed, as for the million that were", n))
	}
	if n := v.Run.UntimedRounds; n > 0 {
		v.Assumes = append(v.Assumes, fmt.Sprintf("the same pace for the %d rounds of background work that were not timed as for the %d that were", n, v.Run.Rounds-n))
	}
	if n := v.Run.Table.Evicted; n > 0 {
		v.Warnings = append(v.Warnings, fmt.Sprintf("the full table ended %s of the records early, which splits or cuts their flows", numeral.Percent(float64(n)/float64(max(v.Run.Table.Admitted, n)), 3)))
	}
	if x := v.Run.Export; x != nil && x.Exported == 0 && x.Offered > 0 {
		v.Warnings = append(v.Warnings, "the export rate allows no record in this span of trace time; raise it, or lengthen --interval")
	}
}
