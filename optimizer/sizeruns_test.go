package optimizer

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
)

func TestSizingForAQueryFindsTheBinomialRate(t *testing.T) {
	p := withSizes(problem("oc768", 100*ns, "ps"), "uniform:9", 4000)
	p.Queries = []linecard.Query{{}}
	z, err := SizeFor(t.Context(), p, Target{Error: 0.02, Query: true, Brief: true})
	require.NoError(t, err)
	pp := float64(z.Verdict.Chosen.PP)
	assert.True(t, z.ByRuns)
	assert.False(t, z.Missed)
	assert.InEpsilon(t, 0.02, math.Sqrt((1-pp)/pp/20_000), 0.15)
}

func TestSizingDoesNotTrustABoundThatRunsBelie(t *testing.T) {
	p := withSizes(problem("oc768", 100*ns, "sgs"), "tg:5:10", 5000)
	p.Card.Tmax = 5000
	z, err := SizeFor(t.Context(), p, Target{Error: 0.05, Brief: true})
	require.NoError(t, err)
	assert.True(t, z.ByRuns)
	assert.False(t, z.Missed)

	z.Problem.Seed, z.Problem.Trials = 100, 20
	v, err := Evaluate(t.Context(), z.Problem, linecard.Options{})
	require.NoError(t, err)
	assert.InEpsilon(t, v.Trials.TargetTrue.Value, v.Trials.TargetShare.Value, 0.08)
}

func TestAPartThatQualifiesHoldsInTheLongRun(t *testing.T) {
	p := withSizes(problem("oc768", 100*ns, "ps"), "uniform:5", 20_000)
	p.Params.PP, p.MaxLoss = 0.3, 1e-5
	z, err := Size(t.Context(), p, 0)
	require.NoError(t, err)
	var narrowest memory.Part
	for i, fit := range z.Parts {
		if fit.Shortage == "" {
			narrowest = fit.Part
			assert.True(t, i == 0 || z.Parts[i-1].Shortage == "" && z.Parts[i-1].Margin >= fit.Margin)
		}
	}
	require.NotNil(t, narrowest)
	plan := optimize(t, onPart(z.Problem, narrowest))
	assert.LessOrEqual(t, plan.MixLoss, p.MaxLoss)
}

func TestAnExtendedVerdictIsThatOfAllItsSeeds(t *testing.T) {
	p := withSizes(problem("oc768", 100*ns, "ds"), "uniform:5", 5000)
	first, err := Evaluate(t.Context(), p, linecard.Options{})
	require.NoError(t, err)
	extended, err := first.Extend(t.Context(), 5)
	require.NoError(t, err)
	p.Trials = 5
	whole, err := Evaluate(t.Context(), p, linecard.Options{})
	require.NoError(t, err)
	assert.Equal(t, whole.Trials, extended.Trials)
	assert.Equal(t, 1, first.Trials.Count)
}
