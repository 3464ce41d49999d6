// Package station models one memory with the FIFO in front of it.
//
// Jobs start in order of arrival, and a memory says at once when a job will
// finish. So a station needs no event list: it keeps the start times of the
// last jobs that fit the FIFO and the finish times of those in flight.
package station

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
)

// A Station is a memory and its FIFO during one run. Times given to it must not
// decrease.
type Station struct {
	device   memory.Device
	access   hwmodel.Time   // of a flat memory, with overhead; else 0
	direct   bool           // flat and unwatched, so the device need not be asked
	finishes []hwmodel.Time // of the jobs in flight, earliest first
	starts   []hwmodel.Time // a ring of the last jobs' start times
	next     int            // the oldest entry of starts
	started  hwmodel.Time   // the latest start
	roomAt   hwmodel.Time
	sweep    sweep
	watch    func(arrival, start, finish hwmodel.Time)

	peak, earlierPeak int   // the most jobs that waited at once, since and before the last Sample
	Accesses          int64 // reads and writes
	busy              float64
}

// New returns an idle station with the given numbers of waiting places and of
// jobs in flight.
func New(part memory.Part, overhead hwmodel.Time, fifo, outstanding int) *Station {
	s := &Station{device: part.Open(overhead), finishes: make([]hwmodel.Time, outstanding), starts: make([]hwmodel.Time, fifo)}
	if spec := part.Spec(); spec.Kind == memory.KindFlat {
		s.access, s.direct = spec.Access+overhead, true
	}
	return s
}

// Watch has the station report each job and each span that a bank is booked for.
func (s *Station) Watch(job func(arrival, start, finish hwmodel.Time), bank func(bank int, from, until hwmodel.Time)) {
	s.watch, s.direct = job, false
	s.device.Watch(bank)
}

// Room reports whether a job arriving at t can be taken. A job that ends at t
// has left by then.
func (s *Station) Room(t hwmodel.Time) bool {
	if s.sweep.active {
		s.CatchUp(t)
	}
	return t >= s.roomAt
}

// RoomAt is when there is next room, background work aside.
func (s *Station) RoomAt() hwmodel.Time { return s.roomAt }

// Serve takes a job for which there is Room, and returns when it finishes.
func (s *Station) Serve(t hwmodel.Time, job memory.Job) hwmodel.Time {
	start := max(t, s.finishes[0])
	var finish hwmodel.Time
	if s.direct {
		finish = s.runDirect(start, job.Reads+job.Writes)
	} else if finish = s.run(start, job); s.watch != nil {
		s.watch(t, start, finish)
	}
	starts := s.starts
	if len(starts) == 0 {
		s.roomAt = s.finishes[0]
		return finish
	}
	starts[s.next] = start
	// One more than ever before are waiting if the job that many back still is.
	if back := s.next - s.peak; start > t && s.peak < len(starts) {
		if back < 0 {
			back += len(starts)
		}
		if starts[back] > t {
			s.peak++
		}
	}
	if s.next++; s.next == len(starts) {
		s.next = 0
	}
	s.roomAt = starts[s.next]
	return finish
}

// Charge counts accesses to a flat memory that held up no other job.
func (s *Station) Charge(accesses int64) {
	s.Accesses += accesses
	s.busy += float64(accesses) * float64(s.access)
}

func (s *Station) runDirect(start hwmodel.Time, accesses int) hwmodel.Time {
	s.Charge(int64(accesses))
	s.finishes[0], s.started = start+hwmodel.Time(accesses)*s.access, start
	return s.finishes[0]
}

// run puts a job in flight in the place that frees first.
func (s *Station) run(start hwmodel.Time, job memory.Job) hwmodel.Time {
	finish := s.device.Serve(start, job)
	i := len(s.finishes) - 1
	for i > 0 && s.finishes[i] > finish {
		i--
	}
	copy(s.finishes, s.finishes[1:i+1])
	s.finishes[i], s.started = finish, start
	s.Accesses += int64(job.Reads + job.Writes)
	s.busy += float64(finish - start)
	return finish
}

// Peak is the most jobs that have waited at once.
func (s *Station) Peak() int { return max(s.peak, s.earlierPeak) }

// Sample returns the most jobs that have waited at once since it was last called.
func (s *Station) Sample(t hwmodel.Time) int {
	peak := s.peak
	s.earlierPeak, s.peak = s.Peak(), s.waiting(t)
	return peak
}

func (s *Station) waiting(t hwmodel.Time) (n int) {
	for n < len(s.starts) && s.starts[(s.next-1-n+len(s.starts))%len(s.starts)] > t {
		n++
	}
	return n
}

// Done is when the last job finishes.
func (s *Station) Done() hwmodel.Time { return s.finishes[len(s.finishes)-1] }

// Utilization is the mean share of the places in flight that were taken, until
// the given time or the last job's end. For a flat memory it is the busy share.
func (s *Station) Utilization(until hwmodel.Time) hwmodel.Probability {
	return hwmodel.Probability(s.busy / (float64(max(until, s.Done(), 1)) * float64(len(s.finishes))))
}
