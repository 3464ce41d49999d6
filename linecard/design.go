package linecard

import (
	"fmt"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A Design is everything that decides a run of one scheme on a Card.
type Design struct {
	Card    Card
	Scheme  *schemes.Scheme
	Params  schemes.Params
	Traffic workloads.Traffic
	Seed    uint64

	// Interval, if set, exports and clears the table that often, in trace time.
	Interval hwmodel.Time
	// IdleTimeout, if set, ends a record that has been idle so long in trace
	// time, or that counts a FIN or RST.
	IdleTimeout hwmodel.Time
	// ActiveTimeout, Ageing, IgnoreFIN, Evict and MaxSamples are as in schemes.Config.
	ActiveTimeout hwmodel.Time
	Ageing        hwmodel.Time
	IgnoreFIN     bool
	Evict         bool
	MaxSamples    hwmodel.Frequency

	Export  Export
	Queries []Query
	Scoring
}

// Pipeline returns the design as a pipeline with one task, and the memories that it uses.
func (d Design) Pipeline() Pipeline {
	if trace := d.Traffic.Trace; d.Card.KeyBytes == 0 && trace != nil && trace.Summary().IPv6Flows > 0 {
		d.Card.KeyBytes = schemes.IPv6Key
	}
	t, memories := d.Card.place(d.Scheme, d.Params)
	t.Interval, t.IdleTimeout, t.Export, t.Queries = d.Interval, d.IdleTimeout, d.Export, d.Queries
	t.ActiveTimeout, t.Evict, t.MaxSamples, t.Scoring = d.ActiveTimeout, d.Evict, d.MaxSamples, d.Scoring
	t.Ageing, t.IgnoreFIN = d.Ageing, d.IgnoreFIN
	return Pipeline{Link: d.Card.Link, Memories: memories, Tasks: []Task{t}, Traffic: d.Traffic, Seed: d.Seed}
}

// Validate reports a design whose parts are invalid or do not go together.
func (d Design) Validate() error {
	if err := d.Card.Validate(); err != nil {
		return err
	}
	if d.Traffic.Steady() && (d.Interval != 0 || d.IdleTimeout != 0 || d.ActiveTimeout != 0 || d.Export.Rate != 0 || len(d.Queries) > 0) {
		return fmt.Errorf("%s traffic tests timing alone, and has no flows to expire, export or query", d.Traffic.Pattern)
	}
	err := d.Pipeline().Validate()
	if err != nil || d.Card.Sharing == nil {
		return err
	}
	all, _ := d.Contenders()
	return all.Validate()
}
