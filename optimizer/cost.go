package optimizer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/memorycost"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/bill"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/remedy"
	"github.com/lcsim/lcsim/optimizer/internal/words"
)

// A Cost is what all of a card's memories take. Logic, controllers and I/O are left out.
type Cost struct {
	Spending
	Stress string // the costliest
	// Note says which memory lacks what, or is left out.
	Note     string
	Memories []MemoryCost
}

// Spending is an area, and a power under the card's costliest stress and in its first run.
type Spending struct {
	Area                 hwmodel.Figure[hwmodel.Area]
	Power, ExecutedPower hwmodel.Figure[hwmodel.Power]
}

// A MemoryCost is one memory's part of a Cost, and the unit costs that it follows from.
type MemoryCost struct {
	Name string
	memory.Costs
	Activate hwmodel.Energy // for each access of a DRAM
	Source   string
	// Items end with one of no task, which has the standby power and the area that is left.
	Items []CostItem
}

// A CostItem is what one kind of a task's work costs. Its area goes by its bytes.
type CostItem struct {
	Task, Work string // as in linecard.Share
	Spending
}

// CostUnproven reports whether the card has a limit on an area or a power that is unknown.
func (p *Plan) CostUnproven() bool {
	noArea := p.Design.Card.MaxArea > 0 && !p.Cost.Area.Known
	noPower := p.Design.Card.MaxPower > 0 && !p.Cost.Power.Known
	return noArea || noPower
}

// A costing is the bill of a whole card. The same packets reach all its groups, so it is made of them all.
type costing struct {
	whole  *offer.Card
	node   hwmodel.Node
	bill   bill.Bill
	unused []memory.Unit
	faults map[judge.Check]Fault // of the checks that fail; every task has the same
}

// newCosting takes groups whose rates are chosen.
func newCosting(groups ...*group) (c *costing, err error) {
	first := groups[0].first
	c = &costing{node: cmp.Or(first.Card.Node, memorycost.DefaultNode), faults: map[judge.Check]Fault{}}
	if c.whole, err = wholeCardOf(groups); err != nil {
		return nil, err
	}
	c.bill = bill.Of(c.whole, c.node)
	for _, m := range first.Card.AllMemories() {
		if c.whole.Place(m.Name) < 0 {
			c.unused = append(c.unused, m)
		}
	}
	return c, nil
}

// wholeCardOf joins groups, and any other tasks that their Sharing names.
func wholeCardOf(groups []*group) (*offer.Card, error) {
	var tasks []offer.Task
	for _, g := range groups {
		tasks = append(tasks, g.chooser.At(g.choice.Points).Tasks...)
	}
	own, first := groups[0].chooser.At(groups[0].choice.Points).Card, groups[0].first
	if s := first.Card.Sharing; s != nil {
		for _, named := range slices.Concat(s.Before, s.After) {
			if !slices.ContainsFunc(tasks, func(t offer.Task) bool { return t.Name == named.Name }) {
				tasks = append(tasks, offer.Task{Task: named, MaxLoss: float64(first.MaxLoss)})
			}
		}
	}
	if len(tasks) == len(own.Tasks) {
		return own, nil
	}
	var used []memory.Unit
	for _, g := range groups {
		for _, m := range g.first.Card.AllMemories() {
			listed := slices.ContainsFunc(used, func(other memory.Unit) bool { return other.Name == m.Name })
			if !listed && slices.ContainsFunc(tasks, func(t offer.Task) bool { return t.Uses(m.Name) }) {
				used = append(used, m)
			}
		}
	}
	return offer.New(own.Described, own.Traffic, used, tasks)
}

func (r *report) addCost(plan *Plan) {
	plan.Cost = r.costing.cost(nil)
	plan.Assumes = append(plan.Assumes, words.Speeds(r.costing.bill, r.judge.Tasks[r.place].Task)...)
	if card := r.task.Card; card.MaxArea > 0 || card.MaxPower > 0 {
		plan.Assumes = append(plan.Assumes, "no cost for logic, controllers or I/O")
	}
}

// check adds the checks of cost to a task's report, and words those that fail.
func (c *costing) check(r *report) {
	checks := judge.Costs(c.bill, r.task.Card.MaxArea, r.task.Card.MaxPower)
	r.costing, r.checks = c, append(r.checks, checks...)
	mender := remedy.Mender{Judge: r.judge.On(c.whole), Task: r.place}
	if len(c.whole.Tasks) > 1 && r.task.OtherLoad == 0 {
		mender.Task = -1 // so that each rate has its task's name
	}
	for _, check := range with(checks, judge.Budget, judge.Fails) {
		if _, worded := c.faults[check]; !worded {
			c.faults[check] = Fault{r.limitOf(check), words.Overspent(c.bill, check), mender.ForCost(check, c.node)}
		}
	}
}

func (c *costing) fault(check judge.Check) Fault {
	check.Scope = judge.Budget
	return c.faults[check]
}

// cost restates the bill, with the power of some verdicts' runs if they show all its work.
func (c *costing) cost(verdicts []*Verdict) Cost {
	notes := words.Lacks(c.bill, true, true)
	for _, m := range c.unused {
		notes = append(notes, fmt.Sprintf("the %s is left out, since no task uses it", words.ByName(m)))
	}
	cost := Cost{Stress: c.bill.Stress, Note: strings.Join(notes, "; "), Spending: Spending{c.bill.Area(), c.bill.Power(), hwmodel.Known[hwmodel.Power](0)}}
	for _, a := range c.bill.Accounts {
		m := MemoryCost{Name: a.Memory.Name, Costs: a.Costs.Costs, Activate: max(a.Costs.ReadActivate, a.Costs.WriteActivate), Source: a.Costs.Source}
		executed, ran := asExecuted(a, verdicts)
		ifRun := func(power hwmodel.Figure[hwmodel.Power]) hwmodel.Figure[hwmodel.Power] {
			power.Known = power.Known && ran
			return power
		}
		bytes := max(a.Memory.Bytes(), a.Memory.State, 1)
		areaOf := func(part hwmodel.Bytes) hwmodel.Figure[hwmodel.Area] {
			return hwmodel.Figure[hwmodel.Area]{Value: m.Area.Value * hwmodel.Area(part) / hwmodel.Area(bytes), Known: m.Area.Known}
		}
		for i, item := range a.Items {
			spent := Spending{areaOf(item.Bytes), a.Costs.Working(item.Activity), ifRun(a.Costs.Working(executed.Items[i].Activity))}
			m.Items = append(m.Items, CostItem{item.Task, item.Work, spent})
		}
		m.Items = append(m.Items, CostItem{Spending: Spending{areaOf(bytes - a.Memory.State), a.Standby(), ifRun(executed.Standby())}})
		cost.ExecutedPower = cost.ExecutedPower.Plus(ifRun(executed.Power()))
		cost.Memories = append(cost.Memories, m)
	}
	return cost
}

// asExecuted returns an account with the activities that runs showed, and whether they showed all.
// A task's own run knows its work best.
func asExecuted(a bill.Account, verdicts []*Verdict) (executed bill.Account, ran bool) {
	executed, ran = bill.Account{Memory: a.Memory, Costs: a.Costs}, true
	for _, item := range a.Items {
		seen := false
		item.Activity = memory.Activity{}
		for _, v := range verdicts {
			own := v.Design.Pipeline()
			k := slices.IndexFunc(own.Memories, func(m memory.Unit) bool { return m.Name == a.Memory.Name })
			if k < 0 || seen && own.Tasks[0].Name != item.Task {
				continue
			}
			i := slices.IndexFunc(v.Run.Shares[k], func(s linecard.Share) bool { return s.Task == item.Task && s.Work == item.Work })
			seen = true
			if i >= 0 { // a capture that is replayed back to back has no routines
				item.Activity = v.Run.Shares[k][i].Activity
			}
		}
		executed.Items, ran = append(executed.Items, item), ran && seen
	}
	return executed, ran
}
