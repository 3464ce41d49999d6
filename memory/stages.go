package memory

import (
	"math/bits"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/mixer"
)

// An Access reads or writes one entry, as part of a job.
type Access struct {
	// Address is a well-mixed hash of the entry's identity. Accesses to one
	// address never overlap if the job of either writes.
	Address uint64
	Write   bool
	// Bursts is how many of the part's transfers the entry takes, at least 1. In
	// a DRAM they lie in one row, and share its activate.
	Bursts int
	// Waits starts a new stage: this access and those after it wait until all
	// earlier ones have finished. Accesses of one stage are independent.
	Waits bool
}

// A StagedDevice can overlap a job's independent accesses. The devices of this
// package can; any other Device is given each job as one chain of bursts.
type StagedDevice interface {
	Device
	// ServeStages is Serve for a job of several addresses or bursts.
	ServeStages(at hwmodel.Time, job []Access) hwmodel.Time
}

// Neighbour returns the n-th of a sequence of well-mixed addresses that starts
// with the given one.
func Neighbour(address uint64, n int) uint64 {
	if n == 0 {
		return address
	}
	return mixer.Mix(address + uint64(n)*golden)
}

// chained serves staged jobs on a device that knows only chains.
type chained struct{ Device }

func (d chained) ServeStages(at hwmodel.Time, job []Access) hwmodel.Time {
	chain := chainOf(job)
	if len(job) > 0 {
		chain.Address = job[0].Address
	}
	return d.Serve(at, chain)
}

// chainOf counts a job's bursts.
func chainOf(job []Access) (chain Job) {
	for _, a := range job {
		if a.Write {
			chain.Writes += a.Bursts
		} else {
			chain.Reads += a.Bursts
		}
	}
	return chain
}

// appendStages spells a chain out, with the address of each access as its
// number among the job's neighbours.
func (job Job) appendStages(accesses []Access) []Access {
	for i := range job.Reads {
		accesses = append(accesses, Access{Address: uint64(i), Bursts: 1, Waits: true})
	}
	for i := range job.Writes {
		accesses = append(accesses, Access{Address: uint64(i), Write: true, Bursts: 1, Waits: true})
	}
	return accesses
}

// A channel is a memory that books one access at a time, in any order of time.
type channel interface {
	// book returns when an access that is ready at the given time finishes. No
	// later one is ready before now.
	book(a *Access, now, ready hwmodel.Time) hwmodel.Time
	Watch(func(bank int, from, until hwmodel.Time))
}

// A sequencer takes jobs through their stages, on one channel or on several.
type sequencer struct {
	channels []channel
	locks    locks
	spelled  []Access // scratch
}

func (s *sequencer) Serve(at hwmodel.Time, job Job) hwmodel.Time {
	s.spelled = job.appendStages(s.spelled[:0])
	for i, a := range s.spelled {
		s.spelled[i].Address = Neighbour(job.Address, int(a.Address))
	}
	end := s.ServeStages(at, s.spelled)
	s.locks.find(job.Address, at).hold(job.Writes > 0, end) // a chain keeps its address to the end
	return end
}

func (s *sequencer) ServeStages(at hwmodel.Time, job []Access) hwmodel.Time {
	writer := false
	for i := range job {
		writer = writer || job[i].Write
	}
	var held *lock
	stage, end := at, at
	for i := range job {
		a := &job[i]
		if a.Waits {
			stage = end
		}
		if held == nil || held.address != a.Address {
			held = s.locks.find(a.Address, at)
		}
		// The locks and the banks go by other bits of the address.
		index, _ := bits.Mul64(a.Address<<32, uint64(len(s.channels)))
		done := s.channels[index].book(a, at, max(stage, held.free(writer)))
		held.hold(a.Write, done)
		end = max(end, done)
	}
	return end
}
