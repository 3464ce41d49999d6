package datapath

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
)

// A Tally counts the accesses of some work, and their bursts. Its energy follows from these.
type Tally struct{ Reads, Writes, ReadBursts, WriteBursts int64 }

// Tally counts the leg's accesses.
func (leg *Leg) Tally() (t Tally) {
	for _, a := range leg.Accesses {
		if a.Write {
			t.Writes++
			t.WriteBursts += int64(a.Bursts)
		} else {
			t.Reads++
			t.ReadBursts += int64(a.Bursts)
		}
	}
	return t
}

// Tally counts the chore's accesses.
func (c Chore) Tally() Tally {
	return Tally{int64(c.Reads), int64(c.Writes), int64(c.Reads) * int64(c.Bursts), int64(c.Writes) * int64(c.Bursts)}
}

// add counts other work so many times.
func (t *Tally) add(other Tally, times int64) {
	t.Reads += times * other.Reads
	t.Writes += times * other.Writes
	t.ReadBursts += times * other.ReadBursts
	t.WriteBursts += times * other.WriteBursts
}

func (t Tally) scaled(factor float64) Tally {
	scale := func(n int64) int64 { return int64(factor * float64(n)) }
	return Tally{scale(t.Reads), scale(t.Writes), scale(t.ReadBursts), scale(t.WriteBursts)}
}

// At returns the activity of doing the counted work at a rate.
func (t Tally) At(rate hwmodel.Frequency) memory.Activity {
	return memory.Activity{
		Reads: rate * hwmodel.Frequency(t.Reads), ReadBursts: rate * hwmodel.Frequency(t.ReadBursts),
		Writes: rate * hwmodel.Frequency(t.Writes), WriteBursts: rate * hwmodel.Frequency(t.WriteBursts),
	}
}
