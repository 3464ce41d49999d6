//go:build unix

package cli

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// earlierRelease is 1.1.0.
const earlierRelease = "eb680ed"

// buildEarlierRelease returns a folder with that release's files, and its program.
func buildEarlierRelease(b *testing.B) (folder, program string) {
	folder = b.TempDir()
	build := exec.Command("sh", "-c", `git -C ../.. archive "$0" | tar -x -C "$1" && cd "$1" && go build ./cmd/lcsim`, earlierRelease, folder)
	out, err := build.CombinedOutput()
	require.NoError(b, err, string(out))
	return folder, filepath.Join(folder, "lcsim")
}

// spending is what a process took: its time, its processor time and its peak memory.
type spending [3]float64

var spendingUnits = [...]string{"×time", "×processor", "×memory"}

func spend(b *testing.B, folder, program, arguments string) spending {
	process, start := exec.Command(program, strings.Fields(arguments)...), time.Now()
	process.Dir = folder
	require.NoError(b, process.Run())
	state := process.ProcessState
	return spending{time.Since(start).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), float64(state.SysUsage().(*syscall.Rusage).Maxrss)}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// BenchmarkBesideTheEarlierRelease runs each command with both programs in turn, on that release's
// example files, and gives the median ratios.
func BenchmarkBesideTheEarlierRelease(b *testing.B) {
	folder, earlier := buildEarlierRelease(b)
	for _, c := range []struct{ name, command string }{
		{"default", ""},
		{"ddr4", "--dram ddr4-3200"},
		{"ddr4 at 1e-12", "--dram ddr4-3200 --max-loss 1e-12"},
		{"ddr4 updates", "--dram ddr4-3200 --pp 0.65 --traffic worst"},
		{"router", "--card examples/router.yaml"},
		{"pipeline", "--card examples/pipeline.yaml"},
		{"compare", "compare"},
		{"size ds", "size --scheme ds --target-error 5%"},
		{"size ofss", "size --scheme ofss --target-error 5%"},
		{"size hybrid-ssh", "size --scheme hybrid-ssh --pbase 0.05"},
		{"size by runs", "size --scheme hybrid-ssh --target-error 5%"},
		{"sweep of tables", "sweep --analytic --dram 10ns..109ns:100 --tmax 1e4..1e6:100"},
		{"sweep of FIFOs", "sweep --analytic --dram 10.37ns..209.73ns:100 --fifo 1..100"},
		{"ds", "--scheme ds" + hugeMix},
		{"fss", "--scheme fss" + hugeMix},
		{"ssh", "--scheme ssh --sram 1ns" + hugeMix},
		{"churn", netflowOn400GE + " --duration 60s"},
	} {
		b.Run(c.name, func(b *testing.B) {
			var ratios [len(spendingUnits)][]float64
			for b.Loop() {
				then, now := spend(b, folder, earlier, c.command), spend(b, folder, "lcsim", c.command)
				for i := range ratios {
					ratios[i] = append(ratios[i], now[i]/then[i])
				}
				b.ReportMetric(now[0], "s")
			}
			for i, unit := range spendingUnits {
				b.ReportMetric(median(ratios[i]), unit)
			}
		})
	}
}

// BenchmarkRandomCards optimizes 100 of the audit's cards, and gives the slowest over the median.
func BenchmarkRandomCards(b *testing.B) {
	var seconds []float64
	for b.Loop() {
		for n := range 100 {
			start := time.Now()
			newDrawer(n).card(n%2 == 0).answer(b, false)
			seconds = append(seconds, time.Since(start).Seconds())
		}
	}
	b.ReportMetric(median(seconds), "s-median")
	b.ReportMetric(slices.Max(seconds)/median(seconds), "×median")
}
