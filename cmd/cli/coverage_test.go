package cli

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
)

var (
	coverageFrom     = flag.Int("coverage.from", 0, "the first setting that TestCoverageAudit draws")
	coverageSettings = flag.Int("coverage.settings", 2, "how many settings it draws")
	coverageSeeds    = flag.Int("coverage.seeds", 100, "how many seeds each setting runs")
)

// A coverage counts how one estimate fared over the seeds of a setting.
type coverage struct {
	runs, noted int
	// The rest is of the runs without a note.
	missed                   int
	squaredErrors, variances float64
}

func (c coverage) promised() int { return c.runs - c.noted }

// width is the root mean square of the standard errors over that of the real errors.
func (c coverage) width() float64 { return math.Sqrt(c.variances / c.squaredErrors) }

func (c coverage) with(e linecard.StdError, estimate, truth float64) coverage {
	c.runs++
	if e.Doubt != "" {
		c.noted++
		return c
	}
	const rounding = 1e-9
	miss := max(0, math.Abs(estimate-truth)-rounding*truth)
	if miss > 2*e.Value {
		c.missed++
	}
	c.squaredErrors += miss * miss
	c.variances += e.Value * e.Value
	return c
}

// assertCovered fails if intervals of 95% would miss so often less than once in 10,000 times.
func (c coverage) assertCovered(t *testing.T, what string) {
	t.Helper()
	if c.missed > 0 {
		byChance := distuv.Binomial{N: float64(c.promised()), P: 0.05}.Survival(float64(c.missed - 1))
		assert.Greater(t, byChance, 1e-4, "%s: %d of the %d runs without a note miss the truth", what, c.missed, c.promised())
	}
}

// coverageOf runs a setting on many seeds, and holds each estimate against the truth.
// It leaves out the flags that the scheme does not use, and returns the others too.
func coverageOf(t *testing.T, flags string, seeds int) (byEstimate map[string]coverage, used string) {
	values := settings.Values{"policy": "limit", "sram": "1ps"}
	for pair := range slices.Chunk(strings.Fields(flags), 2) {
		values[strings.TrimPrefix(pair[0], "--")] = pair[1]
	}
	loader := settings.NewLoader()
	defer loader.Close()
	setup, err := loader.Build(values, slices.Collect(maps.Keys(values))...)
	require.NoError(t, err, flags)
	for _, name := range slices.Sorted(maps.Keys(setup.Given)) {
		used += " --" + name + " " + setup.Given[name]
	}
	setup.Analytic = true
	plan, err := optimizer.Optimize(t.Context(), setup.Problem)
	require.NoError(t, err, used)

	byEstimate = map[string]coverage{}
	count := func(name string, e linecard.StdError, estimate, truth float64) {
		if e.Known() && truth > 0 {
			byEstimate[name] = byEstimate[name].with(e, estimate, truth)
		}
	}
	design := plan.Design
	for range seeds {
		result, err := linecard.Run(t.Context(), design, linecard.Options{})
		require.NoError(t, err, used)
		a := result.Accuracy
		if a.Estimates != nil {
			count("θ1", a.ShareError, a.Estimates[0], a.Shares[0])
		}
		count("packets", a.StdErrors.Packets, a.Estimate.Packets, a.True.Packets)
		count("bytes", a.StdErrors.Bytes, a.Estimate.Bytes, a.True.Bytes)
		count("flows", a.StdErrors.Flows, a.Estimate.Flows, a.True.Flows)
		for _, answer := range a.Answers {
			count(answer.Query.String(), answer.StdError, answer.Estimate.Packets, answer.True.Packets)
		}
		design.Seed++
	}
	return byEstimate, used
}

// drawSetting returns the flags of a random scheme on random traffic.
func drawSetting(rng *rand.Rand) string {
	oneOf := func(values ...string) string { return values[rng.IntN(len(values))] }
	between := func(low, high float64) float64 { return low * math.Pow(high/low, rng.Float64()) }
	var flags strings.Builder
	give := func(chance float64, format string, values ...any) {
		if rng.Float64() < chance {
			fmt.Fprintf(&flags, " "+format, values...)
		}
	}
	rate := func() float64 { return min(1, between(0.02, 1.3)) }

	// The schemes that are left out give no standard errors.
	scheme := oneOf("ds", "ds", "fs", "fs", "sh", "ps", "ps", "ps-seq", "ps-syn", "ps-syn-seq", "syn-fin", "sk", "fss", "ofss", "esk", "sgs",
		"anf", "ash", "snf", "ssh", "hybrid-sh", "hybrid-ash", "hybrid-ssh")
	give(1, "--scheme %s --seed %d --link 10ge --query all,top:%s,smallest:50%%,port:443", scheme, rng.IntN(1e9), oneOf("8", "64", "500"))
	give(1, "--pf %.3g --pp %.3g --classes %s", rate(), rate(), oneOf("2", "8"))
	base := rate()
	give(1, "--pbase %.3g --pstart %.3g --mu %s", base, base*rate(), oneOf("0.5", "0.9"))
	give(1, "--sizes %s", oneOf("pareto:1.1 --max-size 100", "pareto:1.1 --max-size 1000", "pareto:1.3 --max-size 1e4", "pareto:2 --max-size 300", "uniform:8", "tg:30:100"))
	give(0.3, "--packet-sizes imix")
	give(0.5, "--positions known")
	give(0.2, "--estimator likelihood")
	give(0.1, "--train 4")

	flows := math.Round(between(1000, 20_000))
	room := between(0.7, 20) // a few tables refuse flows
	if slices.Contains([]string{"anf", "ash", "snf", "ssh", "hybrid-ash", "hybrid-ssh"}, scheme) {
		room = between(0.02, 0.5)
	}
	give(1, "--tmax %.0f --counters %.0f", room*flows, between(0.3, 3)*flows)
	give(0.1, "--sram %.3gns --fifo 4", between(10, 100)) // a few memories lose packets

	life := 5 * flows * 67e-9 // about the seconds of one pass
	if rng.IntN(2) == 0 {
		life = 1
		give(1, "--traffic churn --flow-rate %.0f --flow-duration 1s", flows/3)
	} else {
		give(1, "--flows %.0f", flows)
		give(0.1, "--packets %.0f", 8*flows)
	}
	give(0.4, "--idle-timeout %.3gs", life*between(0.2, 4))
	give(0.1, "--active-timeout %.3gs", life*between(0.2, 4))
	give(0.15, "--interval %.3gs", life*between(0.2, 2))
	give(0.1, "--when-full evict")
	give(0.5, "--export-rate %.3g", flows/life*between(0.003, 0.3))
	give(0.2, "--export-sampler independent")
	give(0.3, "--export-control %s", oneOf("conservative", "aggressive"))
	give(0.2, "--end-on-fin off")
	give(0.2, "--ageing %.3gs", life*between(0.05, 1))
	return flags.String()
}

// TestCoverageAudit draws random settings, and checks the manual's promise on each: an
// estimate without a note is within two standard errors of the truth 19 times in 20.
func TestCoverageAudit(t *testing.T) {
	t.Parallel()
	var estimates, runs, noted, missed int
	for n := *coverageFrom; n < *coverageFrom+*coverageSettings; n++ {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			byEstimate, flags := coverageOf(t, drawSetting(rand.New(rand.NewPCG(uint64(n), 26))), *coverageSeeds)
			t.Log(flags)
			for _, name := range slices.Sorted(maps.Keys(byEstimate)) {
				c := byEstimate[name]
				t.Logf("%s: %d noted, %d of %d missed, width %.2f", name, c.noted, c.missed, c.promised(), c.width())
				c.assertCovered(t, name+" of"+flags)
				if c.variances > 0 || c.missed > 0 { // an exact answer would flatter the total
					estimates, runs, noted, missed = estimates+1, runs+c.runs, noted+c.noted, missed+c.missed
				}
			}
		})
	}
	t.Logf("%d estimates are inexact and have runs without a note: %d of those %d runs miss", estimates, missed, runs-noted)
}

// Under churn the export stage also balances the records of flows that are not measured.
func TestStandardErrorsUnderExportAreNeitherNarrowNorWide(t *testing.T) {
	t.Parallel()
	const churn = "--traffic churn --flow-rate 400 --flow-duration 1s --sizes uniform:8 --scheme nf --idle-timeout 2s --query port:443 "
	for _, flags := range []string{churn + "--pp 1 --export-rate 200", churn + "--pp 0.5 --packet-sizes imix --export-rate 150"} {
		byEstimate, _ := coverageOf(t, flags, 100)
		for _, name := range []string{"packets", "bytes", "port:443"} {
			c := byEstimate[name]
			c.assertCovered(t, name+" of "+flags)
			assert.Zero(t, c.noted, "%s of %s", name, flags)
			assert.InDelta(t, 1, c.width(), 0.28, "%s of %s", name, flags) // four standard errors of 100 seeds
		}
	}
}

func TestUnderChurnTheTrueBytesAreThoseThatWereSent(t *testing.T) {
	t.Parallel()
	byEstimate, _ := coverageOf(t, "--traffic churn --flow-rate 400 --flow-duration 1s --sizes uniform:8 --packet-sizes imix --scheme nf --pp 1", 3)
	assert.Equal(t, coverage{runs: 3}, byEstimate["bytes"], "every packet is counted, so the estimate is exact")
}

func TestTheRunsThatMissTheLargestFlowsHaveANote(t *testing.T) {
	t.Parallel()
	for _, scheme := range []string{"fs --pf 0.5", "ds --pf 0.5 --pp 0.5"} {
		byEstimate, flags := coverageOf(t, "--flows 3000 --sizes pareto:1.4 --max-size 3000 --scheme "+scheme, 100)
		byEstimate["packets"].assertCovered(t, flags)
		assert.Greater(t, byEstimate["packets"].promised(), 30, flags)
		assert.Zero(t, byEstimate["flows"].noted, flags)
	}
}

// Three fifths of the variance come from spans of two packets, and 41% of the samples have none.
func TestACountOfFlowsThatMissesItsRareWeightsHasANote(t *testing.T) {
	t.Parallel()
	byEstimate, _ := coverageOf(t, "--scheme ps-seq --pp 0.03 --flows 2e4 --sizes 0.95,0.05", 50)
	assert.InDelta(t, 0.41*50, byEstimate["flows"].noted, 14) // four standard errors
}

func TestANoteNamesWhatTheStandardErrorLeavesOut(t *testing.T) {
	t.Parallel()
	for flags, note := range map[string]string{
		"--scheme fs --pf 0.3 --max-size 1e5 --seed 7":           "packets, bytes: it is too small, since the sample missed",
		"--scheme fs --pf 0.3 --max-size 100 --interval 50us":    "packets, bytes, flows: it is too small if timeouts",
		"--scheme sh --pp 0.5 --idle-timeout 50us":               "of 1-packet flows, flows: it leaves out the bias from flows that timeouts",
		"--scheme nf --pp 0.5 --tmax 5000":                       "packets, bytes, top:64: it leaves out the bias from lost packets and refused flows",
		"--scheme sk --counter-bits 4 --max-size 20":             "packets: it leaves out the bias from counters that overflowed",
		"--scheme sk --counters 1000 --max-size 50 --flows 2000": "bias from fitting so many sizes to so few counters",
		"--scheme syn-fin --pf 0.5 --interval 50us":              "whose FIN is not seen",
	} {
		row := rows(t, lcsim(t, "--format csv --sram 1ps --flows 2e4 "+flags))[0]
		assert.Contains(t, row["std_error_note"], note, flags)
	}
}
