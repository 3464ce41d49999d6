package choose

import (
	"fmt"
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
)

// normalize moves one of a lone task's free rates until the scheme's PPR or ESR is
// the one asked for. DS has two: pp stays where the policy put it and pf moves,
// or both are made equal if no pf will do. At an ESR it then takes the curve's best point.
func (c Chooser) normalize(point Point) (Point, error) {
	wish, scheme := c.Wishes[0], c.Tasks[0].Scheme
	name, want := "ppr", wish.PPR
	if wish.ESR != 0 {
		name, want = "esr", wish.ESR
	}
	if _, _, ok := scheme.PacketRates(point.Params, c.Traffic.Sizes); !ok {
		return point, fmt.Errorf("%s has no fixed sampling rate for %s to set", scheme.Name, name)
	}
	var free []schemes.Param
	for _, rate := range Rates {
		if point.Free(rate) {
			free = append(free, rate)
		}
	}
	if len(free) == 0 {
		return point, fmt.Errorf("%s sets a rate, but every rate of %s is given", name, scheme.Name)
	}
	var least, most hwmodel.Probability
	highestFirst := point.Rate(free[0])
	for _, moved := range [][]schemes.Param{free[:1], free} {
		mean := func(r float64) float64 {
			for _, rate := range moved {
				point.set(rate, hwmodel.Probability(r), normalized)
			}
			ppr, esr, _ := scheme.PacketRates(point.Params, c.Traffic.Sizes)
			if wish.ESR != 0 {
				return float64(esr)
			}
			return float64(ppr)
		}
		if mean(float64(want)) == float64(want) ||
			math.Abs(mean(search.Highest(float64(schemes.MinRate), 1, float64(want), 1e-13, mean))/float64(want)-1) < 1e-9 {
			if wish.ESR != 0 && len(free) == 2 && len(moved) == 1 {
				point = c.bestAtESR(point, free[0], free[1], highestFirst)
			}
			return point, nil
		}
		least, most = hwmodel.Probability(mean(float64(schemes.MinRate))), hwmodel.Probability(mean(1))
	}
	return point, fmt.Errorf("no %s gives %s the %s %g; on these sizes it runs from %.4g to %.4g", free[0], scheme.Name, name, want, least, most)
}

// bestAtESR lowers the second rate and raises the first, as far as most, to the least
// bound at the same ESR. For DS the highest pp is best unless the target is θ1 and
// θ2 < θ1(1 − θ1)(D − 1)/D, which is Tune and Veitch's eq. 31; their eq. 32 then
// approximates the point that is found here.
func (c Chooser) bestAtESR(point Point, first, second schemes.Param, most hwmodel.Probability) Point {
	wish, scheme := c.Wishes[0], c.Tasks[0].Scheme
	esr := func(p schemes.Params) float64 {
		_, esr, _ := scheme.PacketRates(p, c.Traffic.Sizes)
		return float64(esr)
	}
	meeting := func(p schemes.Params, rate schemes.Param) schemes.Params {
		return p.With(rate, hwmodel.Probability(search.Highest(float64(schemes.MinRate), 1, float64(wish.ESR), 1e-13, func(r float64) float64 {
			return esr(p.With(rate, hwmodel.Probability(r)))
		})))
	}
	at := func(x float64) schemes.Params {
		return meeting(point.With(second, hwmodel.Probability(math.Exp(x))), first)
	}
	// The bound has one dip along the curve, so a third of the range can go at each step.
	low, high := math.Log(float64(meeting(point.With(first, most), second).Rate(second))), math.Log(float64(point.Rate(second)))
	top := high
	for high-low > 1e-5 {
		if third := (high - low) / 3; wish.inaccuracy(at(low+third)) < wish.inaccuracy(at(high-third)) {
			high -= third
		} else {
			low += third
		}
	}
	if best := at(high); high < top && wish.Bound(best).Missing == "" && wish.inaccuracy(best) < wish.inaccuracy(point.Params) {
		point.set(first, best.Rate(first), normalized)
		point.set(second, best.Rate(second), normalized)
	}
	return point
}
