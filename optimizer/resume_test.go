package optimizer

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/schemes"
)

func TestAResumedProbeFindsWhatAFreshOneDoes(t *testing.T) {
	t.Parallel()
	for _, other := range []bool{false, true} {
		p, rates := problem("oc768", 100*ns, "ps"), schemes.Params{PP: 0.031}
		if other { // which has most of the jobs, so that a ghost counts the losses
			p.OtherLoad, rates.PP = 0.7, 0.004
		}
		fresh := func() *timing {
			s, err := newSolver(t.Context(), p)
			require.NoError(t, err)
			return s.time
		}
		resuming := fresh()
		all := resuming.probe(pure(0), rates, probeGoal{60_000, 1000})
		lost := int(all.loss*float64(all.jobs) + 0.5)
		require.Positive(t, lost)
		require.Len(t, resuming.paused, 1)
		for _, goal := range []probeGoal{{90_000, lost}, {90_000, lost + 1}, {90_000, lost + 1}, {50_000, 1000}, {150_000, 1000}, {200_000, 1}} {
			resuming.proveMeanwhile(pure(0), rates)()
			assert.Equal(t, fresh().probe(pure(0), rates, goal), resuming.probe(pure(0), rates, goal), goal)
		}
	}
}
