package search

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

// A loss that goes as a power of the load, of which the knob moves all or a little, is read with noise.
func TestANoisySearchEndsNearTheTargetInFewSteps(t *testing.T) {
	const power, noise, searches = 30, 0.1, 200
	random := rand.New(rand.NewPCG(1, 1))
	for _, moved := range []float64{1, 0.3, 0.05} {
		steps := 0
		for range searches {
			root := 0.2 + 0.7*random.Float64()
			truth := func(x float64) float64 { return math.Pow(1-moved+moved*x/root, power) }
			passed := map[float64]bool{}
			x := HighestWithNoise(1e-12, 1, 1, Exact, func(x float64) Reading {
				likely := truth(x) * math.Exp(noise/2*random.NormFloat64())
				high := likely*math.Exp(noise) + 0.01
				steps, passed[x] = steps+1, high <= 1
				return Reading{Value: high, Likely: likely, Power: power}
			})
			assert.True(t, passed[x])
			assert.InDelta(t, -0.35, math.Log(truth(x)), 0.45, "e-folds from the target, with %v moved", moved)
		}
		assert.Less(t, steps, 7*searches)
	}
}
