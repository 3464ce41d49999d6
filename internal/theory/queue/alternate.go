package queue

import (
	"math"
	"slices"
	"sync"
)

// A FIFO counts jobs, not work. So when long jobs have queued up, a run of short
// ones that come more often fills it while the long ones are still being served,
// and loses more than either kind alone or any steady mix of them.

// An Alternation is two kinds of packet that take turns, in front of one FIFO.
type Alternation struct {
	Access float64 // slots
	Depth  int
	Kinds  [2]Streams
	Own    int // the stream whose loss is asked for
	// Resolution is the loss that matters. Far smaller ones may read as 0.
	Resolution float64
	// Quick credits a deep FIFO with less, and may read a few parts in a thousand low.
	// It is for a search that asks many times, and never for a verdict.
	Quick bool
}

// Runs is the length of each kind's run, as a multiple of the time that a full
// FIFO of the longer jobs takes to drain.
type Runs [2]float64

// UsualRuns are the runs that usually lose most, if the first kind has the longer jobs.
var UsualRuns = Runs{1.5, 0.65}

const (
	// QuickDepth and followedDepth are the deepest FIFOs that are followed job by
	// job, with and without Quick. The work grows as the cube.
	QuickDepth, followedDepth = 32, 64
	// margin allows for the runs between those that WorstRuns tries, and for what
	// followed leaves out.
	margin = 1.03
	// Shorter runs tend to a steady mix, and longer ones to one kind alone.
	shortestRun, longestRun = 0.45, 30
)

// WorstRuns climbs from the usual runs to those that lose most, and returns about
// how much that is.
func (a Alternation) WorstRuns() (runs Runs, most float64) {
	slow := a.slower()
	runs[slow], runs[1-slow] = UsualRuns[0], UsualRuns[1]
	if most, final := a.asWork(); final {
		return runs, most
	}
	most = a.followed(runs, 1)
	climb := func(kind int, step float64) (rose bool) {
		for next := runs; ; runs, rose = next, true {
			if next[kind] *= step; next[kind] < shortestRun || next[kind] > longestRun {
				return rose
			}
			loss := a.followed(next, 1)
			if loss <= most*1.01 {
				return rose
			}
			most = loss
		}
	}
	for kind, step := range [2]float64{1.5, 1.2} {
		if !climb(kind^slow, 1/step) {
			climb(kind^slow, step)
		}
	}
	return runs, most
}

// Loss returns the long-run share of the jobs that are lost with the given runs,
// or with any near them. It errs high: by a few percent, and by more where
// the FIFO is tiny or a job takes little more than a slot.
func (a Alternation) Loss(runs Runs) float64 {
	loss, final := a.asWork()
	if !final {
		loss = min(loss, margin*a.followed(runs, loss))
	}
	return loss
}

// asWork bounds the loss of a deep FIFO by taking it as a buffer of work, which
// holds as much as a FIFO of the shorter jobs. Such a buffer loses little more
// under alternation than under the worse kind alone. The bound is final if
// following the jobs would take long and add little.
func (a Alternation) asWork() (loss float64, final bool) {
	if a.Depth <= QuickDepth {
		return 1, false
	}
	slow := a.slower()
	ratio := a.meanAccesses(slow) / a.meanAccesses(1-slow)
	worse := a.orAlone(a.orAlone(0, slow, int(float64(a.Depth)/ratio)), 1-slow, a.Depth)
	loss = min(1, 2*ratio*worse)
	return loss, loss <= a.Resolution || a.Depth > a.deepest()*3/2
}

// orAlone returns a loss or, if it is more, that of one kind alone with a FIFO of some
// depth. A bound often shows that it is not, which spares the chain.
func (a Alternation) orAlone(loss float64, kind, depth int) float64 {
	if len(a.Kinds[kind]) > 1 {
		return max(loss, SharedLoss(a.Access, depth, 0, a.Own, a.Kinds[kind]))
	}
	q, alone, known := newSteady(a.Access, depth, 0, a.Kinds[kind][0])
	if known {
		return max(loss, alone)
	}
	if _, most := q.bounds(); most <= loss {
		return loss
	}
	if a.Quick {
		return max(loss, q.estimate())
	}
	return max(loss, q.loss())
}

// deepest is the depth with which a deeper FIFO is credited.
func (a Alternation) deepest() int {
	if a.Quick {
		return QuickDepth
	}
	return followedDepth
}

// slower is the kind with the longer jobs.
func (a Alternation) slower() int {
	if a.meanAccesses(1) > a.meanAccesses(0) {
		return 1
	}
	return 0
}

func (a Alternation) meanAccesses(kind int) float64 {
	classes, _ := a.Kinds[kind].pooled()
	return meanAccesses(classes)
}

func meanAccesses(classes []Class) float64 {
	var work float64
	for _, c := range classes {
		work += c.Rate * float64(c.Accesses)
	}
	return work / totalRate(classes)
}

// followed is follow with the depth that is credited, once for equal questions.
func (a Alternation) followed(runs Runs, bound float64) float64 {
	a.Depth = min(a.Depth, a.deepest())
	question := keyOf(a.Access, float64(a.Depth), float64(a.Own), a.Resolution, runs[0], runs[1], bound).with(a.Kinds[0]...).with(a.Kinds[1]...)
	return followedLosses.Recall(question.digest(), func() float64 { return a.follow(runs, bound) })
}

var spareStores = sync.Pool{New: func() any { return new([2]store) }}

// follow takes the queue's distribution through one period after another, until
// it ends a period as it began, or its loss with the margin passes a known bound.
//
// A run of short jobs may end before the long ones ahead of it have drained. Until
// they have, the few long jobs that arrive behind it are taken for short ones. By
// the time that those are served, the danger is over.
func (a Alternation) follow(runs Runs, bound float64) float64 {
	if a.Kinds[0].neverFill(a.Access, a.Depth, 0) && a.Kinds[1].neverFill(a.Access, a.Depth, 0) {
		return 0
	}
	first, _ := a.Kinds[0].pooled()
	second, _ := a.Kinds[1].pooled()
	access, classes := inFewerAccesses(a.Access, slices.Concat(first, second), mostTicksInAJob)
	kinds, slow := [2][]Class{classes[:len(first)], classes[len(first):]}, a.slower()
	depth, link := a.Depth, clock{tick: access}
	room := spareStores.Get().(*[2]store)
	defer spareStores.Put(room)
	long := newTicked(&room[0], depth, longestOf(classes), kinds[1-slow], kinds[slow])
	short := newTicked(&room[1], depth, longestOf(classes), kinds[slow], kinds[1-slow])
	drain := float64(depth+1) * meanAccesses(kinds[slow])

	var offered float64
	var sources [2]*source
	for kind, streams := range a.Kinds {
		_, rates := streams.pooled()
		sources[kind] = &source{rates: rates, own: a.Own, depth: depth}
	}
	run := func(kind int, advance func(*source, int64)) {
		for range int(math.Ceil(runs[kind] * drain)) {
			slots := link.next()
			offered += float64(slots) * sources[kind].rates[a.Own]
			advance(sources[kind], slots)
		}
		long.settle()
		short.settle()
	}
	short.idle = 1
	for period, floor, began := 0, 1e-9, 0.0; ; period, floor = period+1, min(floor, 1e-6*a.Resolution) {
		long.floor, short.floor, long.lost, short.lost, offered = floor, floor, 0, 0, 0
		short.handOver(long, 0)
		run(slow, func(s *source, slots int64) {
			if long.advance(s, slots); short.mostAhead > 0 {
				short.advance(s, slots)
				short.handOver(long, 0)
			}
		})
		long.handOver(short, depth)
		run(1-slow, short.advance)
		loss, ended := (long.lost+short.lost)/offered, short.meanWaiting()
		if period > 0 && ended <= 1.01*began || period == 40 || margin*loss > bound {
			return loss
		}
		began = ended
	}
}
