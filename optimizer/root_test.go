package optimizer

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAnEstimateOnlyLeadsToTheRoot(t *testing.T) {
	f := func(x float64) float64 { return math.Pow(x, 40) * (1 + x) }
	want := highest(1e-12, 1, 1e-6, 1e-10, f)
	for _, off := range []float64{0, 1e-9, 0.997, 1, 1.003, 30, 1e300} {
		got := highestNear(1e-12, 1, 1e-6, 1e-10, f, func(x float64) float64 { return off * f(x) })
		assert.LessOrEqual(t, f(got), 1e-6, off)
		assert.InEpsilon(t, want, got, 3e-10, off)
	}
}
