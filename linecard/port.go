package linecard

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/cost"
	"github.com/lcsim/lcsim/internal/station"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// port is the card as a scheme's executor sees it.
type port struct {
	scheme   *schemes.Scheme
	batch    workloads.Batch
	memories []Memory
	stations []*station.Station
	only     *station.Station // set if the card is one memory and nothing else
	caches   []coalescer      // by store; nil without coalescing
	narrow   *narrowCounters  // nil unless the state is hybrid
	waveform *recorder        // nil unless one is recorded
	sweeps   sweeps

	// While a flat memory that is idle finishes any job within a slot, no job
	// waits, and it is enough to count them by their accesses.
	access    hwmodel.Time // of such a memory; else 0
	unhurried bool
	counted   [8]int64
	lastCount uint8

	selected, lost, coalesced, overflows int64
	latencies                            latencies
}

func newPort(d Design, waveform *Waveform) *port {
	c := d.Card
	p := &port{scheme: d.Scheme, memories: c.Memories(d.Scheme)}
	for _, m := range p.memories {
		p.stations = append(p.stations, station.New(m.Part, c.Overhead, c.FIFO, m.Outstanding))
	}
	p.sweeps = sweeps{stations: p.stations, stall: c.Adaptation == Stall}
	if c.Coalesce > 0 {
		p.caches = []coalescer{{size: c.Coalesce}, {size: c.Coalesce}}
	}
	if c.State == Hybrid {
		p.narrow = newNarrowCounters(max(c.Tmax, c.CounterCount()), c.HybridBits, d.Seed)
	}
	if waveform != nil {
		p.waveform = newRecorder(waveform, c.Link, p.memories, p.stations)
	}
	if len(p.stations) == 1 && p.caches == nil && p.waveform == nil {
		p.only = p.stations[0]
	}
	costliest, spec := d.Scheme.Paths[0], p.memories[0].Part.Spec()
	longest := hwmodel.Time(costliest.Always.Plus(costliest.Sampled).Total()) * (spec.Access + c.Overhead)
	if p.only != nil && spec.Kind == memory.KindFlat && c.BucketSize == 0 && longest <= c.Link.Slot() {
		p.access = spec.Access + c.Overhead
	}
	return p
}

// addressed reports whether it matters where a job's record lives.
func (p *port) addressed() bool {
	return p.only == nil || p.memories[0].Part.Spec().Kind != memory.KindFlat
}

func (p *port) begin(b workloads.Batch) {
	p.batch = b
	if t := b.Arrival(0); p.access > 0 && !p.unhurried {
		p.unhurried = !p.sweeps.underWay(t) && p.only.Done() <= t
	}
}

func (p *port) Admit(i int, address uint64, w cost.Work) bool {
	if p.selected++; p.unhurried {
		p.lastCount = w.Total() % uint8(len(p.counted))
		p.counted[p.lastCount]++
		return true
	}
	t := p.batch.Arrival(i)
	if p.only == nil {
		served := p.admitToAll(t, address, w)
		if p.waveform != nil {
			p.waveform.selected(t, served)
		}
		return served
	}
	if !p.only.Room(t) {
		return p.lose(t)
	}
	job := memory.Job{Address: address, Reads: int(w.Table.Reads + w.Counters.Reads), Writes: int(w.Table.Writes + w.Counters.Writes)}
	p.latencies.add(p.only.Serve(t, job) - t)
	return true
}

func (p *port) Shed(i int) int {
	if p.only == nil || p.sweeps.count > 0 {
		return i
	}
	next := i
	for room := p.only.RoomAt(); next < len(p.batch.Flow) && p.batch.Arrival(next) < room; {
		next++
	}
	p.selected, p.lost = p.selected+int64(next-i), p.lost+int64(next-i)
	return next
}

func (p *port) Unhurried() bool { return p.unhurried }

func (p *port) Charge(jobs int, w cost.Work) {
	p.selected += int64(jobs)
	p.counted[w.Total()] += int64(jobs)
}

func (p *port) lose(t hwmodel.Time) bool {
	p.lost++
	if p.sweeps.count > 0 && p.sweeps.underWay(t) {
		p.sweeps.lost++
	}
	return false
}

// admitToAll takes a packet if every memory that it needs has room.
func (p *port) admitToAll(t hwmodel.Time, address uint64, w cost.Work) bool {
	writes := w.Table.Writes+w.Counters.Writes > 0
	missed := w
	if p.caches != nil {
		missed = cost.Work{Table: p.caches[cost.Table].missed(address, w.Table), Counters: p.caches[cost.Counters].missed(address, w.Counters)}
	}
	var jobs [2]memory.Job
	for k, m := range p.memories {
		job, chance := m.Role.Job(missed)
		carry := m.Role.Carry > 0
		if carry && !(writes && p.narrow.carries(address)) || !carry && chance == 0 {
			continue
		}
		if !p.stations[k].Room(t) {
			if carry {
				p.overflows++
			}
			return p.lose(t)
		}
		jobs[k], jobs[k].Address = job, address
	}
	finish := t
	for k, s := range p.stations {
		if job := jobs[k]; job.Reads+job.Writes > 0 {
			if done := s.Serve(t, job); p.memories[k].Role.Carry == 0 { // nothing waits for a carry
				finish = max(finish, done)
			}
		}
	}
	p.latencies.add(finish - t)
	if p.narrow != nil && writes {
		p.narrow.increment(address)
	}
	if missed == (cost.Work{}) {
		p.coalesced++
	}
	if p.caches != nil {
		p.caches[cost.Table].use(address, w.Table)
		p.caches[cost.Counters].use(address, w.Counters)
	}
	return true
}

func (p *port) Adapt(i int, all cost.Sweep) {
	if t := p.batch.Arrival(i); p.unhurried { // the sweep must wait for this packet's own job
		p.unhurried = false
		p.counted[p.lastCount]--
		p.latencies.add(p.only.Serve(t, memory.Job{Reads: int(p.lastCount)}) - t)
	}
	own := make([]cost.Sweep, len(p.memories))
	for k, m := range p.memories {
		own[k] = m.Role.Sweep(p.scheme.RecordsIn, all)
	}
	p.sweeps.start(p.batch.Arrival(i), own, all)
}

func (p *port) Unswept(i int) int { return p.sweeps.unswept(p.batch.Arrival(i)) }

// report ends the run, and fills in what the card counted.
func (p *port) report(r *Result) {
	for n, jobs := range p.counted {
		if jobs > 0 {
			p.latencies.addMany(hwmodel.Time(n)*p.access, jobs)
			p.only.Charge(int64(n) * jobs)
		}
	}
	r.Adaptations, r.AdaptationTime, r.AdaptationLost = p.sweeps.count, p.sweeps.finish(), p.sweeps.lost
	r.Selected, r.Served, r.Lost = p.selected, p.latencies.count(), p.lost
	r.Coalesced, r.Overflows, r.Latency = p.coalesced, p.overflows, p.latencies.summary()
	for _, s := range p.stations {
		r.Memories = append(r.Memories, MemoryUse{
			Utilization: s.Utilization(r.Elapsed),
			Accesses:    hwmodel.Frequency(float64(s.Accesses) / max(r.Elapsed, s.Done(), 1).Seconds()),
			FIFOPeak:    s.Peak(),
		})
	}
}
