package cli

import (
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lcsim/lcsim/internal/support/testkit"
)

const (
	netflowOn400GE = "--link 400ge --packet-sizes imix --traffic churn --flow-duration 10s --scheme nf --pp 1/1000 --idle-timeout 15s --tmax 8M"
	hugeMix        = " --flows 1e7"
)

// BenchmarkBesideTheFloor times whole processes, each between two runs of the floor, and
// gives the median ratio. A mix is charged to each packet on the link, and churn to each
// that is selected, in the warm-up or after it.
func BenchmarkBesideTheFloor(b *testing.B) {
	for _, c := range []struct{ name, command string }{
		{"ds", "--scheme ds" + hugeMix},
		{"fss", "--scheme fss" + hugeMix},
		{"fss on ten times the flows", "--scheme fss --flows 1e8"},
		{"ssh", "--scheme ssh --sram 1ns" + hugeMix},
		{"churn", netflowOn400GE + " --duration 60s"},
	} {
		b.Run(c.name, func(b *testing.B) {
			var ratios []float64
			for b.Loop() {
				before, start := testkit.Floor(), time.Now()
				out := testkit.Must(exec.Command("lcsim", strings.Fields(c.command+" --format csv")...).Output())
				spent, row := time.Since(start), rows(b, string(out))[0]
				packets := row.Number(b, "packets")
				if row["traffic"] == "churn" {
					packets = row.Number(b, "selected") * (1 + row.Number(b, "warm_up_s")/row.Number(b, "duration_s"))
				}
				ratios = append(ratios, float64(spent)/packets/((before+testkit.Floor())/2))
			}
			slices.Sort(ratios)
			b.ReportMetric(ratios[len(ratios)/2], "×floor")
		})
	}
}

// BenchmarkChurnAtTenTimesTheDuration gives a ratio of 1 for flat memory.
func BenchmarkChurnAtTenTimesTheDuration(b *testing.B) {
	var allocated [2]float64
	for b.Loop() {
		for i, duration := range []string{"25s", "250s"} {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			lcsim(b, netflowOn400GE+" --duration "+duration)
			runtime.ReadMemStats(&after)
			allocated[i] += float64(after.TotalAlloc - before.TotalAlloc)
		}
	}
	b.ReportMetric(allocated[1]/allocated[0], "×memory")
}
