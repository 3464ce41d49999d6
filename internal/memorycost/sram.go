package memorycost

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
)

// DefaultNode is the process of a card that names none.
const DefaultNode hwmodel.Node = 7

// cactiNode is the process at which the laws were fitted.
const cactiNode hwmodel.Node = 22

// cells holds the area of an SRAM cell in µm²: CACTI's, and from 16 nm on TSMC's densest.
var cells = map[hwmodel.Node]float64{cactiNode: 0.0707, 16: 0.070, 7: 0.027, 5: 0.021, 3: 0.0199, 2: 0.0175}

// Nodes lists the processes whose SRAM cell is known, from the newest.
func Nodes() []hwmodel.Node { return slices.Sorted(maps.Keys(cells)) }

// CheckNode reports a process that is not among the Nodes.
func CheckNode(node hwmodel.Node) error {
	if cells[node] == 0 {
		return fmt.Errorf("no SRAM cell is known at %v; choose among %s, or give a memory its area in a card file", node, strings.Trim(fmt.Sprint(Nodes()), "[]"))
	}
	return nil
}

// The ends of the range of CACTI's arrays, in the units of an array.
const smallestFitted, largestFitted, narrowestFitted = 1.0 / 64, 64, 0.5

// leakagePerMebibyte is typical of CACTI's low-standby cells with fast periphery.
const leakagePerMebibyte hwmodel.Power = 0.022

// An array is one copy of an SRAM. Its methods are laws fitted to CACTI 7 at 22 nm.
type array struct {
	mebibytes float64 // S
	words     float64 // w, the width in units of 64 bits
}

// arrayOf returns one of a memory's copies, and how many there are.
func arrayOf(m Memory) (a array, copies int) {
	size, width := m.Bytes(), cmp.Or(m.BurstBytes(), m.WidestAccess)
	_, copies = memory.Single(m.Part)
	return array{float64(size) / float64(copies) / (1 << 20), max(float64(width)/8, narrowestFitted)}, copies
}

// area is 0.867·S^0.941·w^0.113. Past the largest fitted array it grows in proportion,
// since the law would soon give less than the bare cells take.
func (a array) area() hwmodel.Area {
	fitted := min(a.mebibytes, largestFitted)
	return hwmodel.Area(0.867 * math.Pow(fitted, 0.941) * math.Pow(a.words, 0.113) * a.mebibytes / fitted)
}

// atLeastFitted is the size for the laws of energy and time. Those follow the length of
// the wires, and would fall to nothing in a tiny array, whose circuits take what they did.
func (a array) atLeastFitted() float64 { return max(a.mebibytes, smallestFitted) }

func (a array) read() hwmodel.Energy {
	return hwmodel.Energy((6.81+12.2*a.words)*math.Sqrt(a.atLeastFitted()) - 0.4*a.words)
}

// write has the coefficients of least squares in the logarithm.
func (a array) write() hwmodel.Energy {
	return hwmodel.Energy((3.85 + 12.58*a.words) * math.Sqrt(a.atLeastFitted()))
}

func (a array) access() hwmodel.Time {
	return hwmodel.Time(1.25 * math.Pow(a.atLeastFitted(), 0.381) * float64(hwmodel.Nanosecond))
}

// ofSRAM scales the area by the node's cell. The energies stay those of 22 nm, since
// those published for 7 nm are no lower.
func ofSRAM(m Memory, node hwmodel.Node) (c UnitCosts) {
	a, copies := arrayOf(m)
	if a.mebibytes == 0 {
		return c
	}
	c.Area = hwmodel.Known(a.area() * hwmodel.Area(float64(copies)*cells[node]/cells[cactiNode]))
	c.IdlePower = hwmodel.Known(leakagePerMebibyte * hwmodel.Power(float64(copies)*a.mebibytes))
	c.ReadEnergy, c.WriteEnergy = hwmodel.Known(a.read()), hwmodel.Known(a.write())
	c.Source = fmt.Sprintf("a law fitted to CACTI 7, for %d × %.3g MiB of %.0f bits at %v", copies, a.mebibytes, 64*a.words, node)
	return c
}

// TooFast reports whether an SRAM is much faster than the law allows at its size, and
// gives the law's access time.
func TooFast(m Memory) (usual hwmodel.Time, tooFast bool) {
	const allowance = 2 // for a newer node, and for CACTI's distance from silicon
	if !m.FollowsTheLaw() || m.Bytes() == 0 {
		return 0, false
	}
	a, _ := arrayOf(m)
	return a.access(), allowance*m.Part.Spec().Access < a.access()
}
