package footprint

import (
	"cmp"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/cmd/internal/hostmemory"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
)

func build(t *testing.T, values settings.Values) *settings.Setup {
	loader := settings.NewLoader()
	t.Cleanup(loader.Close)
	return testkit.Must(loader.Build(values))
}

func TestNeedIsWhatARunAllocates(t *testing.T) {
	for _, values := range []settings.Values{
		{"scheme": "ds"},
		{"scheme": "sh", "tmax": "1e6"},
		{"scheme": "ssh", "query": "top:5", "tmax": "1000", "packets": "1e6"},
		{"scheme": "ps", "interval": "1ms"},
		{"scheme": "sk", "counters": "1e7"},
		{"scheme": "esk", "counters": "1e7"},
	} {
		values["flows"], values["sram"], values["policy"], values["sizes"] = "1e6", "1ns", "limit", "1"
		values["packets"] = cmp.Or(values["packets"], "2e4")
		s := build(t, values)
		plan := testkit.Must(optimizer.Optimize(t.Context(), s.Problem))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		testkit.Must(linecard.Run(t.Context(), plan.Design, linecard.Options{}))
		runtime.ReadMemStats(&after)
		assert.InEpsilon(t, float64(after.TotalAlloc-before.TotalAlloc), float64(needOf(s).total()), 0.3, values)
	}
}

func TestRunsAreRefusedOrTakeTurns(t *testing.T) {
	b := newBudget(hostmemory.Room{Bytes: 2e9, Limit: "ulimit -v"})
	for want, values := range map[string]settings.Values{
		"ulimit -v leaves 2GB; lower --flows": {"flows": "2e8"},
		"lower --counters":                    {"scheme": "esk", "counters": "2e8", "flows": "3e7"},
	} {
		_, err := b.reserve(t.Context(), build(t, values))
		assert.ErrorIs(t, err, ErrNoRoom)
		assert.ErrorContains(t, err, want)
	}

	large := build(t, settings.Values{"flows": "5e7"})
	release, err := b.reserve(t.Context(), large)
	require.NoError(t, err)
	assert.False(t, b.taken.TryAcquire(int64(needOf(large).total())), "a second has to wait")
	release()
	_, err = b.reserve(t.Context(), large)
	assert.NoError(t, err)
}

func TestACalculationTakesNoRoom(t *testing.T) {
	assert.False(t, optimizerMayRun(build(t, settings.Values{"flows": "2e8"})))
	assert.True(t, optimizerMayRun(build(t, settings.Values{"flows": "2e8", "policy": "traffic"})))

	s, b := build(t, settings.Values{"flows": "2e8", "scheme": "fs"}), newBudget(hostmemory.Room{Bytes: 2e9})
	_, err := b.reserveOrCalculate(t.Context(), s, true)
	assert.ErrorIs(t, err, ErrNoRoom)
	_, err = b.reserveOrCalculate(t.Context(), s, false)
	require.NoError(t, err)
	assert.True(t, s.Analytic)
	assert.Contains(t, s.Warnings[0], "no run confirms them")
}
