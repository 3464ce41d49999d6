package optimizer

import (
	"fmt"
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
)

// normalize moves one of a point's free rates until the scheme's PPR or ESR is
// the one asked for. DS has two: pp stays where the policy put it and pf moves,
// or both are made equal if no pf will do.
func (s *solver) normalize(point Point) (Point, error) {
	name, want := "ppr", s.PPR
	if s.ESR != 0 {
		name, want = "esr", s.ESR
	}
	if _, _, ok := s.Scheme.PacketRates(point.Params, s.Traffic.Sizes); !ok {
		return point, fmt.Errorf("%s has no fixed sampling rate for %s to set", s.Scheme.Name, name)
	}
	var free []schemes.Param
	for _, rate := range rates {
		if point.free(rate) {
			free = append(free, rate)
		}
	}
	if len(free) == 0 {
		return point, fmt.Errorf("%s sets a rate, but every rate of %s is given", name, s.Scheme.Name)
	}
	var least, most hwmodel.Probability
	for _, moved := range [][]schemes.Param{free[:1], free} {
		mean := func(r float64) float64 {
			for _, rate := range moved {
				point.set(rate, hwmodel.Probability(r), Normalized)
			}
			ppr, esr, _ := s.Scheme.PacketRates(point.Params, s.Traffic.Sizes)
			if s.ESR != 0 {
				return float64(esr)
			}
			return float64(ppr)
		}
		if mean(float64(want)) == float64(want) ||
			math.Abs(mean(highest(float64(schemes.MinRate), 1, float64(want), 1e-13, mean))/float64(want)-1) < 1e-9 {
			return point, nil
		}
		least, most = hwmodel.Probability(mean(float64(schemes.MinRate))), hwmodel.Probability(mean(1))
	}
	return point, fmt.Errorf("no %s gives %s the %s %g; on these sizes it runs from %.4g to %.4g", free[0], s.Scheme.Name, name, want, least, most)
}
