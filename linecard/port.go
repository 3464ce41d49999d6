package linecard

import (
	"github.com/lcsim/lcsim/hwmodel"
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
	emit     func(schemes.Record)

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
	return p
}

func (p *port) Admit(i int, address uint64, w schemes.Work) bool {
	p.selected++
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

func (p *port) lose(t hwmodel.Time) bool {
	p.lost++
	if p.sweeps.count > 0 && p.sweeps.underWay(t) {
		p.sweeps.lost++
	}
	return false
}

// admitToAll takes a packet if every memory that it needs has room.
func (p *port) admitToAll(t hwmodel.Time, address uint64, w schemes.Work) bool {
	writes := w.Table.Writes+w.Counters.Writes > 0
	missed := p.uncached(address, w)
	var jobs [2]memory.Job
	for k, m := range p.memories {
		job, chance := m.Job(missed)
		carry := m.carry > 0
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
			if done := s.Serve(t, job); p.memories[k].carry == 0 { // nothing waits for a carry
				finish = max(finish, done)
			}
		}
	}
	p.latencies.add(finish - t)
	if p.narrow != nil && writes {
		p.narrow.increment(address)
	}
	if missed == (schemes.Work{}) {
		p.coalesced++
	}
	if p.caches != nil && w.Table.Writes > 0 {
		p.caches[schemes.Table].use(address)
	}
	if p.caches != nil && w.Counters.Writes > 0 {
		p.caches[schemes.Counters].use(address)
	}
	return true
}

// uncached returns the part of the work that the caches do not absorb.
func (p *port) uncached(address uint64, w schemes.Work) schemes.Work {
	if p.caches != nil && p.caches[schemes.Table].holds(address) {
		w.Table = schemes.Accesses{}
	}
	if p.caches != nil && p.caches[schemes.Counters].holds(address) {
		w.Counters = schemes.Accesses{}
	}
	return w
}

func (p *port) Adapt(i int, all schemes.Sweep) {
	own := make([]schemes.Sweep, len(p.memories))
	for k, m := range p.memories {
		own[k] = m.Sweep(p.scheme, all)
	}
	p.sweeps.start(p.batch.Arrival(i), own, all.Evicted)
}

func (p *port) Unswept(i int) int { return p.sweeps.unswept(p.batch.Arrival(i)) }

func (p *port) Emit(r schemes.Record) { p.emit(r) }

// report ends the run, and fills in what the card counted.
func (p *port) report(r *Result) {
	r.Adaptations, r.AdaptationTime, r.AdaptationLost = p.sweeps.count, p.sweeps.finish(), p.sweeps.lost
	r.Selected, r.Served, r.Lost = p.selected, p.latencies.count(), p.lost
	r.Coalesced, r.Overflows, r.Latency = p.coalesced, p.overflows, p.latencies.summary()
	for _, s := range p.stations {
		r.Memories = append(r.Memories, MemoryUse{
			Utilization: s.Utilization(r.Elapsed),
			Accesses:    hwmodel.Frequency(float64(s.Accesses) / max(r.Elapsed, s.Done(), 1).Seconds()),
			FIFOPeak:    s.Peak,
		})
	}
}
