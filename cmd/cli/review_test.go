package cli

import (
	"bytes"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/schemes"
)

func TestASweepOfTwoCardsPairsTheirTasks(t *testing.T) {
	t.Parallel()
	old := cardFile(t, twoSamplers)
	changed := cardFile(t, strings.Replace(twoSamplers, "b: {scheme: ps, in: dram", "c: {scheme: ps, in: other", 1))
	all := rows(t, lcsim(t, "sweep --analytic --card", old+","+changed))
	require.Len(t, all, 4)
	for i, want := range [][2]string{{"a", old}, {"a", changed}, {"b", old}, {"c", changed}} {
		alone := rows(t, lcsim(t, "sweep --analytic --task", want[0], "--card", want[1]))
		assert.Equal(t, alone[0], all[i])
	}
	assert.Regexp(t, `(?m)^task +card +scheme +verdict +stress_loss +binding_stress +pp +worst_case_load.*\na .* 0\.018 +0\.9\b.*\na .* feasible .* 0\.018 +0\.45\b`,
		lcsim(t, "sweep --analytic --format table --card", old+","+changed))
}

func TestCompareRanksSchemesBesideTheOtherTasks(t *testing.T) {
	t.Parallel()
	const card = "version: 1\nflows: 5000\nmemories: {m: {part: 50ns}}\ntasks: {fib: {scheme: lookup, pp: 0.05}, t: {scheme: ps, tmax: 2000%s}}"
	ranked := tasksOf(t, "compare --task t --trials 1 --scheme cm,ps", strings.Replace(card, "%s", ", pp: 1e-4", 1))
	inPlace := tasksOf(t, "optimize", strings.Replace(card, "%s", "", 1))[1]
	expect(t, ranked[0], "scheme=ps; task=t; rank=1; tmax=2000; pp="+inPlace["pp"])
	expect(t, ranked[1], "scheme=cm; verdict=infeasible; memory_bytes=50000")
}

func TestASchemeThatCostsAnotherTaskItsPacketsIsNotRanked(t *testing.T) {
	t.Parallel()
	const card = "version: 1\nflows: 2e4\nmax-loss: 1e-3\nmemories: {m: {part: 50ns, fifo: 2}}\ntasks: {fib: {scheme: lookup, pp: 0.03}, t: {scheme: ps, max-loss: 0.5}}"
	expect(t, tasksOf(t, "--set t.pp=0.05", card)[1], "verdict=feasible")
	expect(t, tasksOf(t, "compare --task t --trials 1 --scheme ps --set t.pp=0.05", card)[0], "verdict=infeasible; rank=; reason~for the task fib")
}

func TestCompareHoldsTheWholeCardToItsArea(t *testing.T) {
	t.Parallel()
	const card = "version: 1\nflows: 2000\nmemories: {a: {part: 2ns, area: 1mm2}, b: {part: 2ns, area: 5mm2}}\ntasks: {t: {scheme: ps, in: a}, u: {scheme: ps, in: b}}"
	expect(t, tasksOf(t, "compare --task t --trials 1 --scheme fs --max-area 3mm2", card)[0], "verdict=infeasible; area_mm2=6")
}

func TestCompareDoesNotRunASchemeThatCannotHoldUnderChurn(t *testing.T) {
	t.Parallel()
	card := cardFile(t, "version: 1\nlink: 400ge\ntraffic: churn\nmemories: {m: {part: 50ns}}\ntasks: {t: {scheme: ps, idle-timeout: 15s}}")
	for _, rank := range []string{"sizes", "query", "heavy"} {
		report := lcsim(t, "compare --scheme sh,cm --rank "+rank+" --card", card, "--report", filepath.Join(t.TempDir(), "page.html"))
		assert.Regexp(t, `Infeasible\nsh +time: `, report)
	}
	expect(t, answer(t, "compare --scheme sh --card", card), "verdict=infeasible; packets=")
	assert.Contains(t, lcsim(t, "compare --scheme sh,ps --duration 1e6s --card", card), "ps could not be run")
}

func renamed(scheme, name string) *schemes.Scheme {
	s := testkit.Must(schemes.Lookup(scheme))
	s.Name, s.Aliases = name, nil
	return s
}

func TestAUsersSchemeReachesEveryCommand(t *testing.T) {
	t.Parallel()
	card := cardFile(t, "version: 1\nflows: 2000\nmemories: {m: {part: 50ns}}\ntasks: {t: {scheme: Mine}}")
	for _, command := range []string{
		"list schemes", "__complete --scheme m", "--scheme mine --flows 2000", "sweep --analytic --flows 2000 --scheme all",
		"compare --scheme ps,mine --flows 2000 --trials 1", "size --scheme mine --dram 50ns --flows 2000",
		"--card " + card, "sweep --analytic --set t.scheme=all --card " + card, "compare --scheme mine --trials 1 --card " + card,
	} {
		var stdout, stderr bytes.Buffer
		require.Equal(t, answered, run(t.Context(), strings.Fields(command), &stdout, &stderr, renamed("ps", "mine")), "%s: %s", command, &stderr)
		assert.Contains(t, stdout.String(), "mine", command)
	}
	assert.Equal(t, wrongUsage, run(t.Context(), []string{"--scheme", "mine"}, io.Discard, io.Discard), "it is known to that call alone")
}

func TestAUsersSchemeNeedsANameOfItsOwn(t *testing.T) {
	for want, own := range map[string][]*schemes.Scheme{
		`"netflow" is taken`: {renamed("ps", "netflow")}, `"a_b" is taken`: {renamed("ps", "A-b"), renamed("ps", "a_b")}, `"all" is taken`: {renamed("ps", "all")},
		"must be a letter": {renamed("ps", "a,b")}, "is nil": {nil}, "needs a Declare": {{Name: "empty"}},
	} {
		var stderr bytes.Buffer
		assert.Equal(t, wrongUsage, run(t.Context(), []string{"list", "schemes"}, io.Discard, &stderr, own...))
		assert.Contains(t, stderr.String(), want)
	}
}
