package linecard

import (
	"cmp"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// held is the time for which a record is kept under churn if the task has no
// interval and no timeout: as long as a flow lasts, as Tune and Veitch's eq. 34
// supposes. In any other case it is 0.
func (p Pipeline) held(t Task) hwmodel.Time {
	if !p.Traffic.Churns() || t.Interval > 0 || t.Timeout() > 0 || !t.Scheme.Keeps(schemes.FlowTable) {
		return 0
	}
	return p.Traffic.Settled(p.Link).FlowDuration
}

// Span returns how long churn is run before it is measured, and for how long it is.
//
// A flow table is in its steady state once a flow has had time to end and its
// record to expire, and is by default measured for as long again, or for one
// interval. A sketch needs no warm-up. Neither do several tasks, which are run
// together only to see them contend.
func (p Pipeline) Span() (warmUp, measured hwmodel.Time) {
	t, life := p.Tasks[0], p.Traffic.Settled(p.Link).FlowDuration
	if len(p.Tasks) > 1 || !t.Scheme.Keeps(schemes.FlowTable) {
		return 0, p.Traffic.Measured(p.Link, cmp.Or(t.Interval, life))
	}
	if t.Interval > 0 {
		return life, p.Traffic.Measured(p.Link, t.Interval)
	}
	warmUp = min(life+t.Timeout()+t.AgeingPeriod()+p.held(t), hwmodel.MaxTime)
	return warmUp, p.Traffic.Measured(p.Link, warmUp)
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
