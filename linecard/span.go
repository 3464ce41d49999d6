package linecard

//lint:file-ignore SA1019 Traffic.Measured is deprecated for users, and kept for this file.

import (
	"cmp"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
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

// activeTimeout is the one that a task's table has to follow. Under churn there is none if every
// record is sure to have been idle for too long before then.
func (p Pipeline) activeTimeout(t Task) hwmodel.Time {
	idlesOut := p.Traffic.Churns() && t.IdleTimeout > 0
	if idlesOut && t.ActiveTimeout > p.Traffic.Settled(p.Link).FlowDuration+t.IdleTimeout {
		return 0
	}
	return t.ActiveTimeout + p.held(t)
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
