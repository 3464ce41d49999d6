package optimizer

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

func TestSizeFindsHardwareThatCannotShrink(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		scheme   string
		given    schemes.Params
		maxError float64
	}{{"ds", schemes.Params{PF: 0.05, PP: 0.1}, 0}, {"sh", schemes.Params{PP: 0.01}, 0}, {"ds", schemes.Params{}, 0.1}} {
		p := withSizes(problem("oc768", 100*ns, c.scheme), "tg:20:50", 50_000)
		p.Params, p.MaxLoss, p.Card.Tmax = c.given, 1e-4, 5000
		z, err := Size(context.Background(), p, c.maxError)
		require.NoError(t, err)
		assert.True(t, z.Verdict.Feasible())

		meets := func(change func(*Problem)) bool {
			less := z.Problem
			change(&less)
			plan := optimize(t, less)
			return len(plan.Faults)+len(plan.Risks) == 0 && (c.maxError == 0 || math.Sqrt(plan.Bound.Variance) <= c.maxError*p.Traffic.Sizes.Shares[0])
		}
		assert.True(t, meets(func(*Problem) {}), "%+v", c)
		assert.False(t, meets(func(p *Problem) { p.Card.DRAM, p.Card.SRAM = memory.Flat(z.Access+z.Step), nil }), "%+v", c)
		assert.False(t, meets(func(p *Problem) { p.Card.Tmax-- }), "%+v", c)
		assert.False(t, z.FIFO > 0 && meets(func(p *Problem) { p.Card.FIFO-- }), "%+v", c)
		for i := 1; i < len(z.ByFIFO); i++ {
			assert.GreaterOrEqual(t, z.ByFIFO[i].Access, z.ByFIFO[i-1].Access)
		}
		if c.scheme == "sh" {
			assert.Equal(t, Hardware{Access: 4 * ns, Records: z.Records}, z.Hardware)
			for _, fit := range z.Parts {
				unit := memory.Unit{Part: fit.Part}
				update := []memory.Access{{Bursts: unit.Bursts(25)}, {Bursts: unit.Bursts(25), Write: true, Waits: true}}
				assert.Equal(t, unit.Sustain(update, false).JobsPerSecond < 125e6, fit.Shortage == "too slow on average", fit.Part.Spec().Name)
				assert.Equal(t, fit.Shortage == "", fit.Copies == 1, fit.Part.Spec().Name)
				if fit.Copies > 0 {
					assert.GreaterOrEqual(t, float64(fit.Copies)*fit.Margin, 1.0, fit.Part.Spec().Name)
				}
			}
		}
	}
}

func TestSizeSaysWhenNothingWillDo(t *testing.T) {
	p := withSizes(problem("oc768", 100*ns, "fs"), "uniform:5", 1000)
	_, err := Size(context.Background(), p, 0.001)
	assert.ErrorIs(t, err, ErrUnreachable)
	_, err = Size(context.Background(), p, 0)
	assert.ErrorContains(t, err, "no target")
}
