package choose

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/optimizer/internal/background"
	"github.com/lcsim/lcsim/optimizer/internal/room"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
)

// The parameters that follow from a task's other rates: pstart, μ and the headroom.

const (
	// stallMu is the μ for a stall: Cohen et al. find little accuracy lost at this value, and far fewer adaptations.
	stallMu = 0.5
	// usualExcess is the most room that is spent on a scan, over the room that holds flows: a quarter of the table.
	usualExcess = 1.0 / 3
)

func (c Chooser) completeAll(points []Point, safely bool) {
	for n := range points {
		c.complete(n, points, safely)
	}
}

// complete settles them for one task. With safely, it lowers pstart until adaptations are affordable.
func (c Chooser) complete(task int, points []Point, safely bool) {
	point, t := &points[task], c.Tasks[task]
	if point.PBase != 0 && point.PStart > point.PBase {
		point.lower(schemes.PStart, point.PBase, point.reason(schemes.PBase))
		if point.PStart > point.PBase {
			point.set(schemes.PBase, point.PStart, asGiven) // a given pstart needs that much
		} else if point.reason(schemes.PBase) == asGiven {
			point.set(schemes.PStart, point.PBase, byNothing)
		}
	}
	if t.AdaptsAside() {
		*point = c.tuned(task, points, safely)
	}
	if t.Stalls() && c.Wishes[task].Given.Mu == 0 {
		point.Mu = stallMu
	}
	if t.Stalls() && safely { // a stall outlasts any FIFO, so the safe course is never to need one
		table := room.Planned(c.Card, task)
		point.lower(t.Scheme.FilledBy, table.HighestRate(point.Params, t.MaxLoss, table.Overflow), byAdaptation)
	}
}

// tuned returns a task's point with the μ, and the pstart and headroom for it, that keep the most records.
func (c Chooser) tuned(task int, points []Point, safely bool) (best Point) {
	const better = 1.01 // a lower μ must keep so many times as many
	given, rate, table := c.Wishes[task].Given, c.Tasks[task].Scheme.FilledBy, room.Planned(c.Card, task)
	card := c.At(points).Card
	if c.Strict {
		card = card.AtLineRate()
	}
	work := func(p schemes.Params) background.Work { return c.On(card.WithRates(task, p)).Background() }
	choices := []hwmodel.Probability{given.Mu}
	if given.Mu == 0 {
		choices = []hwmodel.Probability{background.PaperMu, 0.8, 0.7, stallMu}
	}
	mostRecords := -1.0
	for _, mu := range choices {
		if better*mostRecords >= table.Mean(points[task].Params) { // no μ keeps more records than are due
			break
		}
		try := points[task]
		try.Mu, try.Headroom = mu, given.Headroom
		affordable := func(start float64) bool {
			at := work(try.With(rate, hwmodel.Probability(start)))
			if given.Headroom != 0 {
				return at.Headroom(task) <= float64(given.Headroom)
			}
			return at.Excess(task) <= usualExcess
		}
		if safely && try.Free(rate) {
			start := hwmodel.Probability(search.Last(float64(schemes.MinRate), float64(try.Rate(rate)), 0.01, affordable))
			if start > schemes.MinRate {
				try.lower(rate, start, byAdaptation)
			}
		}
		if given.Headroom == 0 {
			try.Headroom = hwmodel.Probability(work(try.Params).Headroom(task))
		}
		if given.Headroom == 0 && try.Headroom > background.MostHeadroom {
			try.Headroom = usualExcess / (1 + usualExcess) // none is enough
		}
		records, capacity := table.Mean(try.Params), float64(table.Size)*float64(1-try.Headroom)
		if records > capacity { // a table that has adapted is, on average, (1 + μ)/2 full
			records = capacity * float64(1+mu) / 2
		}
		if records > better*mostRecords {
			best, mostRecords = try, records
		}
	}
	return best
}
