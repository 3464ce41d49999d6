package memory

import (
	"errors"
	"math"

	"github.com/lcsim/lcsim/hwmodel"
)

// Costs are what a Unit takes of a chip and of its supply.
type Costs struct {
	// Area and IdlePower are of the whole unit, with all its copies.
	Area      hwmodel.Figure[hwmodel.Area]
	IdlePower hwmodel.Figure[hwmodel.Power]
	// ReadEnergy and WriteEnergy are of one burst.
	ReadEnergy, WriteEnergy hwmodel.Figure[hwmodel.Energy]
}

func (c Costs) validate() error {
	least := min(float64(c.Area.Value), float64(c.IdlePower.Value), float64(c.ReadEnergy.Value), float64(c.WriteEnergy.Value))
	if least < 0 || math.IsNaN(least) {
		return errors.New("a memory's area, energies and idle power must be 0 or more")
	}
	return nil
}

// Activity is how often a memory is read and written. An access takes one burst or
// several, and on DRAM one activate.
type Activity struct {
	Reads, Writes           hwmodel.Frequency
	ReadBursts, WriteBursts hwmodel.Frequency
}

// Plus returns both activities together.
func (a Activity) Plus(b Activity) Activity {
	return Activity{a.Reads + b.Reads, a.Writes + b.Writes, a.ReadBursts + b.ReadBursts, a.WriteBursts + b.WriteBursts}
}

// Single undoes Copies: it returns one copy of a part, and how many there are.
func Single(p Part) (one Part, count int) {
	if many, ok := p.(copies); ok {
		return many.one, many.count
	}
	return p, 1
}
