// Package remedy finds what would mend a check that fails.
//
// Each remedy that gives a figure is the result of a search over one knob, with the rates as they
// are. With that one change, the checks that it is for hold, for every task on the card.
package remedy

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer/internal/background"
	"github.com/lcsim/lcsim/optimizer/internal/choose"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/room"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
)

// A Mender finds the remedies of one task on a card at its chosen rates.
type Mender struct {
	judge.Judge
	Task int
	// Safe is the task's safe rates, if it has any.
	Safe *schemes.Params
	// MayBeStrict says that --strict is not given, and would choose all of the task's rates.
	MayBeStrict bool
	// Relief offers a lighter scheme that has a safe rate, if there is one.
	Relief func() []string
}

// A goal is the checks that a remedy must clear.
type goal func(judge.Judge) judge.Checks

func needs(options ...[]string) string {
	if all := slices.Concat(options...); len(all) > 0 {
		return "needs " + strings.Join(all, ", or ")
	}
	return "no one change to a memory or to the rates clears it"
}

// For returns the remedies of a check.
func (m Mender) For(c judge.Check) string {
	switch m.Cause(c) {
	case judge.Bytes:
		return fmt.Sprintf("needs %g times fewer records or counters, or a larger part", math.Ceil(100*c.Value/c.Limit)/100)
	case judge.PolicerLoad, judge.Policer:
		return m.forPolicer(c.Scope)
	case judge.Records, judge.Refusals:
		return m.forTable(c)
	case judge.Export:
		return m.forExport(c)
	case judge.Headroom:
		return m.forHeadroom(c.Scope)
	case judge.Stalls:
		return m.forStalls(c)
	case judge.Periods:
		inTime := func(j judge.Judge) judge.Checks { return j.InTimeFor(c.Scope) }
		return needs(m.lowerRates(inTime), []string{"a longer interval or ageing period", "a faster memory"})
	}
	if c.Scope == judge.Lab || m.asPlanned(m.Judge).Hold() { // then only a run has shown the loss
		return needs(m.hardware(judge.Judge.UnderEveryStress), m.lowerRates(judge.Judge.UnderEveryStress))
	}
	return m.forTime()
}

// asPlanned is the goal of a card that fails on the given traffic, or under many flows.
func (m Mender) asPlanned(j judge.Judge) judge.Checks {
	if m.Timely(m.ManyFlows()...).Hold() {
		return j.OnGiven()
	}
	return judge.All(j.On(j.AsGiven()).Timely(j.ManyFlows()...), j.OnGiven())
}

func (m Mender) forTime() string {
	rates := m.lowerRates(m.asPlanned)
	if len(rates) == 0 {
		rates = m.Relief()
	}
	return needs(m.hardware(m.asPlanned), rates)
}

// lowerRates offers rates that reach a goal: the task's safe ones, those of --strict, its own lowered
// further, or those of all the tasks.
func (m Mender) lowerRates(g goal) []string {
	const lowest = 1e-6 // a factor at which no rate is of use
	own := func(n int) bool { return n == m.Task }
	all := func(n int) bool { return m.Tasks[n].Takes == 0 }
	reaches := func(c *offer.Card) bool { return g(m.On(c)).Hold() }
	if safe := m.atSafeRates(); safe != nil && reaches(safe) {
		return m.ratesOf(safe)
	}
	for _, lowers := range []func(task int) bool{own, all} {
		if !reaches(m.scaled(lowers, lowest)) {
			continue
		}
		if m.MayBeStrict && m.On(m.scaled(own, lowest)).Safe(true).Hold() && !m.Tasks[m.Task].SelectsWholeFlows() {
			return []string{"the rates that --strict chooses"}
		}
		tolerance := 1e-3
		if !m.Flat() { // each try is a simulation
			tolerance = 0.15
		}
		return m.ratesOf(m.scaled(lowers, search.Last(lowest, 1, tolerance, func(by float64) bool { return reaches(m.scaled(lowers, by)) })))
	}
	return nil
}

// atSafeRates returns the card with the task's rates and μ no higher than its safe ones, or nil.
func (m Mender) atSafeRates() *offer.Card {
	if m.Safe == nil {
		return nil
	}
	p := m.Tasks[m.Task].Params
	for _, name := range append(choose.Rates[:], schemes.Mu) {
		if m.Safe.Rate(name) < p.Rate(name) {
			p = p.With(name, search.Printed(m.Safe.Rate(name)))
		}
	}
	return m.WithRates(m.Task, p)
}

// scaled returns the card with some tasks' rates lowered by a factor, and as they are printed.
func (m Mender) scaled(lowers func(task int) bool, by float64) *offer.Card {
	return m.At(func(n int) schemes.Params {
		p := m.Tasks[n].Params
		for _, kind := range m.Tasks[n].Kinds {
			if rate := m.Tasks[n].Rate(kind.Rate); lowers(n) && rate > 0 && by < 1 {
				p = p.With(kind.Rate, max(search.Printed(rate*hwmodel.Probability(by)), schemes.MinRate))
			}
		}
		if p.PBase > 0 {
			p.PStart = min(p.PStart, p.PBase)
		}
		return p
	})
}

// ratesOf words where a card's rates are lower than the mender's. Another task's are named as for --set.
func (m Mender) ratesOf(lowered *offer.Card) []string {
	var lower []string
	for n, t := range lowered.Tasks {
		prefix := ""
		if n != m.Task {
			prefix = t.Name + "."
		}
		for _, name := range append(choose.Rates[:], schemes.Mu) {
			if t.Rate(name) < m.Tasks[n].Rate(name) {
				lower = append(lower, fmt.Sprintf("%s%s ≤ %g", prefix, name, t.Rate(name)))
			}
		}
	}
	if len(lower) == 0 {
		return nil
	}
	return []string{strings.Join(lower, " and ")}
}

func (m Mender) forPolicer(scope judge.Scope) string {
	t, packets := m.PolicedAt(m.Task, scope)
	samples := t.Busiest() * float64(packets)
	enough := search.LeastWhole(int(math.Ceil(samples)), int(2*samples)+1, func(n int) bool {
		return datapath.PolicerLoss(hwmodel.Frequency(n), samples/float64(n)) <= room.PolicerShare*t.MaxLoss
	})
	passes := func(j judge.Judge) judge.Checks { return j.On(j.Alone(m.Task)).Policed(scope) }
	return needs([]string{fmt.Sprintf("max-samples ≥ %d", enough)}, m.lowerRates(passes))
}

func (m Mender) forTable(c judge.Check) string {
	t, table := m.Tasks[m.Task], room.Planned(m.WithoutFINs(), m.Task)
	if c.Scope == judge.Given {
		table = room.Given(m.WithoutFINs(), m.Task)
	}
	if c.Runs != nil && !(table.Fills() && table.Refusal(t.Params) > t.MaxLoss) { // only the runs tell
		return fmt.Sprintf("needs a table of about %d records", int64(t.Records)+c.Runs.Refused/max(c.Runs.Intervals, 1))
	}
	safe := min(table.HighestRate(t.Params, t.MaxLoss, table.Refusal), table.LimitRate(t.Params))
	const beyondAny = math.MaxInt32 // records: none is enough where they end faster than they may leave
	records := search.LeastWhole(1, beyondAny, func(n int) bool {
		table.Size = n
		return table.Refusal(t.Params) <= t.MaxLoss && table.Mean(t.Params) <= float64(n)
	})
	options := offered(records < beyondAny, "a table of %.0f records", float64(records))
	if rate := t.Scheme.FilledBy; t.Scheme.Uses(rate) {
		options = append(options, fmt.Sprintf("%s ≤ %g", rate, search.Printed(safe)))
	}
	return needs(options)
}

// forExport offers the export that leaves a backlog no larger than the table has room for, or twice
// the records' rate if it has none.
func (m Mender) forExport(c judge.Check) string {
	t, table := m.Tasks[m.Task], room.Planned(m.WithoutFINs(), m.Task)
	if !table.Fills() { // only the runs tell
		return fmt.Sprintf("needs an export-rate above %.0f", c.High*float64(t.Export.Rate))
	}
	_, perSecond := table.Churned(t.Params)
	enough := search.LeastWhole(int(perSecond)+1, int(2*perSecond)+1, func(n int) bool {
		card, err := m.WithTasks(func(t *linecard.Task) { t.Export.Rate = hwmodel.Frequency(n) })
		return err == nil && room.Planned(card.WithoutFINs(), m.Task).Refusal(t.Params) <= t.MaxLoss
	})
	lower := search.Printed(table.HighestRate(t.Params, t.MaxLoss, table.Refusal))
	return needs([]string{fmt.Sprintf("export-rate ≥ %d", enough), fmt.Sprintf("%s ≤ %g", t.Scheme.FilledBy, lower)})
}

func (m Mender) forHeadroom(scope judge.Scope) string {
	card := m.AsGiven()
	if scope == judge.Lab {
		card = m.AtLineRate()
	}
	t, need := m.Tasks[m.Task], m.On(card).Background().Headroom(m.Task)
	if need <= background.MostHeadroom && need > float64(t.Headroom) {
		return fmt.Sprintf("needs headroom ≥ %g", math.Ceil(1000*need)/1000)
	}
	return "needs a faster memory, a larger table, or a lower " + string(t.Scheme.FilledBy)
}

func (m Mender) forStalls(c judge.Check) string {
	if c.Kind == judge.Stalls && c.Of != m.Task {
		return "needs background adaptation there"
	}
	options := []string{"background adaptation"}
	if safe := m.atSafeRates(); safe != nil && c.Scope == judge.Given && !room.Given(safe, m.Task).MayAdapt() {
		options = append(options, m.ratesOf(safe)...)
	}
	return needs(options)
}
