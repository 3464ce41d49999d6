package queue

import (
	"math"
	"slices"
)

// negligible is the probability below which a term is always dropped.
const negligible = 1e-26

// arrivals is the distribution of the number J of jobs that arrive during one service.
type arrivals struct {
	exactly []float64    // exactly[j] = P(J = j)
	fours   [][4]float64 // the same, four at a time
	mode    int
	// overflows is by free places, from the most that can overflow down to none.
	overflows []overflow
}

// An overflow is what arrivals do to a FIFO with j free places.
type overflow struct {
	fills float64 // P(J ≥ j)
	lost  float64 // E[max(J − j, 0)]
}

// arrivalsOf returns the arrivals with the given chances, of which every loss counts.
func arrivalsOf(exactly []float64) *arrivals {
	a := &arrivals{exactly: exactly, fours: make([][4]float64, (len(exactly)+3)/4), overflows: make([]overflow, len(exactly))}
	var above overflow
	for j, chance := range slices.Backward(exactly) {
		above = overflow{above.fills + chance, above.lost + above.fills}
		a.fours[j/4][j%4], a.overflows[len(exactly)-1-j] = chance, above
		if chance >= exactly[a.mode] {
			a.mode = j
		}
	}
	return a
}

// newArrivals returns those of so many slots, each of which brings a job with some chance.
func newArrivals(slots int64, rate float64) *arrivals {
	if rate >= 1 {
		return arrivalsOf(append(make([]float64, slots), 1))
	}
	const usualTerms = 32
	exactly, n := make([]float64, 0, min(slots+1, usualTerms)), float64(slots)
	logTerm, logOdds, least := n*math.Log1p(-rate), math.Log(rate)-math.Log1p(-rate), math.Log(negligible)
	for j := 0.0; j <= n && (j <= n*rate || logTerm > least); j++ {
		exactly = append(exactly, math.Exp(logTerm))
		logTerm += logOdds + math.Log((n-j)/(j+1))
	}
	return arrivalsOf(exactly)
}
