// Package bill says what a whole card's memories cost: their area, and their power under the
// costliest stress.
package bill

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/memorycost"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/room"
)

// A Bill is what each of a card's memories does, under one traffic.
type Bill struct {
	Stress   string
	Accounts []Account // by memory
}

// An Account is one memory of a bill.
type Account struct {
	Memory memorycost.Memory
	Costs  memorycost.UnitCosts
	Items  []Item
}

// An Item is one kind of a task's work, as in linecard.Share.
type Item struct {
	Task, Work string
	Bytes      hwmodel.Bytes
	Activity   memory.Activity
}

// Of returns a card's bill under the stress that takes most power, at line rate. A mix of two
// kinds of packet lies between the two, and so is passed over.
func Of(c *offer.Card, node hwmodel.Node) (costliest Bill) {
	c = c.AtLineRate()
	if given := c.AsGiven(); given.Link.PacketsPerSecond(0) > c.Link.PacketsPerSecond(0) { // a capture's packets are smaller still
		c = given
	}
	memories, logs := memoriesOf(c)
	for _, stress := range c.All() {
		for _, pat := range stress.Patterns(c) {
			if pat.Kinds[0] != pat.Kinds[1] {
				continue
			}
			b := Bill{Stress: stress.Name}
			for k, m := range memories {
				b.Accounts = append(b.Accounts, Account{m, memorycost.Of(m, node), itemsOf(c, k, pat, logs[k])})
			}
			if costliest.Accounts == nil || b.Power().Value > costliest.Power().Value {
				costliest = b
			}
		}
	}
	return costliest
}

// memoriesOf also returns the bytes of the logs, by memory and task.
func memoriesOf(c *offer.Card) (memories []memorycost.Memory, logs [][]hwmodel.Bytes) {
	logs = make([][]hwmodel.Bytes, len(c.Memories))
	for k, unit := range c.Memories {
		m := memorycost.Memory{Unit: unit, SRAM: memorycost.IsSRAM(unit), State: room.Bytes(c, k)}
		for n, t := range c.Tasks {
			logs[k] = append(logs[k], logBytes(c, n, k))
			m.State += logs[k][n]
			m.WidestAccess = max(m.WidestAccess, t.Layout.WidestAccess(k))
		}
		memories = append(memories, m)
	}
	return memories, logs
}

// logBytes is the bound on a task's log, or what its structures leave of the room that it was given.
func logBytes(c *offer.Card, task, k int) hwmodel.Bytes {
	t, bound := c.Tasks[task], room.LogBytes(c, task, k)
	if t.MostBytes == 0 {
		return bound
	}
	left := t.MostBytes
	for each := range c.Memories {
		left -= t.Layout.Bytes(each)
	}
	return min(bound, max(left, 0))
}

func itemsOf(c *offer.Card, k int, pat offer.Pattern, logs []hwmodel.Bytes) (items []Item) {
	for n, t := range c.Tasks {
		if !t.Layout.Uses(k) {
			continue
		}
		items = append(items, Item{t.Name, linecard.Jobs, t.Layout.Bytes(k), c.JobActivity(n, k, pat)})
		if t.Layout.Adapts {
			items = append(items, Item{t.Name, linecard.Adaptations, logs[n], c.AdaptationActivity(n, k, pat)})
		}
		for _, r := range t.Layout.Routines() {
			items = append(items, Item{t.Name, r.Name, 0, c.RoutineActivity(n, k, r)})
		}
	}
	return items
}

// Area is that of all the memories.
func (b Bill) Area() hwmodel.Figure[hwmodel.Area] {
	sum := hwmodel.Known[hwmodel.Area](0)
	for _, a := range b.Accounts {
		sum = sum.Plus(a.Costs.Area)
	}
	return sum
}

// Power is that of all the memories.
func (b Bill) Power() hwmodel.Figure[hwmodel.Power] {
	sum := hwmodel.Known[hwmodel.Power](0)
	for _, a := range b.Accounts {
		sum = sum.Plus(a.Power())
	}
	return sum
}

// Power is the memory's standby, and that of all its work.
func (a Account) Power() hwmodel.Figure[hwmodel.Power] {
	return a.Standby().Plus(a.Costs.Working(a.Activity()))
}

// Standby is the power that belongs to no item.
func (a Account) Standby() hwmodel.Figure[hwmodel.Power] { return a.Costs.Standby(a.Activity()) }

// Activity is that of all the items.
func (a Account) Activity() (all memory.Activity) {
	for _, item := range a.Items {
		all = all.Plus(item.Activity)
	}
	return all
}
