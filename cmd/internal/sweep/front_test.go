package sweep

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/internal/support/testkit"
)

func frontOf(aims []string, results []Result) (f *Front, best []Result) {
	f = testkit.Must(NewFront(strings.Join(aims, ",")))
	for _, r := range results {
		f.Add(r)
	}
	for _, m := range f.Best {
		best = append(best, m.Result)
	}
	return f, best
}

func TestTheFrontIsThatOfBruteForce(t *testing.T) {
	gain := map[string]float64{"heavy_f1": 1, "area_mm2": -1, "power_w": -1, "pp_safe": 1}
	testkit.Property(t, func(t *rapid.T) {
		aims := rapid.Permutation([]string{"heavy_f1", "area_mm2", "power_w", "pp_safe"}).Draw(t, "fields")[:rapid.IntRange(1, 4).Draw(t, "aims")]
		var all, candidates, want []Result
		var empty int64
		for i := range rapid.IntRange(0, 60).Draw(t, "rows") {
			r := Result{Row: record.Row{{Name: "seed", Cell: record.Number(i)}}, CardFailed: rapid.IntRange(0, 5).Draw(t, "fails") == 5}
			for _, name := range aims {
				r.Row.Add(name, record.Number(rapid.SampledFrom([]float64{0, 1, 2, 3, 4, 5, 6, math.NaN()}).Draw(t, name)))
			}
			all = append(all, r)
			if slices.ContainsFunc(r.Row, func(e record.Entry) bool { return e.String() == "" }) {
				empty++
			} else if !r.CardFailed {
				candidates = append(candidates, r)
			}
		}
		for _, r := range candidates {
			beaten := slices.ContainsFunc(candidates, func(other Result) bool {
				var leads []float64
				for _, name := range aims {
					theirs, _ := other.Row.Get(name).Float()
					ours, _ := r.Row.Get(name).Float()
					leads = append(leads, gain[name]*(theirs-ours))
				}
				return slices.Min(leads) >= 0 && slices.Max(leads) > 0
			})
			if !beaten {
				want = append(want, r)
			}
		}
		f, got := frontOf(aims, all)
		require.Equal(t, want, got)
		require.Equal(t, empty, f.Empty)
		require.Len(t, f.Beaten, len(candidates)-len(want))

		cut := rapid.IntRange(0, len(all)).Draw(t, "cut")
		_, first := frontOf(aims, all[:cut])
		_, second := frontOf(aims, all[cut:])
		_, joined := frontOf(aims, slices.Concat(first, second))
		require.Equal(t, want, joined)
	})
}

func TestASignedErrorIsBetterNearerZero(t *testing.T) {
	var all []Result
	for _, v := range []float64{-0.5, 0.1, 0.2} {
		all = append(all, Result{Row: record.Row{{Name: "export_error", Cell: record.Number(v)}}})
	}
	_, best := frontOf([]string{"export_error"}, all)
	assert.Equal(t, all[1:2], best)
}
