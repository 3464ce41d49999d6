package judge

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/optimizer/internal/loss"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/room"
)

// The checks of each scope but Given, and those that rates are chosen by.

// Everything returns all the checks that need no run, by task. With byRuns, the rates were found by
// execution, and no calculation can fail them on the given traffic.
func (j Judge) Everything(byRuns bool) [][]Check {
	byTask := make([][]Check, len(j.Tasks))
	for c := range All(j.Budget(), j.Planned(), j.Given(byRuns), j.Lab()) {
		byTask[c.Task] = append(byTask[c.Task], c)
	}
	return byTask
}

// forEach returns the checks that a function adds for each task.
func (j Judge) forEach(scope Scope, checks func(n int, t offer.Task, add adder)) Checks {
	return later(func() (all []Check) {
		for n, t := range j.Tasks {
			checks(n, t, func(kind Kind, e loss.Estimate, limit float64) *Check {
				all = append(all, Check{Task: n, Scope: scope, Kind: kind, Estimate: e, Limit: limit})
				return &all[len(all)-1]
			})
		}
		return all
	})
}

// An adder notes a check, and returns it for any further detail.
type adder func(kind Kind, e loss.Estimate, limit float64) *Check

// HighestLoad is that of any memory under any kind of packet.
func (j Judge) HighestLoad() (most float64) {
	for k := range j.Memories {
		load, _ := j.WorstLoad(k)
		most = max(most, load.Mean)
	}
	return most
}

func (j Judge) capacity(k int) float64 {
	if capacity := j.Memories[k].Capacity(); capacity > 0 {
		return float64(capacity)
	}
	return math.Inf(1)
}

// Budget checks the closed-form limits.
func (j Judge) Budget() Checks {
	return j.forEach(Budget, func(n int, t offer.Task, add adder) {
		for k := range j.Memories {
			if t.Layout.Uses(k) {
				load, _ := j.WorstLoad(k)
				add(Load, loss.Exactly(load.Mean), 1).Of = k
				add(Bytes, loss.Exactly(float64(room.Bytes(j.Card, k))), j.capacity(k)).Of = k
			}
		}
		add(PolicerLoad, loss.Exactly(room.PolicerLoad(t, room.GivenRate(j.Card))), 1)
		if table := room.Given(j.Card, n); table.Refuses() && table.RecordsStay() {
			add(Records, loss.Exactly(room.Planned(j.Card, n).Mean(t.Params)), float64(t.Records))
			add(Export, loss.Exactly(table.ExportLoad(t.Params)), 1)
		}
	})
}

// Planned checks what traffic of many flows does at the link's given load. These count as
// stresses do, and tell a fault best.
func (j Judge) Planned() Checks {
	losses := later(func() []Check { return j.lossChecks(Planned, "", j.Worst(j.ManyFlows()...)) })
	return All(losses, j.InTime(), j.Policed(Planned), j.Roomy())
}

// Roomy checks that each table refuses few enough of the flows that it is planned for.
func (j Judge) Roomy() Checks {
	return j.forEach(Planned, func(n int, t offer.Task, add adder) {
		if table := room.Given(j.Card, n); table.Refuses() && table.RecordsStay() {
			add(Refusals, loss.Exactly(room.Planned(j.Card, n).Refusal(t.Params)), t.MaxLoss)
		}
	})
}

// PolicedAt returns a task as its policer meets it in a scope, and the packets in a second. In the
// Lab, a hot flow that is selected whole brings a sample with every packet.
func (j Judge) PolicedAt(task int, scope Scope) (offer.Task, hwmodel.Frequency) {
	switch t := j.Tasks[task]; scope {
	case Lab:
		return t.OnceSelected(), room.LineRate(j.Card)
	case Given:
		return t.OnceSelected(), room.PeakRate(j.Card)
	default:
		return t, room.GivenRate(j.Card)
	}
}

// Policed checks that each policer passes the samples of a scope.
func (j Judge) Policed(scope Scope) Checks {
	return j.forEach(scope, func(n int, t offer.Task, add adder) {
		if t.MaxSamples > 0 {
			add(Policer, loss.Exactly(room.PolicerLoss(j.PolicedAt(n, scope))), t.MaxLoss)
		}
	})
}

// Adapting checks that each adaptation keeps ahead of a flood, or that its stalls lose little.
func (j Judge) Adapting() Checks {
	return j.forEach(Lab, func(n int, t offer.Task, add adder) {
		if t.AdaptsAside() {
			add(Headroom, loss.Exactly(j.Background().Headroom(n)), float64(t.Headroom))
		}
		for other, staller := range j.Tasks {
			//lint:ignore SA1019 it is deprecated for users, and kept for this.
			if staller.Stalls() && staller.Meets(t.Task) {
				add(Stalls, loss.Exactly(j.Background().StallLoss(other)), t.MaxLoss).Of = other
			}
		}
	})
}

// noFINs checks that each table with a timeout has room for the given flows if none ends in a FIN.
func (j Judge) noFINs() Checks {
	return j.forEach(Lab, func(n int, t offer.Task, add adder) {
		if t.Timeout() == 0 {
			return
		}
		refused := Check{Estimate: j.On(j.WithoutFINs()).refusals(n), Limit: t.MaxLoss}
		refused.High = min(refused.High, 1)
		if t.EndsOnFIN() || refused.Outcome() != Unproven { // or else it is the given traffic, which a run may settle
			add(Refusals, refused.Estimate, t.MaxLoss).Name = "no FINs"
		}
	})
}

// Lab checks every stress, and those of the memories at line rate.
func (j Judge) Lab() Checks {
	noFINs := j.noFINs()
	j = j.On(j.AtLineRate())
	return later(func() (checks []Check) {
		for _, stress := range j.All() {
			if len(stress.Patterns(j.Card)) == 0 {
				continue
			}
			checks = append(checks, j.lossChecks(Lab, stress.Name, j.Worst(stress))...)
		}
		for c := range All(j.Adapting(), noFINs, j.Policed(Lab), j.InTimeFor(Lab)) {
			checks = append(checks, c)
		}
		return checks
	})
}

// Timely checks all that the memories' speed decides under some stresses: the mean loads, the
// periods and the losses.
func (j Judge) Timely(stresses ...offer.Stress) Checks {
	loads := later(func() []Check { return []Check{{Kind: Load, Estimate: loss.Exactly(j.HighestLoad()), Limit: 1}} })
	return All(loads, j.InTime(), j.Withstands(stresses...))
}

// UnderEveryStress is Timely at line rate, for every stress.
func (j Judge) UnderEveryStress() Checks {
	j = j.On(j.AtLineRate())
	return All(j.Timely(j.All()...), j.InTimeFor(Lab))
}

// Safe checks what safe rates promise of time and the policer: under many flows or, if strict,
// under every stress.
func (j Judge) Safe(strict bool) Checks {
	if strict {
		return All(j.Policed(Lab), j.UnderEveryStress())
	}
	return All(j.Policed(Planned), j.Timely(j.ManyFlows()...))
}
