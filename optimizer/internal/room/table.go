// Package room says, by formulas, whether a task's state fits its memories, whether its flow table
// has a record for every flow, and whether its policer passes every sample.
package room

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/arith"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A Table is a task's flow table and the flows that come to it. Each of an interval's flows gets a
// record independently, so their number is binomial. Under churn it is Poisson, and more spread out
// on a full link.
type Table struct {
	Flows workloads.Population
	Size  int // records

	card *offer.Card
	task offer.Task
	// retries is the mean number of SYNs in a flow, if that is above 1: each is another chance of a record.
	retries float64
	wobble  float64 // see loadWobble
}

// Planned returns a task's table, with the flows that its rates are sized for.
func Planned(c *offer.Card, task int) Table {
	t := c.Tasks[task]
	table := Table{Flows: c.Flows, Size: t.Records, card: c, task: t, retries: 1}
	if trace := c.Traffic.Trace; trace != nil && t.Scheme.Sees == workloads.SYNFlows {
		table.retries = max(1, float64(trace.Summary().SYNPackets)/float64(table.Flows.Flows))
	}
	if c.Traffic.Churns() {
		table.wobble = loadWobble(c.Traffic, c.Described)
	}
	return table
}

// Given returns it with the flows that one pass of the given traffic brings. A flood may bring more.
func Given(c *offer.Card, task int) Table {
	table := Planned(c, task)
	if c.Shuffled(workloads.SYNFlood) {
		table.Flows = workloads.Population{Flows: cmp.Or(c.Traffic.Packets, c.Traffic.Flows), Sizes: workloads.Sizes{Shares: []float64{1}}}
	}
	return table
}

// loadWobble is the relative variance of the load that the live flows offer, if that can fill the
// link; else 0. A full link holds packets back, and then brings more new flows in a second whenever
// it has fewer large ones.
func loadWobble(t workloads.Traffic, link hwmodel.Link) float64 {
	const deviations = 5
	variance := min(1, arith.MeanSquare(t.Sizes.Shares)/t.Sizes.Mean()/t.Sizes.Mean()/float64(t.Flows))
	full := t
	full.FlowRate = 0
	if float64(t.PacketRate(link))*(1+deviations*math.Sqrt(variance)) < float64(full.PacketRate(link)) {
		return 0
	}
	return variance
}

// Fills reports whether a fixed rate decides how full the table gets.
func (table Table) Fills() bool {
	return table.task.HasTable() && !table.task.Layout.Adapts && table.task.Scheme.Theory.Admits != nil
}

// Refuses reports whether it then decides how many flows are turned away.
func (table Table) Refuses() bool { return table.Fills() && !table.task.Evict }

// Dispersion is the variance of so many records under churn, over their mean.
func (table Table) Dispersion(mean float64) float64 { return 1 + table.wobble*mean }

func (table Table) chance(p schemes.Params) float64 {
	return min(1, table.retries*float64(table.task.Scheme.Admits(p, table.Flows.Sizes)))
}

// Mean is the mean number of flows due a record.
func (table Table) Mean(p schemes.Params) float64 {
	if table.card.Traffic.Churns() {
		records, _ := table.Churned(p)
		return records
	}
	return float64(table.Flows.Flows) * table.chance(p)
}

// Overflow is the chance that more flows are due a record than there are.
func (table Table) Overflow(p schemes.Params) float64 {
	if table.card.Traffic.Churns() {
		mean := table.Mean(p)
		return mathext.GammaIncReg((float64(table.Size)+1)/table.Dispersion(mean), mean/table.Dispersion(mean))
	}
	return arith.AtLeast(float64(table.Size)+1, float64(table.Flows.Flows), table.chance(p))
}

// Refusal is the mean share of the flows due a record that find the table full,
// E[max(X − Tmax, 0)]/E[X]. Under churn it is at most P(X ≥ Tmax), less any Backlog.
func (table Table) Refusal(p schemes.Params) float64 {
	const sure, negligible = 10, 1e-14 // standard deviations past which the table is always full; the last term that counts
	size := float64(table.Size)
	if table.card.Traffic.Churns() {
		mean := table.Mean(p)
		spread := table.Dispersion(mean)
		overload, free := max(mean/size, table.ExportLoad(p)), size-table.Backlog(p)
		most := max(0, 1-1/overload) + math.Sqrt(spread/size)
		if free <= 0 {
			return min(most, 1)
		}
		return min(mathext.GammaIncReg(free/spread, mean/spread), most)
	}
	n, chance := float64(table.Flows.Flows), table.chance(p)
	switch {
	case n <= size || chance == 0:
		return 0
	case chance == 1 || n*chance-size > sure*math.Sqrt(n*chance*(1-chance)):
		return 1 - size/(n*chance)
	}
	// Sum the tail's terms, each from the one before.
	logChoose := -math.Log(n+1) - mathext.Lbeta(n-size, size+2)
	term, sum := math.Exp(logChoose+(size+1)*math.Log(chance)+(n-size-1)*math.Log1p(-chance)), 0.0
	for x := size + 1; x <= n && term*(x-size) > negligible*sum; x++ {
		sum += term * (x - size)
		term *= (n - x) / (x + 1) * chance / (1 - chance)
	}
	return sum / (n * chance)
}

// HighestRate returns the highest value of the rate that fills the table, up to its present one, at
// which a measure of the table is within a target.
func (table Table) HighestRate(p schemes.Params, target float64, measure func(schemes.Params) float64) hwmodel.Probability {
	rate := table.task.Scheme.FilledBy
	return hwmodel.Probability(search.Highest(float64(schemes.MinRate), float64(p.Rate(rate)), target, search.Exact, func(r float64) float64 {
		return measure(p.With(rate, hwmodel.Probability(r)))
	}))
}

// LimitRate is the rate at which the table is just full on average.
func (table Table) LimitRate(p schemes.Params) hwmodel.Probability {
	rate, flows := table.task.Scheme.FilledBy, float64(table.Flows.Flows)
	perFlow := hwmodel.Probability(min(1, float64(table.Size)/flows))
	proportional := math.Abs(table.Mean(p.With(rate, perFlow))/(flows*float64(perFlow))-1) < 1e-12
	if proportional && (!table.card.Traffic.Churns() || perFlow < 1) {
		return perFlow // a round figure stays one
	}
	return table.HighestRate(p.With(rate, 1), float64(table.Size), table.Mean)
}

// Capacity is how many records the table holds; for an adaptive scheme, before it adapts.
func (table Table) Capacity() float64 {
	return max(1, math.Floor(float64(table.Size)*float64(1-table.task.Headroom)))
}

// MayAdapt reports whether the flows may set off an adaptation.
func (table Table) MayAdapt() bool {
	t := table.task
	if !t.Layout.Adapts || table.card.Traffic.Steady() {
		return false
	}
	table.Size = int(table.Capacity())
	return t.Scheme.Theory.Admits == nil || table.Overflow(t.Params) > t.MaxLoss*search.Slack
}

// Span is the trace time of one pass over the given traffic, or that for which churn is run.
func (table Table) Span() hwmodel.Time {
	c := table.card
	switch {
	case c.Traffic.Churns():
		_, measured := linecard.Pipeline{Link: c.Described, Traffic: c.Traffic, Tasks: []linecard.Task{table.task.Task}}.Span()
		return measured
	case c.Traffic.Trace != nil:
		return c.Traffic.Trace.Summary().Duration
	}
	packets := min(float64(table.Flows.Flows)*table.Flows.Sizes.Mean(), float64(cmp.Or(c.Traffic.Packets, workloads.MaxPackets)))
	return hwmodel.Time(packets / float64(GivenRate(c)) * float64(hwmodel.Second))
}

// RecordsStay reports whether every record is held for as long as these formulas suppose: under
// churn, or to the end of a pass over the flows.
func (table Table) RecordsStay() bool {
	t := table.task
	return table.card.Traffic.Churns() || t.Timeout() == 0 && (t.Interval == 0 || t.Interval > table.Span())
}

// Unreached names a period that the traffic is too short to show the effect of; "" if none is.
func (table Table) Unreached() string {
	t := table.task
	timesOut := t.Timeout() > 0 && !table.card.Traffic.Churns() && (t.Interval == 0 || t.Timeout() < t.Interval)
	switch {
	case timesOut && t.Timeout() > table.Span():
		return "timeout of " + t.Timeout().String()
	case t.Interval > 0 && t.Interval > table.Span():
		return "interval of " + t.Interval.String()
	}
	return ""
}

// OverflowWithinAPeriod bounds the chance that the table fills whatever the flows, on a link with
// no gaps. A record needs a packet that opened it in this interval, and one that was selected within
// the timeout and a scan.
func (table Table) OverflowWithinAPeriod(link hwmodel.Link) float64 {
	within := func(period hwmodel.Time, chance float64) float64 {
		if period == 0 {
			return 1
		}
		return arith.AtLeast(float64(table.Size)+1, math.Ceil(link.Slots(period)), chance)
	}
	return min(within(table.task.Interval, table.task.Opens()), within(table.task.Timeout()+table.task.AgeingPeriod(), table.task.Busiest()))
}
