package cli

import (
	"bytes"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/schemes"
)

func TestAWrittenStressShowsItsLossAgain(t *testing.T) {
	t.Parallel()
	for card, stress := range map[string]string{
		"--pf 0.08 --pp 0.04": "alternation --tmax 200", "--scheme fs --pf 0.02" + quickRuns: "single-flow",
		"--scheme ps --pp 0.4 --dram 40ns/4ns --coalesce 1" + quickRuns: "hot-flows",
	} {
		file := filepath.Join(t.TempDir(), "stress.pcap")
		made := answer(t, card+" --packets 3e5 --traffic "+stress, "--pcap", file)
		assert.InEpsilon(t, made.Number(t, "loss"), answer(t, card, "--traffic", file).Number(t, "loss"), 0.2, stress)
	}
}

// Each scheme gets a memory that its worst case loads to 1.5, so a path that is cheaper
// by one access in nine loses a quarter less.
func TestEverySchemesWorstCaseCanBeWritten(t *testing.T) {
	t.Parallel()
	for _, s := range schemes.All() {
		card := "--flows 100 --max-size 10 --tmax 500 --policy limit --scheme " + s.Name
		for _, rate := range []schemes.Param{schemes.PF, schemes.PP, schemes.PBase, schemes.PStart} {
			if s.Uses(rate) {
				card += fmt.Sprintf(" --%s 0.5", rate)
			}
		}
		card += map[string]string{"msf": " --counters 4e5", "sgs": " --counters 1e6", "esk": " --classes 8"}[s.Name]
		load := answer(t, "optimize --sram 1ns --traffic worst "+card).Number(t, "worst_case_load")
		card += fmt.Sprintf(" --sram %.3fns", 1.5/load)

		file := filepath.Join(t.TempDir(), "worst.pcap")
		made := answer(t, card+" --packets 4e4 --traffic worst --pcap", file)
		replayed := answer(t, strings.Replace(card, "--flows 100 --max-size 10", "", 1), "--traffic", file)
		assert.Greater(t, made.Number(t, "loss"), 0.3, s.Name)
		assert.InEpsilon(t, made.Number(t, "loss"), replayed.Number(t, "loss"), 0.1, s.Name)
	}
}

func TestAStressThatRealPacketsCannotBringDrawsAWarning(t *testing.T) {
	t.Parallel()
	for stress, warns := range map[string]bool{"single-flow": true, "worst": false} {
		var stdout, stderr bytes.Buffer
		command := strings.Fields("--scheme hashpipe --sram 1ns --tmax 600 --packets 2e4 --traffic " + stress + " --pcap")
		require.Equal(t, answered, run(t.Context(), append(command, filepath.Join(t.TempDir(), "stress.pcap")), &stdout, &stderr))
		assert.Equal(t, warns, strings.Contains(stderr.String(), "hashpipe loses 0% of the capture"), stress)
	}
}

func TestAWrittenMixCanBeForwardedAndHasTheSameFlowsSelected(t *testing.T) {
	t.Parallel()
	const card = "--scheme fs --pf 0.3 --sram 1ns"
	file := filepath.Join(t.TempDir(), "mix.pcap")
	made := answer(t, card+" --flows 2000 --pcap", file)
	expect(t, answer(t, card, "--traffic", file), "flows=2000; selected="+made["selected"])

	const fileHeader, record, source = 24, 16 + 54, 16 + 14 + 12
	data := testkit.Must(os.ReadFile(file))[fileHeader:]
	require.Len(t, data, record*int(made.Number(t, "packets")))
	for ; len(data) > 0; data = data[record:] {
		for _, address := range []netip.Addr{netip.AddrFrom4([4]byte(data[source:])), netip.AddrFrom4([4]byte(data[source+4:]))} {
			reserved := netip.MustParsePrefix("0.0.0.0/8").Contains(address) || netip.MustParsePrefix("240.0.0.0/4").Contains(address)
			require.True(t, address.IsGlobalUnicast() && !reserved, address)
		}
	}
}
