package threshold

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/lcsim/lcsim/hwmodel"
)

const tau = hwmodel.Second

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

// pareto draws heavy-tailed sizes, of shape 1.1 and at least 40.
func pareto(rng *rand.Rand, n int) []float64 {
	sizes := make([]float64, n)
	for i := range sizes {
		sizes[i] = 40 * math.Exp(rng.ExpFloat64()/1.1)
	}
	return sizes
}

type record struct {
	at   hwmodel.Time
	size float64
}

// stream spreads the given numbers of records evenly over successive windows.
func stream(seed uint64, counts ...int) (records []record) {
	rng := newRand(seed)
	for w, n := range counts {
		for i, size := range pareto(rng, n) {
			records = append(records, record{hwmodel.Time(w)*tau + tau/hwmodel.Time(n)*hwmodel.Time(i), size})
		}
	}
	return records
}

func newStage(t *testing.T, cfg Config) *Stage {
	cfg.Window = tau
	s, err := New(cfg)
	require.NoError(t, err)
	return s
}

func run(t *testing.T, cfg Config, records []record) Report {
	s := newStage(t, cfg)
	for _, r := range records {
		s.Offer(r.at, r.size)
	}
	return s.Report()
}

// eachVariant runs f for every controller and sampler, with and without
// emergency control.
func eachVariant(t *testing.T, f func(*testing.T, Config)) {
	for _, c := range []Controller{Conservative, Aggressive, RootFinding} {
		for i := range 4 {
			cfg := Config{Controller: c, Emergency: i&1 != 0, QuasiRandom: i&2 != 0}
			t.Run(fmt.Sprintf("%s/emergency=%t/quasi=%t", c, cfg.Emergency, cfg.QuasiRandom), func(t *testing.T) { f(t, cfg) })
		}
	}
}

// assertMean allows 4.5 standard errors, which chance exceeds once in 150,000.
func assertMean(t *testing.T, want float64, xs []float64, what ...any) {
	t.Helper()
	mean, sd := stat.MeanStdDev(xs, nil)
	assert.InDelta(t, want, mean, 4.5*sd/math.Sqrt(float64(len(xs)))+1e-9*math.Abs(want), what...)
}

// A phase that leaks into the threshold biases single records far more than
// the total, so every record is checked.
func TestEveryRecordIsUnbiased(t *testing.T) {
	records := stream(2, 20, 14, 40, 0, 5, 16)
	for i := range records {
		records[i].size = float64(1 + i*7%5)
	}
	eachVariant(t, func(t *testing.T, cfg Config) {
		for _, c := range []Config{{Target: 8}, {Target: 9.5, Compensation: 1}, {Target: 0.9}} {
			cfg.Target, cfg.Compensation = c.Target, c.Compensation
			factors := make([][]float64, len(records))
			for cfg.Seed = 0; cfg.Seed < 3000; cfg.Seed++ {
				s := newStage(t, cfg)
				for i, r := range records {
					factors[i] = append(factors[i], s.Offer(r.at, r.size))
				}
			}
			for i := range records {
				assertMean(t, 1, factors[i], "record %d, target %g", i, cfg.Target)
			}
		}
	})
}

func TestVarianceEstimate(t *testing.T) {
	records := stream(3, 100, 100, 300)
	eachVariant(t, func(t *testing.T, cfg Config) {
		cfg.Target = 20
		var excess []float64
		for cfg.Seed = 0; cfg.Seed < 1000; cfg.Seed++ {
			r := run(t, cfg, records)
			excess = append(excess, r.Variance-math.Pow(r.Estimate-r.Total, 2))
		}
		if cfg.QuasiRandom {
			assert.Positive(t, stat.Mean(excess, nil))
		} else {
			assertMean(t, 0, excess)
		}
	})
}

func TestFivefoldJump(t *testing.T) {
	const jump, target = 4, 200
	records := stream(4, 2000, 2000, 2000, 2000, 10000, 10000, 10000, 10000, 10000, 10000)
	eachVariant(t, func(t *testing.T, cfg Config) {
		cfg.Target = target
		var errs []float64
		load := make([]float64, 10)
		const trials = 30
		for cfg.Seed = 0; cfg.Seed < trials; cfg.Seed++ {
			r := run(t, cfg, records)
			errs = append(errs, r.Estimate-r.Total)
			for i, w := range r.Windows {
				load[i] += float64(w.Exported) / target / trials
			}
		}
		t.Logf("load by window: %.2f", load)
		assertMean(t, 0, errs)
		assert.InDelta(t, 1, load[jump-1], 0.15)
		if cfg.Emergency {
			assert.Less(t, load[jump], 1.6)
		} else {
			assert.Greater(t, load[jump], 4.0)
		}
		for _, l := range load[jump+3:] {
			assert.InDelta(t, 1, l, 0.15)
		}
	})
}

func TestControllersFollowTheirFormulas(t *testing.T) {
	// The first window sets z = 100 under every controller.
	next := func(c Controller, groups ...weighted) float64 {
		s := newStage(t, Config{Target: 10, Controller: c})
		for range 100 {
			s.Offer(0, 10)
		}
		for _, g := range groups {
			for range int(g.weight) {
				s.Offer(tau, g.size)
			}
		}
		s.Offer(2*tau, 1)
		return s.Report().Threshold
	}
	under := []weighted{{500, 6}, {10, 20}} // N = 8, R = 6
	assert.InDelta(t, 100*8/10, next(Conservative, under...), 1e-9)
	assert.InDelta(t, 100*(8-6)/(10-6), next(Aggressive, under...), 1e-9)
	assert.InDelta(t, 100*8/10, next(RootFinding, under...), 1e-9)
	over := weighted{500, 30}
	assert.InDelta(t, 100*30/10, next(Conservative, over), 1e-9)
	assert.InDelta(t, 100*30/10, next(Aggressive, over), 1e-9)
	assert.InDelta(t, 500*30/10, next(RootFinding, over), 1e-9)
}

func TestFirstWindowUnderEmergencyControl(t *testing.T) {
	for _, n := range []int{300, 5000, 200_000} {
		records := stream(5, n)
		for _, shape := range []string{"steady", "burst"} {
			for _, quasi := range []bool{false, true} {
				r := run(t, Config{Target: 100, Controller: Conservative, Emergency: true, QuasiRandom: quasi}, records)
				t.Logf("%d records, %s: load %.2f", n, shape, r.PeakLoad)
				assert.Less(t, r.PeakLoad, 1.5)
				assert.Greater(t, r.PeakLoad, 0.4)
				assert.Positive(t, r.Windows[0].Emergencies)
			}
			for i := range records {
				records[i].at = 0
			}
		}
	}
}

func TestTrafficWithinBudgetIsUntouched(t *testing.T) {
	eachVariant(t, func(t *testing.T, cfg Config) {
		cfg.Target = 100
		r := run(t, cfg, stream(6, 95, 3, 0, 100, 60))
		assert.Equal(t, r.Offered, r.Exported)
		assert.Equal(t, r.Total, r.Estimate)
		assert.Zero(t, r.Variance)
	})
}

func steady(seed uint64, windows, n int) []record {
	counts := make([]int, windows)
	for i := range counts {
		counts[i] = n
	}
	return stream(seed, counts...)
}

func TestTargetBelowOne(t *testing.T) {
	records := steady(7, 4000, 10)
	eachVariant(t, func(t *testing.T, cfg Config) {
		cfg.Target = 0.25
		r := run(t, cfg, records)
		t.Logf("exported %d", r.Exported)
		assert.InEpsilon(t, 1000, r.Exported, 0.2)
	})
}

func TestCompensationMakesOverrunsRare(t *testing.T) {
	records := steady(8, 200, 1000)
	overruns := func(s float64) (n int) {
		for _, w := range run(t, Config{Target: 100, Controller: Conservative, Compensation: s}, records).Windows[1:] {
			if float64(w.Exported) > w.Target {
				n++
			}
		}
		return n
	}
	assert.Greater(t, overruns(0), 70)
	assert.Less(t, overruns(2), 12)
}

func TestRootFindingStoresABoundedSample(t *testing.T) {
	s := newStage(t, Config{Target: 50, Controller: RootFinding})
	sizes := pareto(newRand(9), 50_000)
	for _, x := range sizes {
		s.Offer(0, x)
	}
	assert.Less(t, len(s.period.sample), 2000)
	s.Offer(tau, 1)
	assert.InEpsilon(t, Root(sizes, 50), s.Report().Threshold, 0.15)
}

func TestGapsAndOddInput(t *testing.T) {
	s, err := New(Config{Target: 10, Window: hwmodel.Picosecond, Controller: Aggressive})
	require.NoError(t, err)
	assert.Equal(t, Report{}, s.Report())
	for _, size := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		assert.Zero(t, s.Offer(0, size))
	}
	for range 30 {
		s.Offer(hwmodel.MaxTime, 2)
	}
	s.Offer(5, 2) // late
	r := s.Report()
	assert.Equal(t, r, s.Report())
	require.Len(t, r.Windows, MaxWindows)
	assert.Equal(t, Window{Start: 7, End: 8, Target: 10}, r.Windows[7])
	assert.EqualValues(t, 35, r.Offered)
	assert.Equal(t, 62.0, r.Total)
	assert.Equal(t, 3.1, r.PeakLoad)
}

func TestNewRejectsBadConfig(t *testing.T) {
	for want, cfg := range map[string]Config{
		"target 0":        {Window: tau, Controller: Aggressive},
		"target NaN":      {Target: math.NaN(), Window: tau, Controller: Aggressive},
		"window 0ns":      {Target: 1, Controller: Aggressive},
		"compensation -1": {Target: 1, Window: tau, Controller: Aggressive, Compensation: -1},
		`"pid"`:           {Target: 1, Window: tau, Controller: "pid"},
	} {
		_, err := New(cfg)
		assert.ErrorContains(t, err, want)
	}
}
