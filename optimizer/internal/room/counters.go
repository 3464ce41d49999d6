package room

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/schemes"
)

// Counts is what the given traffic brings a task's counters in one interval, if every write adds one.
type Counts struct {
	Mean, Largest float64 // a counter's mean count, and the most that it holds
	Saturated     float64 // about how many of one row reach that
}

// CountsOf returns zero Counts for a task without counters.
func CountsOf(c *offer.Card, task int) (counts Counts) {
	t, table := c.Tasks[task], Given(c, task)
	row := t.Layout.Find(schemes.Array)
	if row < 0 || c.Traffic.Steady() {
		return counts
	}
	// Packets of so many flows come in an interval, and of each flow a share is counted.
	life := max(cmp.Or(c.Traffic.FlowDuration, table.Span()), 1)
	lives := float64(cmp.Or(t.Interval, table.Span(), life)) / float64(life)
	flows, counted := float64(table.Flows.Flows)*max(lives, 1), min(lives, 1)
	if t.SelectsWholeFlows() {
		flows *= writes(t, row)
	} else {
		counted *= writes(t, row)
	}
	structure := t.Layout.Structures[row]
	counters := float64(structure.Entries)
	counts.Largest = float64(schemes.Env{CounterBits: t.CounterBits}.LargestCount())
	if structure.Signed {
		counts.Largest = math.Floor(counts.Largest / 2)
	} else {
		counts.Mean = flows * counted * table.Flows.Sizes.Mean() / counters
	}
	// A counter is filled by one large flow, unless such flows have records, or else by the sum of many.
	var variance float64
	for i, share := range table.Flows.Sizes.Shares {
		if size := counted * float64(i+1); counts.Mean+size < counts.Largest {
			variance += flows * share * size * size / counters
		} else if !t.HasTable() && t.Layout.Find(schemes.Slots) < 0 {
			counts.Saturated += flows * share
		}
	}
	counts.Saturated += counters * distuv.UnitNormal.Survival((counts.Largest-counts.Mean)/math.Sqrt(variance))
	return counts
}

// writes is the chance that one of a task's costliest packets writes to a structure.
func writes(t offer.Task, structure int) (chance float64) {
	for job, each := range t.Kinds[0].Chances {
		for _, stage := range t.Layout.Jobs[job] {
			for _, a := range stage {
				if a.Write && a.Structure == structure {
					chance += float64(each)
				}
			}
		}
	}
	return chance
}
