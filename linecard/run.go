package linecard

import (
	"context"
	"errors"
	"io"
	"sort"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// Options says what a run records. None of them changes what happens in it.
type Options struct {
	// TimingOnly leaves out the estimates and the export stage.
	TimingOnly bool
	// Timeline samples the FIFO and the table a few hundred times.
	Timeline bool
	Waveform *Waveform
	// Records receives every flow record that the card exports.
	Records func(Exported) error
	// Progress is told now and then how many packets have arrived.
	Progress func(packets int64)
}

// engine is one run.
type engine struct {
	Design
	Options
	port     *port
	executor schemes.Executor
	ledger   *ledger   // nil if no accuracy is measured
	exporter *exporter // likewise
	timeline timeline
	result   Result

	opened, latest hwmodel.Time // trace times: the interval's start and its latest packet
	pending        bool         // the interval has had packets
}

// Run executes a design whose parameters are all set, packet by packet.
func Run(ctx context.Context, d Design, o Options) (*Result, error) {
	if err := d.Validate(); err != nil {
		return nil, err
	}
	e, err := newEngine(d, o)
	if err != nil {
		return nil, err
	}
	stream, err := d.Traffic.Open(d.Card.Link, d.Card.Tmax, d.Seed)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	if d.Scheme.Sees == workloads.AllFlows && d.IdleTimeout == 0 {
		stream.Unordered()
	}
	for {
		b, err := stream.Next()
		if errors.Is(err, io.EOF) {
			e.result.Elapsed = stream.Elapsed()
			return e.finish()
		}
		if err == nil {
			e.feed(b)
			err = e.fault(ctx)
		}
		if err != nil {
			return nil, err
		}
	}
}

func newEngine(d Design, o Options) (e *engine, err error) {
	e = &engine{Design: d, Options: o, port: newPort(d, o.Waveform)}
	emit := func(schemes.Record) {}
	if !o.TimingOnly && !d.Traffic.Steady() {
		e.ledger = newLedger(d)
		if e.exporter, err = newExporter(d, e.ledger.add); err != nil {
			return nil, err
		}
		e.exporter.out, emit = o.Records, e.exporter.offer
	}
	c := d.Card
	e.executor, err = d.Scheme.Start(schemes.Env{
		Params: d.Params, Port: e.port, Emit: emit, Seed: d.Seed,
		Records: c.Tmax, Counters: c.CounterCount(), CounterBits: c.CounterBits,
		Buckets: c.buckets(), BucketSize: c.BucketSize, IdleTimeout: d.IdleTimeout,
		Addressed: e.port.addressed(),
	})
	return e, err
}

func (e *engine) fault(ctx context.Context) error {
	if e.exporter != nil && e.exporter.err != nil {
		return e.exporter.err
	}
	if max(e.port.stations[0].Done(), e.port.stations[len(e.port.stations)-1].Done()) > hwmodel.MaxTime {
		return errors.New("the memory's backlog passes the limit of 50 days of simulated time")
	}
	return ctx.Err()
}

// feed runs a batch, split where measurement intervals end.
func (e *engine) feed(b *workloads.Batch) {
	if e.exporter != nil {
		e.exporter.flows = b.Flows
	}
	for from, n := 0, len(b.Flow); from < n; {
		until := n
		if e.Interval > 0 {
			if now := b.Stamp(from); now >= e.opened+e.Interval {
				e.flush(e.opened + e.Interval)
				e.opened += (now - e.opened) / e.Interval * e.Interval
			}
			until = from + sort.Search(n-from, func(i int) bool { return b.Stamp(from+i) >= e.opened+e.Interval })
		}
		e.port.begin(b.Slice(from, until))
		e.process(&e.port.batch)
		from = until
	}
	if b.Last {
		e.flush(e.latest + 1)
		if e.ledger != nil {
			e.ledger.endPass(e.executor)
		}
	}
	if e.Progress != nil {
		e.Progress(e.result.Packets)
	}
}

func (e *engine) process(b *workloads.Batch) {
	last := len(b.Flow) - 1
	if e.ledger != nil {
		e.ledger.observe(b)
	}
	if e.port.waveform != nil {
		e.port.waveform.arrivals(b)
	}
	e.executor.Process(b)
	e.result.Packets += int64(len(b.Flow))
	e.latest, e.pending = b.Stamp(last), true
	if e.Timeline && e.timeline.due() {
		sample := Sample{At: b.Arrival(last), Occupied: e.executor.Status().Occupied}
		for _, s := range e.port.stations {
			sample.FIFO = max(sample.FIFO, s.Sample(sample.At))
		}
		e.timeline.add(sample)
	}
}

// flush ends the measurement interval at the given trace time.
func (e *engine) flush(at hwmodel.Time) {
	if !e.pending {
		return
	}
	if e.exporter == nil {
		e.executor.Flush(at)
	} else {
		e.exporter.flush(at, max(at-e.opened, e.Interval), e.executor)
		e.ledger.endInterval()
	}
	e.port.sweeps.evictions = e.port.sweeps.evictions[:0]
	e.opened, e.pending = at, false
	e.result.Intervals++
}

func (e *engine) finish() (*Result, error) {
	r := &e.result
	e.port.report(r)
	r.Table, r.Timeline = e.executor.Status(), e.timeline.samples
	if e.ledger != nil {
		r.Accuracy, r.Export = e.ledger.report(r.Table), e.exporter.report()
	}
	if e.port.waveform != nil {
		if err := e.port.waveform.write(); err != nil {
			return nil, err
		}
	}
	result := *r // lets the engine be collected
	return &result, nil
}

// timeline keeps evenly spaced samples of a run of unknown length.
type timeline struct {
	samples       []Sample
	stride, batch int
}

func (t *timeline) due() bool {
	t.batch++
	return (t.batch-1)%max(t.stride, 1) == 0
}

func (t *timeline) add(s Sample) {
	const most = 800
	if t.samples = append(t.samples, s); len(t.samples) == most {
		for i := range most / 2 {
			deepest := max(t.samples[max(2*i-1, 0)].FIFO, t.samples[2*i].FIFO)
			t.samples[i] = t.samples[2*i]
			t.samples[i].FIFO = deepest
		}
		t.samples, t.stride = t.samples[:most/2], 2*max(t.stride, 1)
	}
}
