package linecard

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// A Memory is one of a card's memories, with what a scheme keeps in it.
type Memory struct {
	SRAM        bool // the card's SRAM, else its DRAM
	Part        memory.Part
	Outstanding int

	table, counters bool
	// carry is the chance that an update carries into this memory from a narrow
	// counter; 0 unless it backs hybrid counters.
	carry float64
}

// Memories returns the one or two memories that a scheme uses on a valid card.
// The one that packets meet first comes first.
func (c Card) Memories(s *schemes.Scheme) []Memory {
	place := func(sram, table, counters bool) Memory {
		m := Memory{SRAM: sram, Part: c.DRAM, table: table, counters: counters}
		if sram {
			m.Part = c.SRAM
		} else if m.Part == nil {
			m.Part = memory.Flat(100 * hwmodel.Nanosecond)
		}
		spec := m.Part.Spec()
		if m.Outstanding = spec.Outstanding; c.Outstanding > 0 && spec.Kind != memory.KindFlat {
			m.Outstanding = c.Outstanding
		}
		return m
	}
	inCounters := s.Sketch || s.RecordsIn == schemes.Counters
	inTable := s.Steps || s.RecordBytes > 0 && s.RecordsIn == schemes.Table
	switch {
	case c.State == Hybrid:
		wide := place(false, s.Steps, false)
		wide.carry = math.Ldexp(1, -c.HybridBits)
		return []Memory{place(true, !s.Steps, true), wide}
	case c.SRAM == nil || c.State == InDRAM:
		return []Memory{place(false, true, true)}
	case c.DRAM == nil || c.State == InSRAM:
		return []Memory{place(true, true, true)}
	case inCounters && inTable:
		return []Memory{place(true, false, true), place(false, true, false)}
	}
	return []Memory{place(inCounters, true, true)}
}

// String names the memory, as in "100ns DRAM".
func (m Memory) String() string {
	if m.SRAM {
		return m.Part.Spec().Name + " SRAM"
	}
	return m.Part.Spec().Name + " DRAM"
}

// Job returns the part of a packet's work that falls to this memory, and the
// chance that it does. The chance is 1 but for the carries of hybrid counters,
// and 0 if there is no such part.
func (m Memory) Job(w schemes.Work) (job memory.Job, chance float64) {
	if m.carry > 0 {
		return memory.Job{Reads: 1, Writes: 1}, min(1, m.carry*float64(w.Table.Writes+w.Counters.Writes))
	}
	if m.table {
		job.Reads, job.Writes = int(w.Table.Reads), int(w.Table.Writes)
	}
	if m.counters {
		job.Reads, job.Writes = job.Reads+int(w.Counters.Reads), job.Writes+int(w.Counters.Writes)
	}
	return job, float64(min(1, job.Reads+job.Writes))
}

// Holds reports whether a store lives in this memory.
func (m Memory) Holds(store schemes.Store) bool {
	return store == schemes.Table && m.table || store == schemes.Counters && m.counters
}

// Sweep returns the part of a rate adaptation that falls to this memory. Behind
// hybrid counters, a count cannot be rewritten without its wide half.
func (m Memory) Sweep(s *schemes.Scheme, all schemes.Sweep) (own schemes.Sweep) {
	if m.Holds(s.RecordsIn) || m.carry > 0 {
		own.Records = all.Records
	}
	if m.table {
		own.StepCounts = all.StepCounts
	}
	return own
}

// StateBytes returns the memory that a scheme's records and counters take in
// each of Memories.
func (c Card) StateBytes(s *schemes.Scheme, p schemes.Params) []hwmodel.Bytes {
	records := c.Tmax
	if c.BucketSize > 0 {
		records = c.buckets() * c.BucketSize
	}
	var sizes []hwmodel.Bytes
	for _, m := range c.Memories(s) {
		bits := c.CounterBits
		if c.State == Hybrid && m.SRAM {
			bits = c.HybridBits
		}
		table, counters := s.StateBytes(p, records, c.CounterCount(), bits)
		var size hwmodel.Bytes
		if m.table || m.carry > 0 {
			size += table
		}
		if m.counters || m.carry > 0 {
			size += counters
		}
		sizes = append(sizes, size)
	}
	return sizes
}
