package queue

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/internal/support/arith"
)

// A steady queue has one mix of jobs for ever. An access takes a/d slots.
type steady struct {
	a, d         int64
	depth, piece int
	classes      []Class
}

// newSteady restates a question for the chain, or reports that the loss needs none.
func newSteady(access float64, depth, piece int, classes []Class) (q steady, loss float64, known bool) {
	classes = slices.DeleteFunc(slices.Clone(classes), func(c Class) bool { return c.Rate <= 0 })
	rate := totalRate(classes)
	load := rate * meanAccesses(classes) * access
	const neverIdle = 100
	switch {
	case rate == 0:
		return q, 0, true
	case depth == 0 && piece > 0:
		return q, 1, true
	case float64(max(longestOf(classes), piece))*access <= 1+tolerance:
		return q, 0, true
	case depth == 0:
		return q, lossWithoutFIFO(access, classes), true
	case load > neverIdle || rate >= 1 && len(classes) == 1:
		return q, max(0, 1-1/load), true
	}
	if piece > 0 || len(classes) > 1 {
		access, piece, classes = withPieceInFewerAccesses(access, piece, classes)
	}
	depth = min(depth, MaxDepth)
	a, d := fraction(access, depth)
	if len(classes) == 1 && piece == 0 { // a job is then as good as one long access, which has fewer states
		a, classes = a*int64(classes[0].Accesses), []Class{{rate, 1}}
		common := arith.GCD(a, d)
		a, d = a/common, d/common
	}
	return steady{a, d, depth, piece, classes}, 0, false
}

// service is the slots that a job takes.
func (q steady) service(c Class) float64 { return float64(c.Accesses) * float64(q.a) / float64(q.d) }

func (q steady) load() (load float64) {
	for _, c := range q.classes {
		load += c.Rate * q.service(c)
	}
	return load
}

// loss is solve, once for equal queues.
func (q steady) loss() float64 {
	return steadyLosses.Recall(keyOf(float64(q.a), float64(q.d), float64(q.depth), float64(q.piece)).with(q.classes).digest(), q.solve)
}

func (q steady) solve() float64 {
	const (
		precision  = 1e-12 // the share of the loss below which a term is dropped
		unresolved = 1e-22 // the loss below which the negligible terms would matter
	)
	least, most := q.bounds()
	if most < unresolved {
		return most
	}
	rate := totalRate(q.classes)
	c := newChain(q.a, q.d, q.depth, q.piece, func(slots int64, _ bool) *arrivals { return newArrivals(slots, min(rate, 1)) }, q.classes)
	loss, ok := c.solve(max(negligible, precision*least))
	if !ok { // the memory is idle too rarely for float64 to tell
		return max(0, 1-1/q.load())
	}
	return loss
}

// lossWithoutFIFO counts the packets that arrive during a job.
func lossWithoutFIFO(access float64, classes []Class) float64 {
	var lost float64
	for _, c := range classes {
		lost += c.Rate * (math.Ceil(float64(c.Accesses)*access*(1-tolerance)) - 1)
	}
	return lost / (1 + lost)
}
