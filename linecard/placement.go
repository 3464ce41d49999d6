package linecard

import (
	"cmp"
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/cost"
	"github.com/lcsim/lcsim/internal/memorycost"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// The names of a Card's memories in its Pipeline.
const sram, dram = memorycost.SRAMName, memorycost.DRAMName

// A Memory is one of the memories that a scheme uses.
type Memory struct {
	SRAM        bool // the card's SRAM, else its DRAM
	Part        memory.Part
	Outstanding int
	// Unit is the memory in full.
	Unit memory.Unit

	// Deprecated: Use Task.In.
	Role cost.Role
}

// String names the memory, as in "100ns DRAM".
func (m Memory) String() string {
	kind := dram
	if m.SRAM {
		kind = sram
	}
	return m.Part.Spec().Name + " " + cmp.Or(m.Unit.Name, kind)
}

// units returns the card's SRAM and DRAM. One that it lacks has no part.
func (c Card) units() []memory.Unit {
	unit := memory.Unit{Overhead: c.Overhead, FIFO: c.FIFO, Outstanding: c.Outstanding, Coalesce: c.Coalesce}
	fast, slow := unit, unit
	fast.Name, fast.Part, fast.Width, fast.Size = sram, c.SRAM, c.SRAMWidth, c.SRAMSize
	if slow.Name, slow.Part, slow.Width = dram, c.DRAM, c.DRAMWidth; c.DRAM == nil && c.SRAM == nil {
		slow.Part = memory.Flat(100 * hwmodel.Nanosecond)
	}
	return []memory.Unit{fast, slow}
}

// AllMemories returns the memories that the card has, whether or not a task uses them.
func (c Card) AllMemories() []memory.Unit {
	if c.Sharing != nil {
		return c.Sharing.Memories
	}
	return slices.DeleteFunc(c.units(), func(m memory.Unit) bool { return m.Part == nil })
}

// home names the memory that State gives a structure.
func (c Card) home(s schemes.Structure) string {
	switch {
	case c.SRAM == nil || c.State == InDRAM || c.State == Hybrid && s.Kind == schemes.Log:
		return dram
	case c.DRAM == nil || c.State != Auto || s.Fast:
		return sram
	}
	return dram
}

// task returns a scheme's task on the card, without a place for its structures.
func (c Card) task(s *schemes.Scheme, p schemes.Params) Task {
	t := Task{Scheme: s, NarrowBits: c.HybridBits, Adaptation: c.Adaptation, Config: schemes.Config{
		Params: p, Records: c.Tmax, Counters: c.CounterCount(), CounterBits: c.CounterBits,
		KeyBytes: c.KeyBytes, RecordBytes: c.RecordBytes, LookupBytes: c.LookupBytes, BucketSize: c.BucketSize, TableFill: c.TableFill,
	}}
	if c.State == Hybrid {
		t.CarryTo = dram
	}
	return t
}

// place returns a scheme's task, and the memories that it uses.
func (c Card) place(s *schemes.Scheme, p schemes.Params) (Task, []memory.Unit) {
	t := c.task(s, p)
	if c.Sharing != nil {
		t.Name, t.In, t.CarryTo = c.Sharing.Name, c.Sharing.In, c.Sharing.CarryTo
		units := slices.DeleteFunc(slices.Clone(c.Sharing.Memories), func(m memory.Unit) bool { return !t.Uses(m.Name) })
		slices.SortStableFunc(units, func(a, b memory.Unit) int { return cmp.Compare(a.Part.Spec().Access, b.Part.Spec().Access) })
		return t, units
	}
	if s != nil {
		d, _ := s.Declaration(t.Config) // Validate reports an incomplete scheme
		for _, structure := range d.Structures {
			t.Name, t.In = s.Name, append(t.In, c.home(structure))
		}
	}
	return t, slices.DeleteFunc(c.units(), func(m memory.Unit) bool { return !t.Uses(m.Name) })
}

// Memories returns the memories that a scheme uses on a valid card.
// The SRAM comes first or, with a Sharing, the fastest.
func (c Card) Memories(s *schemes.Scheme) (memories []Memory) {
	_, units := c.place(s, schemes.Params{})
	for _, u := range units {
		m := Memory{SRAM: memorycost.IsSRAM(u), Part: u.Part, Outstanding: u.InFlight(), Unit: u}
		m.Role = cost.Role{Table: len(units) == 1 || !m.SRAM, Counters: len(units) == 1 || m.SRAM}
		if m.Role.Table = m.Role.Table != (c.State == Hybrid && !s.Keeps(schemes.Log)); c.State == Hybrid && !m.SRAM {
			m.Role.Carry = math.Ldexp(1, -c.HybridBits)
		}
		memories = append(memories, m)
	}
	return memories
}

// StateBytes returns the memory that a scheme's records and counters take in
// each of Memories.
func (c Card) StateBytes(s *schemes.Scheme, p schemes.Params) (sizes []hwmodel.Bytes) {
	t, units := c.place(s, p)
	if layout, err := t.lay(units); err == nil {
		for k := range units {
			sizes = append(sizes, layout.Bytes(k))
		}
	}
	return sizes
}
