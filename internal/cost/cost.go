// Package cost is the language in which a scheme tells a card what its packets
// cost: reads and writes to the stores that the card has placed in its memories.
package cost

import "github.com/lcsim/lcsim/memory"

// A Store is a kind of state.
type Store int

// The stores.
const (
	Table    Store = iota // flow records and step counts: in DRAM if the card has both memories
	Counters              // counter arrays and active step counters: in SRAM if it has both
)

// Accesses counts the reads and writes of one job in one store.
type Accesses struct{ Reads, Writes uint8 }

// Work is what one packet asks of each store.
type Work struct{ Table, Counters Accesses }

// Work returns the given accesses to this store alone.
func (s Store) Work(a Accesses) Work {
	if s == Table {
		return Work{Table: a}
	}
	return Work{Counters: a}
}

// Plus returns the sum of two pieces of work.
func (w Work) Plus(v Work) Work {
	sum := func(a, b Accesses) Accesses { return Accesses{a.Reads + b.Reads, a.Writes + b.Writes} }
	return Work{sum(w.Table, v.Table), sum(w.Counters, v.Counters)}
}

// Total is the number of accesses.
func (w Work) Total() uint8 {
	return w.Table.Reads + w.Table.Writes + w.Counters.Reads + w.Counters.Writes
}

// A Sweep is the work of one rate adaptation.
type Sweep struct {
	Records    int // each is read and written
	StepCounts int // each is written to the Table store
	Evicted    int
}

// A Role says what one memory holds.
type Role struct {
	Table, Counters bool
	// Carry is the chance that an update carries into this memory from a narrow
	// counter; 0 unless it backs hybrid counters.
	Carry float64
}

// Holds reports whether a store lives in the memory.
func (r Role) Holds(s Store) bool { return s == Table && r.Table || s == Counters && r.Counters }

// Job returns the part of a packet's work that falls to the memory, and the
// chance that it does. The chance is 1 but for the carries of hybrid counters,
// and 0 if there is no such part.
func (r Role) Job(w Work) (job memory.Job, chance float64) {
	if r.Carry > 0 {
		return memory.Job{Reads: 1, Writes: 1}, min(1, r.Carry*float64(w.Table.Writes+w.Counters.Writes))
	}
	if r.Table {
		job.Reads, job.Writes = int(w.Table.Reads), int(w.Table.Writes)
	}
	if r.Counters {
		job.Reads, job.Writes = job.Reads+int(w.Counters.Reads), job.Writes+int(w.Counters.Writes)
	}
	return job, float64(min(1, job.Reads+job.Writes))
}

// Sweep returns the part of an adaptation that falls to the memory, for records
// in the given store. Behind hybrid counters, a count cannot be rewritten without
// its wide half.
func (r Role) Sweep(records Store, all Sweep) (own Sweep) {
	if r.Holds(records) || r.Carry > 0 {
		own.Records = all.Records
	}
	if r.Table {
		own.StepCounts = all.StepCounts
	}
	return own
}
