package judge

import (
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/optimizer/internal/loss"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/room"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// What is known of the given traffic before it is run.

// The reasons why a traffic may not show a task's faults.
const (
	TooShort = "too short" // for a timeout or an interval
	Brief    = "brief"     // tasks are run together only briefly under churn
	Unseen   = "unseen"    // the scheme sees none of its flows
)

// Given checks the given traffic. With byRuns, only a run can show that it fails.
func (j Judge) Given(byRuns bool) Checks {
	var losses Losses
	return j.forEach(Given, func(n int, t offer.Task, add adder) {
		if n == 0 {
			losses = j.givenLosses()
		}
		lost, refused, exported := losses[n], j.refusals(n), j.exportLoad(n)
		if byRuns {
			lost.Low, refused.Low, exported.Low = 0, 0, 0
		}
		for k := range j.Memories {
			if t.Layout.Uses(k) {
				state, logs := float64(room.Bytes(j.Card, k)), j.logBytes(k, nil)
				add(Bytes, loss.Estimate{Value: state, Low: state, High: state + logs}, j.capacity(k)).Of = k
			}
		}
		shown := add(Loss, lost, t.MaxLoss).Outcome() != Unproven
		add(Export, exported, 1)
		add(Refusals, refused, t.MaxLoss)
		if len(t.Layout.Routines()) > 0 {
			add(Periods, loss.AtMost(j.On(j.AsGiven()).Background().PeriodShare(n, j.givenBesideRoutines())), 1)
		}
		switch {
		case j.Traffic.Population(t.Scheme.Sees).Flows == 0 && !j.Traffic.Churns():
			add(Sight, unknown, 0).Name = Unseen
		case !shown && j.runsBriefly():
			add(Sight, unknown, 0).Name = Brief
		case room.Given(j.Card, n).Unreached() != "":
			add(Sight, unknown, 0).Name = TooShort
		}
	})
}

// runsBriefly reports whether the tasks are run together for only a short window, as several are under churn.
func (j Judge) runsBriefly() bool { return j.Traffic.Churns() && len(j.Tasks) > 1 }

// givenBesideRoutines is the pattern that leaves routines no more time than the given traffic does.
func (j Judge) givenBesideRoutines() offer.Pattern {
	if j.Shuffled(workloads.SingleFlow) || j.Traffic.Shape.HotFlows > 0 {
		return offer.Pattern{HotFlows: max(j.Traffic.Shape.HotFlows, 1), Deepest: true}
	}
	return offer.Pattern{Selected: j.Traffic.Steady()}
}

// logBytes is what the tasks' logs take of memory k: as some runs saw, and else at most.
func (j Judge) logBytes(k int, runs []*Tally) (sum float64) {
	for n, t := range j.Tasks {
		if runs != nil && runs[n] != nil && room.LogsIn(t, k) {
			sum += float64(runs[n].LogBytes)
		} else {
			sum += float64(room.LogBytes(j.Card, n, k))
		}
	}
	return sum
}

// AtSureShares returns the card as its memories feel it on any seed: with each task that selects
// whole flows at the share of the packets which those may make up.
func (j Judge) AtSureShares() Judge { return j.atShares(offer.WholeFlows.SureShare) }

// AtUsualShares is that or, where flows are too few for any rate to be sure, the card on most seeds.
func (j Judge) AtUsualShares() Judge { return j.atShares(offer.WholeFlows.Share) }

func (j Judge) atShares(share func(offer.WholeFlows, hwmodel.Probability) hwmodel.Probability) Judge {
	return j.On(j.At(func(n int) schemes.Params {
		t := j.Tasks[n]
		if !t.SelectsWholeFlows() {
			return t.Params
		}
		return t.With(t.Gate(), share(j.WholeFlows(n), t.Rate(t.Gate())))
	}))
}

// covering returns a card and stresses that lose no less than the given traffic does in the FIFOs.
func (j Judge) covering() (Judge, []offer.Stress) {
	j = j.On(j.AsGiven())
	stresses := j.NoEasierThanGiven()
	if !j.Shuffled(workloads.Mix) || !j.Any(offer.Task.SelectsWholeFlows) {
		return j, stresses
	}
	if sure := j.AtSureShares(); sure.Withstands(stresses...).Hold() {
		return sure, stresses
	}
	return j, j.All()
}

// OnGiven is Timely for the given traffic, as far as that can be shown without a run.
func (j Judge) OnGiven() Checks {
	return func(yield func(Check) bool) {
		covering, stresses := j.covering()
		All(j.On(j.AsGiven()).Timely(), covering.Withstands(stresses...))(yield)
	}
}

// givenLosses returns intervals from a loss that the given traffic is sure to reach, to one that it cannot pass.
func (j Judge) givenLosses() Losses {
	covering, stresses := j.covering()
	losses, mayAdapt := covering.Worst(stresses...), false
	for n, t := range j.Tasks {
		adapts := room.Given(j.Card, n).MayAdapt()
		mayAdapt = mayAdapt || adapts
		if adapts && t.Stalls() {
			losses = slices.Repeat(Losses{loss.AtMost(1)}, len(losses))
		}
	}
	for n := range losses {
		losses[n] = losses[n].Plus(loss.Exactly(room.PolicerLoss(j.PolicedAt(n, Given))))
		losses[n].Low = 0
	}
	easier, exists := j.NoHarderThanGiven()
	full := room.GivenRate(j.Card)*hwmodel.Frequency(search.Slack) >= j.Link.PacketsPerSecond(0)
	if exists && full && !mayAdapt && !j.within(losses) {
		for n, least := range j.asSelected(easier) {
			losses[n].Value, losses[n].Low = least.Value, min(least.Low, losses[n].High)
		}
	}
	return losses
}

// exportLoad estimates the records that end on the given traffic, over those that may leave.
func (j Judge) exportLoad(task int) loss.Estimate {
	table := room.Given(j.Card, task)
	if table.HoldsExport() && !table.Fills() {
		return unknown
	}
	return loss.Exactly(table.ExportLoad(j.Tasks[task].Params))
}

// refusals estimates the share of the given traffic's flows that a task's table refuses.
func (j Judge) refusals(task int) loss.Estimate {
	t, table, given := j.Tasks[task], room.Given(j.Card, task), j.On(j.AsGiven())
	fewFlows := !j.Traffic.Churns() && float64(table.Flows.Flows) <= table.Capacity()
	switch {
	case t.Export.HoldRate() > 0 && !j.Traffic.Churns(): // one flow may have many records waiting
		return unknown
	case !t.HasTable() || t.Evict || j.Traffic.Steady() || fewFlows:
		return loss.Exactly(0)
	case t.Stalls(), t.Layout.Adapts && !table.MayAdapt():
		return loss.Exactly(0)
	case t.Layout.Adapts && given.Background().Headroom(task) <= float64(t.Headroom)*search.Slack:
		return loss.AtMost(t.MaxLoss)
	case !table.Fills():
		return unknown
	}
	refusal := table.Refusal(t.Params)
	switch {
	case j.Traffic.Trace != nil, j.Traffic.Churns() && table.Mean(t.Params) <= float64(table.Size) && table.ExportLoad(t.Params) <= 1:
		return loss.AtMost(refusal)
	case table.RecordsStay():
		return loss.Exactly(refusal)
	}
	return loss.AtMost(min(refusal, table.OverflowWithinAPeriod(given.Link)))
}
