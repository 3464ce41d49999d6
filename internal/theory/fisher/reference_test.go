package fisher

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func shares(w int, weight func(k float64) float64) []float64 {
	theta := make([]float64, w)
	for i := range theta {
		theta[i] = weight(float64(i + 1))
	}
	theta, _ = normalized(theta)
	return theta
}

func uniform(w int) []float64 { return geometric(w, 1) }

// geometric is the truncated geometric distribution with θ₁/θ_W = ratio.
func geometric(w int, ratio float64) []float64 {
	return shares(w, func(k float64) float64 { return math.Pow(ratio, -(k-1)/float64(w-1)) })
}

func pareto(w int) []float64 {
	return shares(w, func(k float64) float64 { return math.Pow(k, -1.1) - math.Pow(k+1, -1.1) })
}

// sparse has flows only of the given sizes.
func sparse(w int, weights map[int]float64) []float64 {
	return shares(w, func(k float64) float64 { return weights[int(k)] })
}

func number(t *testing.T, s string) float64 {
	x, err := strconv.ParseFloat(s, 64)
	require.NoError(t, err)
	return x
}

func parseSizes(t *testing.T, s string) []float64 {
	switch parts := strings.Split(s, ":"); parts[0] {
	case "uniform":
		return uniform(int(number(t, parts[1])))
	case "tg":
		return geometric(int(number(t, parts[1])), number(t, parts[2]))
	}
	var theta []float64
	for share := range strings.SplitSeq(s, ";") {
		theta = append(theta, number(t, share))
	}
	return theta
}

func readRows(t *testing.T, name string) [][]string {
	text, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	require.NoError(t, err)
	require.Greater(t, len(rows), 1)
	return rows[1:]
}

func assertExact(t *testing.T, want float64, got Bound, tolerance float64, context ...any) {
	t.Helper()
	if assert.Equal(t, Exact, got.State, "%v", context) {
		assert.InEpsilon(t, want, got.Variance, tolerance, "%v", context)
	}
}

func TestSamplingReference(t *testing.T) {
	for _, row := range readRows(t, "crlb-sampling.csv") {
		theta, pp, k := parseSizes(t, row[0]), number(t, row[3]), int(number(t, row[4]))
		pf := pp
		if row[2] != "" {
			pf = number(t, row[2])
		}
		model := map[string]Model{
			"fs": DS{pf, pp}, "ds": DS{pf, pp}, "ps-syn-seq": DS{pf, pp},
			"ps": PS{pp}, "ps-seq": PSSeq{pp}, "ps-syn": SynPS{pf, pp}, "sh": SH{pp},
		}[row[1]]
		assertExact(t, number(t, row[5]), BoundAt(model, theta, k), 1e-6, row)
		assertExact(t, number(t, row[5]), Bounds(model, theta)[k-1], 1e-6, row)
	}
}

func TestSketchReference(t *testing.T) {
	for _, row := range readRows(t, "crlb-sketch.csv") {
		theta, k := parseSizes(t, row[0]), int(number(t, row[3]))
		model := Sketch{number(t, row[1]), int(number(t, row[2]))}
		assertExact(t, number(t, row[4]), BoundAt(model, theta, k), 1e-5, row)
		assertExact(t, number(t, row[4]), Bounds(model, theta)[k-1], 1e-5, row)
	}
}

func TestAlphaStarReference(t *testing.T) {
	for _, row := range readRows(t, "alpha-star.csv") {
		got, err := AlphaStar(parseSizes(t, row[0]), int(number(t, row[1])))
		require.NoError(t, err, row)
		assert.InDelta(t, number(t, row[2]), got, 1e-4, row)
	}
}
