package cli

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/internal/support/testkit"
)

func costRow(t *testing.T, flags string) testkit.Row {
	return rows(t, lcsim(t, flags+" --format csv"))[0]
}

// twoMemories has tasks that share no memory, of which one is costliest under a SYN flood.
const twoMemories = `version: 1
flows: 5e3
memories:
  fast: {part: 0.5ns, size: 1MB, area: 2mm2, read-energy: 10pJ, write-energy: 30pJ, idle-power: 0.1W}
  slow: {part: 50ns, area: 0, read-energy: 1nJ, write-energy: 2nJ, idle-power: 0}
  spare: {part: hbm3}
tasks:
  sketch: {scheme: cm, in: fast, rows: 3, counters: 3000, interval: 20us}
  packets: {scheme: ps, in: slow, pp: 0.002}
  syns: {scheme: ds, in: slow, pf: 0.02, pp: 0.001}
`

func TestACardsCostByHand(t *testing.T) {
	t.Parallel()
	const packets = 125e6
	sketch := 0.1 + packets*3*40e-12 + 3000*40e-12/20e-6
	flood := packets * (0.002*3e-9 + 0.02*2e-9) // ps looks a flow up and writes it; ds only writes
	budget := filepath.Join(t.TempDir(), "budget.csv")
	tasks := tasksOf(t, "--budget "+budget, twoMemories)
	for _, task := range tasks {
		expect(t, task, "area_mm2=2; cost_note=the memory spare is left out, since no task uses it")
		assert.InEpsilon(t, sketch+flood, task.Number(t, "power_w"), 1e-9)
	}
	for _, column := range []string{"area_mm2", "power_w", "executed_power_w"} {
		var sum float64
		for _, row := range testkit.ReadRows(t, budget) {
			sum += row.Number(t, column)
		}
		assert.InEpsilon(t, tasks[0].Number(t, column), sum, 1e-9, column)
	}
	for _, task := range tasksOf(t, "optimize --max-power 0.12W", twoMemories) {
		expect(t, task, "verdict=infeasible; reason~power: under SYN flood")
	}
	card := lcsim(t, "optimize --max-power 0.12W --card", cardFile(t, twoMemories))
	assert.Equal(t, 1, strings.Count(card, "power: under"), "the card's fault is told once")
}

// The engine counts what it does, and the optimizer works from the declarations.
func TestWorstTrafficTakesTheWorstPower(t *testing.T) {
	t.Parallel()
	for _, card := range []string{
		"--scheme cm --sram 0.5ns --sram-width 2 --counters 4000",
		"--scheme ps --pp 0.2 --sram 2ns --sram-width 8 --tmax 500",
		"--scheme sk --sram 2ns --dram hbm3 --state hybrid --hybrid-bits 4 --counters 1000 --max-loss 1e-2",
	} {
		budget := filepath.Join(t.TempDir(), "budget.csv")
		lcsim(t, card+" --traffic worst --packets 2e5 --budget", budget)
		for _, row := range testkit.ReadRows(t, budget) {
			assert.InEpsilon(t, row.Number(t, "power_w"), row.Number(t, "executed_power_w"), 0.03, card)
		}
	}
	sketch := costRow(t, "--scheme cm --sram 0.5ns --counters 4000 --interval 10us --flows 2e4")
	assert.InEpsilon(t, sketch.Number(t, "power_w"), sketch.Number(t, "executed_power_w"), 0.02, "with read-out")
	for _, scheme := range []string{"anf", "ssh"} {
		row := costRow(t, "--sram 1ns --tmax 2000 --traffic syn-flood --packets 2e4 --scheme "+scheme)
		assert.Less(t, row.Number(t, "executed_power_w"), row.Number(t, "power_w"), "%s, with its adaptations", scheme)
	}
}

func TestLimitsOnCost(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string]string{
		"--sram 2ns --max-area 2mm2 --max-power 1W":   "verdict=feasible; cost_note=; assumes~no cost for logic",
		"--sram 2ns --max-area 2mm2 --node 22nm":      "verdict=infeasible; within_budget=false; reason~area: the memories take",
		"--sram 2ns --max-power 1mW --policy traffic": "verdict=infeasible; reason~power: under",
		"--max-area 1mm2": "verdict=unproven; area_mm2=; power_w=; executed_power_w=; doubt~100ns DRAM lacks area",
		"--sram qdr4 --pp 1e-4 --pf 1e-4 --max-power 9W":           "verdict=unproven; area_mm2=0; cost_note~qdr4 SRAM lacks read-energy",
		"--sram 2ns --dram 100ns --scheme sgs --max-area 0.001mm2": "verdict=infeasible; area_mm2=; reason~take at least",
		"--sram 1ns --sram-size 64MB":                              "assumes~64 MB of SRAM in 1 ns",
		"--sram 2ns --scheme ssh --memory 10kB":                    "area_mm2<0.005",
	} {
		expect(t, costRow(t, flags+" --flows 3000"), want)
	}
	assert.Equal(t, infeasible, run(t.Context(), strings.Fields("--flows 3000 --max-power 5W --check"), io.Discard, io.Discard), "an unknown cost passes no check")
}

func TestRemediesOfCostWork(t *testing.T) {
	t.Parallel()
	remedies := map[string]func(figure string) string{
		`a size of (\S+)`:        func(size string) string { return "--sram-size " + size },
		`node (\w+)`:             func(node string) string { return "--node " + node },
		`max-area ≥ ([\w.]+)`:    func(area string) string { return "--max-area " + area },
		`max-power ≥ ([\w.]+)`:   func(power string) string { return "--max-power " + power },
		`pp ≤ ([\d.]+)`:          func(rate string) string { return "--pp " + rate },
		`pstart ≤ ([\d.]+)`:      func(rate string) string { return "--pstart " + rate },
		`(\d+) of the \d+ copie`: func(copies string) string { return "--dram " + copies + "xhbm3" },
		`([\d.]+) times fewer`: func(times string) string {
			return fmt.Sprint("--tmax ", int(1e5/testkit.Must(strconv.ParseFloat(times, 64))))
		},
	}
	applied := map[string]bool{}
	for _, card := range []string{
		"--scheme ps --sram 2ns --max-area 0.7mm2", "--scheme ps --sram 2ns --sram-size 9MB --max-area 2mm2",
		"--scheme ps --sram 2ns --max-power 60mW", "--scheme anf --sram 2ns --max-power 70mW",
		"--scheme sk --link oc3 --dram 8xhbm3 --max-power 0.5W",
	} {
		command := "optimize --flows 3000 " + card + " "
		reason := costRow(t, command)["reason"]
		require.Regexp(t, `^(area|power): `, reason)
		for pattern, flags := range remedies {
			if m := regexp.MustCompile(pattern).FindStringSubmatch(reason); m != nil {
				applied[pattern] = true
				assert.Equal(t, "feasible", costRow(t, command+flags(m[1]))["verdict"], "%s: %s", card, m[0])
			}
		}
	}
	assert.Len(t, applied, len(remedies))
}

func TestASweepsFront(t *testing.T) {
	t.Parallel()
	const grid = "sweep --sram 1ns --scheme cm,cu,sh,hashpipe,sk --memory 2kB,8kB,32kB,2MB --flows 2000 --heavy 1e-3 --max-area 0.3mm2"
	const pareto = " --pareto heavy_f1,area_mm2,power_w"
	passing := slices.DeleteFunc(rows(t, lcsim(t, grid)), func(r testkit.Row) bool { return r["feasible"] != "true" || r["heavy_f1"] == "" })
	want := slices.DeleteFunc(slices.Clone(passing), func(r testkit.Row) bool {
		return slices.ContainsFunc(passing, func(other testkit.Row) bool {
			lead := func(name string) float64 { return other.Number(t, name) - r.Number(t, name) }
			leads := []float64{lead("heavy_f1"), -lead("area_mm2"), -lead("power_w")}
			return slices.Min(leads) >= 0 && slices.Max(leads) > 0
		})
	})
	require.Greater(t, len(want), 1)
	require.Less(t, len(want), len(passing))
	report := filepath.Join(t.TempDir(), "front.html")
	assert.Equal(t, want, rows(t, lcsim(t, grid+pareto+" --report", report)))
	page := string(testkit.Must(os.ReadFile(report)))
	assert.Contains(t, page, "budget of 0.3 mm")
	assert.Regexp(t, `<text[^>]*>`+want[0]["scheme"]+`, memory \d+kB<`, page)

	_, second, _ := strings.Cut(lcsim(t, grid+pareto+" --shard 2/2"), "\n")
	sheet := filepath.Join(t.TempDir(), "joined.csv")
	require.NoError(t, os.WriteFile(sheet, []byte(lcsim(t, grid+pareto+" --shard 1/2")+second), 0o666))
	assert.Equal(t, want, rows(t, lcsim(t, "sweep"+pareto+" --scenarios", sheet)))
}

func TestRowsThatAreOnNoFront(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string]string{
		"--fifo 4,8 --pareto pp_safe,area_mm2 --check":       "0 of 2 rows: 0 beaten, 0 failing, 2 left out for an empty area_mm2",
		"--fifo 4,8 --pareto pp_safe --max-power 1W --check": "0 of 2 rows: 0 beaten, 2 failing",
		"--pareto seed": "neither better",
		"--pareto area": "no field is named area",
		"--pareto pp --resume --output " + t.TempDir() + "/x.csv": "writes only some",
	} {
		var stderr bytes.Buffer
		assert.NotEqual(t, answered, run(t.Context(), strings.Fields("sweep --analytic --scheme ps "+flags), io.Discard, &stderr))
		assert.Contains(t, stderr.String(), want)
	}
}

func TestCostColumnsOfASheet(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "sheet.csv")
	require.NoError(t, os.WriteFile(path, []byte("sram,Node,Note,Node ID,Max power draw,Max area (mm²)\n2ns,7,2 spare,12,350,20\n"), 0o666))
	expect(t, rows(t, lcsim(t, "sweep --analytic --scenarios", path))[0], "Node=7; Note=2 spare; max_area_mm2=20; max_power_w=")
	require.NoError(t, os.WriteFile(path, []byte("sram,Node (nm),Max power (mW)\n2ns,5,250\n"), 0o666))
	expect(t, rows(t, lcsim(t, "sweep --analytic --scenarios", path))[0], "node=5nm; max_power_w=0.25")
}
