// Package judge lists the checks that must hold of a card, and gives the verdict.
//
// A [Check] is an estimate and a limit. It holds if the estimate's whole interval is within the
// limit, fails if the whole interval is past it, and else is unproven. There is no other rule.
package judge

import (
	"iter"
	"math"

	"github.com/lcsim/lcsim/optimizer/internal/loss"
	"github.com/lcsim/lcsim/optimizer/internal/search"
)

// A Kind is what a check measures.
type Kind int

// The kinds of check.
const (
	Load        Kind = iota // a memory's mean load
	Bytes                   // what it must hold
	PolicerLoad             // the samples, over what the policer passes
	Records                 // the mean number of flows due a record
	Export                  // the records that end, over those that may leave a table in which they wait
	Loss                    // the share of the selected packets that are lost
	Policer                 // the share that the policer drops
	Refusals                // the share of the flows due a record that get none
	Periods                 // the share of their periods that read-out and ageing need
	Headroom                // the share of the table that a flood takes during a scan
	Stalls                  // the share of the selected packets that stalls lose
	Sight                   // whether the traffic can show the task's faults at all
	Area                    // of all the card's memories
	Power                   // likewise, under the costliest stress
)

// A Scope is the traffic that a check is about.
type Scope int

// The scopes.
const (
	Budget  Scope = iota // the closed-form limits, on means
	Planned              // many flows at the link's given load, which safe rates are for
	Given                // the given traffic
	Lab                  // the stresses, at line rate
)

// A Check is one thing that must hold of one task.
type Check struct {
	Task  int
	Scope Scope
	Kind  Kind
	// Name is that of a stress, or says why the traffic is out of Sight. Of is the memory of a Load
	// or of Bytes, or the task that Stalls.
	Name string
	Of   int
	loss.Estimate
	Limit float64
	// Runs is what the runs of the given traffic saw, if they bear on the estimate.
	Runs *Tally
}

// An Outcome says what is known of a check.
type Outcome int

// The outcomes, from the best.
const (
	Holds Outcome = iota
	Unproven
	Fails
)

// Outcome applies the rule.
func (c Check) Outcome() Outcome {
	switch limit := c.Limit * search.Slack; {
	case c.High <= limit:
		return Holds
	case c.Low > limit:
		return Fails
	}
	return Unproven
}

// unknown estimates a figure of which nothing is known.
var unknown = loss.Estimate{High: math.Inf(1), Method: loss.Bounded}

// Checks are made as they are asked for, so that a search can stop at the first that does not hold.
type Checks iter.Seq[Check]

// Hold reports whether they all do.
func (checks Checks) Hold() bool {
	for c := range checks {
		if c.Outcome() != Holds {
			return false
		}
	}
	return true
}

// All joins some checks.
func All(lists ...Checks) Checks {
	return func(yield func(Check) bool) {
		for _, list := range lists {
			for c := range list {
				if !yield(c) {
					return
				}
			}
		}
	}
}

// later returns the checks that a function gives, once they are asked for.
func later(list func() []Check) Checks {
	return func(yield func(Check) bool) {
		for _, c := range list() {
			if !yield(c) {
				return
			}
		}
	}
}

// A Verdict is the word on one task.
type Verdict string

// The verdicts. The first that applies is given.
const (
	Infeasible      Verdict = "infeasible"
	NotShown        Verdict = "unproven"
	ThisTrafficOnly Verdict = "this-traffic-only"
	Feasible        Verdict = "feasible"
)

// VerdictOf sums up one task's checks. With byRuns, the rates were found by execution and may pass
// the Budget, which then counts as a stress does.
func VerdictOf(checks []Check, byRuns bool) Verdict {
	var given, lab Outcome
	for _, c := range checks {
		switch {
		case c.Scope == Given, c.Scope == Budget && !byRuns:
			given = max(given, c.Outcome())
		default:
			lab = max(lab, c.Outcome())
		}
	}
	switch {
	case given == Fails:
		return Infeasible
	case given == Unproven:
		return NotShown
	case lab == Fails:
		return ThisTrafficOnly
	case lab == Unproven:
		return NotShown
	}
	return Feasible
}
