package memorycost

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
)

// A channel holds the figures of one copy of a DRAM part, at its own width.
type channel struct {
	activate, read, write hwmodel.Energy
	idle, rowOpen         hwmodel.Power // both include refresh
	source                string
}

var channels = map[string]channel{
	"ddr3-1600":    {6115, 5076, 3348, 0.2066, 0.2876, "DRAMsim3's currents"},
	"ddr4-3200":    {4234, 2806, 2371, 0.4405, 0.5845, "DRAMsim3's currents"},
	"ddr4-3200x16": {9991, 2976, 2685, 0.2258, 0.317, "DRAMsim3's currents"},
	"ddr5-4800":    {2015, 3441, 3031, 0.4498, 0.6698, "Micron's MT60B currents, second-hand"},
	"lpddr5":       {1138, 842.4, 556.6, 0.04924, 0.05712, "Micron's LPDDR5X currents, second-hand"},
	"gddr6":        {3240, 584.8, 777.2, 0.2233, 0.3246, "Samsung's K4Z80325BC currents, second-hand"},
	"hbm2":         {909, 1782, 1782, 0.0636, 0.0816, "O'Connor et al. (MICRO 2017) with I/O, second-hand; standby from DRAMsim3"},
	"hbm3":         {1740, 1090, 708.6, 0.08678, 0.08755, "CMU-SAFARI's HBM-Power for HBM3E, extrapolated from measured HBM2"},
	"hbm4":         {1904, 1040, 676.6, 0.1051, 0.1059, "CMU-SAFARI's HBM-Power, extrapolated from measured HBM2"},
}

// ofChips returns the costs of a part that is not on the card's chip. A unit that is
// wider than its part has that many more chips side by side, and all take every access.
func ofChips(u memory.Unit) UnitCosts {
	one, copies := memory.Single(u.Part)
	spec := one.Spec()
	c := UnitCosts{Source: "off the chip"}
	c.Area = hwmodel.Known[hwmodel.Area](0)
	figures, published := channels[spec.Name]
	if !published || !inCatalogue(spec) {
		return c
	}
	wide := float64(u.BurstBytes()) / float64(spec.Width)
	perAccess, perUnit := hwmodel.Energy(wide), hwmodel.Power(wide*float64(copies))
	c.ReadEnergy, c.WriteEnergy = hwmodel.Known(perAccess*figures.read), hwmodel.Known(perAccess*figures.write)
	c.ReadActivate, c.WriteActivate = perAccess*figures.activate, perAccess*figures.activate
	c.IdlePower = hwmodel.Known(perUnit * figures.idle)
	c.openRowPower, c.openRowTime, c.copies = perUnit*(figures.rowOpen-figures.idle), spec.RowOpen, copies
	c.Source += "; " + figures.source
	return c
}

// inCatalogue tells a part of the catalogue from a file that has its name.
func inCatalogue(spec memory.Spec) bool {
	for _, part := range memory.Catalogue() {
		if listed := part.Spec(); listed.Name == spec.Name {
			return listed.Source == spec.Source
		}
	}
	return false
}

// openShare is the share of the time in which a copy has a row open, if activates come
// at random: 1 − e^(−activates·tRAS).
func (c UnitCosts) openShare(all memory.Activity) float64 {
	activates := float64(all.Reads+all.Writes) / float64(c.copies)
	return -math.Expm1(-activates * c.openRowTime.Seconds())
}
