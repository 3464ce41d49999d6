// Package memorycost says what a memory costs in area and power. Logic, controllers
// and I/O are left out.
//
// [Of] gives a memory's [UnitCosts]: from a law for SRAM on the chip, from published
// energies for the catalogue's DRAM, or from the figures that the memory was given.
// Its power is then [UnitCosts.Standby], plus [UnitCosts.Working] for each kind of work.
// What none of those sources gives is unknown, and never zero.
package memorycost

import (
	"cmp"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
)

// A Memory is a unit, with what its tasks keep in it.
type Memory struct {
	memory.Unit
	// SRAM tells the kind of a part that is given by its times.
	SRAM bool
	// State and WidestAccess stand in for the size and the width of a unit that has none.
	State, WidestAccess hwmodel.Bytes
}

// The names of the two memories of a card that has no file.
const SRAMName, DRAMName = "SRAM", "DRAM"

// IsSRAM tells a memory's kind. One that has neither of those names, and is given by its
// times, counts as SRAM if an access takes less than 20 ns.
func IsSRAM(u memory.Unit) bool {
	if u.Name == SRAMName || u.Name == DRAMName {
		return u.Name == SRAMName
	}
	spec := u.Part.Spec()
	return spec.SRAM || spec.Kind != memory.KindBanked && spec.Access < 20*hwmodel.Nanosecond
}

// UnitCosts are the figures from which a memory's cost follows.
type UnitCosts struct {
	memory.Costs
	// ReadActivate and WriteActivate are the energy of opening a DRAM's row, once for each access.
	ReadActivate, WriteActivate hwmodel.Energy
	// Source says where the figures come from.
	Source string

	// With a row open in every copy, a DRAM takes openRowPower more than when idle.
	// An activate keeps a row of one copy open for openRowTime.
	openRowPower hwmodel.Power
	openRowTime  hwmodel.Time
	copies       int
}

// Of returns a memory's unit costs on a chip of one of the Nodes.
func Of(m Memory, node hwmodel.Node) UnitCosts {
	var c UnitCosts
	switch {
	case m.ownChip():
		c = ofChips(m.Unit)
	case m.FollowsTheLaw():
		c = ofSRAM(m, node)
	}
	return c.replacedBy(m.Costs)
}

// FollowsTheLaw reports whether the memory is SRAM on the chip, whose costs go by its size and width.
func (m Memory) FollowsTheLaw() bool { return m.SRAM && !m.ownChip() }

// Bytes is the memory's size or, if it has none, its state.
func (m Memory) Bytes() hwmodel.Bytes { return cmp.Or(m.Capacity(), m.State) }

// ownChip reports whether the part is a product of its own. One that is given by its
// times may lie on the card's chip, even if it is a DRAM.
func (m Memory) ownChip() bool {
	spec := m.Part.Spec()
	return spec.SRAM || spec.Kind == memory.KindBanked
}

// replacedBy puts given figures in place of the model's. A given energy is all that a
// burst takes, and a given idle power all that the memory takes beside its bursts.
func (c UnitCosts) replacedBy(given memory.Costs) UnitCosts {
	var keys []string
	if given.Area.Known {
		c.Area = given.Area
		keys = append(keys, "area")
	}
	if given.IdlePower.Known {
		c.IdlePower, c.openRowPower = given.IdlePower, 0
		keys = append(keys, "idle-power")
	}
	if given.ReadEnergy.Known {
		c.ReadEnergy, c.ReadActivate = given.ReadEnergy, 0
		keys = append(keys, "read-energy")
	}
	if given.WriteEnergy.Known {
		c.WriteEnergy, c.WriteActivate = given.WriteEnergy, 0
		keys = append(keys, "write-energy")
	}
	const all = 4
	if len(keys) == all || c.Source == "" && len(keys) > 0 {
		c.Source = strings.Join(keys, ", ") + " as given"
	} else if len(keys) > 0 {
		c.Source = strings.Join(keys, ", ") + " as given; else " + c.Source
	}
	return c
}

// Working is the power of some reads and writes.
func (c UnitCosts) Working(a memory.Activity) hwmodel.Figure[hwmodel.Power] {
	activates := hwmodel.Known(c.ReadActivate.At(a.Reads) + c.WriteActivate.At(a.Writes))
	return activates.Plus(spending(c.ReadEnergy, a.ReadBursts)).Plus(spending(c.WriteEnergy, a.WriteBursts))
}

// spending is the power of bursts at a rate. With no bursts, their energy need not be known.
func spending(each hwmodel.Figure[hwmodel.Energy], rate hwmodel.Frequency) hwmodel.Figure[hwmodel.Power] {
	return hwmodel.Figure[hwmodel.Power]{Value: each.Value.At(rate), Known: each.Known || rate == 0}
}

// Standby is the power that belongs to no access, while the memory does all the given work.
func (c UnitCosts) Standby(all memory.Activity) hwmodel.Figure[hwmodel.Power] {
	if c.openRowPower == 0 {
		return c.IdlePower
	}
	return c.IdlePower.Plus(hwmodel.Known(c.openRowPower * hwmodel.Power(c.openShare(all))))
}
