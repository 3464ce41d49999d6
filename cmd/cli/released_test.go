package cli

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/internal/support/testkit"
)

func TestEveryReleasedFlagAndColumnIsStillThere(t *testing.T) {
	t.Parallel()
	var listed [][]string
	for _, release := range testkit.Must(filepath.Glob("testdata/release-*.txt")) {
		listed = append(listed, regexp.MustCompile(`(?m)^([^#].*?): (.*?)\r?$`).FindAllStringSubmatch(string(testkit.Must(os.ReadFile(release))), -1)...)
	}
	require.Len(t, listed, 45)
	outputs := map[string]string{}
	for _, line := range listed {
		command := line[1]
		if outputs[command] == "" {
			outputs[command] = lcsim(t, command)
		}
		out := outputs[command]
		if strings.HasSuffix(command, "--help") {
			for flag := range strings.FieldsSeq(line[2]) {
				assert.Regexp(t, `(?m)^ +(-\w, )?`+flag+`\s`, out, command)
			}
			continue
		}
		header, _, _ := strings.Cut(out, "\n")
		released, now := strings.Split(line[2], ","), strings.Split(strings.TrimSpace(header), ",")
		assert.Equal(t, released, now[:min(len(released), len(now))], "%s: new columns go last", command)
	}
}

func TestASweepOfTheFirstReleaseResumes(t *testing.T) {
	t.Parallel()
	const command = "sweep --analytic --scheme ps --fifo 1..3"
	stored := strings.SplitAfter(string(testkit.Must(os.ReadFile("testdata/resume-1.0.0.csv"))), "\n")
	path := filepath.Join(t.TempDir(), "sweep.csv")
	require.NoError(t, os.WriteFile(path, []byte(stored[0]+stored[1]), 0o666))
	lcsim(t, command+" --resume --output", path)
	resumed := strings.SplitAfter(string(testkit.Must(os.ReadFile(path))), "\n")
	assert.Equal(t, stored[:2], resumed[:2])
	assert.True(t, slices.EqualFunc(testkit.ReadRows(t, path), testkit.ReadRows(t, "testdata/resume-1.0.0.csv"), func(a, b testkit.Row) bool {
		return len(a) == len(b) && a["fifo"] == b["fifo"] && a["pp_safe"] == b["pp_safe"]
	}))
}

func TestAStoredCardStillOpens(t *testing.T) {
	t.Parallel()
	tasks := rows(t, lcsim(t, "optimize --format csv --card testdata/card-1.1.0.yaml"))
	require.Len(t, tasks, 3)
	expect(t, tasks[0], "task=fib; reads=2; pp=0.01; packet_rate=100000000; card_verdict=feasible")
	expect(t, tasks[1], "dram=60ns; sram=1ns; sram_bytes=200000; query=top:10,all")
	expect(t, tasks[2], "state=hybrid; hybrid_bits=12; key=ipv6; fifo=8; coalesce=2; overhead_ns=0.1")
}

// The card has every key that release 1.2 added.
func TestAStoredCardWithCostsStillOpens(t *testing.T) {
	t.Parallel()
	tasks := rows(t, lcsim(t, "optimize --format csv --card testdata/card-1.2.0.yaml"))
	require.Len(t, tasks, 3)
	expect(t, tasks[0], "task=fib; link=4x10ge; ports=4; sizes=campus; memory_bytes=1000000; node=5nm; max_area_mm2=20; max_power_w=5; card_verdict=feasible")
	expect(t, tasks[1], "idle_timeout_s=0.004; ageing_s=0.002; end_on_fin=off; export_control=hold")
	// The file gives both memories' areas, 1.5 and 2 mm², and their idle powers, 0.25 W together.
	assert.Equal(t, 3.5, tasks[2].Number(t, "area_mm2"))
	assert.Greater(t, tasks[2].Number(t, "power_w"), 0.25)
}

// Each sheet has every kind of input that its release added.
func TestAStoredSweepOpensWithAllOfItsInputs(t *testing.T) {
	t.Parallel()
	reopenSweep(t, "testdata/sweep-1.1.0.csv", 5)
	reopenSweep(t, "testdata/sweep-1.2.0.csv", 4)
}

func reopenSweep(t *testing.T, path string, length int) {
	stored, again := testkit.ReadRows(t, path), rows(t, lcsim(t, "sweep --scenarios "+path))
	require.Len(t, again, length)
	inputs := []string{"site"}
	for _, field := range rows(t, lcsim(t, "list fields --format csv")) {
		if field["flag"] != "" {
			inputs = append(inputs, field["name"])
		}
	}
	require.Greater(t, len(inputs), 60)
	for i, row := range stored {
		chosen := record.ParseDerived(row[record.Derived]) // those are results, and are worked out afresh
		for name, cell := range row {
			if assert.Contains(t, again[i], name); slices.Contains(inputs, name) && chosen[name] == "" {
				assert.Equal(t, cell, again[i][name], "%s of row %d of %s", name, i+1, path)
			}
		}
	}
}

func TestLabelsOfTheFirstReleaseStillPassThrough(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "sheet.csv")
	require.NoError(t, os.WriteFile(path, []byte("scheme,Rows,Duration,Card,Burst\nps,4,60s,slot 3,2\nsh,,5s,slot 4,\n"), 0o666))
	out := rows(t, lcsim(t, "sweep --analytic --scenarios", path))
	require.Len(t, out, 2)
	expect(t, out[0], "Rows=4; Duration=60s; Card=slot 3; Burst=2; scheme=ps")

	var stdout bytes.Buffer
	require.NoError(t, os.WriteFile(path, []byte("scheme,Duration\nnonesuch,60s\nps,5s\n"), 0o666))
	assert.Equal(t, exit(1), run(t.Context(), []string{"sweep", "--analytic", "--scenarios", path}, &stdout, io.Discard))
	expect(t, rows(t, stdout.String())[0], "Duration=5s; scheme=ps")

	require.NoError(t, os.WriteFile(path, []byte("scheme,Rows\ncm,2\n"), 0o666))
	expect(t, rows(t, lcsim(t, "sweep --analytic --scenarios", path))[0], "rows=2")
}
