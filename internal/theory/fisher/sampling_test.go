package fisher

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

func long(x float64) *big.Float      { return new(big.Float).SetPrec(1536).SetFloat64(x) }
func add(a, b *big.Float) *big.Float { return long(0).Add(a, b) }
func sub(a, b *big.Float) *big.Float { return long(0).Sub(a, b) }
func mul(a, b *big.Float) *big.Float { return long(0).Mul(a, b) }
func quo(a, b *big.Float) *big.Float { return long(0).Quo(a, b) }

func zeros(n int) []*big.Float {
	x := make([]*big.Float, n)
	for i := range x {
		x[i] = long(0)
	}
	return x
}

// interior normalizes theta after giving each empty size a trace of flows.
func interior(theta []float64) []*big.Float {
	x, sum := zeros(len(theta)), long(0)
	for i, share := range theta {
		x[i] = long(max(share, 1e-250))
		sum = add(sum, x[i])
	}
	for i := range x {
		x[i] = quo(x[i], sum)
	}
	return x
}

// directBounds forms J = Σⱼ ∇dⱼ·∇dⱼᵀ/dⱼ, inverts it by Gauss-Jordan elimination
// and applies the constraint.
func directBounds(d []*big.Float, gradient func(j, k int) *big.Float, w int) []float64 {
	a := make([][]*big.Float, w)
	for i := range a {
		a[i] = zeros(2 * w)
		a[i][w+i] = long(1)
		for j := range d {
			if d[j].Sign() == 0 {
				continue
			}
			score := quo(gradient(j, i+1), d[j])
			for k := range w {
				a[i][k] = add(a[i][k], mul(score, gradient(j, k+1)))
			}
		}
	}
	for p := range a {
		for i := range a {
			ratio := quo(a[i][p], a[p][p])
			for k := 0; i != p && k < 2*w; k++ {
				a[i][k] = sub(a[i][k], mul(ratio, a[p][k]))
			}
		}
	}
	rowSums, total := zeros(w), long(0)
	for i := range a {
		for k := range w {
			rowSums[i] = add(rowSums[i], quo(a[i][w+k], a[i][i]))
		}
		total = add(total, rowSums[i])
	}
	bounds := make([]float64, w)
	for i := range bounds {
		bounds[i], _ = sub(quo(a[i][w+i], a[i][i]), quo(mul(rowSums[i], rowSums[i]), total)).Float64()
	}
	return bounds
}

type samplingModel interface {
	Model
	Column(k int) []float64
}

// enumerate finds column k by going through every subset of the k packets.
func enumerate(model samplingModel, k int) []*big.Float {
	column := zeros(k + 1)
	for subset := range 1 << k {
		prob, first, last, count := long(1), 0, 0, 0
		for i := 1; i <= k; i++ {
			p := packetRate(model, i)
			if subset>>(i-1)&1 == 0 {
				prob = mul(prob, sub(long(1), p))
				continue
			}
			if count == 0 {
				first = i
			}
			prob, last, count = mul(prob, p), i, count+1
		}
		j := observedSize(model, k, first, last, count)
		column[j] = add(column[j], prob)
	}
	return column
}

func packetRate(model samplingModel, i int) *big.Float {
	switch m := model.(type) {
	case DS:
		return long([]float64{m.PF, m.PP}[min(i-1, 1)])
	case SynPS:
		return packetRate(DS(m), i)
	case PS:
		return long(m.P)
	case PSSeq:
		return long(m.P)
	case SH:
		return long(m.P)
	}
	m := model.(SGS)
	return quo(long(1), add(long(1), long(m.Epsilon*m.Epsilon*math.Pow(float64(i), 2*m.Beta-1))))
}

func observedSize(model samplingModel, k, first, last, count int) int {
	if count == 0 {
		return 0
	}
	switch model.(type) {
	case DS:
		if first != 1 {
			return 0
		}
		return last
	case SynPS:
		if first != 1 {
			return 0
		}
	case PSSeq:
		return last - first + 1
	case SH:
		return k - first + 1
	}
	return count
}

func samplingModels(p float64) []samplingModel {
	return []samplingModel{
		DS{0.3, p}, DS{p, 1}, SynPS{p, p}, SynPS{1, p}, PS{p}, PSSeq{p}, SH{p},
		SGS{math.Sqrt(1/p - 1), 0.75}, SGS{1 - p, 1},
	}
}

func awkwardShares() [][]float64 {
	return [][]float64{
		{1}, {0.4, 0.6}, {1, 0, 0}, {0, 0, 0, 1}, {0, 1, 0, 0}, pareto(6),
		{0, 0.5, 0, 0.3, 0, 0.2}, {0, 0.2, 0.8, 0, 0}, {1, 1e-13, 1e-14}, {1e-12, 1e-13, 1},
	}
}

// assertLimit compares a bound with one in which empty sizes had a trace of
// flows, so that a bound of 0 became a very small one.
func assertLimit(t *testing.T, want float64, got Bound, context ...any) {
	t.Helper()
	if math.Abs(want) < 1e-100 {
		assert.Equal(t, Bound{0, Exact}, got, "%v", context)
		return
	}
	assertExact(t, want, got, 1e-6, context...)
}

func TestSamplingMatchesDirectInversion(t *testing.T) {
	for _, p := range []float64{1e-9, 0.05, 0.5, 0.999, 1} {
		for _, model := range samplingModels(p) {
			var b [][]*big.Float
			for k := 1; k <= 6; k++ {
				b = append(b, append(enumerate(model, k), zeros(6-k)...))
				for j, got := range model.Column(k) {
					want, _ := b[k-1][j].Float64()
					assert.InDelta(t, want, got, 1e-10*want+1e-40, "%#v b(%d,%d)", model, j, k)
				}
			}
			for _, theta := range awkwardShares() {
				d := zeros(len(theta) + 1)
				for i, share := range interior(theta) {
					for j := range d {
						d[j] = add(d[j], mul(share, b[i][j]))
					}
				}
				all := Bounds(model, theta)
				for i, want := range directBounds(d, func(j, k int) *big.Float { return b[k-1][j] }, len(theta)) {
					assertLimit(t, want, all[i], model, theta, i+1)
					assert.Equal(t, all[i], BoundAt(model, theta, i+1))
				}
			}
		}
	}
}

func TestPSOverflow(t *testing.T) {
	// For flows of one size W, the bound of θ_W is p^(−W)·(1 − q^W) − 1, so
	// float64 ends between these two.
	assertExact(t, 1e308, BoundAt(PS{0.1}, sparse(308, map[int]float64{308: 1}), 308), 1e-9)
	assert.Equal(t, Bound{math.Inf(1), TooLarge}, BoundAt(PS{0.1}, sparse(309, map[int]float64{309: 1}), 309))
	for _, w := range []int{1000, 1e5} {
		assert.Equal(t, TooLarge, BoundAt(PS{0.01}, pareto(w), 1).State)
		assert.Equal(t, TooLarge, BoundAt(SynPS{0.01, 0.01}, pareto(w), 1).State)
	}
}

func TestMomentsMatchRows(t *testing.T) {
	theta := pareto(300)
	for _, model := range []thinning{
		{1, SGS{0.1, 1}.odds}, {1, SGS{0.7, 0.5}.odds}, {1, SGS{1.1, 0.5}.odds},
		{0.1, func(i int) wide { return widen(0.8 * float64(min(i-1, 1))) }},
	} {
		byMoments := []Bound{unresolved(), unresolved(), unresolved(), unresolved()}
		model.fillByMoments(theta, 1, byMoments)
		for i, got := range byMoments {
			assertExact(t, BoundAt(model, theta, i+1).Variance, got, 1e-9, i+1)
		}
	}
}

func TestThinningWithVeryLargeFlows(t *testing.T) {
	// Above rate ½ a very large flow is never mistaken for a small one, so its
	// exact size does not matter.
	near := sparse(2000, map[int]float64{1: 5, 2: 3, 9: 1, 2000: 1})
	far := sparse(50000, map[int]float64{1: 5, 2: 3, 9: 1, 50000: 1})
	assertExact(t, BoundAt(PS{0.7}, near, 2).Variance, BoundAt(PS{0.7}, far, 2), 1e-9)
	assert.Equal(t, Unresolved, BoundAt(PS{0.7}, far, 40000).State)
}

func TestLongColumns(t *testing.T) {
	for _, model := range samplingModels(0.3) {
		column := model.Column(20000)
		require.Len(t, column, 20001)
		assert.InDelta(t, 1, floats.Sum(column), 1e-9, "%#v", model)
	}
	assert.InDeltaSlice(t, PS{0.2}.Column(5000), SGS{2, 0.5}.Column(5000), 1e-11)
}

func TestBadArgumentsAreUnresolved(t *testing.T) {
	nan := math.NaN()
	for _, model := range []Model{
		DS{0, 1}, DS{1, 2}, SH{nan}, PS{-1}, PSSeq{0}, SynPS{0, 1}, SynPS{nan, 0.5},
		SGS{-1, 1}, SGS{1, 2}, Sketch{0, 1}, Sketch{nan, 1}, Sketch{1, 0},
	} {
		assert.Equal(t, unresolved(), BoundAt(model, uniform(4), 1), "%#v", model)
		if m, ok := model.(samplingModel); ok {
			assert.Nil(t, m.Column(3))
		}
	}
	for _, model := range []Model{DS{1, 1}, PS{0.5}, PSSeq{0.5}, Sketch{1, 1}} {
		for _, theta := range [][]float64{nil, {0, 0}, {1, nan}, {2, -1}, {1, math.Inf(1)}} {
			assert.Equal(t, unresolved(), BoundAt(model, theta, 1))
			assert.Len(t, Bounds(model, theta), len(theta))
		}
		assert.Equal(t, unresolved(), BoundAt(model, uniform(4), 0))
		assert.Equal(t, unresolved(), BoundAt(model, uniform(4), 5))
	}
}
