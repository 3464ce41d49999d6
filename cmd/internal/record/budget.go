package record

import (
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
)

// A Budget is how one memory's time and bytes are spent, and what they cost.
type Budget struct {
	linecard.Memory
	Items    []Item
	Executed bool
	Cost     optimizer.MemoryCost
}

// An Item is one kind of a task's work, or what is left.
type Item struct {
	Task, Work string
	Worst      float64 // the share of what the memory sustains, under the task's costliest packets
	Executed   float64 // the share of its time or, for a part, of the jobs that it can have under way
	Bytes      hwmodel.Bytes
}

// Budgets returns the budget of each memory that the card's tasks use.
func (o *Outcome) Budgets() (budgets []Budget) {
	for _, each := range o.All() {
		for k, m := range each.Plan.Memories {
			if slices.ContainsFunc(budgets, func(b Budget) bool { return b.Unit.Name == m.Unit.Name }) {
				continue
			}
			costs := o.Plan.Cost.Memories
			cost := costs[slices.IndexFunc(costs, func(c optimizer.MemoryCost) bool { return c.Name == m.Unit.Name })]
			budgets = append(budgets, Budget{m.Memory, o.items(m.Unit.Name, each, k), o.Verdict != nil, cost})
		}
	}
	return budgets
}

// items lists the claims on a memory, which is the k-th of the first task that uses it.
// A task's own plan and run know its claims best.
func (o *Outcome) items(memory string, first *Outcome, k int) (items []Item) {
	for _, claim := range first.Plan.Claims {
		if claim.Memory != memory {
			continue
		}
		source, at := first, k
		if n := slices.IndexFunc(o.All(), func(each *Outcome) bool { return each.TaskName() == claim.Task }); n >= 0 {
			source = o.All()[n]
			at = slices.IndexFunc(source.Plan.Memories, func(m optimizer.MemoryPlan) bool { return m.Unit.Name == memory })
			claim = source.Plan.Claims[slices.IndexFunc(source.Plan.Claims, func(c optimizer.Claim) bool {
				return c.Memory == memory && c.Task == claim.Task && c.Work == claim.Work
			})]
		}
		item := Item{Task: claim.Task, Work: claim.Work, Worst: claim.Load, Bytes: claim.Bytes}
		if source.Verdict != nil {
			for _, share := range source.Verdict.Run.Shares[at] {
				if share.Task == claim.Task && share.Work == claim.Work {
					item.Executed = float64(share.Time)
				}
			}
		}
		items = append(items, item)
	}
	return items
}

// Bytes is the state of all tasks.
func (b Budget) Bytes() (sum hwmodel.Bytes) {
	for _, item := range b.Items {
		sum += item.Bytes
	}
	return sum
}

// Left is what no task takes. It is negative where they ask for too much, and has no
// bytes if the memory has no limit.
func (b Budget) Left() Item {
	left := Item{Work: "left", Worst: 1, Executed: 1}
	for _, item := range b.Items {
		left.Worst, left.Executed = left.Worst-item.Worst, left.Executed-item.Executed
	}
	if capacity := b.Unit.Capacity(); capacity > 0 {
		left.Bytes = capacity - b.Bytes()
	}
	return left
}

// Spent is what the whole memory costs.
func (b Budget) Spent() optimizer.Spending {
	sum := b.Cost.Items[0].Spending
	for _, item := range b.Cost.Items[1:] {
		sum.Area, sum.Power, sum.ExecutedPower = sum.Area.Plus(item.Area), sum.Power.Plus(item.Power), sum.ExecutedPower.Plus(item.ExecutedPower)
	}
	return sum
}

// Spending is what an item costs. What is left has the memory's standby power.
func (b Budget) Spending(item Item) optimizer.Spending {
	for _, each := range b.Cost.Items {
		if each.Task == item.Task && each.Work == item.Work {
			return each.Spending
		}
	}
	return b.Cost.Items[len(b.Cost.Items)-1].Spending
}

// BudgetRows returns the budgets as a table.
func (o *Outcome) BudgetRows() (rows []Row) {
	for _, b := range o.Budgets() {
		size := b.Unit.Capacity()
		for _, item := range append(b.Items, b.Left()) {
			spent := b.Spending(item)
			rows = append(rows, Row{
				{"memory", Text(b.Unit.Name)}, {"part", Quantity(b.Part.Spec().Name)}, {"task", Text(item.Task)}, {"work", Text(item.Work)},
				{"worst_case_load", Number(item.Worst)}, {"utilization", Number(item.Executed).If(b.Executed)},
				{"bytes", Number(item.Bytes).If(size > 0 || item.Task != "")}, {"bytes_share", Number(float64(item.Bytes) / float64(max(size, 1))).If(size > 0)},
				{"area_mm2", Figure(spent.Area)}, {"power_w", Figure(spent.Power)}, {"executed_power_w", Figure(spent.ExecutedPower)},
				{"read_pj", Figure(b.Cost.ReadEnergy)}, {"write_pj", Figure(b.Cost.WriteEnergy)}, {"activate_pj", Number(b.Cost.Activate).NonZero()},
				{"cost_source", Text(b.Cost.Source)},
			})
		}
	}
	return rows
}
