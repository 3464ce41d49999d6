package linecard

import (
	"errors"
	"fmt"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// port is the card as one task's executor sees it.
type port struct {
	lane        *datapath.Lane
	adaptations *datapath.Adaptations
	batch       workloads.Batch
	waveform    *recorder // nil unless one is recorded
	err         error     // the executor has broken its declaration

	// While a flat memory that is idle finishes any job within a slot, no job
	// waits, and it is enough to count them.
	fast, unhurried bool
	counted         []int64 // by job
	last            *schemes.Work

	policer *datapath.Policer // nil without one

	// A long and steady run times this many jobs. If none had to wait, the rest are
	// only counted, except beside a round of background work that is timed.
	window, timed, untimed int64

	selected, lost, lostAdapting, policed int64
	latencies                             latencies
}

// newPort returns a task's port. With alone, no other task uses its memories.
func newPort(lane *datapath.Lane, t Task, slot hwmodel.Time, alone bool) *port {
	p := &port{lane: lane, adaptations: datapath.NewAdaptations(lane.Layout, lane.Task, lane.Stations, t.Adaptation == Stall), counted: make([]int64, len(lane.Jobs))}
	if p.fast = alone && lane.Only != nil; t.MaxSamples > 0 {
		p.fast, p.policer = false, datapath.NewPolicer(t.MaxSamples)
	}
	for job := range lane.Jobs {
		p.fast = p.fast && lane.Time(job) <= slot
	}
	return p
}

func (p *port) begin(b workloads.Batch) {
	if p.batch = b; p.fast && !p.unhurried {
		p.unhurried = p.lane.Only.Idle(b.Arrival(0))
	}
}

// declared reports whether a job is one of the scheme's, and else ends the run.
func (p *port) declared(job int) bool {
	if uint(job) >= uint(len(p.counted)) {
		p.err = fmt.Errorf("the scheme asked for job %d, but declares only %d", job, len(p.counted))
	}
	return p.err == nil
}

// calm reports whether the next job can go untimed.
func (p *port) calm() bool { return p.window > 0 && p.timed >= p.window && p.lane.Calm() }

func (p *port) Admit(i int, w *schemes.Work) bool {
	if uint(w.Job) >= uint(len(p.counted)) {
		return p.declared(w.Job)
	}
	if p.selected++; p.unhurried {
		p.counted[w.Job]++
		p.last = w
		return true
	}
	t := p.batch.Arrival(i)
	var finish hwmodel.Time
	served := p.policer == nil || p.policer.Passes(t)
	switch {
	case !served:
		p.policed++
	case p.calm():
		p.untimed++
		return true
	default:
		finish, served = p.lane.Offer(t, w)
		p.timed++
	}
	if p.waveform != nil {
		p.waveform.selected(t, served)
	}
	if served {
		p.latencies.add(finish - t)
	} else if p.lost++; p.adaptations.Count > 0 && p.adaptations.UnderWay(t) {
		p.lostAdapting++
	}
	return served
}

func (p *port) Shed(i int) int {
	if p.lane.Only == nil || p.adaptations.Count > 0 || p.policer != nil {
		return i
	}
	next := i
	for room := p.lane.Only.RoomAt(); next < len(p.batch.Flow) && p.batch.Arrival(next) < room; {
		next++
	}
	p.selected, p.lost = p.selected+int64(next-i), p.lost+int64(next-i)
	return next
}

func (p *port) Unhurried() bool { return p.unhurried }

func (p *port) Charge(job, times int) {
	if times > 0 && !p.unhurried {
		p.err = errors.New("the scheme charged for jobs while the card was not unhurried")
	} else if times > 0 && p.declared(job) {
		p.selected += int64(times)
		p.counted[job] += int64(times)
	}
}

func (p *port) Adapt(i int, a schemes.Adaptation) {
	if p.unhurried && p.last != nil { // the scan must wait for this packet's own job
		p.selected--
		p.counted[p.last.Job]--
		p.unhurried = false
		p.Admit(i, p.last)
	}
	p.unhurried = false
	p.adaptations.Adapt(p.batch.Arrival(i), a)
}

func (p *port) Lingering(i int) int { return p.adaptations.Lingering(p.batch.Arrival(i)) }

// report ends the run, and fills in what the card counted.
func (p *port) report(r *Result) {
	for job, times := range p.counted {
		if times > 0 {
			p.latencies.addMany(p.lane.Time(job), times)
			p.lane.Charge(job, times)
		}
	}
	if r.Untimed = p.untimed; p.untimed > 0 {
		p.lane.Extend(float64(p.timed+p.untimed) / float64(p.timed))
	}
	r.Adaptations, r.AdaptationTime, r.AdaptationLost = p.adaptations.Count, p.adaptations.Finish(), p.lostAdapting
	r.Coalesced, r.Overflows, r.Latency = p.lane.Coalesced, p.lane.Overflows, p.latencies.summary()
}
