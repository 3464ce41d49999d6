package queue

import "math"

// ticked is the distribution of a queue's state from one access time, a tick, to
// the next. Unlike the chain it knows which jobs wait, so the traffic may change.
//
// Every job takes whole ticks. One that finds the memory idle starts at the start
// of its tick or at the end, with the chances that make its mean delay right. Loss
// being convex in delay, that errs high.
type ticked struct {
	depth, longest int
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
}

func newTicked(depth, longest int, earlier, current []Class) *ticked {
	shares := func(classes []Class) (shares []Class) {
		for _, c := range classes {
			shares = append(shares, Class{c.Rate / totalRate(classes), c.Accesses})
		}
		return shares
	}
	count := (depth + 1) * longest
	layers := newLayers(2*count+1, depth)
	return &ticked{
		depth: depth, longest: longest, earlier: shares(earlier), current: shares(current),
		now: layers[:count], next: layers[count : 2*count], arrived: layers[2*count],
	}
}

func (q *ticked) layer(layers []layer, ahead, left int) *layer {
	return &layers[ahead*q.longest+left-1]
}

// handOver moves the states with no more than so many jobs ahead to the queue of
// the next run, in which all the waiting jobs are ahead.
func (q *ticked) handOver(to *ticked, mostAhead int) {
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

// meanWaiting is the mean number of jobs that wait.
func (q *ticked) meanWaiting() (mean float64) {
	for _, l := range q.now {
		for waiting := l.low; waiting <= l.high; waiting++ {
			mean += l.mass[waiting] * float64(waiting)
		}
	}
	return mean
}

// A tick is what arrives in one.
type tick struct {
	*arrivals
	// The first arrival at an idle memory goes straight into service, at the start of
	// the tick or at the end. Those after it wait, or are lost.
	woken       []layer
	lostAtStart float64
}

func newTick(slots int64, rate float64, depth int) *tick {
	t := &tick{arrivals: newArrivals(slots, rate), woken: newLayers(2, depth)}
	for j := 1; j < len(t.exactly); j++ {
		late := (float64(slots+1)/float64(j+1) - 0.5) / float64(slots) // how far into the tick the first of j comes
		t.woken[0].addAt(min(j-1, depth), t.exactly[j]*(1-late))
		t.woken[1].addAt(min(j-1, depth), t.exactly[j]*late)
		t.lostAtStart += t.exactly[j] * float64(max(j-1-depth, 0))
	}
	return t
}

// advance follows one tick.
func (q *ticked) advance(t *tick) {
	idle, reached := q.idle, 0
	q.idle, q.lost = idle*t.exactly[0], q.lost+idle*t.lostAtStart
	for ahead := range q.mostAhead + 1 {
		for left := 1; left <= q.longest; left++ {
			from := q.layer(q.now, ahead, left)
			if from.trim(q.floor); !from.isEmpty() {
				q.serve(from, t.arrivals, ahead, left, 1)
				from.empty()
				reached = ahead
			}
		}
	}
	for late := range t.woken {
		for _, c := range q.current {
			if from, left := &t.woken[late], c.Accesses+late; idle > 0 && left > 1 {
				q.layer(q.next, 0, left-1).add(from, idle*c.Rate)
			} else if idle > 0 && !from.isEmpty() {
				q.serve(from, noArrivals, 0, left, idle*c.Rate)
			}
		}
	}
	q.now, q.next, q.mostAhead = q.next, q.now, reached
}

var noArrivals = newArrivals(0, 1)

// serve gives a share of a layer a tick's arrivals, and its service.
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

// A clock deals a link's slots out to ticks.
type clock struct {
	tick  float64 // in slots
	ticks int
}

// next returns how many slots start in the next tick.
func (c *clock) next() int64 {
	c.ticks++
	return int64(math.Ceil(float64(c.ticks)*c.tick) - math.Ceil(float64(c.ticks-1)*c.tick))
}
