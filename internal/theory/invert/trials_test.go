package invert

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/lcsim/lcsim/internal/theory/fisher"
)

const trials = 400

// recordScheme pairs a sampling model with its estimator.
type recordScheme struct {
	model interface {
		fisher.Model
		columnModel
	}
	estimate func(Observed) ([]float64, error)
}

func recordSchemes(p float64) map[string]recordScheme {
	epsilon := math.Sqrt(1/p-1) / 2
	return map[string]recordScheme{
		"FS":    {fisher.DS{PF: p, PP: 1}, func(o Observed) ([]float64, error) { return DS(o, 1) }},
		"DS":    {fisher.DS{PF: 0.5, PP: p}, func(o Observed) ([]float64, error) { return DS(o, p) }},
		"SH":    {fisher.SH{P: p}, func(o Observed) ([]float64, error) { return SH(o, p) }},
		"PS":    {fisher.PS{P: p}, func(o Observed) ([]float64, error) { return PS(o, p) }},
		"PSSeq": {fisher.PSSeq{P: p}, func(o Observed) ([]float64, error) { return PSSeq(o, p) }},
		"SynPS": {fisher.SynPS{PF: 0.5, PP: p}, func(o Observed) ([]float64, error) { return SynPS(o, p) }},
		"SGS":   {fisher.SGS{Epsilon: epsilon, Beta: 0.75}, func(o Observed) ([]float64, error) { return SGS(o, epsilon, 0.75) }},
	}
}

// assertEfficient checks that, over many trials on n flows or counters, every
// estimate has mean theta and the variance of its bound, each to within four
// standard errors.
func assertEfficient(t *testing.T, theta []float64, bounds []fisher.Bound, n int, trial func(*rand.Rand) ([]float64, error)) {
	random := seeded(0)
	estimates := make([][]float64, len(theta))
	for range trials {
		estimate, err := trial(random)
		require.NoError(t, err)
		require.Len(t, estimate, len(theta))
		for i, share := range estimate {
			estimates[i] = append(estimates[i], share)
		}
	}
	for i, bound := range bounds {
		require.Equal(t, fisher.Exact, bound.State)
		mean, variance := stat.MeanVariance(estimates[i], nil)
		assert.InDelta(t, theta[i], mean, 4*math.Sqrt(variance/trials), "mean of size %d", i+1)
		assert.InEpsilon(t, bound.Variance/float64(n), variance, 4*math.Sqrt(2.0/(trials-1)), "variance of size %d", i+1)
	}
}

func TestRecordEstimatorsAttainTheirBounds(t *testing.T) {
	const flows = 10000
	theta := []float64{0.22, 0.21, 0.20, 0.19, 0.18}
	for name, scheme := range recordSchemes(0.6) {
		t.Run(name, func(t *testing.T) {
			d := density(scheme.model, theta)
			assertEfficient(t, theta, fisher.Bounds(scheme.model, theta), flows, func(random *rand.Rand) ([]float64, error) {
				return scheme.estimate(drawRecords(random, d, flows))
			})
		})
	}
}

func TestSketchAttainsItsBound(t *testing.T) {
	const counters = 4000
	for name, c := range map[string]struct {
		theta []float64
		model fisher.Sketch
	}{
		"uniform": {uniform(20), fisher.Sketch{Load: 1, Classes: 1}},
		"pareto":  {pareto(5), fisher.Sketch{Load: 1, Classes: 1}},
		"ESk":     {uniform(8), fisher.Sketch{Load: 4, Classes: 4}},
	} {
		t.Run(name, func(t *testing.T) {
			assertEfficient(t, c.theta, fisher.Bounds(c.model, c.theta), counters, func(random *rand.Rand) ([]float64, error) {
				o := fillCounters(random, c.theta, counters, c.model.Load, c.model.Classes)
				return Sketch(o, c.model.Load, c.model.Classes)
			})
		})
	}
}
