package choose

import (
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
)

// Rates lists the parameters that can be chosen.
var Rates = [...]schemes.Param{schemes.PF, schemes.PP, schemes.PBase, schemes.PStart}

// A Reason is what holds a rate down. Its values are those of optimizer.Constraint.
type Reason string

const (
	byTime       Reason = "time"
	byTable      Reason = "table"
	byPolicer    Reason = "policer"
	byAlpha      Reason = "alpha"
	byAdaptation Reason = "adaptation"
	byNothing    Reason = "none"
	asGiven      Reason = "given"
	normalized   Reason = "normalized"
)

// A Point is one task's parameters, with the reason for each of its Rates; "" for one that it lacks.
type Point struct {
	schemes.Params
	Reasons [len(Rates)]Reason
}

func (p Point) reason(rate schemes.Param) Reason {
	if i := slices.Index(Rates[:], rate); i >= 0 {
		return p.Reasons[i]
	}
	return ""
}

func (p *Point) set(rate schemes.Param, value hwmodel.Probability, why Reason) {
	p.Params, p.Reasons[slices.Index(Rates[:], rate)] = p.With(rate, value), why
}

// Free reports whether a rate is lcsim's to choose.
func (p Point) Free(rate schemes.Param) bool {
	why := p.reason(rate)
	return why != "" && why != asGiven && why != normalized
}

// AnyFree reports whether some rate is.
func (p Point) AnyFree() bool { return slices.ContainsFunc(Rates[:], p.Free) }

// lower lowers a free rate to most, unless it is no higher.
func (p *Point) lower(rate schemes.Param, most hwmodel.Probability, why Reason) {
	most = max(most, schemes.MinRate)
	if p.Free(rate) && most < p.Rate(rate) {
		p.set(rate, most, why)
	}
}

// below reports whether no rate is higher than another point's.
func (p Point) below(other Point) bool {
	return !slices.ContainsFunc(Rates[:], func(rate schemes.Param) bool { return p.Rate(rate) > other.Rate(rate) })
}

// fixed returns the point with no rate free.
func (p Point) fixed() Point {
	for i, rate := range Rates {
		if p.Free(rate) {
			p.Reasons[i] = asGiven
		}
	}
	return p
}
