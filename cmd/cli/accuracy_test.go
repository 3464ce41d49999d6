package cli

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lcsim/lcsim/internal/support/testkit"
)

const inferring = "--sram 2ns --pf 1 --pp 0.7 --trials 20 --traffic"

func TestInferenceCountsRealTCPsPackets(t *testing.T) {
	for file, packets := range map[string]float64{"fin-ack.pcap.gz": 3500, "shared-ipid.pcap.gz": 3000} {
		row := answer(t, inferring, "testdata/inputs/"+file)
		assert.InEpsilon(t, packets, row.Number(t, "estimated_packets"), 0.01, file)
		assert.Empty(t, row["warnings"], file)
	}
}

func TestInferenceOnABackboneCapture(t *testing.T) {
	row := answer(t, inferring, testkit.Shared(t, "captures/libtrace_2000_rawip.pcap"))
	assert.InEpsilon(t, row.Number(t, "true_packets"), row.Number(t, "estimated_packets"), 0.05)
}

func TestTheBiasOfInferenceIsWhatPerfectNumbersRemove(t *testing.T) {
	const flags = "--sram 1ns --pf 1 --pp 0.3 --trials 20 --traffic testdata/inputs/ack-clients.pcap"
	inferred, perfect := answer(t, flags), answer(t, flags, "--seq", "perfect")
	gap := func(name string) float64 { return inferred.Number(t, name) - perfect.Number(t, name) }
	assert.InDelta(t, gap("estimated_packets")/380, inferred.Number(t, "seq_packet_bias"), 1e-9)
	assert.InDelta(t, gap("theta_estimate"), inferred.Number(t, "seq_theta_bias"), 1e-9)
	assert.Contains(t, inferred["warnings"], fmt.Sprintf("packets by %+.1f%%", 100*gap("estimated_packets")/380))
	assert.Empty(t, perfect["seq_packet_bias"])
}

func TestCompareScoresSchemesOnTheSameFlows(t *testing.T) {
	const flags = "compare --sram 1ns --rank query --traffic testdata/inputs/mostly-udp.pcap --scheme"
	assert.Equal(t, "fs", answer(t, flags, "ds,fs")["scheme"])
	assert.InDelta(t, 1-6.0/84, answer(t, flags, "ds").Number(t, "query_error"), 1e-9)
}

func TestSequenceNumbersDoNotHurtTheLikelihoodEstimate(t *testing.T) {
	const flags = "--sram 1ns --flows 2e4 --sizes tg:20:100 --pf 0.05 --pp 0.05 --trials 10 --estimator"
	likelihood := answer(t, flags, "likelihood").Number(t, "l2_error")
	assert.Less(t, likelihood, answer(t, flags, "likelihood", "--seq", "off").Number(t, "l2_error"))
	assert.Less(t, likelihood, answer(t, flags, "closed").Number(t, "l2_error"))
}

func TestTheShareOfPacketsThatIsCut(t *testing.T) {
	share := func(flags string) float64 { return answer(t, "optimize "+flags).Number(t, "cut_packet_share") }
	assert.InDelta(t, 7.0/10, share("--sizes uniform:4 --max-size 2"), 1e-12)
	assert.InDelta(t, 1-0.75/(math.Pi*math.Pi/6), share("--sizes pareto:2 --max-size 1"), 1e-9)
	assert.Zero(t, share("--sizes uniform:4"))
}

func TestStepCountsComeOutOfTheMemory(t *testing.T) {
	row := answer(t, "--scheme ssh --sram 2ns --flows 3e4 --memory 100kB")
	used := 32*row.Number(t, "tmax") + row.Number(t, "step_count_bytes")
	assert.LessOrEqual(t, used, 100e3)
	assert.Greater(t, used, 80e3)
}
