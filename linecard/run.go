package linecard

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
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

// Run executes a design whose parameters are all set, packet by packet, beside any
// tasks that share its memories. Under churn they run together for a short Window,
// and its own task alone for the whole of its span.
func Run(ctx context.Context, d Design, o Options) (*Result, error) {
	results, err := RunTogether(ctx, []Design{d}, []Options{o})
	if err != nil {
		return nil, err
	}
	return results[0], nil
}

// Run executes a pipeline whose tasks' parameters are all set, packet by packet,
// and returns a result for each task.
//
// Under churn several tasks get no warm-up, so their tables fill in a wave at the start and may
// refuse flows then. [RunTogether] gives each table's steady state.
func (p Pipeline) Run(ctx context.Context, o Options) ([]*Result, error) {
	return p.run(ctx, func(int) Options { return o })
}

// run takes options for each task.
func (p Pipeline) run(ctx context.Context, options func(task int) Options) ([]*Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	e, err := newEngine(p, options)
	if err != nil {
		return nil, err
	}
	stream, err := p.open(e.reading())
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	for _, r := range e.runners {
		r.begin(stream.Flows())
	}
	for {
		b, err := stream.Next()
		if errors.Is(err, io.EOF) {
			return e.finish(stream.Elapsed())
		}
		if err == nil {
			e.feed(b)
			err = cmp.Or(e.fault(), ctx.Err())
		}
		if err != nil {
			return nil, err
		}
	}
}

// engine is one run.
type engine struct {
	Options
	stations []*datapath.Station
	runners  []*runner
	// contending lists the runners that share a memory, and apart the others.
	contending, apart []*runner
	waveform          *recorder // nil unless one is recorded
}

func newEngine(p Pipeline, options func(task int) Options) (*engine, error) {
	e := &engine{stations: datapath.NewStations(p.Memories)}
	for n := range p.Tasks {
		o := options(n)
		if e.Timeline, e.Waveform = e.Timeline || o.Timeline, cmp.Or(e.Waveform, o.Waveform); o.Progress != nil {
			e.Progress = o.Progress
		}
	}
	if e.Waveform != nil {
		e.waveform = newRecorder(e.Waveform, p.Link, p.Memories, e.stations)
	}
	for n, t := range p.Tasks {
		layout, err := t.lay(p.Memories)
		if err != nil {
			return nil, err
		}
		seed, alone := p.Seed+uint64(n)<<56, p.alone(n)
		port := newPort(datapath.NewLane(layout, e.stations, n, seed), t, p.closest(), alone)
		if port.waveform = e.waveform; alone && p.Traffic.Churns() && e.waveform == nil && port.lane.Only == nil && !layout.Adapts {
			port.window = 1_000_000
		}
		r, err := newRunner(t, port, p, seed, options(n))
		if err != nil {
			return nil, err
		}
		if e.runners = append(e.runners, r); alone {
			e.apart = append(e.apart, r)
		} else {
			e.contending = append(e.contending, r)
		}
	}
	return e, nil
}

// closest is the least time between two packets.
func (p Pipeline) closest() hwmodel.Time {
	if p.Traffic.Shape.Burst > 0 {
		p.Link.Load = 1
	}
	return p.Traffic.Link(p.Link).Slot()
}

// alone reports whether the n-th task shares none of its memories.
func (p Pipeline) alone(n int) bool {
	for i, other := range p.Tasks {
		if i != n && other.Meets(p.Tasks[n]) {
			return false
		}
	}
	return true
}

func (e *engine) fault() error {
	for _, r := range e.runners {
		if err := r.fault(); err != nil {
			return err
		}
	}
	for _, s := range e.stations {
		if s.Done() > hwmodel.MaxTime {
			return errors.New("the memory's backlog passes the limit of 50 days of simulated time")
		}
	}
	return nil
}

// feed gives a batch to every task. A memory takes jobs in order of time, so the
// tasks that share one get the packets one by one.
func (e *engine) feed(b *workloads.Batch) {
	if e.waveform != nil && len(b.Flow) > 0 {
		e.waveform.arrivals(b)
	}
	for _, r := range e.apart {
		r.feed(b)
	}
	if len(e.contending) > 0 {
		var one workloads.Batch
		for i := range b.Flow {
			one = b.Slice(i, i+1)
			startRoutines(one.Arrival(0), e.contending...)
			for _, r := range e.contending {
				r.feed(&one)
			}
		}
	}
	if e.Timeline && len(b.Flow) > 0 {
		e.sample(b.Arrival(len(b.Flow) - 1))
	}
	for i := 0; b.Last && i < len(e.runners); i++ {
		e.runners[i].endPass()
	}
	if e.Progress != nil {
		e.Progress(e.runners[0].result.Packets)
	}
}

func (e *engine) sample(at hwmodel.Time) {
	var waited []int // by memory
	for _, r := range e.runners {
		if !r.timeline.due() {
			continue
		}
		status := r.executor.Status()
		sample := Sample{At: at, Occupied: status.Occupied, Peak: status.Peak, Admitted: status.Admitted}
		for k, s := range e.stations {
			if len(waited) == k {
				waited = append(waited, s.Sample(at))
			}
			if r.port.lane.Uses(k) {
				sample.FIFO = max(sample.FIFO, waited[k])
			}
		}
		r.timeline.add(sample)
	}
}

func (e *engine) finish(elapsed hwmodel.Time) (results []*Result, err error) {
	for _, r := range e.runners {
		results = append(results, r.finish(elapsed))
	}
	var memories []MemoryUse
	var allShares [][]Share
	for k, s := range e.stations {
		s.CatchUp(elapsed)
		seconds := max(elapsed, s.Done(), 1).Seconds()
		var all datapath.Usage
		var shares []Share
		for _, r := range e.runners {
			for work, u := range r.usage(k) {
				all.Bursts, all.Busy = all.Bursts+u.Bursts, all.Busy+u.Busy
				shares = append(shares, Share{r.Name, work, s.Share(u, elapsed), u.Tally.At(hwmodel.Frequency(1 / seconds))})
			}
		}
		perSecond := hwmodel.Frequency(float64(all.Bursts) / seconds)
		memories = append(memories, MemoryUse{Utilization: s.Share(all, elapsed), Accesses: perSecond, FIFOPeak: s.Peak()})
		allShares = append(allShares, shares)
	}
	for _, r := range results {
		r.Memories, r.Shares = memories, allShares
	}
	if e.waveform != nil {
		err = e.waveform.write()
	}
	return results, err
}
