package optimizer

import (
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer/internal/choose"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
	"github.com/lcsim/lcsim/optimizer/internal/loss"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/room"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/optimizer/internal/words"
	"github.com/lcsim/lcsim/schemes"
)

// A report is what has been found of one task, from which its Plan is filled in.
type report struct {
	group   *group
	task    *task
	place   int
	safe    choose.Choice
	hasSafe bool
	judge   judge.Judge // at the chosen rates
	checks  []judge.Check
	costing *costing
}

func (r *report) words() words.Task {
	return words.Task{Judge: r.judge, Number: r.place, Own: r.task.Card.Memories(r.task.Scheme)}
}

func pointOf(p choose.Point) Point {
	point := Point{Params: p.Params}
	for i, reason := range p.Reasons {
		point.binding[i] = Constraint(reason)
	}
	return point
}

func (r *report) plan() *Plan {
	g, t, n, j := r.group, r.task, r.place, r.judge
	plan := &Plan{
		Design: g.design(j.Card, n), Chosen: pointOf(g.choice.Points[n]), Safe: pointOf(r.safe.Points[n]), HasSafe: r.hasSafe,
		Limit: pointOf(g.chooser.LimitOf(n, g.choice.Points, g.chooser.Start(n, schemes.Params{}))),
		Alpha: t.alpha, AlphaStar: t.alphaStar, Assumes: r.words().Assumptions(t.Card.Sharing != nil),
	}
	r.addMemories(plan)
	r.addCost(plan)
	r.addLosses(plan)
	r.addBound(plan)
	table := room.Planned(j.Card, n)
	plan.Records = table.Mean(plan.Chosen.Params)
	if table.Refuses() {
		plan.Refusal = hwmodel.Probability(table.Refusal(plan.Chosen.Params))
	}
	if table.Fills() && t.Traffic.Churns() {
		_, perSecond := table.Churned(plan.Chosen.Params)
		plan.RecordRate = hwmodel.Frequency(perSecond)
	}
	r.addVerdict(plan)
	r.addArithmetic(plan)
	r.addWarnings(plan)
	return plan
}

// addMemories gives the load of each of the task's memories, and every task's claims on it. An
// adaptation takes whatever time is left, and so claims none.
func (r *report) addMemories(plan *Plan) {
	c := r.judge.Card
	for _, m := range r.words().Own {
		k := c.Place(m.Unit.Name)
		load, _ := c.WorstLoad(k)
		plan.Memories = append(plan.Memories, MemoryPlan{
			Memory: m, Load: load.Mean, Binding: load.Binding, Bytes: c.Tasks[r.place].Layout.Bytes(k),
			Background: c.RoutinesLoad(r.place, k), LogBytes: room.LogBytes(c, r.place, k),
		})
		for n, t := range c.Tasks {
			if !t.Layout.Uses(k) {
				continue
			}
			var most float64
			for kind := range c.Kinds() {
				most = max(most, c.TaskLoad(n, k, offer.Pure(kind)).Mean)
			}
			plan.Claims = append(plan.Claims, Claim{m.Unit.Name, t.Name, linecard.Jobs, most, t.Layout.Bytes(k)})
			if t.Layout.Adapts {
				plan.Claims = append(plan.Claims, Claim{m.Unit.Name, t.Name, linecard.Adaptations, 0, room.LogBytes(c, n, k)})
			}
			for _, routine := range t.Layout.Routines() {
				plan.Claims = append(plan.Claims, Claim{m.Unit.Name, t.Name, routine.Name, c.RoutineLoad(n, k, routine), 0})
			}
		}
	}
}

// addLosses gives those on the link as it is described, if every flow is a selected one.
func (r *report) addLosses(plan *Plan) {
	own := r.judge.Tasks[r.place]
	j := r.judge.On(r.judge.WithRates(r.place, own.OnceSelected().Params))
	mixed, single := j.Worst(j.ManyFlows()...)[r.place], j.Under(offer.Pattern{HotFlows: 1, Deepest: true})[r.place]
	var oneKind float64
	for kind := range j.Kinds() {
		oneKind = max(oneKind, r.lossOfAll(j, kind))
	}
	if own.SelectsWholeFlows() {
		oneKind = max(oneKind, single.Value)
	}
	plan.WorstLoss, plan.MixLoss, plan.SingleFlowLoss = hwmodel.Probability(oneKind), hwmodel.Probability(max(oneKind, mixed.Value)), hwmodel.Probability(single.Value)
	plan.Evidence = evidence(mixed, own.MaxLoss)
	if !j.Flat() { // whose mean loads, at least, come from runs
		plan.Evidence = max(plan.Evidence, hwmodel.Probability(loss.Resolution*own.MaxLoss))
	}
	for _, selected := range []int64{r.group.choice.Selected, r.safe.Selected} {
		if selected > 0 {
			plan.Evidence = max(plan.Evidence, hwmodel.Probability(min(1, loss.RuleOfThree/float64(selected))))
		}
	}
}

// lossOfAll is the share of the selected packets that one kind loses, over the tasks that meet this one.
func (r *report) lossOfAll(j judge.Judge, kind int) float64 {
	var lost, selected float64
	for n, e := range j.Under(offer.Pure(kind)) {
		//lint:ignore SA1019 it is deprecated for users, and kept for this.
		if j.Tasks[n].Meets(j.Tasks[r.place].Task) {
			chance := float64(j.KindFor(n, kind).Selected())
			lost, selected = lost+chance*e.Value, selected+chance
		}
	}
	if lost == 0 {
		return 0
	}
	return lost / selected
}

// evidence is the least loss that a simulation would have seen; 0 for a calculation.
func evidence(e loss.Estimate, limit float64) hwmodel.Probability {
	switch {
	case !e.Method.Simulated():
		return 0
	case e.Value == 0 && e.High > 0:
		return hwmodel.Probability(e.High)
	}
	return hwmodel.Probability(loss.Resolution * limit)
}

func (r *report) addBound(plan *Plan) {
	t, p := r.task, plan.Chosen.Params
	plan.Bound = t.bound(p)
	if t.Scheme.BestLoad == nil || plan.Bound.Missing != "" {
		return
	}
	if p.PF == t.bestPF {
		plan.CapCost = 1
	} else if best := t.bound(p.With(schemes.PF, t.bestPF)); best.Variance > 0 {
		plan.CapCost = plan.Bound.Variance / best.Variance
	}
}

func (r *report) addArithmetic(plan *Plan) {
	atLimits := r.words()
	atLimits.Card = atLimits.WithRates(r.place, plan.Limit.Params)
	plan.Arithmetic = atLimits.Arithmetic(func(k, kind int) hwmodel.Probability { return choose.LimitRate(atLimits.Card, r.place, k, kind) })
	if plan.HasSafe && plan.Safe.Params != plan.Limit.Params && !r.judge.Tasks[r.place].Scattered() {
		plan.Arithmetic = append(plan.Arithmetic, fmt.Sprintf("safe: those limits are on means; the safe rates are lower, so that chance costs at most %g of the packets or flows", r.task.MaxLoss))
	}
}

func (r *report) addWarnings(plan *Plan) {
	t, list := r.task, slices.Clone(r.task.warnings)
	if r.group.choice.Lowered || r.safe.Lowered {
		list = append(list, "bursts of single flows in this traffic hold the safe rates down; with another seed they may fail")
	}
	if t.Policy == Traffic {
		list = append(list, "these rates were found on this traffic and seed, and may fail on others")
	}
	if plan.Evidence > t.MaxLoss*search.Slack && (t.Policy == Traffic || !r.judge.Flat()) {
		list = append(list, fmt.Sprintf("the runs behind these rates would show a loss only down to %.2g, not the %g asked for", plan.Evidence, t.MaxLoss))
	}
	for _, caution := range r.words().Cautions(t.alpha, r.group.chooser.Start(r.place, t.Params).AnyFree()) {
		if !slices.Contains(list, caution) {
			list = append(list, caution)
		}
	}
	plan.Warnings = list
}
