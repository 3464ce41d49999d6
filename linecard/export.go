package linecard

import (
	"cmp"
	"errors"
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/mixer"
	"github.com/lcsim/lcsim/linecard/internal/threshold"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// Controller names the rule that keeps export to its rate.
type Controller string

// The controllers. All but Hold move a sampling threshold between windows.
const (
	// Hold drops no record. One that has ended keeps its place in the table until its turn to leave.
	Hold Controller = "hold"

	Conservative = Controller(threshold.Conservative)
	Aggressive   = Controller(threshold.Aggressive)
	RootFinding  = Controller(threshold.RootFinding)
)

// Export is the budget for flow records leaving the card. But for Hold, it is met by
// threshold sampling on a record's adjusted bytes, or its packets if the scheme gives no
// bytes. Records that expire are sampled as they come, under a controller; a
// table that is flushed is sampled as a whole, and sent during the next interval.
type Export struct {
	Rate         hwmodel.Frequency // records per second of trace time; 0 for no limit
	Window       hwmodel.Time      // of the controller; 0 for the time that 100 records take
	Controller   Controller        // "" for RootFinding
	Compensation float64           // standard deviations by which to aim below the target
	NoEmergency  bool              // leave the threshold alone within a window
	Independent  bool              // draw for each record, in place of the quasi-random sampler
}

// HoldRate is the rate at which records leave if they wait in the table for their turn; else 0.
func (x Export) HoldRate() hwmodel.Frequency {
	if x.Controller != Hold {
		return 0
	}
	return x.Rate
}

// validateHold reports a table in which records cannot wait for export.
func (t Task) validateHold() error {
	const why = "export-control hold keeps the records that time out in a table of fixed room, "
	switch {
	case t.Export.HoldRate() == 0:
		return nil
	case t.Timeout() == 0 || t.Interval > 0:
		return errors.New(why + "so it needs a timeout and no interval")
	case t.Evict || t.Scheme.Uses(schemes.Mu):
		return errors.New(why + "so it needs one that refuses flows when full, and neither evicts nor adapts")
	}
	return nil
}

// Exported is a flow record as it leaves the card. Its weights include Factor.
type Exported struct {
	schemes.Record
	Key    workloads.Key
	Factor float64      // 1 over the chance that the export stage kept it
	Gaps   schemes.Gaps // the weights that the scheme does not give
}

// ExportResult is what the export stage did.
type ExportResult struct {
	Offered, Exported int64
	Threshold         float64 // the last that dropped anything; 0 if none did
	InBytes           bool    // the unit of Threshold; else packets
	PeakLoad          float64 // the highest volume of a window, over its target
	// StdError is the estimated relative standard error that the stage adds to
	// the total, and Error the relative error that it did add.
	StdError, Error float64
	Windows         []ExportWindow // the first 10,000
}

// An ExportWindow is one window of the controller, or one flushed table.
type ExportWindow struct {
	Start, End        hwmodel.Time
	Offered, Exported int64
	Target, Threshold float64
}

// exporter takes a scheme's records through the export stage.
type exporter struct {
	stage  *threshold.Stage // nil without a budget
	gaps   schemes.Gaps
	flows  *workloads.Flows
	ledger *ledger
	out    func(Exported) error
	err    error

	rate    hwmodel.Frequency // the budget of the expired records, and that of the flushed ones
	expired sampler           // what draws the expired records

	flushAt hwmodel.Time // during a flush; else beyond any time
	flushed []schemes.Record
}

func newExporter(t Task, seed uint64, ledger *ledger) (*exporter, error) {
	e := &exporter{ledger: ledger, gaps: t.Scheme.Gaps(t.Params), flushAt: math.MaxInt64}
	x := t.Export
	if x.Rate == 0 {
		return e, nil
	}
	if !(x.Rate >= 1e-3 && x.Rate <= 1e12) {
		return nil, errors.New("export-rate must be from 0.001 to 1e12 records per second")
	}
	if x.Controller == Hold { // the table sees to that
		return e, nil
	}
	if t.Interval > 0 && (t.Timeout() > 0 || t.Evict) { // expired and flushed records leave side by side
		x.Rate /= 2
	}
	e.rate = x.Rate
	if !x.Independent {
		e.expired = quasiRandom
	}
	window := cmp.Or(x.Window, hwmodel.Time(100/float64(x.Rate)*float64(hwmodel.Second)))
	var err error
	e.stage, err = threshold.New(threshold.Config{
		Target: float64(x.Rate) * window.Seconds(), Window: window,
		Controller:   threshold.Controller(cmp.Or(x.Controller, RootFinding)),
		Compensation: x.Compensation, Emergency: !x.NoEmergency, QuasiRandom: !x.Independent,
		Seed: mixer.Export.Seed(seed),
	})
	return e, err
}

func (e *exporter) size(r *schemes.Record) float64 {
	if e.gaps.Bytes == "" {
		return r.Bytes
	}
	return r.Packets
}

func (e *exporter) offer(r schemes.Record) {
	switch {
	case e.stage == nil:
		e.send(&r, 1, alone)
	case r.End >= e.flushAt:
		e.flushed = append(e.flushed, r)
	default:
		e.send(&r, e.stage.Offer(r.End, e.size(&r)), e.expired)
	}
}

// flush empties the executor at the given time, and sends its records over span.
func (e *exporter) flush(at, span hwmodel.Time, executor schemes.Executor) {
	e.flushAt, e.flushed = at, e.flushed[:0]
	executor.Flush(at)
	if e.flushAt = math.MaxInt64; len(e.flushed) == 0 {
		return
	}
	sizes := make([]float64, len(e.flushed))
	for i := range e.flushed {
		sizes[i] = e.size(&e.flushed[i])
	}
	by := wholeTable
	if float64(e.rate)*span.Seconds() < 1 { // chance decides whether any record is sent
		by = alone
	}
	for i, factor := range e.stage.OfferAll(at, at+span, sizes) {
		e.send(&e.flushed[i], factor, by)
	}
}

// send takes a record on which the stage has just decided.
func (e *exporter) send(r *schemes.Record, factor float64, by sampler) {
	d := draw{sampler: by, size: e.size(r), factor: factor}
	if e.stage != nil && d.size > 0 {
		d.odds = max(0, e.stage.Threshold()/d.size-1)
	}
	e.ledger.add(r, d)
	if factor == 0 {
		return
	}
	if factor != 1 {
		r.Variance.Packets = factor * (r.Variance.Packets + (factor-1)*r.Packets*r.Packets)
		r.Variance.Bytes = factor * (r.Variance.Bytes + (factor-1)*r.Bytes*r.Bytes)
		r.Packets, r.Bytes, r.Flows, r.Tight = factor*r.Packets, factor*r.Bytes, factor*r.Flows, factor*r.Tight
		r.Misread *= factor
	}
	if e.out != nil && e.err == nil {
		e.err = e.out(Exported{*r, e.flows.Key(r.Flow), factor, e.gaps})
	}
}

func (e *exporter) report() *ExportResult {
	if e.stage == nil {
		return nil
	}
	s := e.stage.Report()
	r := &ExportResult{Offered: s.Offered, Exported: s.Exported, Threshold: s.Threshold, InBytes: e.gaps.Bytes == "", PeakLoad: s.PeakLoad}
	if s.Total > 0 {
		r.StdError, r.Error = math.Sqrt(s.Variance)/s.Total, s.Estimate/s.Total-1
	}
	for _, w := range s.Windows {
		if s.Threshold == 0 && w.Threshold > 0 { // the final flush may have fitted whole
			r.Threshold = w.Threshold
		}
		r.Windows = append(r.Windows, ExportWindow{w.Start, w.End, w.Offered, w.Exported, w.Target, w.Threshold})
	}
	return r
}
