package cli

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/internal/support/testkit"
)

func cardFile(t testing.TB, text string) string {
	path := filepath.Join(t.TempDir(), "card.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

func tasksOf(t *testing.T, command, card string) []testkit.Row {
	return rows(t, lcsim(t, command+" --format csv --card", cardFile(t, card)))
}

const twoSamplers = `version: 1
flows: 1e5
memories:
  dram: {part: 100ns}
  other: {part: 100ns}
tasks:
  a: {scheme: ps, in: dram, pp: 0.018}
  b: {scheme: ps, in: dram, pp: 0.018}
`

// sameResults compares all fields but those that say how the question was put.
func sameResults(t *testing.T, want, got testkit.Row) {
	for _, name := range []string{"card", "set", "task", "card_verdict", "derived", "assumes", "warnings", "reason", "cost_note"} {
		want[name], got[name] = "", ""
	}
	assert.Equal(t, want, got)
}

func TestACardWithOneTaskIsItsFlags(t *testing.T) {
	t.Parallel()
	sameResults(t, rows(t, lcsim(t, "--format csv"))[0], rows(t, lcsim(t, "--format csv --card ../../examples/oc768.yaml"))[0])
	sameResults(t, rows(t, lcsim(t, "--format csv --link 100ge --flows 2e4 --sram 2ns --sram-width 8 --dram 50ns --scheme sgs --counters 5e4 --max-loss 1e-3"))[0], tasksOf(t, "", `
version: 1
link: 100ge
flows: 2e4
max-loss: 1e-3
memories: {fast: {part: 2ns, width: 8}, slow: {part: 50ns}}
tasks: {t: {scheme: sgs, counters: 5e4, in: {table: slow, counters: fast}}}`)[0])
}

func TestTasksThatAreSafeAloneAreCaughtTogether(t *testing.T) {
	t.Parallel()
	for _, task := range tasksOf(t, "", twoSamplers) {
		expect(t, task, "verdict=infeasible; card_verdict=infeasible; reason~the FIFO of dram, beside")
	}
	apart := tasksOf(t, "--set b.in=other", twoSamplers)
	expect(t, apart[0], "card_verdict=feasible")
	sameResults(t, rows(t, lcsim(t, "--format csv --flows 1e5 --scheme ps --pp 0.018"))[0], apart[1])
}

// On most seeds the dozen rounds of one run all end in time, but a few in a thousand do not.
func TestAFewRoundsDoNotShowThatAgeingKeepsUp(t *testing.T) {
	t.Parallel()
	const card = `version: 1
link: 100ge
flows: 1082
sizes: tg:30:100
max-loss: 1e-3
memories: {m: {part: 9.5ns}}
tasks:
  ageing: {scheme: hybrid-ssh, in: m, tmax: 48, active-timeout: 5.9us, ageing: 5.9us, pbase: 0.01474, pstart: 0.01474}
  lookups: {scheme: lookup, in: m, pp: 0.19, reads: 2}
  sampler: {scheme: ps-syn-seq, in: m, tmax: 455, pp: 0.0141}
  reader: {scheme: ps-syn, in: m, tmax: 68, key: ipv6, interval: 13.2us, pp: 0.04555}`
	for seed := range 3 {
		assert.Contains(t, []string{"unproven", "infeasible"}, tasksOf(t, fmt.Sprint("--seed ", 1000*seed), card)[0]["verdict"])
	}
}

func TestFreeRatesFallByOneFactor(t *testing.T) {
	t.Parallel()
	const card = `{version: 1, flows: 1e5, max-loss: 1e-4, memories: {m: {part: 100ns}}, tasks: {
  fixed: {scheme: lookup, pp: 0.01}, a: {scheme: ps}, b: {scheme: ps, tmax: 2000}}}`
	tasks := tasksOf(t, "", card)
	expect(t, tasks[0], "pp=0.01; card_verdict=feasible")
	factor := func(task testkit.Row) float64 {
		return task.Number(t, "pp") / answer(t, "optimize --flows 1e5 --max-loss 1e-4 --scheme ps --tmax", task["tmax"]).Number(t, "pp")
	}
	assert.InEpsilon(t, factor(tasks[1]), factor(tasks[2]), 1e-9)
	assert.Less(t, factor(tasks[1]), 0.9)
	assert.InEpsilon(t, 1e-4, tasks[2].Number(t, "stress_loss"), 0.02, "they are no lower than they need be")
}

func TestABudgetAddsUpToTheUtilization(t *testing.T) {
	t.Parallel()
	for _, part := range []string{"20ns", "ddr4-3200"} {
		file := filepath.Join(t.TempDir(), "budget.csv")
		tasks := tasksOf(t, "--budget "+file, `{version: 1, flows: 5e4, max-loss: 1e-2, memories: {m: {part: `+part+`}}, tasks: {
  fib: {scheme: lookup, pp: 0.05}, nf: {scheme: nf, pp: 0.02, tmax: 1000, interval: 200us}, a: {scheme: anf, pstart: 0.02, tmax: 500}}}`)
		var sum float64
		var kinds []string
		for _, row := range testkit.ReadRows(t, file) {
			if share := row.Number(t, "utilization"); row["work"] != "left" && share > 0 {
				sum, kinds = sum+share, append(kinds, row["task"]+" "+row["work"])
			}
		}
		assert.Equal(t, []string{"fib packets", "nf packets", "nf read-out", "a packets", "a adaptation"}, kinds)
		assert.InEpsilon(t, tasks[0].Number(t, "utilization"), sum, 1e-9)
	}
}

func TestOtherLoadTakesItsShare(t *testing.T) {
	t.Parallel()
	expect(t, answer(t, "--other-load 60% --scheme ps --pp 0.004 --flows 2e5"+quickRuns), "pp_hat≈0.016; worst_case_load≈0.7; utilization≈0.7")
	expect(t, answer(t, "--other-load 50% --scheme sh --sram 4ns --flows 1e4"+quickRuns), "verdict=infeasible; reason~beside forwarding")
}

func TestTheArithmeticIsShown(t *testing.T) {
	t.Parallel()
	assert.Contains(t, lcsim(t, "optimize --explain"), "2 accesses × 100 ns ÷ 8 ns = 25; so pp ≤ 0.04")
}

func TestASweepOfACardOpensAgain(t *testing.T) {
	t.Parallel()
	card, sheet := cardFile(t, twoSamplers), filepath.Join(t.TempDir(), "own.csv")
	first := lcsim(t, "sweep --analytic --set dram.part=50ns,100ns --set a.pp=0.001..0.002:2 --seed 4 --card", card)
	require.Len(t, rows(t, first), 8)
	expect(t, rows(t, first)[6], "task=a; pp=0.002; access_ns=100")
	require.NoError(t, os.WriteFile(sheet, []byte(first), 0o666))
	assert.Equal(t, first, lcsim(t, "sweep --analytic --scenarios", sheet))
}

func TestALabelColumnNamedLikeANewFlagPassesThrough(t *testing.T) {
	t.Parallel()
	sheet := filepath.Join(t.TempDir(), "sites.csv")
	require.NoError(t, os.WriteFile(sheet, []byte("Card,Task,Key,Duration,scheme\nA9K-24X,billing,k-17,two years,ps\n"), 0o666))
	expect(t, rows(t, lcsim(t, "sweep --analytic --scenarios", sheet))[0], "Card=A9K-24X; Task=billing; Key=k-17; Duration=two years; verdict=feasible")
}

func TestNamesStayText(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "card.html")
	out := lcsim(t, "optimize --format csv --report "+file+" --card", cardFile(t, `{version: 1, memories: {"<u>": {part: 1ns}}, tasks: {"=1+<i>": {scheme: sk}}}`))
	assert.NotContains(t, out, ",=1+")
	assert.False(t, regexp.MustCompile("<[ui]>").Match(testkit.Must(os.ReadFile(file))))
}

func TestACardInYAML12WithASwitchThatIsOn(t *testing.T) {
	t.Parallel()
	card := cardFile(t, "%YAML 1.2\n---\n{version: 1, strict: on, memories: {m: {part: 1ns}}, tasks: {a: {scheme: sk}}}")
	expect(t, rows(t, lcsim(t, "optimize --format csv --card", card))[0], "strict=true")
}

func TestAFaultInACardIsPlaced(t *testing.T) {
	t.Parallel()
	bomb := "a0: &a0 [x, x]\n"
	for i := range 7 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d,", i), 9))
	}
	for _, c := range []struct{ from, to, says string }{
		{"flows", "flwos", `line 2: flwos 1e5: unknown key; did you mean flows`},
		{"version: 1", "version: 2", "line 1: version 2: this release reads version 1"},
		{"version: 1", "", "starts with version: 1"},
		{"b: {", "a: {", "line 8: a is given on line 7 already"},
		{"b: {", "other: {", "line 8: other: the memory on line 5 has this name too"},
		{"in: dram", "in: drum", `line 7: in drum: unknown memory; did you mean dram`},
		{"in: dram, ", "", "line 7: a: its table has no home"},
		{"ps, in: dram, pp: 0.018", "sgs, in: {table: dram}", "line 7: in: the counters has no home"},
		{"pp: 0.018", "pp: 18", "line 7: pp 18: "},
		{"pp: 0.018", "pf: 0.1", "line 7: pf 0.1: ps does not use it"},
		{"pp: 0.018", "fifo: 4", "line 7: fifo 4: this key belongs to a memory"},
		{"pp: 0.018", "pp: 0,018", "line 7: pp 0,018: inside { } a comma ends the value"},
		{"pp: 0.018", "query: all,port:80", "line 7: query all,port:80: inside { } a comma"},
		{"pp: 0.018", "idle-timeout: 15", "line 7: idle-timeout 15: missing unit; write 15s"},
		{"100ns}", "100ns, width: 64b}", "line 4: width 64b: a small b means bits"},
		{"pp: 0.018", "pp: ", "line 7: pp: needs a value"},
		{"100ns}", "hbm5}", "line 4: part hbm5: "},
		{"100ns}", "100ns, copies: 0}", "line 4: copies 0: must be from 1"},
		{"100ns}", "100ns", "this is not YAML"},
		{"flows: 1e5\n", bomb, "limit of 10000 values"},
		{"flows: 1e5", "flows: &loop [*loop]", "limit of 8"},
		{"flows: 1e5", "#" + strings.Repeat("x", 1<<18), "at most 256 kB"},
	} {
		var stdout, stderr bytes.Buffer
		path := cardFile(t, strings.Replace(twoSamplers, c.from, c.to, 1))
		assert.Equal(t, failedIO, run(t.Context(), []string{"--card", path}, &stdout, &stderr), c.says)
		assert.Contains(t, stderr.String(), path+": ")
		assert.Contains(t, stderr.String(), c.says)
	}
	for flags, says := range map[string]string{
		"--set c.pp=1": "unknown task or memory", "--set a.ppp=1": "--set a.ppp=1: unknown key", "--set a.pp": "write NAME.KEY=VALUE",
		"--pp 1": "write --set TASK.pp", "--dram 5ns": "a memory has a part", "--task c": "unknown task",
	} {
		var stdout, stderr bytes.Buffer
		assert.NotEqual(t, answered, run(t.Context(), append(strings.Fields(flags), "--card", cardFile(t, twoSamplers)), &stdout, &stderr))
		assert.Contains(t, stderr.String(), says)
	}
}

// The larger examples run here with less traffic and less evidence; BenchmarkExampleCards runs them whole.
func TestTheExampleCards(t *testing.T) {
	t.Parallel()
	const quick = "--format csv --max-loss 1e-2 --load 0.002 --card ../../examples/"
	for _, task := range rows(t, lcsim(t, quick+"router.yaml")) {
		expect(t, task, "verdict=feasible; lost=0")
	}
	pipeline := rows(t, lcsim(t, quick+"pipeline.yaml"))
	expect(t, pipeline[1], "task=netflow; verdict=feasible; table_mean>1000")
	expect(t, pipeline[2], "task=elephants; verdict=this-traffic-only; binding_stress=hot flows; heavy_recall=1")
}

func BenchmarkExampleCards(b *testing.B) {
	for _, name := range []string{"oc768", "router", "pipeline"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				lcsim(b, "--card ../../examples/"+name+".yaml")
			}
		})
	}
}

func FuzzCard(f *testing.F) {
	f.Add(twoSamplers)
	f.Fuzz(func(t *testing.T, text string) {
		var stdout, stderr bytes.Buffer
		if status := run(t.Context(), []string{"inspect", "--card", cardFile(t, text)}, &stdout, &stderr); status != answered {
			assert.NotEmpty(t, stderr.String())
		}
	})
}
