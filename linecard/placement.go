package linecard

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/cost"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// A Memory is one of a card's memories, with what a scheme keeps in it.
type Memory struct {
	SRAM        bool // the card's SRAM, else its DRAM
	Part        memory.Part
	Outstanding int

	// Role is what the memory holds, for package optimizer.
	Role cost.Role
}

// Memories returns the one or two memories that a scheme uses on a valid card.
// The one that packets meet first comes first.
func (c Card) Memories(s *schemes.Scheme) []Memory {
	place := func(sram, table, counters bool) Memory {
		m := Memory{SRAM: sram, Part: c.DRAM, Role: cost.Role{Table: table, Counters: counters}}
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
	inCounters := s.Sketch || s.RecordsIn == cost.Counters
	inTable := s.Steps || s.RecordBytes > 0 && s.RecordsIn == cost.Table
	switch {
	case c.State == Hybrid:
		wide := place(false, s.Steps, false)
		wide.Role.Carry = math.Ldexp(1, -c.HybridBits)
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
		if m.Role.Table || m.Role.Carry > 0 {
			size += table
		}
		if m.Role.Counters || m.Role.Carry > 0 {
			size += counters
		}
		sizes = append(sizes, size)
	}
	return sizes
}
