package linecard

//lint:file-ignore SA1019 workloads.Reading is deprecated for users, and kept for this file.

import (
	"cmp"

	"github.com/lcsim/lcsim/workloads"
)

// reading says what the executors and the ledger will ask of the traffic.
func (e *engine) reading() workloads.Reading {
	reading := workloads.Reading{Unhashed: true}
	for _, r := range e.runners {
		executor, says := r.executor.(interface{ IgnoresHashes() bool })
		reading.Unhashed = reading.Unhashed && says && executor.IgnoresHashes()
	}
	if l := e.runners[0].ledger; l != nil && l.keyed() {
		reading.Counted = l.made
	}
	return reading
}

// open starts the traffic, with as little in it as the tasks look at.
func (p Pipeline) open(r workloads.Reading) (*workloads.Stream, error) {
	for _, t := range p.Tasks {
		r.Records, r.Closes = max(r.Records, t.Records), r.Closes || t.EndsOnFIN()
		if sees := t.Scheme.Sees; sees != workloads.AllFlows && r.Positions != workloads.TCPFlows {
			r.Positions = sees
		}
		if t.KnownPositions {
			r.Positions = workloads.TCPFlows
		}
	}
	t := p.Tasks[0]
	d, err := t.Scheme.Declaration(t.Config)
	if err != nil {
		return nil, err
	}
	if p.Traffic.Churns() {
		if r.WarmUp, p.Traffic.Duration = p.Span(); r.WarmUp > 0 {
			r.StartsEmpty = true
			r.Linger = cmp.Or(t.Timeout()+t.AgeingPeriod(), t.Interval, p.held(t))
		}
		p.Traffic.Packets = 0
	}
	// Packets can be left unmade only where a census gives the truth: of whole
	// flows, and so of a mix that no interval cuts up.
	if len(p.Tasks) == 1 && d.Thinnable && (r.WarmUp > 0 || !p.Traffic.Churns() && t.Interval == 0) {
		for _, stress := range d.Stresses {
			r.Kept, r.WholeFlows = max(r.Kept, stress.Selected()), d.WholeFlows
		}
	}
	return p.Traffic.OpenFor(p.Link, r, p.Seed)
}
