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
	now, next []layer // by ahead and left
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
	count := (depth + 1) * longest
	layers := room.lay(2*count+1, depth)
	return &ticked{
		longest: longest, earlier: shares(earlier), current: shares(current),
		now: layers[:count], next: layers[count : 2*count], arrived: layers[2*count], owed: make([]int64, longest+1),
	}
}

func (q *ticked) layer(layers []layer, ahead, left int) *layer {
	return &layers[ahead*q.longest+left-1]
}

// handOver moves the states with no more than so many jobs ahead to the queue of
// the next run, in which all the waiting jobs are ahead. They must be owed nothing.
func (q *ticked) handOver(to *ticked, mostAhead int) {
	to.settle()
	to.idle, q.idle = to.idle+q.idle, 0
	for ahead := range min(mostAhead, q.mostAhead) + 1 {
		for left := 1; left <= q.longest; left++ {
			from := q.layer(q.now, ahead, left)
			for waiting := from.low; waiting <= from.high; waiting++ {
				to.layer(to.now, waiting, left).addAt(waiting, from.mass[waiting])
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
			if from := q.layer(q.now, ahead, left); !from.isEmpty() {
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
	for _, l := range q.now {
		for waiting := l.low; waiting <= l.high; waiting++ {
			mean += l.mass[waiting] * float64(waiting)
		}
	}
	return mean
}

// advance follows one tick, of so many slots of a source. Nothing must be owed of another.
func (q *ticked) advance(s *source, slots int64) {
	tick, idle, reached := s.during(slots), q.idle, 0
	q.source, q.idle, q.lost = s, idle*tick.exactly[0], q.lost+idle*tick.lostIfIdle
	for left := 1; left <= q.longest; left++ {
		due := q.owed[left] + slots
		q.owed[left] = 0
		// The arrivals can wait unless these states are about to join those of a new job.
		deferred := left > 1 && !slices.ContainsFunc(q.earlier, func(c Class) bool { return c.Accesses == left-1 })
		if deferred {
			q.owed[left-1] = due
		}
		lot := s.during(due)
		for ahead := range q.mostAhead + 1 {
			from := q.layer(q.now, ahead, left)
			switch from.trim(q.floor); {
			case from.isEmpty():
				continue
			case ahead == 0:
				q.serve(from, tick.arrivals, ahead, left, 1)
			case deferred:
				to := q.layer(q.next, ahead, left-1)
				*from, *to = *to, *from
			default:
				q.serve(from, lot.arrivals, ahead, left, 1)
			}
			from.empty()
			reached = max(reached, ahead)
		}
	}
	if idle > 0 {
		q.wake(tick, idle)
	}
	q.now, q.next, q.mostAhead = q.next, q.now, reached
}

var noArrivals = newArrivals(0, 1)

// wake follows the tick of a memory that is idle with some chance.
func (q *ticked) wake(tick *spell, idle float64) {
	for late := range tick.woken {
		for _, c := range q.current {
			if from, left := &tick.woken[late], c.Accesses+late; left > 1 {
				q.layer(q.next, 0, left-1).add(from, idle*c.Rate)
			} else if !from.isEmpty() {
				q.serve(from, noArrivals, 0, left, idle*c.Rate)
			}
		}
	}
}

// serve gives a share of a layer some arrivals, and a tick of service.
func (q *ticked) serve(from *layer, a *arrivals, ahead, left int, share float64) {
	if left > 1 {
		lost, _ := q.layer(q.next, ahead, left-1).arrive(from, a, share, 0, q.floor)
		q.lost += lost
		return
	}
	next := q.current
	if ahead > 0 {
		ahead, next = ahead-1, q.earlier
	}
	to := &q.arrived
	if len(next) == 1 {
		to = q.layer(q.next, ahead, next[0].Accesses)
	}
	lost, idle := to.arrive(from, a, share, 1, q.floor)
	if q.lost, q.idle = q.lost+lost, q.idle+idle; len(next) > 1 {
		for _, c := range next {
			q.layer(q.next, ahead, c.Accesses).add(to, c.Rate)
		}
		to.empty()
	}
}
