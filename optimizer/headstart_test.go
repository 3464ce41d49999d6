package optimizer

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/workloads"
)

func TestAHeadStartIsUsedOnlyIfItGuessedTheRates(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	// The table bounds pf at the first Tmax, and the memory's time at the second.
	for tmax, guessed := range map[int]bool{10_000: true, 1e6: false} {
		p := problem("oc768", ns, "ds")
		p.Card.DRAM, p.Card.Tmax, p.Card.Outstanding = testkit.Must(memory.Parse("ddr4-3200")), tmax, 2
		p.Traffic.Pattern, p.Traffic.Packets, p.Params.PP, p.MaxLoss = workloads.Worst, 50_000, 0.02, 1e-2
		v, err := Evaluate(t.Context(), p, linecard.Options{})
		require.NoError(t, err)
		d := v.Design
		d.ErrorSize = p.TargetSize
		assert.Equal(t, testkit.Must(linecard.Run(t.Context(), d, linecard.Options{})), v.Run)

		early := startEarly(t.Context(), p, linecard.Options{})
		require.NotNil(t, early)
		assert.Equal(t, guessed, early.finish(&d.Params) != nil, tmax)
	}
}
