package workloads

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/hwmodel"
)

// Jurkiewicz, Rzym and Boryło's fit to 4.03 billion flows, measured over 30 days at AGH
// University: "Flow length and size distributions in campus Internet traffic", Computer
// Communications 167, 2021. A size is drawn from this mixture and rounded up. The measured
// mean was 79 packets. The fit's is 77, and 72 as cut at MaxFlowSize.
var (
	// campusUniform[i] is the weight of the part that is uniform from 0 to i + 1.
	campusUniform   = []float64{0.305027, 0.248420, 0.063661, 0.049216, 0.009316, 0.082175}
	campusLognormal = []struct{ weight, median, sigma float64 }{
		{0.131264, 7.80560, 0.520702}, {0.073286, 22.1097, 0.770106}, {0.029289, 128.645, 1.125265}, {0.008347, 1084.47, 1.983837},
	}
)

// campusAbove returns the weight of the draws above a size, and that of their packets.
func campusAbove(size float64) (flows, packets float64) {
	const roundingUp = 0.5 // adds that much to a draw, on average
	for i, weight := range campusUniform {
		end := float64(i + 1)
		above := weight * max(1-size/end, 0)
		flows += above
		packets += above * (size + end) / 2
	}
	for _, part := range campusLognormal {
		z := math.Log(size/part.median) / part.sigma
		flows += part.weight * distuv.UnitNormal.CDF(-z)
		packets += part.weight * part.median * math.Exp(part.sigma*part.sigma/2) * distuv.UnitNormal.CDF(part.sigma-z)
	}
	return flows, packets + roundingUp*flows
}

func campus(maxSize int) (Sizes, error) {
	weights := make([]float64, min(max(maxSize, 0), MaxFlowSize)+1)
	above, allPackets := campusAbove(0)
	cutPackets := allPackets
	for i := range len(weights) - 1 {
		weights[i] = above
		above, cutPackets = campusAbove(float64(i + 1))
		weights[i] -= above
	}
	weights[len(weights)-1] = above // the whole tail
	s, err := NewSizes(weights, maxSize)
	s.CutPackets = hwmodel.Probability(cutPackets / allPackets)
	return s, err
}
