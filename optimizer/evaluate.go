package optimizer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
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

	solver *solver
	series *series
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
	early := startEarly(ctx, p, o)
	s, err := solve(ctx, p)
	if err != nil {
		early.finish(nil)
		return nil, err
	}
	runs := cmp.Or(early.finish(&s.plan.Design.Params), newSeries(s.plan.Design, p.TargetSize, o))
	return (&Verdict{solver: s, series: runs}).Extend(ctx, p.Trials)
}

// Extend returns the verdict on the same rates over so many seeds in all, and runs only
// those that have not been run. The verdict must come from Evaluate or Extend.
func (v *Verdict) Extend(ctx context.Context, trials int) (_ *Verdict, err error) {
	if v.solver == nil {
		return nil, errors.New("only a verdict from Evaluate can be extended")
	}
	s, p, plan := v.solver, v.solver.Problem, v.solver.plan
	s.ctx, plan.Warnings = ctx, slices.Clip(plan.Warnings)
	v = &Verdict{Plan: &plan, solver: s, series: v.series}
	if v.Run, v.Trials, err = v.series.runTo(ctx, trials); err != nil {
		return nil, err
	}
	if w, t := v.Run.Window, &v.Trials; w != nil && float64(w.Lost) > t.Loss.Value*float64(w.Selected) {
		t.tally.selected, t.tally.lost, t.tally.policed = w.Selected, w.Lost, 0
		t.Selected, t.Lost, t.Loss = meanOf([]float64{float64(w.Selected)}), meanOf([]float64{float64(w.Lost)}), meanOf([]float64{float64(w.Lost) / float64(w.Selected)})
	}
	if err := s.judge(v); err != nil {
		return nil, err
	}
	v.Warnings = append(v.Warnings, v.Trials.misreadings(p.TargetSize)...)
	if n := v.Run.Table.Saturated; n > 0 {
		v.Warnings = append(v.Warnings, fmt.Sprintf("%d counters reached the largest value of their %d bits, so the estimates run low", n, p.Card.CounterBits))
	}
	if n := v.Run.Untimed; n > 0 {
		v.Assumes = append(v.Assumes, fmt.Sprintf("no wait for the %d jobs that were not timed, as for the million that were", n))
	}
	if n := v.Run.Table.Evicted; n > 0 {
		v.Warnings = append(v.Warnings, fmt.Sprintf("the full table ended %.3g%% of the records early, which splits or cuts their flows", 100*float64(n)/float64(max(v.Run.Table.Admitted, n))))
	}
	if x := v.Run.Export; x != nil && x.Exported == 0 && x.Offered > 0 {
		v.Warnings = append(v.Warnings, "the export rate allows no record in this span of trace time; raise it, or lengthen --interval")
	}
	return v, nil
}

// judge grades an executed design, and gathers more evidence if that is in reach.
func (s *solver) judge(v *Verdict) error {
	seen := v.Trials.tally
	c := s.observe(seen)
	v.Reasons = v.grade(s.counted(v.Faults), &c)
	if v.Further = s.furtherRuns(c, seen); v.Grade != Unproven || v.Further == 0 {
		v.Further = 0
		return nil
	}
	d := v.Design
	d.Seed += uint64(seen.runs)
	_, more, err := runTrials(s.ctx, d, v.Further, s.TargetSize, linecard.Options{TimingOnly: true})
	if err != nil {
		return err
	}
	c = s.observe(seen.plus(more.tally))
	for _, each := range c.all() {
		if each.fault.Problem += fmt.Sprintf(", over %d seeds", seen.runs+v.Further); each.outcome == fails && s.Policy == Traffic {
			each.outcome, each.doubt = unknown, "it holds on the seeds that the rates were found on, but not on others: "+each.fault.Problem
		}
	}
	v.Reasons = v.grade(s.counted(v.Faults), &c)
	return nil
}

// furtherRuns is how many more runs would settle the loss and the refusals, or 0
// if that would take more than a few seconds.
func (s *solver) furtherRuns(c checks, seen tally) int {
	const spare = 1.1 // for runs that select fewer than the first
	var runs float64
	for open, each := range map[*check]int64{&c.loss: seen.selected, &c.refusals: seen.admitted} {
		if open.outcome == unknown {
			runs = max(runs, math.Ceil(spare*ruleOfThree/float64(s.MaxLoss)/float64(each)*float64(seen.runs))-float64(seen.runs), 1)
		}
	}
	if c.loss.outcome == unknown {
		runs = max(runs, float64(s.leastRuns()-seen.runs))
	}
	// A run's cost is reckoned in synthetic packets that are not selected.
	const budget, perRun, perJob, perCaptured = 3e8, 1e5, 10, 5
	cost := perRun + float64(s.Traffic.Flows) + float64(seen.packets+perJob*seen.selected)/float64(seen.runs)
	if s.Traffic.Churns() { // which makes only the selected ones, but warms up and takes longer over each
		cost = perRun + 5*perJob*float64(seen.selected)/float64(seen.runs)
	}
	if s.Traffic.Trace != nil {
		cost *= perCaptured
	}
	if runs*cost > budget || c.sight.outcome != holds {
		return 0
	}
	return int(runs)
}

// leastRuns is how many seeds it takes to show a loss by execution. Where one flow
// can be much of the traffic, a bad seed may lose more than all the others together.
func (s *solver) leastRuns() int {
	const uneven, seeds = 0.005, 300
	t, pop := s.time, s.offered().pop
	largest := float64(len(pop.Sizes.Shares)) / (float64(pop.Flows) * pop.Sizes.Mean())
	switch {
	case t.shuffled(workloads.Worst):
		largest = 1 / float64(t.flows())
	case s.Traffic.Steady():
		largest = 1
	}
	if largest > uneven && (t.shuffled(workloads.Mix) || t.WholeFlows || t.Chained() || !t.calculable()) {
		if t.WholeFlows && !s.Traffic.Steady() { // a seed shows only the flows that it selects
			selected := float64(s.plan.Chosen.Rate(t.Stresses[0].Rate)) * largeFlows(pop, float64(s.MaxLoss))
			return int(min(max(seeds, ruleOfThree/selected), 1e9))
		}
		return seeds
	}
	return 1
}

// observe adds what some runs saw to what was known before them.
func (s *solver) observe(seen tally) checks {
	c, limit, t := s.checks, float64(s.MaxLoss), s.time
	places := 0.0
	for _, m := range t.Memories {
		places = max(places, float64(m.FIFO+m.InFlight()))
	}
	// Each place in a queue divides the loss by the same factor, which sets how long a burst lasts.
	c.loss.count(seen.lost, seen.selected, limit, 1+places/math.Log(1/limit), "packets were selected", func() Fault { return s.lostFault(seen) })

	if least := s.leastRuns(); s.checks.loss.outcome == unknown && c.loss.outcome == holds && seen.runs < least {
		c.loss = check{outcome: unknown, doubt: fmt.Sprintf("%s, and with flows this large it would take %d seeds to show it", s.checks.loss.doubt, least)}
	}

	// A table overflows by a share of its standard deviation, which is at most this.
	deviation := math.Sqrt(float64(s.table.tmax) * s.table.dispersion(float64(s.table.tmax)))
	c.refusals.count(seen.refused, seen.refused+seen.admitted, limit, 1+deviation/4, "flows were due a record", func() Fault { return s.refusedFault(seen) })
	if spare := float64(s.table.tmax - seen.tablePeak); c.refusals.outcome == unknown && spare > math.Sqrt(-2*math.Log(limit))*deviation {
		c.refusals.outcome = holds
	}

	if seen.overruns > 0 {
		c.routines = check{outcome: fails, fault: s.routineFault(s.given, s.plan.Chosen)}
		c.routines.fault.Problem = fmt.Sprintf("time: %s had not ended when it was next due, %d times", t.routineNames(), seen.overruns)
	} else if seen.rounds > int64(seen.runs*len(t.Routines())) {
		c.routines.outcome = holds
	}
	if log := t.Find(schemes.Log); log >= 0 && c.capacity.outcome != fails {
		const spare = 1.05 // for another seed
		m := s.plan.Memories[t.Homes[log][0].Memory]
		if f, full := capacityFault(m.Memory, t.bytes(t.Homes[log][0].Memory)+seen.logBytes); full {
			c.capacity = check{outcome: fails, fault: f}
		} else if _, tight := capacityFault(m.Memory, t.bytes(t.Homes[log][0].Memory)+hwmodel.Bytes(spare*float64(seen.logBytes))); !tight {
			c.capacity.outcome = holds
		}
	}
	return c
}

// count takes in that so many of those offered were lost, in bursts of some mean length.
func (c *check) count(lost, offered int64, limit, burst float64, what string, fault func() Fault) {
	allowed := limit * float64(offered)
	if c.outcome == holds {
		allowed = byChance(allowed, burst)
	}
	switch {
	case float64(lost) > allowed:
		c.outcome, c.fault = fails, fault()
	case c.outcome == unknown:
		c.outcome = counted(lost, offered).against(limit)
		c.doubt += fmt.Sprintf(", and %d %s, too few to show a share of %g", offered, what, limit)
	}
}

// byChance is the most losses that a design at MaxLoss has, but for one run in a
// million. Losses come in bursts of geometric length, for which Chernoff's bound
// is P(X > x) ≤ exp(−(√x − √mean)²/burst).
func byChance(mean, burst float64) float64 {
	root := math.Sqrt(mean) + math.Sqrt(burst*math.Log(1e6))
	return root * root
}
