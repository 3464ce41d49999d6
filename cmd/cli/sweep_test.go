package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/internal/support/testkit"
)

// lcsim runs a command that must succeed, and returns its output. Further
// arguments may hold spaces.
func lcsim(t testing.TB, command string, more ...string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	require.Equal(t, answered, run(context.Background(), append(strings.Fields(command), more...), &stdout, &stderr), "%s: %s", command, &stderr)
	return stdout.String()
}

func rows(t testing.TB, csv string) []testkit.Row { return testkit.Rows(t, strings.NewReader(csv)) }

const small = " --flows 3000 --tmax 300 --sizes tg:12:20 --seed 7"

func TestEachRowEqualsTheSingleRun(t *testing.T) {
	all := rows(t, lcsim(t, "sweep --link oc48,oc768 --dram 3ns,100ns --scheme all"+small))
	require.Len(t, all, 4*len(settings.SchemeNames()))
	for _, row := range all {
		flags := "--link " + row["link"] + " --dram " + row["dram"] + " --scheme " + row["scheme"] + small
		assert.Equal(t, rows(t, lcsim(t, "--format csv "+flags))[0], row)
		for name, cell := range row {
			assert.NotRegexp(t, `^[-+]?(NaN|Inf)`, cell, name)
		}
	}
}

func TestJSONHasTheFieldsOfCSV(t *testing.T) {
	var object map[string]json.RawMessage
	require.NoError(t, json.Unmarshal([]byte(lcsim(t, "--format json"+small)), &object))
	row := rows(t, lcsim(t, "--format csv"+small))[0]
	require.Len(t, object, len(record.Fields))
	for name, cell := range row {
		assert.Equal(t, cell, strings.TrimPrefix(strings.Trim(string(object[name]), `"`), "null"), name)
	}
	for _, f := range settings.Flags {
		assert.True(t, slices.ContainsFunc(record.Fields, func(field record.Field) bool { return field.Flag != nil && field.Flag.Name == f.Name }), "the record repeats --%s", f.Name)
	}
}

func TestOutputDoesNotDependOnTheCores(t *testing.T) {
	command := "sweep --scheme ds,ssh,ofss --fifo 2..5 --trials 5" + small
	several := lcsim(t, command)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	assert.Equal(t, several, lcsim(t, command))
}

func TestShardsMakeUpTheSweep(t *testing.T) {
	command := "sweep --analytic --fifo 1..7"
	var together []testkit.Row
	for _, shard := range []string{"1/3", "2/3", "3/3"} {
		together = append(together, rows(t, lcsim(t, command+" --shard "+shard))...)
	}
	assert.Equal(t, rows(t, lcsim(t, command)), together)
}

func TestOwnOutputIsValidInput(t *testing.T) {
	sheet := filepath.Join(t.TempDir(), "own.csv")
	for _, flags := range []string{
		"--scheme all --link oc192,100ge" + small,
		"--scheme ds,hybrid-ssh,sgs --semicolon --bom --sram 1.25ns --memory 10kB --flows 2000 --packets 5000 --interval 10us --export-rate 1e6 --sizes 0.5;0.5",
		"--semicolon --bom --link 9.953Gbps,1.6te --dram 27.144ns --sram 1.875ns,3.125ns/1.125ns --max-loss 1e-3" + small,
		"--scheme ds,sh --esr 0.01 --traffic mix,worst --packets 1000" + small,
	} {
		first := lcsim(t, "sweep "+flags)
		require.NoError(t, os.WriteFile(sheet, []byte(first), 0o666))
		dialect := ""
		if strings.Contains(flags, "semicolon") {
			dialect = " --semicolon --bom"
		}
		assert.Equal(t, first, lcsim(t, "sweep"+dialect+" --scenarios", sheet), flags)
	}
}

func TestAnEditedRowIsOptimizedAfresh(t *testing.T) {
	sheet := filepath.Join(t.TempDir(), "edited.csv")
	own := lcsim(t, "sweep --analytic")
	require.NoError(t, os.WriteFile(sheet, []byte(strings.Replace(own, "ds,oc768", "ds,400ge", 1)), 0o666))
	assert.Equal(t, lcsim(t, "sweep --analytic --link 400ge"), lcsim(t, "sweep --analytic --scenarios", sheet))

	require.NoError(t, os.WriteFile(sheet, []byte(strings.Replace(own, ",8,8,100,", ",8,8,50,", 1)), 0o666))
	var stderr bytes.Buffer
	assert.Equal(t, failedIO, run(context.Background(), []string{"sweep", "--scenarios", sheet}, io.Discard, &stderr))
	assert.Contains(t, stderr.String(), "access_ns was changed from 100, but is a result; change dram or sram")
}

func TestAnOutputNeverReplacesStandardInput(t *testing.T) {
	path := filepath.Join(t.TempDir(), "sizes.txt")
	require.NoError(t, os.WriteFile(path, []byte("1\n2\n"), 0o666))
	command := exec.Command("lcsim", "optimize", "--sizes", "-", "--output", path)
	input := testkit.Must(os.Open(path))
	defer input.Close()
	command.Stdin = input
	output, _ := command.CombinedOutput()
	assert.Contains(t, string(output), "is an input")
	assert.Equal(t, "1\n2\n", string(testkit.Must(os.ReadFile(path))))
}

// TestStoredOutputStillOpens reads a sweep's output as release 1.0.0 wrote it.
func TestStoredOutputStillOpens(t *testing.T) {
	const path = "testdata/sweep-1.0.0.csv"
	stored, again := testkit.ReadRows(t, path), rows(t, lcsim(t, "sweep --scenarios "+path))
	require.Len(t, again, len(stored))
	for i, row := range stored {
		for name := range row {
			assert.Contains(t, again[i], name)
		}
		for _, name := range []string{"site", "scheme", "link", "dram", "sram", "tmax", "flows", "sizes", "seed", "feasible"} {
			assert.Equal(t, row[name], again[i][name], name)
		}
	}
}

// interrupter cancels once it has been written to a few times.
type interrupter struct {
	bytes.Buffer
	left   int
	cancel context.CancelFunc
}

func (w *interrupter) Write(p []byte) (int, error) {
	if w.left--; w.left == 0 {
		w.cancel()
	}
	return w.Buffer.Write(p)
}

func TestInterruptAndResume(t *testing.T) {
	command := "sweep --scheme ds,hybrid-sh,esk --fifo 1..4" + small
	whole := lcsim(t, command)

	ctx, cancel := context.WithCancel(context.Background())
	part := &interrupter{left: 6, cancel: cancel}
	require.Equal(t, interrupted, run(ctx, strings.Fields(command), part, io.Discard))
	require.Len(t, rows(t, part.String()), 5)

	path := filepath.Join(t.TempDir(), "sweep.csv")
	for _, kept := range []int{0, 10, part.Len(), part.Len() + 50, len(whole)} {
		require.NoError(t, os.WriteFile(path, []byte(whole[:kept]), 0o666))
		lcsim(t, command+" --resume --output", path)
		assert.Equal(t, whole, string(testkit.Must(os.ReadFile(path))), kept)
	}
	for _, other := range []string{" --seed 8", " --analytic", " --pf 0.01", " --fifo 1..2", " --semicolon"} {
		assert.Equal(t, failedIO, run(context.Background(), append(strings.Fields(command+other+" --resume --output"), path), io.Discard, io.Discard), other)
		assert.Equal(t, whole, string(testkit.Must(os.ReadFile(path))), "another sweep's file is left alone")
	}
}

func FuzzScenarios(f *testing.F) {
	f.Add("site,link,dram,pp\na,oc48,50ns,1%\n")
	f.Add("Title\nScheme;Tmax;SRAM (ns);derived\nsh;1.000;2,5;tmax=1000\n\"=x\";;;\n")
	path := filepath.Join(f.TempDir(), "sheet.csv")
	f.Fuzz(func(t *testing.T, sheet string) {
		require.NoError(t, os.WriteFile(path, []byte(sheet), 0o666))
		ctx, cancel := context.WithTimeout(context.Background(), time.Second) // a valid row may ask for long work
		defer cancel()
		var stdout bytes.Buffer
		if run(ctx, []string{"sweep", "--analytic", "--scenarios", path}, &stdout, io.Discard); stdout.Len() > 0 {
			for _, row := range rows(t, stdout.String()) {
				require.NotEmpty(t, row["within_budget"])
			}
		}
	})
}

func BenchmarkAnalyticSweepOf10000Cards(b *testing.B) {
	for b.Loop() {
		lcsim(b, "sweep --analytic --dram 10ns..109ns:100 --tmax 1e4..1e6:100 --output "+os.DevNull)
	}
}

func BenchmarkAnalyticSweepOf10000AwkwardCards(b *testing.B) {
	for b.Loop() {
		lcsim(b, "sweep --analytic --dram 10.37ns..209.73ns:100 --fifo 1..100:100 --output "+os.DevNull)
	}
}

func BenchmarkSweepOnTwoCores(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var spent [2]time.Duration
	for b.Loop() {
		for i := range spent {
			runtime.GOMAXPROCS(i + 1)
			start := time.Now()
			lcsim(b, "sweep --seed 1..64")
			spent[i] += time.Since(start)
		}
	}
	b.ReportMetric(float64(spent[0])/float64(spent[1]), "×one-core")
}
