package linecard

import (
	"errors"
	"fmt"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A Design is everything that decides a run.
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
	Export      Export
	Queries     []Query
}

// Validate reports a design whose parts are invalid or do not go together.
func (d Design) Validate() error {
	if d.Scheme == nil {
		return errors.New("the design has no scheme")
	}
	if err := d.Card.Validate(); err != nil {
		return err
	}
	if err := d.Scheme.Validate(d.Params); err != nil {
		return err
	}
	if err := d.Traffic.Validate(d.Card.Link); err != nil {
		return err
	}
	timed := d.Interval != 0 || d.IdleTimeout != 0
	switch {
	case d.Interval < 0 || d.IdleTimeout < 0:
		return errors.New("an interval or a timeout cannot be negative")
	case d.Scheme.RecordBytes == 0 && (timed || d.Export.Rate != 0 || len(d.Queries) > 0):
		return fmt.Errorf("%s keeps no flow records to expire, export or query", d.Scheme.Name)
	case d.Traffic.Steady() && (timed || d.Export.Rate != 0 || len(d.Queries) > 0):
		return fmt.Errorf("%s traffic tests timing alone, and has no flows to expire, export or query", d.Traffic.Pattern)
	case timed && d.Traffic.Trace != nil && d.Traffic.Trace.Summary().Duration > hwmodel.MaxTime:
		return errors.New("the capture spans more than the limit of 50 days of trace time")
	case d.Params.Headroom != 0 && d.Card.Adaptation == Stall:
		return errors.New("headroom is for background adaptation; a stall needs none")
	}
	_, err := newExporter(d, nil)
	return err
}
