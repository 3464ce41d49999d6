package optimizer

import (
	"cmp"
	"iter"
	"slices"

	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
)

// The test that a sizer puts each card to.

// A proof is how the loss on the given traffic must be known to be within its limit.
type proof int

const (
	calculated   proof = iota // with no run, and so for any seed
	counted                   // by runs that are long enough to show it
	unrefuted                 // by runs that lose no more than is allowed, however short
	atLength                  // by those, and by as many more as a few seconds allow
	formulasOnly              // not at all: only mean loads and room are checked, which is quick
)

// A shortage is why a card misses a target.
type shortage struct {
	why string
	// wants lists the resources that may mend it. Each list is raised until it can go no further.
	wants       [][]resource
	mostEntries int  // past which a table is no help; 0 if there is no such size
	ofProof     bool // a weaker proof may mend it too
	group       *group
	problem     int
}

var (
	moreCopies  = [][]resource{{copies}}
	moreEntries = [][]resource{{entries}}

	shortages = map[judge.Kind]shortage{
		judge.Load:        {why: "too slow on average", wants: moreCopies},
		judge.Bytes:       {why: "too small for the state", wants: moreCopies},
		judge.Loss:        {why: "loses too much in the worst case", wants: [][]resource{{copies, places}}},
		judge.Records:     {why: "refuses too many flows", wants: moreEntries},
		judge.Refusals:    {why: "refuses too many flows", wants: moreEntries},
		judge.PolicerLoad: {why: "too many samples for the policer"},
		judge.Policer:     {why: "too many samples for the policer"},
		judge.Export:      {why: "too many records to export"},
		judge.Periods:     {why: "too slow to scan the table", wants: [][]resource{{copies, places}}},
		judge.Headroom:    {why: "too slow to scan the table", wants: [][]resource{{copies, places}}},
		judge.Stalls:      {why: "loses too much while it adapts", wants: [][]resource{{places}}},
	}
)

// settle returns a card's groups, with their rates chosen. It returns none once there is an error.
func (z *sizer) settle(problems []Problem) (groups []*group) {
	if z.err == nil {
		groups, z.err = newGroups(z.ctx, problems)
	}
	for _, g := range groups {
		g.chooser.Finder = z.finder
		if (z.proof == calculated || z.proof == formulasOnly) && g.first.Policy == Safe {
			g.chooser.Run = nil
		}
		z.err = cmp.Or(z.err, g.choose())
	}
	if z.err != nil {
		return nil
	}
	return groups
}

// meets is false too for a table that is too small to be laid out.
func (z *sizer) meets(s setting) bool {
	invalid := func(p Problem) bool { return p.Validate() != nil }
	return !slices.ContainsFunc(z.on(s), invalid) && z.shortageAt(s) == nil
}

// shortageAt returns why the card misses a target at a setting; nil if it meets them all.
func (z *sizer) shortageAt(s setting) (short *shortage) {
	if progress := z.aims[0].Progress; progress != nil {
		progress()
	}
	for _, g := range z.settle(z.on(s)) {
		if short == nil {
			short = z.shortageOf(g)
		}
	}
	if z.err != nil {
		return &shortage{}
	}
	return short
}

// shortageOf makes the checks of a group's verdict, the quickest first.
func (z *sizer) shortageOf(g *group) *shortage {
	j := g.chooser.At(g.choice.Points)
	defer func() { z.err = cmp.Or(z.err, g.fault(j.Card)) }()
	roomy := j.On(j.WithoutFINs()).Roomy()
	checks := judge.All(j.Budget(), roomy)
	switch lab := j.On(j.AtLineRate()); {
	case z.proof == formulasOnly:
	case g.chooser.Strict: // many flows come first, so that a cache is not sought where they are at fault
		checks = judge.All(checks, lab.Adapting(), lab.Safe(false), j.Safe(true), j.Lab())
	default:
		checks = judge.All(checks, j.Adapting(), j.Safe(false))
	}
	for c := range checks {
		floodOnly := c.Kind == judge.Stalls && !g.chooser.Strict // a stall's own check is of a flood beyond the plan
		if c.Outcome() != judge.Holds && !floodOnly {
			return g.shortage(c)
		}
	}
	if z.proof == formulasOnly {
		return nil
	}
	given := slices.Collect(iter.Seq[judge.Check](j.Given(false)))
	given = slices.DeleteFunc(given, func(c judge.Check) bool { return g.tasks[c.Task] == nil && c.Outcome() != judge.Fails }) // no run watches those
	for _, c := range given {
		mustHold := c.Kind == judge.Loss && z.proof == calculated
		if c.Outcome() == judge.Fails || mustHold && c.Outcome() != judge.Holds {
			return g.shortage(c)
		}
	}
	for _, place := range g.members() {
		if short := z.inaccuracy(g, j.Card, place); short != nil {
			return short
		}
	}
	return z.shortageWhenRun(g, j, given)
}

// shortageWhenRun executes the given traffic as Evaluate would, if that may settle any of its checks.
func (z *sizer) shortageWhenRun(g *group, j judge.Judge, given []judge.Check) *shortage {
	open := func(c judge.Check) bool { return c.Outcome() != judge.Holds && c.Kind != judge.Sight }
	if !slices.ContainsFunc(given, open) {
		return nil
	}
	g.reports = make([]*report, len(g.tasks))
	for _, n := range g.members() {
		own := slices.DeleteFunc(slices.Clone(given), func(c judge.Check) bool { return c.Task != n })
		g.reports[n] = &report{group: g, task: g.tasks[n], place: n, judge: j, checks: own}
	}
	runs := g.newSeries(j.Card, linecard.Options{TimingOnly: true})
	for seeds := g.first.Trials; ; seeds *= 2 {
		var seen []*judge.Tally
		if z.err = runs.runTo(z.ctx, seeds); z.err == nil {
			seen, _, z.err = g.tally(z.ctx, runs)
		}
		if z.err != nil {
			return nil
		}
		observed := j.Observed(given, seen)
		for _, c := range observed {
			if c.Outcome() == judge.Fails || open(c) && z.proof < unrefuted {
				return g.shortage(c)
			}
		}
		if z.proof != atLength || !slices.ContainsFunc(observed, open) || float64(2*seeds) > g.affordableRuns(seen)/2 {
			return nil
		}
	}
}

// shortage restates a check that does not hold.
func (g *group) shortage(c judge.Check) *shortage {
	short := shortages[c.Kind]
	short.group, short.problem, short.ofProof = g, max(g.problems[c.Task], 0), c.Scope == judge.Given
	switch {
	case c.Kind != judge.Loss:
	case c.Scope == judge.Given:
		short.why = "loses too much on the traffic"
	case c.Name == offer.HotFlows:
		short.why, short.wants = "loses too much under hot flows", [][]resource{{cache}, {copies, places}}
	}
	return &short
}
