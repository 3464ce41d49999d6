package linecard

import (
	"iter"
	"sort"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A runner is one task during a run. It keeps the task's clocks: the measurement
// interval, and the routines that read its state out and age it.
type runner struct {
	Task
	port     *port
	executor schemes.Executor
	ledger   *ledger   // nil if no accuracy is measured
	exporter *exporter // likewise
	routines []routine
	timeline timeline
	result   Result

	opened, latest hwmodel.Time // trace times: the interval's start and its latest packet
	pending        bool         // the interval has had packets
	table          bool         // the scheme has a flow table, whose mean size is measured
	// What the run had counted when its warm-up ended, and whether it has.
	warmUp      hwmodel.Time
	warm        bool
	before      Result
	recordTime  float64      // the integral of the records over trace time, since the warm-up
	slot, clear hwmodel.Time // clear is when the link was next free after the latest packet
}

// A routine is background work, with the time at the card at which it is next due.
type routine struct {
	datapath.Routine
	scan    *datapath.Scan
	due     hwmodel.Time
	started hwmodel.Time // the last round
}

func newRunner(t Task, port *port, p Pipeline, seed uint64, o Options) (r *runner, err error) {
	r = &runner{Task: t, port: port, slot: p.closest()}
	if r.table = port.lane.Find(schemes.FlowTable) >= 0; p.Traffic.Churns() {
		r.warmUp, _ = p.Span()
	}
	if r.warm = r.warmUp == 0; !r.warm && t.Interval > 0 { // an interval starts as the warm-up ends
		r.opened = (r.warmUp-1)%t.Interval + 1 - t.Interval
	}
	emit := func(schemes.Record) {}
	if !o.TimingOnly && !p.Traffic.Steady() && port.lane.Find(schemes.External) < 0 {
		r.ledger = newLedger(t, p.Traffic.Settled(p.Link), seed)
		if r.exporter, err = newExporter(t, seed, r.ledger); err != nil {
			return nil, err
		}
		r.exporter.out, emit = o.Records, r.exporter.offer
	}
	// A capture that is replayed back to back squeezes its periods into next to no
	// time. Only the optimizer's calculation can charge for those.
	if p.Traffic.Trace == nil || p.Traffic.Recorded {
		for _, each := range port.lane.Routines() {
			scan := datapath.NewScan(port.lane.Task, port.lane.Stations)
			r.routines = append(r.routines, routine{Routine: each, scan: scan, due: (r.warmUp+each.Period-1)%each.Period + 1})
		}
	}
	r.executor, err = t.Scheme.Start(schemes.Env{
		Params: t.Params, Card: port, Emit: emit, Seed: seed, Addressed: port.lane.Only == nil,
		Records: t.Records, Counters: t.Counters, CounterBits: t.CounterBits,
		Buckets: t.Buckets(), BucketSize: t.BucketSize,
		IdleTimeout: t.IdleTimeout, ActiveTimeout: p.activeTimeout(t), Evict: t.Evict, HeavyPackets: p.heavyPackets(t),
		Ageing: t.AgeingPeriod(), IgnoreFIN: t.IgnoreFIN, ExportRate: t.Export.HoldRate(),
	})
	return r, err
}

func (r *runner) begin(flows *workloads.Flows) {
	if r.ledger != nil {
		r.exporter.flows = flows
		r.ledger.begin(flows, r.executor)
	}
}

func (r *runner) fault() error {
	if r.exporter != nil && r.exporter.err != nil {
		return r.exporter.err
	}
	return r.port.err
}

// feed runs a batch, split where an interval ends or a routine falls due.
func (r *runner) feed(b *workloads.Batch) {
	if len(b.Flow) == 0 {
		r.result.Packets, r.pending = r.result.Packets+b.Unmade, true
	}
	for from, n := 0, len(b.Flow); from < n; {
		until := n
		if r.Interval > 0 || len(r.routines) > 0 || !r.warm {
			arrival := startRoutines(b.Arrival(from), r)
			stamp := r.advance(b.Stamp(from))
			until = from + sort.Search(n-from, func(i int) bool { return b.Arrival(from+i) >= arrival || b.Stamp(from+i) >= stamp })
		}
		r.port.begin(b.Slice(from, until))
		r.process(&r.port.batch)
		from = until
	}
}

// endPass ends the interval with the last packet of a pass over the traffic.
func (r *runner) endPass() {
	r.flush(r.latest + 1)
	if r.ledger != nil {
		r.ledger.endPass(r.executor)
	}
}

// startRoutines starts those of some tasks that have fallen due by a time at the card, and returns
// when one next does. A memory takes work in order of time, so after a pause the earliest goes first.
func startRoutines(now hwmodel.Time, runners ...*runner) (next hwmodel.Time) {
	for {
		var owner *runner
		var first *routine
		next = 2 * hwmodel.MaxTime
		for _, r := range runners {
			for i := range r.routines {
				if each := &r.routines[i]; each.due < next {
					owner, first, next = r, each, each.due
				}
			}
		}
		if first == nil || next > now {
			return next
		}
		owner.start(first)
		first.due += ((now-first.due)/first.Period + 1) * first.Period
	}
}

// advance ends the warm-up and the interval if a trace time is past them, and returns
// when one next ends.
func (r *runner) advance(now hwmodel.Time) (next hwmodel.Time) {
	next = 2 * hwmodel.MaxTime
	if !r.warm && now >= r.warmUp {
		r.warm, r.before, r.latest = true, r.counts(), max(r.latest, r.warmUp)
	} else if !r.warm {
		next = min(next, r.warmUp)
	}
	if r.Interval == 0 {
		return next
	}
	if now >= r.opened+r.Interval {
		r.flush(r.opened + r.Interval)
		r.opened += (now - r.opened) / r.Interval * r.Interval
	}
	return min(next, r.opened+r.Interval)
}

// start begins a round of a routine, and counts it as overrun if the last is not over.
func (r *runner) start(each *routine) {
	at := max(each.due, r.clear)
	r.result.Rounds++
	left, done := each.scan.Progress(at)
	if left > 0 {
		r.result.Overruns++
	}
	if each.started > 0 {
		r.result.LongestRound = max(r.result.LongestRound, float64(done-each.started)/float64(each.Period))
	}
	each.started = at
	if r.port.calm() && r.foreseeable(at) {
		r.result.UntimedRounds++
		each.scan.Charge(r.chores(each))
		return
	}
	r.port.unhurried = false
	each.scan.Start(at, at+each.Period, r.chores(each))
}

// chores is a round of a routine, with the task's state as it now is.
func (r *runner) chores(each *routine) []datapath.Chore {
	layout, status, logged := r.port.lane.Layout, r.executor.Status(), 0
	if log := layout.Find(schemes.Log); log >= 0 {
		logged = 8 * int(status.StepBytes) / layout.Structures[log].Bits
	}
	return layout.RoutineChores(each.Routine, status.Occupied, logged)
}

// foreseeable reports whether a round of a calm run can go untimed, as its jobs do. The rounds that
// were timed must add up to all those that a window of jobs now meets, and to one at least. At their
// pace the routines must also leave half of the time spare, so that a period in any doubt is timed.
func (r *runner) foreseeable(now hwmodel.Time) bool {
	const mostLoad = 0.5
	window, load := float64(now)*float64(r.port.window)/float64(r.port.selected), 0.0
	for i := range r.routines {
		each := &r.routines[i]
		took, timed := each.scan.Foresee(r.chores(each))
		if timed < max(1, window/float64(each.Period)) {
			return false
		}
		load += float64(took) / float64(each.Period)
	}
	return load <= mostLoad
}

func (r *runner) process(b *workloads.Batch) {
	if r.ledger != nil {
		r.ledger.observe(b)
	}
	held := r.held()
	r.executor.Process(b)
	if r.ledger != nil {
		r.ledger.enterEnded()
	}
	last := len(b.Flow) - 1
	if r.result.Packets += int64(len(b.Flow)) + b.Unmade; r.warm {
		r.recordTime += (held + r.held()) / 2 * float64(b.Stamp(last)-r.latest)
	}
	r.latest, r.clear, r.pending = b.Stamp(last), b.Arrival(last)+r.slot, true
}

func (r *runner) held() float64 {
	if !r.table {
		return 0
	}
	return float64(r.executor.Status().Occupied)
}

// counts returns the result's running counts.
func (r *runner) counts() Result {
	result := r.result
	result.Selected, result.Lost, result.Policed, result.Table = r.port.selected, r.port.lost, r.port.policed, r.executor.Status()
	return result
}

// flush ends the measurement interval at the given trace time.
func (r *runner) flush(at hwmodel.Time) {
	if !r.pending {
		return
	}
	if r.exporter == nil {
		r.executor.Flush(at)
	} else {
		r.ledger.closeInterval(r.executor)
		r.exporter.flush(at, max(at-r.opened, r.Interval), r.executor)
		r.ledger.endInterval()
	}
	r.port.adaptations.Cleared()
	r.opened, r.pending = at, false
	r.result.Intervals++
}

// finish returns the task's result, but for the memories' use.
func (r *runner) finish(elapsed hwmodel.Time) *Result {
	result, before := r.counts(), &r.before // a copy, which lets the runner be collected
	r.port.report(&result)
	result.Packets, result.Selected, result.Lost = result.Packets-before.Packets, result.Selected-before.Selected, result.Lost-before.Lost
	result.Policed, result.Served = result.Policed-before.Policed, result.Selected-result.Lost
	table := &result.Table
	table.Admitted, table.Refused, table.Evicted = table.Admitted-before.Table.Admitted, table.Refused-before.Table.Refused, table.Evicted-before.Table.Evicted
	table.Packets -= before.Table.Packets

	result.WarmUp, result.Elapsed, result.Timeline = r.warmUp, elapsed-r.warmUp, r.timeline.samples
	if traced := r.latest - r.warmUp; traced > 0 {
		result.MeanRecords, result.RecordRate = r.recordTime/float64(traced), hwmodel.Frequency(float64(table.Admitted)/traced.Seconds())
	}
	if r.ledger != nil {
		result.Accuracy, result.Export = r.ledger.report(&result, r.latest), r.exporter.report()
	}
	return &result
}

// usage yields what the task's jobs, and each kind of its background work, took of memory k.
func (r *runner) usage(k int) iter.Seq2[string, datapath.Usage] {
	return func(yield func(string, datapath.Usage) bool) {
		lane := r.port.lane
		more := lane.Uses(k) && yield(Jobs, lane.Use[k])
		if more && lane.Adapts {
			more = yield(Adaptations, r.port.adaptations.Use[k])
		}
		for _, each := range r.routines {
			more = more && yield(each.Name, each.scan.Use[k])
		}
	}
}
