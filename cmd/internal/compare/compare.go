// Package compare runs several schemes on one card, with the same bytes of state
// and the same traffic, and ranks the feasible ones.
package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/lcsim/lcsim/cmd/internal/footprint"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/cmd/internal/sweep"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
)

// A Measure is what schemes are ranked by.
type Measure string

// The measures.
const (
	BySizes Measure = "sizes" // the ℓ2 error of the flow-size distribution
	ByQuery Measure = "query" // the relative error on the first subpopulation
	ByHeavy Measure = "heavy" // the F1 score of the heavy hitters, and then the error of their sizes
)

// Shown says how much of a comparison will be read.
type Shown int

// How much may be read.
const (
	EveryField Shown = iota
	Ranking          // the schemes' own errors, and why the others are infeasible
)

// A Comparison holds the outcomes, best first: the ranked ones, then the feasible
// ones that the measure does not apply to, then the infeasible ones.
type Comparison struct {
	Measure  Measure
	Outcomes []*record.Outcome
	// Unrun says which schemes have no outcome, and why.
	Unrun []error
}

// Meaning words the measure.
func (c *Comparison) Meaning() string {
	if c.Measure == BySizes {
		return "flow-size error (ℓ2)"
	}
	if c.Measure == ByHeavy {
		return "heavy-hitter F1 score"
	}
	for _, o := range c.Outcomes {
		if len(o.Queries) > 0 {
			return "relative error on " + o.Queries[0].String()
		}
	}
	return "subpopulation error"
}

// Score is an outcome's measure. Its Count is 0 if the scheme gives none.
func (c *Comparison) Score(o *record.Outcome) optimizer.Mean {
	if o.Verdict == nil {
		return optimizer.Mean{}
	}
	switch t := o.Verdict.Trials; {
	case c.Measure == BySizes:
		return t.L2Error
	case c.Measure == ByHeavy:
		return t.PerFlow.F1
	case len(t.Answers) > 0:
		return t.Answers[0].Error
	}
	return optimizer.Mean{}
}

// order compares two outcomes that have a score, and puts the better first.
func (c *Comparison) order(a, b *record.Outcome) int {
	byScore := cmp.Compare(c.Score(a).Value, c.Score(b).Value)
	if c.Measure != ByHeavy {
		return byScore
	}
	return cmp.Or(-byScore, cmp.Compare(a.Verdict.Trials.PerFlow.HeavyError.Value, b.Verdict.Trials.PerFlow.HeavyError.Value))
}

// Setups returns a setup for each scheme that values lists, or for all. Each has
// the bytes of --memory or, failing that, of Tmax plain flow records or of the card's task. All are scored
// on every flow, and by likelihood unless another estimator is given.
func Setups(loader *settings.Loader, values settings.Values) ([]*settings.Setup, error) {
	values = maps.Clone(values)
	build := EachScheme
	if text := values["counters"]; text != "" {
		return nil, &settings.Error{Flag: "counters", Value: text, Err: errors.New("compare gives every scheme the same bytes; set them with --memory")}
	}
	if values["card"] != "" {
		build = inPlaceOfATask
	} else if values["memory"] == "" {
		card := settings.Values{"tmax": cmp.Or(values["tmax"], settings.Find("tmax").Default), "scheme": "fs"}
		for _, name := range []string{"key", "record-bytes", "idle-timeout", "active-timeout"} {
			if values[name] != "" {
				card[name] = values[name]
			}
		}
		plain, err := loader.Build(card)
		if err != nil {
			return nil, err
		}
		values["memory"] = (hwmodel.Bytes(plain.Card.Tmax) * plain.Scheme.RecordSize(plain.Pipeline().Tasks[0].Config)).String()
		delete(values, "tmax")
	}
	setups, err := build(loader, values)
	for _, setup := range setups {
		setup.AllFlows, setup.Estimator = true, cmp.Or(setup.Estimator, linecard.Likelihood)
	}
	return setups, err
}

// EachScheme returns a setup for each scheme that values lists, or for all. A flag
// that only some of them use is left out of the others.
func EachScheme(loader *settings.Loader, values settings.Values) ([]*settings.Setup, error) {
	names, err := settings.Find("scheme").Expand(cmp.Or(values["scheme"], "all"), loader.OwnNames()...)
	if err != nil {
		return nil, err
	}
	values = maps.Clone(values)
	delete(values, "scheme")
	grid := sweep.NewGrid(values, sweep.Axis{Flag: "scheme", Values: names})
	if err := grid.Check(loader); err != nil {
		return nil, err
	}
	var setups []*settings.Setup
	for job := range grid.Jobs(0, grid.Len()) {
		setup, err := loader.Build(job.Values, job.Optional...)
		if err != nil {
			return nil, err
		}
		setups = append(setups, setup)
	}
	return setups, nil
}

// Run executes the setups in parallel, calling done after each, and ranks them. Unless
// their trials are given, each gets a few seeds, and those that may be the best get more.
func Run(ctx context.Context, setups []*settings.Setup, measure Measure, shown Shown, done func()) (*Comparison, error) {
	c := &Comparison{Measure: measure}
	few, more := seeds(setups[0])
	for _, setup := range setups {
		setup.NoReference = shown == Ranking
		c.Outcomes = append(c.Outcomes, &record.Outcome{Setup: setup})
	}
	unrun := make([]error, len(setups))
	err := each(ctx, c.Outcomes, func(ctx context.Context, o *record.Outcome) error {
		defer done()
		answer, err := answerOf(ctx, o.Setup, shown)
		if err != nil && o.Tasks != nil && ctx.Err() == nil { // a card's traffic may be too much to run for some schemes
			unrun[slices.Index(c.Outcomes, o)] = fmt.Errorf("%s could not be run, and is not ranked: %w", o.Scheme.Name, err)
			return nil
		}
		if err != nil {
			return err
		}
		*o = *answer
		if !o.HeldWhenRun() || c.Score(o).Count == 0 {
			return nil
		}
		return extend(ctx, o, few)
	})
	if err != nil {
		return nil, err
	}
	c.Outcomes = slices.DeleteFunc(c.Outcomes, func(o *record.Outcome) bool { return o.Plan == nil })
	c.Unrun = slices.DeleteFunc(unrun, func(err error) bool { return err == nil })
	if len(c.Outcomes) == 0 {
		return nil, c.Unrun[0]
	}
	// More seeds may unseat a leader, and so make another scheme a contender.
	for {
		c.rank()
		open := slices.DeleteFunc(c.contenders(), func(o *record.Outcome) bool { return o.Trials >= more })
		if len(open) == 0 {
			return c, nil
		}
		if err := each(ctx, open, func(ctx context.Context, o *record.Outcome) error { return extend(ctx, o, more) }); err != nil {
			return nil, err
		}
	}
}

// seeds returns how many seeds every scheme gets, and how many a contender does. They
// go by the traffic and not by a clock, so that the answer is the same on any machine.
func seeds(s *settings.Setup) (few, more int) {
	if s.Given["trials"] != "" || s.Traffic.Steady() {
		return s.Trials, s.Trials
	}
	const packetsEach = 1e7
	traffic := s.Traffic.Settled(s.Card.Link)
	packets := cmp.Or(float64(traffic.Packets), float64(traffic.Flows)*traffic.Sizes.Mean())
	if traffic.Trace != nil { // a captured packet takes about five times as long
		packets = 5 * float64(max(traffic.Packets, traffic.Trace.Summary().IPPackets))
	}
	if packets > 20*packetsEach {
		return 1, 3
	}
	if packets > packetsEach || traffic.Churns() {
		return 3, 6
	}
	few = min(max(int(packetsEach/packets), 3), 5)
	return few, 4 * few
}

func each(ctx context.Context, outcomes []*record.Outcome, do func(context.Context, *record.Outcome) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, o := range outcomes {
		group.Go(func() error { return do(ctx, o) })
	}
	return group.Wait()
}

// extend takes an outcome to so many seeds.
func extend(ctx context.Context, o *record.Outcome, trials int) error {
	if o.Trials >= trials {
		return nil
	}
	setup := *o.Setup
	setup.Trials = trials
	release, err := footprint.Reserve(ctx, &setup, true)
	if err != nil {
		return err
	}
	defer release()
	longer := &record.Outcome{Setup: &setup}
	for _, task := range o.All() {
		v, err := task.Verdict.Extend(ctx, trials)
		if err != nil {
			return err
		}
		if task.Text("task") == o.Text("task") {
			longer.Plan, longer.Verdict = v.Plan, v
		}
		if o.Whole != nil {
			longer.Whole = append(longer.Whole, &record.Outcome{Setup: task.Setup, Plan: v.Plan, Verdict: v})
		}
	}
	*o = *withOthers(longer)
	return nil
}
