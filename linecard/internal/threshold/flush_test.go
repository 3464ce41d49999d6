package threshold

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOfferAllIsUnbiasedWithinBudget(t *testing.T) {
	sizes := pareto(newRand(10), 30)
	for _, budget := range []float64{0.6, 1, 7.9, 12, 30} {
		factors := make([][]float64, len(sizes))
		var volumes []float64
		for seed := range uint64(4000) {
			s := newStage(t, Config{Target: 2 * budget, Controller: Conservative, Seed: seed})
			for i, f := range s.OfferAll(tau, tau+tau/2, sizes) {
				factors[i] = append(factors[i], f)
			}
			volume := float64(s.Report().Exported)
			require.LessOrEqual(t, volume, max(budget, 1))
			volumes = append(volumes, volume)
		}
		for i := range sizes {
			assertMean(t, 1, factors[i], "record %d, budget %g", i, budget)
		}
		if budget >= 1 {
			budget = math.Floor(budget)
		}
		assertMean(t, budget, volumes)
	}
}

func TestOfferAllMixesWithOffer(t *testing.T) {
	s := newStage(t, Config{Target: 2, Controller: Conservative})
	s.Offer(0, 5)
	assert.Zero(t, s.OfferAll(0, 2*tau, []float64{math.NaN(), 1, 1, 1, 1, 1, 1, 1, 1})[0])
	assert.Equal(t, 1.0, s.Offer(1, 0.5))
	assert.Empty(t, s.OfferAll(3*tau, 3*tau, nil))
	r := s.Report()
	assert.Equal(t, []Window{
		{End: tau, Offered: 2, Exported: 2, Target: 2},
		{End: 2 * tau, Offered: 9, Exported: 4, Target: 4, Threshold: 2},
		{Start: 3 * tau, End: 4 * tau, Target: 2},
	}, r.Windows)
	assert.Equal(t, 13.5, r.Estimate)
	assert.Equal(t, 8.0, r.Variance)
}
