package invert

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/lcsim/lcsim/internal/theory/fisher"
)

func TestExpectedRecordsGiveTheta(t *testing.T) {
	for _, p := range []float64{0.7, 1} {
		for name, scheme := range recordSchemes(p) {
			for _, theta := range [][]float64{{1}, {0, 0, 1}, {0, 0.5, 0, 0.3, 0, 0.2}, pareto(8)} {
				got, err := scheme.estimate(expectedRecords(density(scheme.model, theta), 1e9))
				require.NoError(t, err, name)
				assert.InDeltaSlice(t, theta, got, 1e-5, "%s at %g", name, p)
			}
		}
	}
}

func TestRecordsWithTail(t *testing.T) {
	theta := pareto(400)
	for name, scheme := range recordSchemes(0.8) {
		o := expectedRecords(density(scheme.model, theta), 1e9)
		o.W, o.Tail = 10, true
		got, err := scheme.estimate(o)
		require.NoError(t, err, name)
		assert.InDeltaSlice(t, theta[:10], got, 1e-3, name)

		o.Counts, o.Over = o.Counts[:200], floats.Sum(o.Counts[200:])
		pooled, err := scheme.estimate(o)
		require.NoError(t, err, name)
		assert.InDeltaSlice(t, got, pooled, 1e-5, name)
	}
}

func TestClosedFormsAreUnbiasedAtLowRates(t *testing.T) {
	theta := pareto(30)
	for _, name := range []string{"FS", "DS", "SH"} {
		scheme := recordSchemes(1e-9)[name]
		got, err := scheme.estimate(expectedRecords(density(scheme.model, theta), 1e15))
		require.NoError(t, err)
		assert.InDeltaSlice(t, theta, got, 1e-6, name)
	}
}

// At the maximum, moving weight to any one size cannot raise the likelihood.
func TestRecordEstimatesAreMaxima(t *testing.T) {
	const flows = 50000
	theta := pareto(100)
	for _, p := range []float64{0.001, 0.05, 0.9} {
		for _, name := range []string{"PS", "PSSeq", "SynPS", "SGS"} {
			scheme := recordSchemes(p)[name]
			o := drawRecords(seeded(0), density(scheme.model, theta), flows)
			got, err := scheme.estimate(o)
			require.NoError(t, err)
			assert.GreaterOrEqual(t, floats.Min(got), 0.0)
			assert.InDelta(t, 1, floats.Sum(got), 1e-9)
			d := density(scheme.model, got)
			for k := 1; k <= len(theta); k++ {
				slope := 0.0
				for j, b := range scheme.model.Column(k) {
					if o.Counts[j] > 0 {
						slope += o.Counts[j] * b / d[j]
					}
				}
				assert.Less(t, slope-flows, 1e-3, "%s at %g, size %d", name, p, k)
			}
		}
	}
}

func TestColumnsOfLargeFlows(t *testing.T) {
	const k = 3 * exactPackets
	for _, c := range []struct {
		scheme    sampler
		model     columnModel
		tolerance float64
	}{
		{thinning(func(int) float64 { return 0.1 }), fisher.PS{P: 0.1}, 1e-9},
		{thinning(func(int) float64 { return 1e-8 }), fisher.PS{P: 1e-8}, 1e-9},
		{thinning(func(i int) float64 { return 1 / (1 + 0.01*float64(i)) }), fisher.SGS{Epsilon: 0.1, Beta: 1}, 1e-3},
		{span(0.001), fisher.PSSeq{P: 0.001}, 1e-9},
	} {
		rows := append([]int{0}, grid(c.scheme.ceiling(k), sizeCells)...)
		got := c.scheme.columns([]int{k, k + 1}, rows)[0]
		exact := Observed{Counts: c.model.Column(k)}
		for i := range len(rows) - 1 {
			assert.InDelta(t, exact.between(rows[i], rows[i+1]), got[i], c.tolerance, "%#v, row %d", c.model, i)
		}
	}
}

func TestGroupedSizesKeepTheirMass(t *testing.T) {
	theta := make([]float64, 100000)
	theta[0], theta[2], theta[29999] = 0.6, 0.3, 0.1
	got, err := PS(expectedRecords(density(fisher.PS{P: 0.5}, theta), 1e6), 0.5)
	require.NoError(t, err)
	assert.InDeltaSlice(t, theta[:10], got[:10], 1e-3)
	assert.InDelta(t, 0.1, floats.Sum(got[28000:32000]), 1e-3)
}

type estimator = func(Observed) ([]float64, error)

func allEstimators(p float64) map[string]estimator {
	all := map[string]estimator{"Sketch": func(o Observed) ([]float64, error) { return Sketch(o, 1/p, 1) }}
	for name, scheme := range recordSchemes(p) {
		all[name] = scheme.estimate
	}
	return all
}

func TestDataThatFitNothingGiveFiniteShares(t *testing.T) {
	far := make([]float64, 500)
	far[1], far[499] = 1, 1e6
	for _, p := range []float64{1e-9, 0.01, 0.9} {
		for name, estimate := range allEstimators(p) {
			for _, o := range []Observed{
				{Counts: []float64{0, 1e9}, Flows: 5, W: 4},
				{Counts: []float64{1e9, 1}, Over: 1e3, Flows: 1e9, W: 40},
				{Counts: far, Flows: 1e7, W: 2},
				{Counts: far, Flows: 1e7, W: 1, Tail: true},
			} {
				before := slices.Clone(o.Counts)
				got, err := estimate(o)
				require.NoError(t, err, "%s at %g", name, p)
				assert.Len(t, got, o.W)
				assert.True(t, isCount(floats.Norm(got, 1)), "%s at %g: %v", name, p, got)
				assert.Equal(t, before, o.Counts)
			}
		}
	}
}

func TestErrors(t *testing.T) {
	good := Observed{Counts: []float64{5, 3, 2}, Flows: 10, W: 2}
	for name, estimate := range allEstimators(0.5) {
		for want, o := range map[string]Observed{
			ErrEmpty.Error():     {Counts: []float64{9, 0}, Flows: 9, W: 3},
			ErrSaturated.Error(): {Over: 9, Flows: 9, W: 3},
			"largest flow size":  {Counts: good.Counts, Flows: 10},
			"count NaN":          {Counts: []float64{0, math.NaN()}, Flows: 9, W: 3},
			"count -1":           {Counts: good.Counts, Over: -1, Flows: 9, W: 3},
		} {
			_, err := estimate(o)
			assert.ErrorContains(t, err, want, name)
		}
	}
	failure := func(_ []float64, err error) error { return err }
	assert.ErrorContains(t, failure(DS(good, 0)), "packet sampling rate 0")
	assert.ErrorContains(t, failure(PS(good, 2)), "packet sampling rate 2")
	assert.ErrorContains(t, failure(PSSeq(good, math.NaN())), "packet sampling rate NaN")
	assert.ErrorContains(t, failure(SynPS(good, 0)), "packet sampling rate 0")
	assert.ErrorContains(t, failure(SGS(good, -1, 1)), "epsilon -1")
	assert.ErrorContains(t, failure(SGS(good, 1, 0)), "beta 0")
	assert.ErrorContains(t, failure(Sketch(good, 0, 1)), "load 0")
	assert.ErrorContains(t, failure(Sketch(good, 1, 0)), "classes 0")
	assert.ErrorContains(t, failure(SH(Observed{Counts: good.Counts, W: 2}, 0.5)), "number of flows 0")
}

func BenchmarkRecords(b *testing.B) {
	schemes := recordSchemes(0.02)
	for _, name := range []string{"DS", "SH", "PS", "PSSeq", "SynPS", "SGS"} {
		o := drawRecords(seeded(0), density(schemes[name].model, pareto(1000)), 1e6)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, err := schemes[name].estimate(o)
				require.NoError(b, err)
			}
		})
	}
}
