// Package queue calculates the loss of a finite FIFO in front of a flat memory.
//
// One packet arrives in each slot, and independently becomes a job of some
// number of accesses, or none. An access may take any fraction of a slot. A job
// that ends at a slot's start leaves before that slot's packet arrives.
//
// The method is the Markov chain embedded at the starts of jobs. If an access
// takes a/d slots, a job's offset within the slot depends only on the number of
// accesses, modulo d, since the memory was last idle. The chain is multiplied
// through one such cycle, which leaves a few states for each FIFO place, and
// those are solved without subtraction, so a loss of 1e-15 is as accurate as
// one of 0.1. A loss below about 1e-22 reads as a bound on it, or as 0.
package queue

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/internal/support/arith"
)

// A Class is a kind of job.
type Class struct {
	Rate     float64 // the chance that a slot's packet becomes such a job
	Accesses int     // at least 1
}

// MaxDepth is the deepest FIFO that is calculated. A deeper one is credited
// with this depth, which can only overstate its loss.
const MaxDepth = 4096

// Loss returns the long-run share of jobs that find the FIFO full, when an
// access takes the given number of slots and depth jobs may wait beside the one
// in service. If piece is above 0, the memory fills all its idle time with background
// work in pieces of so many accesses, and a job waits for the piece under way.
//
// An access time that is no simple fraction of the slot is rounded up to one:
// see fraction.
func Loss(access float64, depth, piece int, classes ...Class) float64 {
	q, loss, known := newSteady(access, depth, piece, classes)
	if known {
		return loss
	}
	return q.loss()
}

func totalRate(classes []Class) (rate float64) {
	for _, c := range classes {
		rate += c.Rate
	}
	return rate
}

func longestOf(classes []Class) (accesses int) {
	for _, c := range classes {
		accesses = max(accesses, c.Accesses)
	}
	return accesses
}

// inFewerAccesses restates jobs in the longest access that divides them all. If
// one would still take more than most, the access is longer yet, and the jobs
// are rounded up.
func inFewerAccesses(access float64, classes []Class, most int) (float64, []Class) {
	var common int64
	for _, c := range classes {
		common = arith.GCD(common, int64(c.Accesses))
	}
	unit := int(common) * ((longestOf(classes)/int(common) + most - 1) / most)
	restated := make([]Class, len(classes))
	for i, c := range classes {
		restated[i] = Class{c.Rate, (c.Accesses + unit - 1) / unit}
	}
	return access * float64(unit), restated
}

// The work of a chain, and of following an alternation, grows with the accesses of a job.
const mostAccessesInAJob, mostTicksInAJob = 16, 8

// withPieceInFewerAccesses restates a chain's jobs, and any piece of background work with them.
func withPieceInFewerAccesses(access float64, piece int, classes []Class) (float64, int, []Class) {
	access, all := inFewerAccesses(access, append(slices.Clip(classes), Class{Accesses: piece}), mostAccessesInAJob)
	return access, all[len(classes)].Accesses, all[:len(classes)]
}

// tolerance absorbs the rounding of an access time that is a fraction in truth.
const tolerance = 1e-12

// fraction returns access as a/d. That is exact when d is at most 128, which a
// FIFO deeper than 64 lowers, to 8 at least. Any other time is rounded up to a
// fraction with d up to 32, which adds less than 1/32 of a slot or 0.01%;
// with a FIFO deeper than 16, which takes far longer to solve, 0.1%. If that
// adds more than 0.3%, d may be as large as for an exact time.
func fraction(access float64, depth int) (a, d int64) {
	const finest = 128
	exact := int64(min(finest, max(8, 128*64/depth)))
	best, near := math.Inf(1), 1.0001
	if depth > 16 {
		near = 1.001
	}
	for den := int64(1); den <= exact; den++ {
		scaled := access * float64(den)
		up := math.Ceil(scaled * (1 - tolerance))
		if up-scaled <= tolerance*scaled {
			return int64(up), den
		}
		if (den <= 32 || best > access*1.003) && up/float64(den) < best && best > access*near {
			best, a, d = up/float64(den), int64(up), den
		}
	}
	return a, d
}
