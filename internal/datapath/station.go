package datapath

import (
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
)

// A Station is a memory and its FIFO during one run. Times given to it must not
// decrease.
//
// Jobs start in order of arrival, and a memory says at once when a job will
// finish. So a station needs no event list: it keeps the start times of the
// last jobs that fit the FIFO and the finish times of those in flight.
type Station struct {
	device   memory.StagedDevice
	burst    hwmodel.Time   // of a flat memory; else 0
	direct   bool           // flat and unwatched, so the device need not be asked
	finishes []hwmodel.Time // of the jobs in flight, earliest first
	track    []hwmodel.Time // along which finishes slides, so that dropping the earliest moves nothing
	starts   []hwmodel.Time // a ring of the last jobs' start times
	next     int            // the oldest entry of starts
	started  hwmodel.Time   // the latest start
	roomAt   hwmodel.Time
	watch    func(arrival, start, finish hwmodel.Time)

	tasks      []*turns // their background work
	backlog    int      // accesses that it has left
	visits     uint64
	visited    [2]memory.Access // scratch
	unit       memory.Unit
	neverSkips bool
	paces      map[[3]int]float64 // picoseconds for each visit, by its reads, writes and places

	peak, earlierPeak int // the most jobs that waited at once, since and before the last Sample
}

// Usage is what one task, or one scan, has taken of a memory.
type Usage struct {
	Bursts int64
	Busy   float64 // picoseconds, summed over the places in flight
	Tally  Tally
}

func (u *Usage) add(bursts int64, busy float64) { u.Bursts, u.Busy = u.Bursts+bursts, u.Busy+busy }

// NewStations returns an idle station for each memory.
func NewStations(memories []memory.Unit) (stations []*Station) {
	for _, m := range memories {
		track := make([]hwmodel.Time, 2*m.InFlight()+256)
		stations = append(stations, &Station{
			unit: m, paces: map[[3]int]float64{}, device: m.Open(), burst: m.FlatBurst(), direct: m.FlatBurst() > 0,
			track: track, finishes: track[:m.InFlight()], starts: make([]hwmodel.Time, m.FIFO),
		})
	}
	return stations
}

// Watch has the station report each job and each span that a bank is booked for.
// It must come before any lane is made.
func (s *Station) Watch(job func(arrival, start, finish hwmodel.Time), bank func(bank int, from, until hwmodel.Time)) {
	s.watch, s.direct, s.neverSkips = job, false, true
	s.device.Watch(bank)
}

// Room reports whether a job arriving at t can be taken. A job that ends at t
// has left by then.
func (s *Station) Room(t hwmodel.Time) bool {
	if s.backlog > 0 {
		s.CatchUp(t)
	}
	return t >= s.roomAt
}

// FullUntil is when there is next room, if no background work starts meanwhile.
func (s *Station) FullUntil() hwmodel.Time { return s.roomAt }

// Serve takes a job for which there is Room.
func (s *Station) Serve(t hwmodel.Time, job []memory.Access, bursts int, use *Usage) {
	s.serve(t, job, bursts, use)
}

// RoomAt is when there is next room, or 0 while background work may yet move that.
func (s *Station) RoomAt() hwmodel.Time {
	if s.backlog > 0 {
		return 0
	}
	return s.roomAt
}

// Idle reports whether the station has nothing to do at t.
func (s *Station) Idle(t hwmodel.Time) bool {
	s.CatchUp(t)
	return s.backlog == 0 && s.Done() <= t
}

// serve takes a job for which there is Room, and returns when it finishes.
func (s *Station) serve(t hwmodel.Time, job []memory.Access, bursts int, use *Usage) hwmodel.Time {
	start := max(t, s.finishes[0])
	var finish hwmodel.Time
	if s.direct {
		finish = s.runDirect(start, bursts, use)
	} else if finish = s.run(start, job, bursts, use); s.watch != nil {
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

func (s *Station) runDirect(start hwmodel.Time, bursts int, use *Usage) hwmodel.Time {
	took := hwmodel.Time(bursts) * s.burst
	use.add(int64(bursts), float64(took))
	s.finishes[0], s.started = start+took, start
	return s.finishes[0]
}

// run puts a job in flight in the place that frees first.
func (s *Station) run(start hwmodel.Time, job []memory.Access, bursts int, use *Usage) hwmodel.Time {
	finish := s.device.ServeStages(start, job)
	i := len(s.finishes) - 1
	if len(s.finishes) == cap(s.finishes) {
		s.finishes = append(s.track[:0], s.finishes...)
	}
	finishes := s.finishes[1 : i+2]
	for ; i > 0 && finishes[i-1] > finish; i-- {
		finishes[i] = finishes[i-1]
	}
	finishes[i], s.finishes, s.started = finish, finishes, start
	use.add(int64(bursts), float64(finish-start))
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

// Held is how many jobs, and visits of background work, are waiting or in flight at t.
func (s *Station) Held(t hwmodel.Time) int {
	over, _ := slices.BinarySearch(s.finishes, t+1)
	return s.waiting(t) + len(s.finishes) - over
}

// Done is when the last job finishes.
func (s *Station) Done() hwmodel.Time { return s.finishes[len(s.finishes)-1] }

// Share is the mean share of the places in flight that some usage took, until the
// given time or the last job's end. For a flat memory it is the busy share.
func (s *Station) Share(u Usage, until hwmodel.Time) hwmodel.Probability {
	return hwmodel.Probability(u.Busy / (float64(max(until, s.Done(), 1)) * float64(len(s.finishes))))
}

// block keeps every job from starting before t.
func (s *Station) block(t hwmodel.Time) {
	for i := 0; i < len(s.finishes) && s.finishes[i] < t; i++ {
		s.finishes[i] = t
	}
	s.followFinishes()
}

// followFinishes keeps roomAt right for a station without a FIFO, where a job
// needs a place in flight.
func (s *Station) followFinishes() {
	if len(s.starts) == 0 {
		s.roomAt = s.finishes[0]
	}
}
