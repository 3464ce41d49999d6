package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/internal/support/testkit"
)

func TestInspectMatchesTheTrueCounts(t *testing.T) {
	for _, truth := range testkit.ReadRows(t, testkit.Shared(t, "truth.csv")) {
		got := rows(t, lcsim(t, "inspect --format csv", testkit.Shared(t, truth["file"])))[0]
		for name, want := range truth {
			if name != "file" {
				assert.Equal(t, want, got[name], "%s: %s", truth["file"], name)
			}
		}
	}
	sizes := rows(t, lcsim(t, "inspect --format csv", testkit.Shared(t, "sizes/nfdump_export.csv")))[0]
	assert.Equal(t, []string{"3099", "27467"}, []string{sizes["flows"], sizes["packets"]})
}

func TestEverySchemeRunsOnARealCapture(t *testing.T) {
	capture := testkit.Shared(t, "captures/libtrace_2000_rawip.pcap")
	all := rows(t, lcsim(t, "sweep --scheme all --sram 0.5ns --heavy 1% --tmax 200 --max-size 100 --traffic", capture))
	require.Len(t, all, len(settings.SchemeNames()))
	for _, row := range all {
		assert.Equal(t, []string{"31249", "2580", "true"}, []string{row["packets"], row["flows"], row["feasible"]}, row["scheme"])
		if row["table_peak"] != "" {
			assert.LessOrEqual(t, row.Number(t, "table_peak"), 200.0, row["scheme"])
		}
	}
	assert.Equal(t, []string{"ds", "1601", "979"}, []string{all[0]["scheme"], all[0]["visible_flows"], all[0]["invisible_flows"]})
}

// TestSizesInferredFromBytesAddUp guards against a stray sequence number, one of
// which can pass for a million packets.
func TestSizesInferredFromBytesAddUp(t *testing.T) {
	for _, name := range []string{"libtrace_2000_rawip", "pcpp_example"} {
		capture := testkit.Shared(t, "captures/"+name+".pcap")
		for _, row := range rows(t, lcsim(t, "sweep --sram 1ns --pf 1 --pp 0.2,0.6 --trials 8 --seq infer --traffic", capture)) {
			assert.InEpsilon(t, row.Number(t, "true_packets"), row.Number(t, "estimated_packets"), 0.25, name)
		}
	}
}

func TestARealDistribution(t *testing.T) {
	sizes := testkit.Shared(t, "sizes/agh2015_tcp_length.csv")
	for _, row := range rows(t, lcsim(t, "sweep --scheme ds,ofss --flows 1e5 --tmax 2e4 --sram 2ns --sizes", sizes)) {
		assert.Equal(t, "true", row["feasible"])
		assert.Positive(t, row.Number(t, "cut_share"))
		miss := row.Number(t, "theta_estimate") - row.Number(t, "theta_true")
		assert.Less(t, miss*miss, 16*row.Number(t, "crlb"), row["scheme"])
	}
}

// longCapture writes a capture of 20,000 interleaved flows.
func longCapture(b *testing.B, packets int) string {
	path := filepath.Join(b.TempDir(), "long.pcap")
	file := testkit.Must(os.Create(path))
	for first, header := 0, 0; first < packets; first, header = first+100_000, 24 {
		part := make([]testkit.Packet, 100_000)
		for i := range part {
			n := first + i
			if part[i] = (testkit.Packet{At: time.Duration(n) * time.Microsecond, Flow: uint32(n*7919%20_000) + 1, Flags: testkit.ACK}); n < 20_000 {
				part[i].Flags = testkit.SYN
			}
		}
		testkit.Must(file.Write(testkit.Pcap(part...)[header:]))
	}
	require.NoError(b, file.Close())
	return path
}

// BenchmarkCaptureAtTenTimesThePackets gives ratios of 10 and 1 for linear time and flat memory.
func BenchmarkCaptureAtTenTimesThePackets(b *testing.B) {
	paths := [2]string{longCapture(b, 1e6), longCapture(b, 1e7)}
	var spent, allocated [2]float64
	for b.Loop() {
		for i, path := range paths {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			start := time.Now()
			require.Equal(b, strconv.Itoa([2]int{1e6, 1e7}[i]), rows(b, lcsim(b, "--format csv --traffic", path))[0]["packets"])
			spent[i] += time.Since(start).Seconds()
			runtime.ReadMemStats(&after)
			allocated[i] += float64(after.TotalAlloc - before.TotalAlloc)
		}
	}
	b.ReportMetric(spent[1]/spent[0], "×time")
	b.ReportMetric(allocated[1]/allocated[0], "×memory")
}

// BenchmarkBesideSoftflowd times both as whole processes, on one capture.
func BenchmarkBesideSoftflowd(b *testing.B) {
	if _, err := exec.LookPath("softflowd"); err != nil {
		b.Skip("softflowd is not installed")
	}
	path := longCapture(b, 2e6)
	var spent [2]time.Duration
	for b.Loop() {
		for i, command := range []string{"lcsim --traffic", "softflowd -d -c none -m 100000 -r"} {
			words, start := strings.Fields(command), time.Now()
			require.NoError(b, exec.Command(words[0], append(words[1:], path)...).Run())
			spent[i] += time.Since(start)
		}
	}
	b.ReportMetric(float64(spent[1])/float64(spent[0]), "×softflowd")
}
