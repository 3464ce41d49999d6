package queue

import "slices"

// ticked is the distribution of a queue's state from one access time, a tick, to
// the next. Unlike the chain it knows which jobs wait, so the traffic may change.
//
// Every job takes whole ticks. One that finds the memory idle starts at the start
// of its tick or at the end, with the chances that make its mean delay right. Loss
// being convex in delay, that errs high.
type ticked struct {
	longest int
	// The jobs at the head of the FIFO may be of the earlier kind. Each class's
	// Rate is its share of its kind.
	earlier, current []Class
	floor            float64 // the probability below which a term is dropped

	// The state is idle, or else (ahead, left, waiting): so many of the waiting
	// jobs are of the earlier kind, and the job in service has so many ticks left.
	idle      float64
	now, next [][]layer // by left, from 1, and ahead
	mostAhead int
	arrived   layer // scratch
	lost      float64

	// Until a job ends, the arrivals of its ticks can be taken as one lot. So the states with
	// jobs ahead may still be owed those of some slots of the source, by left.
	source *source
	owed   []int64
}

func newTicked(room *store, depth, longest int, earlier, current []Class) *ticked {
	shares := func(classes []Class) (shares []Class) {
		for _, c := range classes {
			shares = append(shares, Class{c.Rate / totalRate(classes), c.Accesses})
		}
		return shares
	}
	layers := room.lay(2*longest*(depth+1)+1, depth)
	lists := slices.Collect(slices.Chunk(layers[1:], depth+1))
	unused := [][]layer{nil} // no job in service has 0 ticks left
	return &ticked{
		longest: longest, earlier: shares(earlier), current: shares(current),
		now: slices.Concat(unused, lists[:longest]), next: slices.Concat(unused, lists[longest:]),
		arrived: layers[0], owed: make([]int64, longest+1),
	}
}

// handOver moves the states with no more than so many jobs ahead to the queue of
// the next run, in which all the waiting jobs are ahead. They must be owed nothing.
func (q *ticked) handOver(to *ticked, mostAhead int) {
	to.settle()
	to.idle, q.idle = to.idle+q.idle, 0
	for ahead := range min(mostAhead, q.mostAhead) + 1 {
		for left := 1; left <= q.longest; left++ {
			from := &q.now[left][ahead]
			for waiting := from.low; waiting <= from.high; waiting++ {
				to.now[left][waiting].addAt(waiting, from.mass[waiting])
			}
			to.mostAhead = max(to.mostAhead, from.high)
			from.empty()
		}
	}
	if mostAhead >= q.mostAhead {
		q.mostAhead = 0
	}
}

// settle adds the arrivals that are owed.
func (q *ticked) settle() {
	for left, slots := range q.owed {
		for ahead := 1; slots > 0 && ahead <= q.mostAhead; ahead++ {
			from := &q.now[left][ahead]
			from.trim(q.floor)
			if !from.isEmpty() {
				lost, _ := q.arrived.arrive(from, q.source.during(slots).arrivals, 1, 0, q.floor)
				from.empty()
				q.lost, *from, q.arrived = q.lost+lost, q.arrived, *from
			}
		}
	}
	clear(q.owed)
}

// meanWaiting is the mean number of jobs that wait.
func (q *ticked) meanWaiting() (mean float64) {
	for _, layers := range q.now {
		for _, l := range layers {
			for waiting := l.low; waiting <= l.high; waiting++ {
				mean += l.mass[waiting] * float64(waiting)
			}
		}
	}
	return mean
}

// advance follows one tick, of so many slots of a source. Nothing must be owed of another.
func (q *ticked) advance(s *source, slots int64) {
	tick, idle := s.during(slots), q.idle
	q.source, q.idle, q.lost = s, idle*tick.exactly[0], q.lost+idle*tick.lostIfIdle
	for left := 1; left <= q.longest; left++ {
		q.serveAll(tick.arrivals, 0, left)
		if q.mostAhead > 0 {
			q.advanceBehind(left, q.owed[left]+slots)
		}
	}
	if idle > 0 {
		q.wake(tick, idle)
	}
	q.now, q.next = q.next, q.now
	hasMostAhead := func(layers []layer) bool { return !layers[q.mostAhead].isEmpty() }
	for q.mostAhead > 0 && !slices.ContainsFunc(q.now[1:], hasMostAhead) {
		q.mostAhead--
	}
}

// advanceBehind does so for the states with jobs ahead, which are due the arrivals of some slots.
// Those can wait unless the states are about to join those of a new job.
func (q *ticked) advanceBehind(left int, due int64) {
	q.owed[left] = 0
	if left > 1 && !slices.ContainsFunc(q.earlier, func(c Class) bool { return c.Accesses == left-1 }) {
		from, to := q.now[left], q.next[left-1]
		from[0], to[0] = to[0], from[0] // so that these two stay where they are
		q.now[left], q.next[left-1], q.owed[left-1] = to, from, due
		return
	}
	lot := q.source.during(due)
	for ahead := 1; ahead <= q.mostAhead; ahead++ {
		q.serveAll(lot.arrivals, ahead, left)
	}
}

// serveAll serves the whole of a layer, and empties it.
func (q *ticked) serveAll(a *arrivals, ahead, left int) {
	from := &q.now[left][ahead]
	from.trim(q.floor)
	if !from.isEmpty() {
		q.serve(from, a, ahead, left, 1)
		from.empty()
	}
}

var noArrivals = newArrivals(0, 1)

// wake follows the tick of a memory that is idle with some chance.
func (q *ticked) wake(tick *spell, idle float64) {
	for late := range tick.woken {
		for _, c := range q.current {
			if from, left := &tick.woken[late], c.Accesses+late; left > 1 {
				q.next[left-1][0].add(from, idle*c.Rate)
			} else if !from.isEmpty() {
				q.serve(from, noArrivals, 0, left, idle*c.Rate)
			}
		}
	}
}

// serve gives a share of a layer some arrivals, and a tick of service.
func (q *ticked) serve(from *layer, a *arrivals, ahead, left int, share float64) {
	if left > 1 {
		lost, _ := q.next[left-1][ahead].arrive(from, a, share, 0, q.floor)
		q.lost += lost
		return
	}
	next := q.current
	if ahead > 0 {
		ahead, next = ahead-1, q.earlier
	}
	to := &q.arrived
	if len(next) == 1 {
		to = &q.next[next[0].Accesses][ahead]
	}
	lost, idle := to.arrive(from, a, share, 1, q.floor)
	if q.lost, q.idle = q.lost+lost, q.idle+idle; len(next) > 1 {
		for _, c := range next {
			q.next[c.Accesses][ahead].add(to, c.Rate)
		}
		to.empty()
	}
}
