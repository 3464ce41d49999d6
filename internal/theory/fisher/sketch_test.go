package fisher

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// directSketch inverts the Fisher matrix of counter values up to n.
func directSketch(theta []float64, load float64, n int) []float64 {
	x, a := interior(theta), long(load)
	c, total := zeros(n+1), long(1)
	c[0] = long(1)
	for j := 1; j <= n; j++ {
		for k := 1; k <= min(j, len(x)); k++ {
			c[j] = add(c[j], mul(mul(long(float64(k)), x[k-1]), c[j-k]))
		}
		c[j] = quo(mul(a, c[j]), long(float64(j)))
		total = add(total, c[j])
	}
	for j := range c {
		c[j] = quo(c[j], total)
	}
	return directBounds(c, func(j, k int) *big.Float {
		if j < k {
			return mul(a, sub(long(0), c[j]))
		}
		return mul(a, sub(c[j-k], c[j]))
	}, len(x))
}

func TestSketchMatchesDirectInversion(t *testing.T) {
	for _, load := range []float64{1e-6, 1, 25, 210} {
		cases := awkwardShares()
		if load > floatLoad {
			cases = [][]float64{{0.4, 0.6}, {0.5, 0, 0.5}, {0, 1, 0, 0}}
		}
		for _, theta := range cases {
			model := Sketch{load, 1}
			all := Bounds(model, theta)
			for i, want := range directSketch(theta, load, len(theta)*int(12+load+12*math.Sqrt(load))) {
				assertLimit(t, want, all[i], load, theta, i+1)
				assertLimit(t, want, BoundAt(model, theta, i+1), load, theta, i+1)
			}
		}
	}
}

// measured is the histogram of a finite Pareto sample, with its many gaps.
func measured(w int) []float64 {
	random := rand.New(rand.NewPCG(1, 2))
	counts := make([]float64, w)
	for range 20000 {
		if size := math.Pow(random.Float64(), -1/1.1); size < float64(w+1) {
			counts[int(size)-1]++
		}
	}
	theta, _ := normalized(counts)
	return theta
}

func families(w int) map[string][]float64 {
	return map[string][]float64{
		"pareto":    pareto(w),
		"uniform":   uniform(w),
		"geometric": geometric(w, 1000),
		"measured":  measured(w),
		"even":      shares(w, func(k float64) float64 { return (1 - math.Mod(k, 2)) / k / k }),
		"short":     sparse(w, map[int]float64{1: 5, 2: 3, 3: 1}),
		"atoms":     sparse(w, map[int]float64{1: 5, 2: 1, 7: 1, w / 3: 1, w: 0.5}),
	}
}

// Whatever the float64 methods accept must be right, up to the loads at which
// they give up.
func TestFloatMethodsAreRightOrRefuse(t *testing.T) {
	accepted, refused := 0, 0
	for name, theta := range families(10) {
		for _, load := range []float64{3, 10, 16, 22, 40} {
			c := newCounter(theta, load)
			want, dense := c.preciseVariances(), c.denseVariances()
			require.NotNil(t, want, "%s at %g", name, load)
			for k := 1; k <= len(theta); k++ {
				candidates := []float64{newCounter(theta, load).solve(k)}
				if dense != nil {
					candidates = append(candidates, dense[k-1])
				}
				for _, got := range candidates {
					if math.IsNaN(got) {
						refused++
						continue
					}
					accepted++
					assert.InEpsilon(t, want[k-1], got, 1e-6, "%s at %g, size %d", name, load, k)
				}
			}
		}
	}
	assert.Positive(t, accepted)
	assert.Positive(t, refused)
}

func TestDenseMatchesIterative(t *testing.T) {
	for name, theta := range families(200) {
		model := Sketch{3, 2}
		all := Bounds(model, theta)
		for _, k := range []int{2, 14, 100, 200} {
			assertExact(t, all[k-1].Variance, BoundAt(model, theta, k), 1e-6, name, k)
		}
	}
}

func TestLumpingIsAccurateWhereAccepted(t *testing.T) {
	accepted, refused := 0, 0
	for name, theta := range families(600) {
		for _, load := range []float64{0.05, 1, 3} {
			loss := newCounter(theta, load).lumpingLoss()
			for _, k := range []int{2, 20, 74} {
				c := newCounter(theta, load)
				if loss(k) > lumpingTolerance {
					refused++
					continue
				}
				accepted++
				excess := c.lumpedVariance(k)/c.solve(k) - 1
				assert.True(t, excess > -1e-6 && excess < 1e-3, "%s at %g, size %d: %g", name, load, k, excess)
			}
		}
	}
	assert.Positive(t, accepted)
	assert.Positive(t, refused)
}

func TestSketchWithVeryLargeFlows(t *testing.T) {
	theta := pareto(1e6)
	// Counters that hold 1 are nearly all that tells of θ₁.
	one := theta[0] / (math.E - 1)
	assertExact(t, math.E*theta[0]*(1-one), BoundAt(Sketch{1, 1}, theta, 1), 1e-6)
	assert.Equal(t, Unresolved, BoundAt(Sketch{1, 1}, theta, 1e6).State)
	assert.Equal(t, Unresolved, BoundAt(Sketch{1, 1}, families(10000)["atoms"], 1).State)

	large, err := AlphaStar(theta, 1)
	require.NoError(t, err)
	small, err := AlphaStar(pareto(1000), 1)
	require.NoError(t, err)
	assert.InDelta(t, small, large, 1e-3)
}

func TestOverloadedSketchIsUnresolved(t *testing.T) {
	for _, load := range []float64{100, 1e4, 1e300} {
		assert.Equal(t, unresolved(), BoundAt(Sketch{load, 1}, pareto(200), 1))
	}
}

func TestESkBracketsOFSS(t *testing.T) {
	theta := uniform(50)
	best, err := AlphaStar(theta, 1)
	require.NoError(t, err)
	ofss := BoundAt(Sketch{best, 1}, theta, 1).Variance
	assert.Greater(t, BoundAt(Sketch{100, 32}, theta, 1).Variance, 2*ofss)
	assert.Less(t, BoundAt(Sketch{100, 64}, theta, 1).Variance, ofss)
	assert.Greater(t, BoundAt(Sketch{100, 64}, theta, 1).Variance, 0.8*ofss)
	assert.Equal(t, 64, BestClasses(theta, 100, 1))
}

func TestBestClassesIsTheLeastThatMatches(t *testing.T) {
	for name, theta := range families(40) {
		best, err := AlphaStar(theta, 2)
		require.NoError(t, err)
		for _, load := range []float64{1e-6, 1.1, 10, 1e4} {
			ofss := BoundAt(Sketch{min(load, best), 1}, theta, 2).Variance
			classes := BestClasses(theta, load, 2)
			assert.LessOrEqual(t, BoundAt(Sketch{load, classes}, theta, 2).Variance, ofss, "%s at %g", name, load)
			if classes != 2 {
				assert.Greater(t, BoundAt(Sketch{load, classes / 2}, theta, 2).Variance, ofss, "%s at %g", name, load)
			}
		}
	}
	assert.Equal(t, 64, BestClasses([]float64{1}, 100, 1))
	assert.Equal(t, 2, BestClasses(uniform(5), math.NaN(), 1))
	assert.Equal(t, 1<<30, BestClasses(uniform(5), 1e300, 1))
}

func TestAlphaStarIsTheFirstMinimum(t *testing.T) {
	for _, w := range []int{12, 150} {
		for name, theta := range families(w) {
			for _, k := range []int{2, largestSize(theta)} {
				best, err := AlphaStar(theta, k)
				require.NoError(t, err, "%s, size %d of %d", name, k, w)
				at := func(load float64) float64 { return BoundAt(Sketch{load, 1}, theta, k).Variance }
				assert.Less(t, at(best), at(best*1.001), "%s, size %d of %d", name, k, w)
				for load, previous := best/1.001, at(best); load > best/100; load /= 1.5 {
					assert.Greater(t, at(load), previous, "%s, size %d of %d", name, k, w)
					previous = at(load)
				}
			}
		}
	}
}

func TestAlphaStarErrors(t *testing.T) {
	for _, c := range []struct {
		theta []float64
		k     int
		want  string
	}{
		{[]float64{1}, 1, "at most 2 packets"},
		{uniform(2), 1, "at most 2 packets"},
		{uniform(5), 6, "from 1 to 5"},
		{nil, 1, "not all zero"},
		{[]float64{0, 1, 1}, 1, "no flow has that size"},
		{[]float64{0, 1, 0}, 2, "every flow has that size"},
		{[]float64{0, 4, 0, 1}, 2, "no minimum"},
		{uniform(8000), 8000, "choose a size up to 1000"},
	} {
		_, err := AlphaStar(c.theta, c.k)
		assert.ErrorContains(t, err, c.want)
	}
}

func BenchmarkAlphaStar(b *testing.B) {
	for _, w := range []int{50, 1000} {
		for _, name := range []string{"pareto", "geometric", "uniform"} {
			theta := families(w)[name]
			b.Run(fmt.Sprintf("%s/W=%d", name, w), func(b *testing.B) {
				for b.Loop() {
					_, err := AlphaStar(theta, 1)
					require.NoError(b, err)
				}
			})
		}
	}
}

func BenchmarkBestClasses(b *testing.B) {
	theta := pareto(1000)
	for b.Loop() {
		BestClasses(theta, 100, 1)
	}
}

func BenchmarkBound(b *testing.B) {
	theta := pareto(1000)
	for _, model := range []Model{DS{0.1, 0.1}, PSSeq{0.1}, PS{0.1}, SGS{0.1, 1}, Sketch{1, 1}, Sketch{100, 1}} {
		b.Run(fmt.Sprintf("%T%v", model, model), func(b *testing.B) {
			for b.Loop() {
				BoundAt(model, theta, 1)
			}
		})
	}
}
