package room

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/optimizer/internal/background"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/schemes"
)

// Bytes is what all the tasks' structures take of memory k, without their logs.
func Bytes(c *offer.Card, k int) (sum hwmodel.Bytes) {
	for _, t := range c.Tasks {
		sum += t.Layout.Bytes(k)
	}
	return sum
}

// LogsIn reports whether a task keeps a log of step counts in memory k.
func LogsIn(t offer.Task, k int) bool {
	log := t.Layout.Find(schemes.Log)
	return log >= 0 && t.Layout.Homes[log][0].Memory == k
}

// LogBytes bounds the mean size of a task's log in memory k, on the given traffic. A record has at
// most one entry for each adaptation, and for each packet that it counted; and the records are at
// their largest at the lowest rate.
func LogBytes(c *offer.Card, task, k int) hwmodel.Bytes {
	t := c.Tasks[task]
	if !LogsIn(t, k) {
		return 0
	}
	table := Given(c, task)
	if !table.MayAdapt() {
		return 0
	}
	rate, mu, shares := t.Scheme.FilledBy, background.Mu(t), table.Flows.Sizes.Shares
	lowest := table.HighestRate(t.Params, mu*mu*table.Capacity(), table.Mean)
	falls, counted := max(1, math.Log(float64(lowest/t.Rate(rate)))/math.Log(mu)), float64(t.Kinds[0].Selected())
	weighted := make([]float64, len(shares))
	for i, share := range shares {
		weighted[i] = share * min(1, (1+float64(i)*counted)/falls)
	}
	last, entries := t.With(rate, lowest), falls
	if admits := t.Scheme.Theory.Admits; admits != nil {
		entries *= admits(last, weighted) / admits(last, shares)
	}
	bits := t.Layout.Structures[t.Layout.Find(schemes.Log)].Bits
	return hwmodel.Bytes(math.Ceil(table.Capacity() * entries * float64(bits) / 8))
}
