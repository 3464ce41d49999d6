package judge

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer/internal/loss"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/room"
	"github.com/lcsim/lcsim/workloads"
)

// What runs of the given traffic add to its estimates.

// A Tally sums up what one task's runs saw.
type Tally struct {
	Runs                                                      int
	Packets, Selected, Lost, Overflows, LostAdapting, Policed int64
	Admitted, Refused, Intervals, Rounds, Overruns            int64
	RecordRates                                               hwmodel.Frequency // summed over the runs
	LongestRound                                              float64           // as a share of its period
	Windows                                                   hwmodel.Time      // for which tasks were run together under churn
	TablePeak                                                 int
	LogBytes                                                  hwmodel.Bytes
}

// Add takes in one more run. Where tasks were run together only briefly, the run that lost more counts.
func (t *Tally) Add(r *linecard.Result) {
	selected, lost, policed := r.Selected, r.Lost, r.Policed
	if w := r.Window; w != nil && float64(w.Lost) > float64(r.Loss())*float64(w.Selected) {
		selected, lost, policed = w.Selected, w.Lost, 0
	}
	if r.Window != nil {
		t.Windows += r.Window.Elapsed
	}
	t.Runs++
	t.Packets += r.Packets
	t.Selected += selected
	t.Lost += lost
	t.Policed += policed
	t.Overflows += r.Overflows
	t.LostAdapting += r.AdaptationLost
	t.Admitted += r.Table.Admitted
	t.Refused += r.Table.Refused
	t.RecordRates += r.RecordRate
	t.Intervals += r.Intervals
	t.Rounds += r.Rounds
	t.Overruns += r.Overruns
	t.LongestRound = max(t.LongestRound, r.LongestRound)
	t.TablePeak, t.LogBytes = max(t.TablePeak, r.Table.Peak), max(t.LogBytes, r.Table.StepBytes)
}

// Observed returns a task's checks with what runs saw. The tallies are by task, and nil for one that was not watched.
func (j Judge) Observed(checks []Check, runs []*Tally) []Check {
	checks = slices.Clone(checks)
	for i := range checks {
		c := &checks[i]
		if c.Scope != Given {
			continue
		}
		before, seen := c.Estimate, runs[c.Task]
		switch c.Kind {
		case Loss:
			c.Estimate = c.counted(seen.Lost, seen.Selected, j.lossBurst(c.Task))
			if c.High < before.High && seen.Runs < j.LeastRuns(c.Task) {
				c.High = before.High
			}
		case Refusals:
			c.Estimate = j.refused(*c, seen)
		case Export:
			c.Estimate = j.exported(*c, seen)
		case Periods:
			c.Estimate = j.overrun(*c, seen)
		case Bytes:
			const spare = 1.05 // for another seed
			state, logs := before.Low, j.logBytes(c.Of, runs)
			c.Estimate = loss.Estimate{Value: state + logs, Low: state + logs, High: max(state+logs, min(before.High, state+spare*logs)), Method: loss.Counted}
			if slices.Contains(runs, nil) { // whose logs are only bounded
				c.Low = state
			}
		}
		if c.Estimate != before {
			c.Runs = seen
		}
	}
	return checks
}

// counted takes in that so many of those offered were lost, in bursts of some mean length.
//
// Where nothing was known, runs that pass the limit fail it, since they are the given traffic.
// But a calculation that holds is overruled only by what chance brings in one run of a million.
func (c Check) counted(lost, offered int64, burst float64) loss.Estimate {
	n := float64(max(offered, 1))
	seen, unseen := float64(lost)/n, loss.RuleOfThree*burst/n
	e := loss.Estimate{Value: seen, High: seen + 2*math.Sqrt(unseen*seen) + unseen, Method: loss.Counted}
	allowed := byChance(c.Limit*n, burst)
	if c.High == 0 { // chance explains no loss at all
		allowed = c.Limit * n
	}
	switch outcome := c.Outcome(); {
	case outcome == Holds && float64(lost) <= allowed:
		return c.Estimate
	case seen > c.Limit:
		e.Low = seen
	case outcome == Fails:
		return c.Estimate
	}
	return e
}

// byChance is the most losses that a design at its limit has, but for one run in a million. Losses come
// in bursts of geometric length, for which Chernoff's bound is P(X > x) ≤ exp(−(√x − √mean)²/burst).
func byChance(mean, burst float64) float64 {
	return math.Pow(math.Sqrt(mean)+math.Sqrt(burst*math.Log(1e6)), 2)
}

// lossBurst is the mean length of a burst of losses. Each place in a queue divides the loss by the
// same factor, which sets it.
func (j Judge) lossBurst(task int) float64 {
	var places int
	for k, m := range j.Memories {
		if j.Tasks[task].Layout.Uses(k) {
			places = max(places, m.FIFO+m.InFlight())
		}
	}
	return 1 + float64(places)/math.Log(1/j.Tasks[task].MaxLoss)
}

// tableDeviation bounds the standard deviation of a task's records.
func (j Judge) tableDeviation(task int) float64 {
	records := float64(j.Tasks[task].Records)
	return math.Sqrt(records * room.Planned(j.Card, task).Dispersion(records))
}

// refusalBurst is the mean number of flows that a table refuses once it overflows: a share of its deviation.
func (j Judge) refusalBurst(task int) float64 { return 1 + j.tableDeviation(task)/4 }

func (j Judge) refused(c Check, seen *Tally) loss.Estimate {
	e := c.counted(seen.Refused, seen.Refused+seen.Admitted, j.refusalBurst(c.Task))
	if table := room.Given(j.Card, c.Task); table.HoldsExport() && table.Fills() && e.Low == 0 {
		return c.Estimate // the run may be too short for the backlog
	}
	// A table whose peak lay so many deviations below its size overflows with no more than a normal tail's chance.
	deviations := float64(j.Tasks[c.Task].Records-seen.TablePeak) / j.tableDeviation(c.Task)
	if e.Method == loss.Counted && e.Low == 0 {
		e.High = min(e.High, math.Exp(-deviations*deviations/2))
	}
	return e
}

// exported takes in how fast records were opened, where no calculation tells. A run is mostly too
// short for a backlog to fill the table, so that it refused no flow shows nothing.
func (j Judge) exported(c Check, seen *Tally) loss.Estimate {
	const deviations = 4
	if c.Outcome() != Unproven {
		return c.Estimate
	}
	load := float64(seen.RecordRates/j.Tasks[c.Task].Export.Rate) / float64(seen.Runs)
	margin := deviations * load / math.Sqrt(float64(max(seen.Admitted, 1)))
	return loss.Estimate{Value: load, Low: max(load-margin, 0), High: load + margin, Method: loss.Counted}
}

// overrun takes in how long the routines took, once each has had a whole round.
func (j Judge) overrun(c Check, seen *Tally) loss.Estimate {
	const late = 2     // stands for any share of the period above 1
	const spare = 1.15 // for another seed
	switch {
	case seen.Overruns > 0:
		return loss.Estimate{Value: late, Low: late, High: math.Inf(1), Method: loss.Counted}
	case j.hasWholeRounds(c.Task, seen) && seen.Packets >= packetsForPeriods:
		c.High = min(c.High, spare*seen.LongestRound)
		c.Value = min(c.Value, c.High)
	}
	return c.Estimate
}

// packetsForPeriods is how many it takes to show that routines end in time. Short rounds scatter widely, but
// there are then hundreds of them; long ones hardly scatter.
const packetsForPeriods = 1e6

// hasWholeRounds reports whether the slowest of a task's routines began a second round in each run,
// beside all the other tasks.
func (j Judge) hasWholeRounds(task int, seen *Tally) bool {
	routines := j.Tasks[task].Layout.Routines()
	var longest hwmodel.Time
	for _, r := range routines {
		longest = max(longest, r.Period)
	}
	var rounds int64
	for _, r := range routines {
		rounds += int64(2 * longest / r.Period)
	}
	return !j.runsBriefly() && seen.Rounds >= int64(seen.Runs)*rounds
}

// LeastRuns is how many seeds it takes to show a loss by execution. Where one flow can be much of the
// traffic, a bad seed may lose more than all the others together.
func (j Judge) LeastRuns(task int) int {
	const (
		large = 0.005 // the share of the packets from which one flow matters
		seeds = 300   // which show a bad seed of one in a hundred
		most  = 1e9
	)
	t, flows := j.Tasks[task], room.Given(j.Card, task).Flows
	largest := float64(len(flows.Sizes.Shares)) / (float64(flows.Flows) * flows.Sizes.Mean())
	if j.Shuffled(workloads.Worst) {
		largest = 1 / float64(t.Entries())
	} else if j.Traffic.Steady() {
		largest = 1
	}
	seedMatters := j.Shuffled(workloads.Mix) || j.Any(offer.Task.SelectsWholeFlows) || j.Any(offer.Task.Chained) || !j.Flat()
	if largest <= large || !seedMatters {
		return 1
	}
	needed := float64(seeds)
	for _, each := range j.Tasks {
		if each.SelectsWholeFlows() && !j.Traffic.Steady() { // a seed shows only the flows that it selects
			needed = max(needed, loss.RuleOfThree/(float64(each.Rate(each.Gate()))*largeFlows(flows, t.MaxLoss)))
		}
	}
	return int(min(needed, most))
}

// largeFlows is the mean number of a population's flows that stand for its largest: those of at
// least half the size above which a given share of the packets lies.
func largeFlows(flows workloads.Population, share float64) float64 {
	shares, size := flows.Sizes.Shares, len(flows.Sizes.Shares)
	for left := share * flows.Sizes.Mean(); size > 1; size-- {
		left -= shares[size-1] * float64(size)
		if left <= 0 {
			break
		}
	}
	return float64(flows.Flows) * floats.Sum(shares[(size-1)/2:])
}

// FurtherRuns is how many more runs would settle a task's loss, refusals and periods, if they lose nothing.
func (j Judge) FurtherRuns(checks []Check, seen *Tally) (runs float64) {
	const spare = 1.1 // for runs that select fewer than the first
	toShow := func(limit, burst float64, offered int64) float64 {
		return max(1, math.Ceil(spare*loss.RuleOfThree*burst/limit/float64(offered)*float64(seen.Runs))-float64(seen.Runs))
	}
	for _, c := range checks {
		switch {
		case c.Scope != Given || c.Outcome() != Unproven:
		case c.Kind == Sight:
			return 0
		case c.Kind == Loss:
			runs = max(runs, toShow(c.Limit, j.lossBurst(c.Task), seen.Selected), float64(j.LeastRuns(c.Task)-seen.Runs))
		case c.Kind == Refusals:
			runs = max(runs, toShow(c.Limit, j.refusalBurst(c.Task), seen.Admitted))
		case c.Kind == Periods && j.hasWholeRounds(c.Task, seen):
			runs = max(runs, math.Ceil(packetsForPeriods/float64(seen.Packets)*float64(seen.Runs))-float64(seen.Runs))
		}
	}
	return runs
}

// Cause is what makes a check fail. That is its kind, unless another lies behind it.
func (j Judge) Cause(c Check) Kind {
	seen := c.Runs
	switch {
	case c.Kind == Refusals && j.exportLoad(c.Task).Low > 1:
		return Export
	case seen == nil:
	case c.Kind == Refusals && j.Tasks[c.Task].Layout.Adapts:
		return Headroom
	case c.Kind == Loss && 2*seen.Policed > seen.Lost:
		return Policer
	case c.Kind == Loss && j.Tasks[c.Task].Stalls() && 2*seen.LostAdapting > seen.Lost:
		return Stalls
	}
	return c.Kind
}
