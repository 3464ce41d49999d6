package footprint

import (
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/cmd/internal/hostmemory"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
)

func build(t *testing.T, values settings.Values) *settings.Setup {
	loader := settings.NewLoader()
	t.Cleanup(loader.Close)
	return testkit.Must(loader.Build(values))
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// peakHeap is the most that a run of so many flows holds, as its last records leave and at its end.
func peakHeap(t *testing.T, s *settings.Setup, flows int64) hwmodel.Bytes {
	s.Analytic = true
	design := testkit.Must(optimizer.Optimize(t.Context(), s.Problem)).Design
	before := liveHeap()
	var peak, records int64
	testkit.Must(linecard.Run(t.Context(), design, linecard.Options{
		Records: func(linecard.Exported) error {
			records++
			if records%(flows*3/10) == 0 {
				peak = max(peak, liveHeap())
			}
			return nil
		},
		Progress: func(packets int64) {
			if packets == flows {
				peak = max(peak, liveHeap())
			}
		},
	}))
	return hwmodel.Bytes(peak - before)
}

func TestNeedIsWhatARunHolds(t *testing.T) {
	check := func(scheme, flags string) {
		values := settings.Values{"scheme": scheme, "sram": "1ps", "policy": "limit", "sizes": "1", "pf": "1", "pp": "1", "pbase": "1", "pstart": "1", "classes": "2"}
		for pair := range slices.Chunk(strings.Fields(flags), 2) {
			values[pair[0]] = pair[1]
		}
		loader := settings.NewLoader()
		defer loader.Close()
		s := testkit.Must(loader.Build(values, slices.Collect(maps.Keys(values))...))
		need, held := needOf(s), peakHeap(t, s, s.Traffic.Flows)
		const fixed = 1 << 20 // batches and the like, whatever the run's size
		assert.LessOrEqual(t, held, need.withSlack()+fixed, "%s %s", scheme, flags)
		if scheme != "msf" { // whose filter keeps most flows out of its table
			assert.LessOrEqual(t, need.total(), 2*held+fixed, "%s %s", scheme, flags)
		}
	}
	for _, scheme := range settings.SchemeNames() {
		check(scheme, "flows 100 tmax 5e5 counters 2e6 bucket 2")
		check(scheme, "flows 3e4 tmax 4e4")
	}
	for _, scheme := range []string{"sgs", "hashpipe", "elastic", "esk"} {
		check(scheme, "flows 100 memory 10MB key ipv6 counter-bits 8")
	}
	check("ps", "flows 100 tmax 2e6 state hybrid dram 1ps")
	check("ps", "flows 3e4 tmax 3e4 bucket 1 idle-timeout 1s active-timeout 1s packet-sizes imix")
	check("ps", "flows 3e4 tmax 3e4 export-rate 1e9")
	check("ps", "flows 3e4 tmax 1000 idle-timeout 1us")
	check("ps", "flows 3e5 tmax 100")
	check("sk", "flows 3e5 counters 100 interval 1s")
}

func TestTheTasksOfACardAddUp(t *testing.T) {
	path := filepath.Join(t.TempDir(), "card.yaml")
	card := "version: 1\nflows: 100\nmemories: {sram: {part: 1ps}}\ntasks: {a: {scheme: cm, counters: 4e7}, b: {scheme: cs, counters: 6e7}}"
	require.NoError(t, os.WriteFile(path, []byte(card), 0o600))
	both := build(t, settings.Values{"card": path})
	assert.InEpsilon(t, 4*1e8, float64(needOf(both).total()), 0.01)
	_, err := newBudget(hostmemory.Room{Bytes: 6e8}).reserve(t.Context(), both)
	assert.NoError(t, err, "the card is run once, and not once for each task")
}

func TestRunsAreRefusedOrTakeTurns(t *testing.T) {
	b := newBudget(hostmemory.Room{Bytes: 2e9, Limit: "ulimit -v"})
	for want, values := range map[string]settings.Values{
		"ulimit -v leaves 2GB; lower --flows": {"flows": "2e8"},
		"lower --counters":                    {"scheme": "esk", "counters": "2e8", "flows": "3e7"},
	} {
		_, err := b.reserve(t.Context(), build(t, values))
		require.ErrorIs(t, err, ErrNoRoom)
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
