package choose

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/room"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
)

// The limits that formulas put on one task's rates.

// LimitRate is the highest value of a task's rate for one kind of packet that keeps memory k's mean
// load within 1, or 0 if there is none.
func LimitRate(c *offer.Card, task, k, kind int) hwmodel.Probability {
	load := func(rate float64) float64 {
		p := c.Tasks[task].With(c.KindFor(task, kind).Rate, hwmodel.Probability(rate))
		return c.WithRates(task, p).Load(k, kind).Mean
	}
	idle, full := load(0), load(1)
	switch {
	case full <= 1:
		return 1
	case idle > 1:
		return 0
	}
	straight := (1 - idle) / (full - idle) // which keeps a round figure one
	if off := load(straight); off > search.Slack || off < 1/search.Slack {
		straight = search.Highest(float64(schemes.MinRate), 1, 1, search.Exact, load)
	}
	return hwmodel.Probability(straight)
}

// lowerToTimeLimit lowers a task's free rates to a mean load of 1. A memory that no rate can help is left out.
func (c Chooser) lowerToTimeLimit(task int, points []Point) {
	for kind := range c.Kinds() {
		rate := c.KindFor(task, kind).Rate
		if !points[task].Free(rate) {
			continue
		}
		card := c.At(points).Card
		for k := range c.Memories {
			if most := LimitRate(card, task, k, kind); most > 0 {
				points[task].lower(rate, most, byTime)
			}
		}
	}
}

// lowerToLimits lowers them to the closed-form limits of time, the policer and the table.
func (c Chooser) lowerToLimits(task int, points []Point) {
	c.lowerToTimeLimit(task, points)
	point := &points[task]
	c.lowerToPolicer(task, point, room.GivenRate(c.Card), 1)
	// The table comes last, since how long a record lasts may depend on the other rates.
	table, rate := room.Planned(c.Card, task), c.Tasks[task].Scheme.FilledBy
	if !table.Fills() || !point.Free(rate) {
		return
	}
	if most := table.LimitRate(point.Params); most <= point.Rate(rate) && most < 1 {
		point.set(rate, max(most, schemes.MinRate), byTable)
	}
	point.lower(rate, table.HighestRate(point.Params, 1, table.ExportLoad), byTable)
}

// lowerToOwnLimits lowers them further, until the policer and the table leave room for chance.
func (c Chooser) lowerToOwnLimits(task int, points []Point) {
	c.lowerToLimits(task, points)
	c.lowerToPolicer(task, &points[task], room.GivenRate(c.Card), c.safePolicerLoad(task))
	c.lowerToSafeTable(task, &points[task])
}

func (c Chooser) lowerToSafeTable(task int, point *Point) {
	table, t := room.Planned(c.WithoutFINs(), task), c.Tasks[task]
	if table.Fills() && point.Free(t.Scheme.FilledBy) {
		point.lower(t.Scheme.FilledBy, table.HighestRate(point.Params, t.MaxLoss, table.Refusal), byTable)
	}
}

// safePolicerLoad is the highest at which a task's policer drops few enough samples.
func (c Chooser) safePolicerLoad(task int) float64 {
	const lowest = 1e-3 // at which any bucket of 64 tokens drops none to speak of
	t := c.Tasks[task]
	if t.MaxSamples == 0 {
		return 1
	}
	return search.Last(lowest, 1, 1e-9, func(load float64) bool {
		return datapath.PolicerLoss(t.MaxSamples, load) <= room.PolicerShare*t.MaxLoss
	})
}

// lowerToPolicer lowers the free rates to a load on the policer, at a packet rate.
func (c Chooser) lowerToPolicer(task int, point *Point, packets hwmodel.Frequency, load float64) {
	t := c.Tasks[task]
	for i, kind := range t.Kinds {
		selected := func(rate float64) float64 {
			return float64(t.At(point.With(kind.Rate, hwmodel.Probability(rate))).Kinds[i].Selected())
		}
		most := load * float64(t.MaxSamples/packets)
		if t.MaxSamples == 0 || selected(0) >= most {
			continue
		}
		if selected(min(most, 1)) != most { // the rate is not itself the share selected
			most = search.Highest(float64(schemes.MinRate), 1, most, search.Exact, selected)
		}
		point.lower(kind.Rate, hwmodel.Probability(most), byPolicer)
	}
}
