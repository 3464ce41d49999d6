package hwmodel

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// Area is an area of silicon in square millimetres.
type Area float64

// String writes a in a form that ParseArea reads.
func (a Area) String() string { return strconv.FormatFloat(float64(a), 'f', -1, 64) + "mm2" }

// Power is a power in watts.
type Power float64

// String writes p in a form that ParsePower reads.
func (p Power) String() string { return strconv.FormatFloat(float64(p), 'f', -1, 64) + "W" }

// Energy is an energy in picojoules.
type Energy float64

// String writes e in a form that ParseEnergy reads.
func (e Energy) String() string { return strconv.FormatFloat(float64(e), 'f', -1, 64) + "pJ" }

// At returns the power of spending e at the given rate.
func (e Energy) At(rate Frequency) Power { return Power(float64(e) * 1e-12 * float64(rate)) }

// A Figure is a cost that may be unknown, as the zero Figure is. The Value of an
// unknown one is the part of it that is known, and so the least that it can be.
type Figure[T Area | Power | Energy] struct {
	Value T
	Known bool
}

// Known returns the figure with a value.
func Known[T Area | Power | Energy](value T) Figure[T] { return Figure[T]{value, true} }

// Plus returns the sum, which is known only if both figures are.
func (f Figure[T]) Plus(g Figure[T]) Figure[T] {
	return Figure[T]{f.Value + g.Value, f.Known && g.Known}
}

// A Node is a chip's process, by its name in nanometres.
type Node int

// String writes n in a form that ParseNode reads.
func (n Node) String() string { return strconv.Itoa(int(n)) + "nm" }

var (
	areas    = dimension{scales: map[string]float64{"um2": 1e-6, "µm2": 1e-6, "μm2": 1e-6, "mm2": 1, "cm2": 100}, usual: []string{"mm2"}, listed: "um2, mm2 or cm2"}
	powers   = dimension{scales: map[string]float64{"uw": 1e-6, "µw": 1e-6, "μw": 1e-6, "mw": 1e-3, "w": 1, "kw": 1e3}, usual: []string{"W"}, listed: "uW, mW, W or kW"}
	energies = dimension{scales: map[string]float64{"fj": 1e-3, "pj": 1, "nj": 1e3}, usual: []string{"pJ"}, listed: "fJ, pJ or nJ"}
	nodes    = dimension{scales: map[string]float64{"nm": 1}, usual: []string{"nm"}, listed: "nm"}
)

// ParseArea reads an area such as "20mm2" or "20 mm²". The unit is required.
func ParseArea(s string) (Area, error) {
	v, err := areas.parseOrZero(strings.NewReplacer("²", "2", "^2", "2").Replace(s))
	return Area(v), err
}

// ParsePower reads a power such as "5W" or "250 mW". The unit is required.
func ParsePower(s string) (Power, error) {
	v, err := powers.parseOrZero(s)
	return Power(v), err
}

// ParseEnergy reads an energy such as "12pJ" or "1.5 nJ". The unit is required.
func ParseEnergy(s string) (Energy, error) {
	v, err := energies.parseOrZero(s)
	return Energy(v), err
}

// ParseNode reads a node such as "7nm". The unit is required.
func ParseNode(s string) (Node, error) {
	v, err := nodes.parseOrZero(s)
	if err == nil && v != math.Trunc(v) {
		err = errors.New("must be a whole number of nanometres")
	}
	return Node(v), err
}

// parseOrZero also takes a bare 0, which is the same in every unit.
func (d dimension) parseOrZero(s string) (float64, error) {
	if v, err := strconv.ParseFloat(strings.TrimSpace(s), 64); err == nil && v == 0 {
		return 0, nil
	}
	return d.parse(s)
}
