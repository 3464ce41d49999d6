package judge

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/arith"
	"github.com/lcsim/lcsim/internal/theory/queue"
	"github.com/lcsim/lcsim/optimizer/internal/background"
	"github.com/lcsim/lcsim/optimizer/internal/loss"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
)

// A Judge makes the checks of one card.
type Judge struct {
	Finder *loss.Finder
	*offer.Card
}

// On returns the judge of a variant of the card.
func (j Judge) On(c *offer.Card) Judge { return Judge{j.Finder, c} }

// Background returns the card's background work.
func (j Judge) Background() background.Work { return background.Work{Finder: j.Finder, Card: j.Card} }

// Losses are estimates by task.
type Losses []loss.Estimate

func (l Losses) orMore(other Losses) Losses {
	for n := range l {
		l[n] = l[n].Max(other[n])
	}
	return l
}

// Under returns what each task loses under a pattern. It sums the memories' losses, which can only
// overstate the whole.
func (j Judge) Under(pat offer.Pattern) Losses {
	losses := j.asSelected(pat)
	uncachable := pat.Deepest || pat.Selected || !j.Flat()
	if pat.HotFlows == 0 || uncachable || !j.Any(offer.Task.SelectsWholeFlows) || j.within(losses) {
		return losses
	}
	// The hot flows were all taken to be selected. But with a cache, few enough usually are.
	var chance float64
	for n, t := range j.Tasks {
		if t.SelectsWholeFlows() {
			chance += j.pastTheCache(n)
		}
	}
	// When few are, there are still the other tasks' jobs, and the carries that no cache absorbs.
	otherwise := make(Losses, len(j.Tasks))
	if len(j.Tasks) > 1 {
		pat.HotFlows = 0
		otherwise = otherwise.orMore(j.asSelected(pat))
	}
	if j.Any(func(t offer.Task) bool { return t.CarryTo != "" }) {
		pat.HotFlows = 1
		otherwise = otherwise.orMore(j.asSelected(pat))
	}
	chance = min(chance, 1)
	for n := range losses {
		losses[n] = losses[n].Max(otherwise[n]).Times(chance).Plus(otherwise[n].Times(1 - chance))
	}
	return losses
}

func (j Judge) asSelected(pat offer.Pattern) Losses {
	losses := make(Losses, len(j.Tasks))
	pat = j.WithRuns(pat)
	for k := range j.Memories {
		o, meeting := j.Offer(k, pat), 0.0
		if o.Piece > 0 && len(o.Streams) > 0 {
			meeting = j.Background().Meeting(k, pat)
		}
		for i, lost := range j.Finder.Of(o, meeting) {
			task := o.Streams[i].Task
			losses[task] = losses[task].Plus(lost)
		}
	}
	return losses
}

// WithRuns gives kinds that take turns the runs that lose most, unless they have some.
func (j Judge) WithRuns(pat offer.Pattern) offer.Pattern {
	if !pat.Turns || pat.Runs != (queue.Runs{}) {
		return pat
	}
	most := math.Inf(-1)
	for k := range j.Memories {
		if runs, times := loss.WorstRuns(j.Offer(k, pat)); times >= most {
			pat.Runs, most = runs, times
		}
	}
	return pat
}

// pastTheCache bounds the chance that, of any number of equal flows that fill the link, a task
// selects more than its cache holds and than the memory keeps up with. It is the chance as one
// selected flow sees it, so it is 1 without a cache.
func (j Judge) pastTheCache(task int) (most float64) {
	const mostFlows, step = 1e9, 1.1
	const least, tolerance = float64(schemes.MinRate), 1e-5 // the share is only used to count whole flows
	t := j.Tasks[task]
	if t.Cache() == 0 {
		return 1
	}
	at := func(share float64) Judge {
		return j.On(j.WithRates(task, t.With(t.Gate(), hwmodel.Probability(share))))
	}
	fitting := search.Highest(least, 1, 1, search.Exact, func(share float64) float64 { return at(share).HighestLoad() })
	safe := search.HighestWithNoise(least, fitting, 1, tolerance, func(share float64) search.Reading {
		return at(share).Excess(offer.Pattern{}).Reading()
	})
	cache := float64(t.Cache())
	for flows := cache + 1; flows < mostFlows; flows = math.Ceil(step * flows) {
		most = max(most, arith.AtLeast(max(cache, math.Floor(safe*flows)), flows-1, float64(t.Rate(t.Gate()))))
	}
	return most
}

// Excess is the loss under a pattern of the task that is nearest to its limit, over that limit. The
// pattern's checks hold if its High is within 1.
func (j Judge) Excess(pat offer.Pattern) (most loss.Estimate) {
	for n, lost := range j.Under(pat) {
		most = most.Max(lost.Times(1 / j.Tasks[n].MaxLoss))
	}
	return most
}

// Worst returns each task's highest loss under some stresses.
func (j Judge) Worst(stresses ...offer.Stress) Losses {
	worst := make(Losses, len(j.Tasks))
	for _, stress := range stresses {
		worst = worst.orMore(j.worstOf(stress))
	}
	return worst
}

// worstOf spares a stress that has a harder one, if that holds.
func (j Judge) worstOf(stress offer.Stress) Losses {
	var harder Losses
	if stress.Harder != nil {
		harder = j.worstOf(*stress.Harder)
	}
	if harder != nil && j.within(harder) {
		return harder
	}
	worst := make(Losses, len(j.Tasks))
	for _, pat := range stress.Patterns(j.Card) {
		worst = worst.orMore(j.Under(pat))
	}
	for n, most := range harder {
		worst[n] = worst[n].Min(most)
	}
	return worst
}

func (j Judge) lossChecks(scope Scope, name string, losses Losses) (checks []Check) {
	for n, lost := range losses {
		checks = append(checks, Check{Task: n, Scope: scope, Kind: Loss, Name: name, Estimate: lost, Limit: j.Tasks[n].MaxLoss})
	}
	return checks
}

func (j Judge) within(losses Losses) bool {
	return Checks(slices.Values(j.lossChecks(Lab, "", losses))).Hold()
}

// Withstands checks every task's loss under each pattern of some stresses. The hardest are listed
// last, and are checked first.
func (j Judge) Withstands(stresses ...offer.Stress) Checks {
	return func(yield func(Check) bool) {
		for _, stress := range slices.Backward(stresses) {
			if stress.Harder != nil { // which is among them
				continue
			}
			for _, pat := range stress.Patterns(j.Card) {
				for _, c := range j.lossChecks(Planned, stress.Name, j.Under(pat)) {
					if !yield(c) {
						return
					}
				}
			}
		}
	}
}
