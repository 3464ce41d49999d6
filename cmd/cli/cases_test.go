package cli

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/internal/support/testkit"
)

// Cards on which a verdict is easily wrong: those with a real DRAM, or with a second task.

// tasksIn returns the records of a card in testdata/cards.
func tasksIn(t *testing.T, name, command string) []testkit.Row {
	return rows(t, lcsim(t, command+" --format csv --card testdata/cards/"+name+".yaml"))
}

func expectAll(t *testing.T, tasks []testkit.Row, conditions string) {
	t.Helper()
	for _, task := range tasks {
		expect(t, task, conditions)
	}
}

func TestHotRecordsMayShareABank(t *testing.T) {
	t.Parallel()
	tasks := tasksIn(t, "one-bank", "--traffic single-flow --seed 11 --packets 3e5")
	expectAll(t, tasks, "verdict=feasible; lost=0")
	assert.InDelta(t, 0.062, tasks[0].Number(t, "pp")+tasks[1].Number(t, "pp"), 0.007, "one bank takes 0.069 at most")
}

func TestNoTaskStarvesAnothersBackgroundWork(t *testing.T) {
	t.Parallel()
	const flood = "--traffic syn-flood --packets 1e6"
	expectAll(t, tasksIn(t, "two-adaptations", flood), "verdict=feasible; table_refused=0; adaptations>10")
	expectAll(t, tasksIn(t, "adaptation-and-read-out", flood), "verdict=feasible")
	for _, name := range []string{"two-read-outs", "two-read-outs-churn"} {
		lines := strings.SplitAfter(string(testkit.Must(os.ReadFile("testdata/cards/"+name+".yaml"))), "\n")
		slices.Reverse(lines[len(lines)-3 : len(lines)-1])
		expectAll(t, slices.Concat(tasksIn(t, name, ""), tasksOf(t, "", strings.Join(lines, ""))), "verdict=feasible")
	}
}

// Near its limit a hot flow fills the places in flight for long spells, and the scan must wait them out.
func TestAHotFlowLeavesTimeForShortPeriods(t *testing.T) {
	t.Parallel()
	const card = "--link 400ge --sram 0.962ns/0.0569ns --fifo 40 --max-loss 1e-2 --scheme hybrid-sh --tmax 100 --flows 1e4 --interval 1us"
	expect(t, answer(t, "optimize --strict "+card), "verdict=feasible; pp<0.85")
	expect(t, answer(t, "optimize "+card+" --pbase 0.85"), "verdict=this-traffic-only; binding_stress=read-out")
}

// Records outlive an ageing period, so a flood finds the table full, and its adaptations hold up the scan.
func TestAgeingLeavesTimeForTheAdaptationsOfAFullTable(t *testing.T) {
	t.Parallel()
	const card = "--link oc192 --dram ddr4-3200x16 --dram-width 16 --outstanding 4 --fifo 40 --key ipv6 --max-loss 1e-3 --strict"
	const task = " --scheme hybrid-ash --tmax 202 --active-timeout 86.3us --ageing 86.3us"
	expect(t, answer(t, card+task+" --traffic syn-flood --packets 1e5"), "verdict=feasible")
}

// The flows of one lifetime would fit this table, but not below its headroom.
func TestAgeingLeavesTimeForAdaptationsBelowTheHeadroom(t *testing.T) {
	t.Parallel()
	const card = "--link 400ge --sram 12ns --max-loss 1e-3 --scheme anf --pstart 0.013 --tmax 139 --headroom 0.3 --idle-timeout 8.37us --ageing 8.37us"
	expect(t, answer(t, card+" --traffic syn-flood --packets 5e6"), "reason~ageing had not ended")
	expect(t, answer(t, "optimize "+card), "binding_stress=ageing; feasible=false")
}

// A read-out that falls due in a long pause runs then, whichever task has the next packet or read-out.
func TestAPauseLeavesTimeForALaterTasksReadOut(t *testing.T) {
	t.Parallel()
	const card = `{version: 1, link: oc48, load: 0.3, burst: 64, packet-sizes: imix, flows: 1e4, memories: {m: {part: 5ns}}, tasks: {
  first: {scheme: cm, in: m}, second: {scheme: cm, in: m, counters: 300, interval: 269us}, third: {scheme: cm, in: m, counters: 2400, interval: 113us}}}`
	expect(t, tasksOf(t, "", card)[2], "feasible=true")
}

// The first task in an overloaded FIFO loses nothing, but its scan gets no time.
func TestAnotherTasksHotFlowStarvesAScan(t *testing.T) {
	t.Parallel()
	const card = `{version: 1, link: oc192, max-loss: 1e-3, flows: 2e4, memories: {m: {part: 6ns, fifo: 40}}, tasks: {
  first: {scheme: nf, in: m, pp: 0.01, tmax: 2000, idle-timeout: 1ms, ageing: 1ms}, second: {scheme: elastic, in: m}, third: {scheme: fss, in: m, pf: 0.1}}}`
	expect(t, tasksOf(t, "optimize", card)[0], "verdict=this-traffic-only; stress_loss<1e-3; binding_stress=ageing")
}

func TestEachTableKeepsToItsOwnRoom(t *testing.T) {
	t.Parallel()
	expect(t, tasksIn(t, "small-table", "--traffic worst --packets 1e6 --set nf.tmax=3000")[0], "feasible=true; table_peak=3000")
	alone := answer(t, "--link oc192 --flows 1e5 --sram 2ns --scheme ssh --memory 200kB")
	expect(t, tasksIn(t, "step-counts", "")[1], "verdict=feasible; tmax="+alone["tmax"])
	assert.Less(t, alone.Number(t, "sram_bytes")+alone.Number(t, "step_count_bytes"), 200e3)
}

func TestEachTaskMeetsItsOwnLimit(t *testing.T) {
	t.Parallel()
	tasks := tasksIn(t, "two-limits", "optimize")
	expect(t, tasks[1], "reason=; doubt=; worst_mix_loss<1e-6; pp>0.3")
}

func TestOtherLoadIsATaskLikeAnyOther(t *testing.T) {
	t.Parallel()
	tasks := tasksIn(t, "whole-flows", "optimize")
	expect(t, tasks[0], "reason=; doubt=")
	expect(t, tasks[1], "pf="+answer(t, "optimize --scheme fs --other-load 25%")["pf"])
	alone, beside := answer(t, "optimize"), answer(t, "optimize --other-load 0.01%")
	for _, rate := range []string{"pf", "pp"} {
		assert.InEpsilon(t, alone.Number(t, rate), beside.Number(t, rate), 0.03)
	}
}

func TestChosenRatesAreAnswersLikeGivenOnes(t *testing.T) {
	t.Parallel()
	chosen := tasksIn(t, "typed-back", "optimize")
	for i, typed := range tasksIn(t, "typed-back", "optimize --set nf.pp="+chosen[1]["pp"]) {
		expect(t, typed, "worst_mix_loss="+chosen[i]["worst_mix_loss"]+"; verdict="+chosen[i]["verdict"])
	}
	expectAll(t, tasksIn(t, "own-rates", "optimize"), "verdict=feasible")
	expectAll(t, tasksIn(t, "slow", "optimize"), "verdict=feasible")
}

func TestASafeRateDoesNotJumpWithTheLoad(t *testing.T) {
	t.Parallel()
	const card = "optimize --scheme nf --link 100ge --dram ddr4-3200 --fifo 4 --outstanding 4 --load "
	lower, full := answer(t, card+"0.997"), answer(t, card+"1")
	assert.InEpsilon(t, lower.Number(t, "pp_safe"), full.Number(t, "pp_safe"), 0.03)
	assert.Equal(t, lower["verdict"], full["verdict"])
}

func TestRareLossesOnDRAMAreMeasured(t *testing.T) {
	t.Parallel()
	expect(t, answer(t, "optimize --scheme nf --dram ddr4-3200 --pp 0.487 --max-loss 1e-5"), "worst_case_loss>0.6e-5; worst_case_loss<1.7e-5")
	expect(t, answer(t, "optimize --link 400ge --dram hbm3 --scheme nf --pp 1:10000 --max-loss 1e-12"), "verdict=feasible")
}

func TestALooseLimitHoldsOnTheSeedThatIsRun(t *testing.T) {
	t.Parallel()
	const card = "--scheme fss --link 200ge --dram 42.2ns --sram 3.069ns --state hybrid --tmax 1e4 --flows 3e5 --sizes pareto:1.5 --max-loss 0.01"
	expect(t, answer(t, card), "loss<0.01; verdict="+answer(t, "optimize "+card)["verdict"])
}

func TestOneRemedyCuresTheCard(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"all-given", "faster-part"} {
		var times []string
		for _, task := range tasksIn(t, name, "optimize") {
			remedy := regexp.MustCompile(`memory of ([\d.]+) ns`).FindStringSubmatch(task["reason"])
			require.NotNil(t, remedy, task["reason"])
			times = append(times, remedy[1])
		}
		require.Len(t, slices.Compact(times), 1)
		expectAll(t, tasksIn(t, name, "--set m.part="+times[0]+"ns"), "verdict=feasible")
	}
}

func TestWhatOneCheckCannotSeeAnotherDoes(t *testing.T) {
	t.Parallel()
	for card, conditions := range map[string]string{
		// One selected flow's carries go past the cache: 200 ns for every 16 packets of 8 ns.
		"--scheme fs --sram 1ns --dram 100ns --state hybrid --hybrid-bits 4 --coalesce 8 --pf 0.001": "verdict=this-traffic-only; binding_stress=hot flows",
		// Steady traffic opens no record, but the flows that the table is planned for overflow it.
		"--scheme fs --sram 1ns --policy limit --traffic worst": "verdict=this-traffic-only; reason~refuses",
	} {
		expect(t, answer(t, "optimize "+card), conditions)
	}
}

// That the cache is seldom outrun costs less than what the other task loses anyway, but adds to it.
func TestTheLossesBehindACacheAddUp(t *testing.T) {
	t.Parallel()
	stressLoss := func(pf string) float64 {
		return tasksIn(t, "behind-a-cache", "optimize --set flows.pf="+pf)[0].Number(t, "stress_loss")
	}
	never, seldom, tenTimes := stressLoss("1e-9"), stressLoss("1e-5"), stressLoss("1e-4")
	assert.InEpsilon(t, (tenTimes-never)/10, seldom-never, 0.05)
}

// It would take thousands of seeds to settle the refusals, and each would run the tasks together for a million packets.
func TestFurtherSeedsAreRunOnlyIfTheyAreQuick(t *testing.T) {
	t.Parallel()
	expect(t, tasksIn(t, "tiny-table-churn", "")[0], "verdict=unproven; doubt~too few to show")
}

// A lookup ends within its slot. But behind an update it is still waiting when the next packet comes, whose
// lookup is then lost. So a lookup is lost if the slot before brought both jobs.
func TestARareLongJobComesBesideACommonOne(t *testing.T) {
	t.Parallel()
	tasks := tasksIn(t, "rare-long-jobs", "optimize --set nf.pp=0.002")
	assert.InEpsilon(t, 0.002*0.228, tasks[1].Number(t, "stress_loss"), 0.15)
	expectAll(t, tasksIn(t, "rare-long-jobs", "--set traffic=worst --set packets=1e6"), "verdict=feasible; loss<2e-4")
}
