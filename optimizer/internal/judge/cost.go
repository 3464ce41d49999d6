package judge

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/optimizer/internal/bill"
	"github.com/lcsim/lcsim/optimizer/internal/loss"
)

// Costs checks a whole card's bill against the limits that are set. Like the bytes, they count for
// the given traffic as well as for the Budget, however the rates were found.
func Costs(b bill.Bill, maxArea hwmodel.Area, maxPower hwmodel.Power) (checks []Check) {
	for _, scope := range []Scope{Budget, Given} {
		if maxArea > 0 {
			checks = append(checks, Check{Scope: scope, Kind: Area, Estimate: CostOf(b, Area), Limit: float64(maxArea)})
		}
		if maxPower > 0 {
			checks = append(checks, Check{Scope: scope, Kind: Power, Estimate: CostOf(b, Power), Limit: float64(maxPower)})
		}
	}
	return checks
}

// CostOf estimates a bill's Area or Power. One that is unknown is at least its known part.
func CostOf(b bill.Bill, kind Kind) loss.Estimate {
	value, known := float64(b.Area().Value), b.Area().Known
	if kind == Power {
		value, known = float64(b.Power().Value), b.Power().Known
	}
	if !known {
		return loss.Estimate{Value: value, Low: value, High: math.Inf(1), Method: loss.Bounded}
	}
	return loss.Exactly(value)
}

// OfCost reports whether a check is of the whole card's cost, and not of one task.
func (c Check) OfCost() bool { return c.Kind == Area || c.Kind == Power }
