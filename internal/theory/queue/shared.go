package queue

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Streams are tasks that select packets independently and share the FIFO. Each brings
// at most one job in a slot, and they enter in the order given.
type Streams [][]Class

// pooled returns the jobs of all the streams by their length, and each stream's rate.
func (streams Streams) pooled() (classes []Class, rates []float64) {
	for _, stream := range streams {
		rates = append(rates, min(totalRate(stream), 1))
		for _, c := range stream {
			i := slices.IndexFunc(classes, func(other Class) bool { return other.Accesses == c.Accesses })
			if i < 0 {
				i, classes = len(classes), append(classes, Class{Accesses: c.Accesses})
			}
			classes[i].Rate += c.Rate
		}
	}
	return classes, rates
}

// neverFill reports whether all that a slot can bring finds room, and ends within it.
func (streams Streams) neverFill(access float64, depth, piece int) bool {
	accesses, waiting := piece, min(piece, 1)-1
	for _, stream := range streams {
		accesses += longestOf(stream)
		waiting += min(len(stream), 1)
	}
	return waiting <= depth && float64(accesses)*access <= 1+tolerance
}

// SharedLoss is Loss for one of several streams. It is exact unless they have a Distortion.
func SharedLoss(access float64, depth, piece, own int, streams Streams) float64 {
	if len(streams) == 1 {
		return Loss(access, depth, piece, streams[0]...)
	}
	const mostSlots = 20_000 // in a job; two jobs hardly ever share one of so many
	classes, rates := streams.pooled()
	switch {
	case rates[own] == 0 || streams.neverFill(access, depth, piece):
		return 0
	case depth == 0 && piece > 0:
		return 1
	case depth == 0:
		return sharedLossWithoutFIFO(access, own, streams)
	case access*mostAccessesInAJob > mostSlots:
		return Loss(access, depth, piece, classes...)
	}
	question := keyOf(access, float64(depth), float64(piece)).with(streams...)
	return sharedLosses.Recall(question.digest(), func() []float64 { return solveShared(access, depth, piece, classes, rates) })[own]
}

// solveShared returns the loss of each stream, by a chain that counts its lost jobs and all that are served.
func solveShared(access float64, depth, piece int, classes []Class, rates []float64) (losses []float64) {
	access, piece, classes = withPieceInFewerAccesses(access, piece, classes)
	depth = min(depth, MaxDepth)
	a, d := fraction(access, depth)
	total, lostForEachServed := totalRate(classes), make([]float64, len(rates))
	for stream := range rates {
		share, solved := newChain(a, d, depth, piece, batches{rates, stream, depth}.arrivals, classes).solve(negligible)
		if !solved { // it is overloaded, and its few free places may all go to the other streams
			return ifAllFallsOnEach(max(0, 1-1/(total*meanAccesses(classes)*float64(a)/float64(d)))*total, rates)
		}
		lostForEachServed[stream] = share / (1 - share)
	}
	served := total / (1 + floats.Sum(lostForEachServed))
	for stream, rate := range rates {
		losses = append(losses, min(1, lostForEachServed[stream]*served/rate))
	}
	return losses
}

// ifAllFallsOnEach returns each stream's loss if all the jobs that are lost in a slot were its own.
func ifAllFallsOnEach(lost float64, rates []float64) (losses []float64) {
	for _, rate := range rates {
		losses = append(losses, min(1, lost/rate))
	}
	return losses
}

// sharedLossWithoutFIFO goes by the slots in which the memory is free. A stream's job is
// served in one of those if no earlier stream brings any.
func sharedLossWithoutFIFO(access float64, own int, streams Streams) float64 {
	var served, busy float64 // for each free slot: the chance for the stream, and the slots that follow
	noneEarlier := 1.0
	for i, stream := range streams {
		if i == own {
			served = noneEarlier
		}
		for _, c := range stream {
			busy += noneEarlier * c.Rate * (math.Ceil(float64(c.Accesses)*access*(1-tolerance)) - 1)
		}
		noneEarlier *= 1 - min(totalRate(stream), 1)
	}
	return (1 - served + busy) / (1 + busy)
}

// batches is the jobs of several tasks, of which one's losses are counted.
type batches struct {
	rates          []float64
	counted, depth int
}

// arrivals goes through the slots task by task. Counts past the depth are kept as one.
func (b batches) arrivals(slots int64, afterIdle bool) *arrivals {
	exactly, lost := make([]float64, b.depth+2), make([]float64, b.depth+2) // lost is by free places
	exactly[0] = 1
	top := 0 // the highest count that is not negligible
	offer := func(task int, counts bool) {
		var tail float64
		rate := b.rates[task]
		for j := top; j >= 0; j-- {
			if tail += exactly[j]; counts {
				lost[j] += rate * tail
			}
			if j <= b.depth {
				exactly[j+1] += rate * exactly[j]
				exactly[j] *= 1 - rate
			}
		}
		if top <= b.depth && (exactly[top+1] > negligible || top < len(b.rates)) {
			top++
		}
	}
	if afterIdle { // the slot brought at least the job that starts, and that one takes no place
		var lostAtOnce float64
		for task, rate := range b.rates {
			if task == b.counted {
				lostAtOnce += rate * exactly[b.depth+1]
			}
			offer(task, false)
		}
		var some float64
		for _, p := range exactly[1:] {
			some += p
		}
		for j := range len(exactly) - 1 {
			exactly[j], exactly[j+1] = exactly[j+1]/some, 0
		}
		lost[b.depth] = lostAtOnce / some
	}
	for range slots {
		for task := range b.rates {
			offer(task, task == b.counted)
		}
	}
	a := arrivalsOf(exactly[:top+1])
	for free := range top + 1 {
		a.overflows[top-free].lost = lost[free]
	}
	return a
}
