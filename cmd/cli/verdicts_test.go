package cli

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/internal/support/testkit"
)

// A verdictCase is a command and what its fields must be. The conditions are
// parted by semicolons: NAME=TEXT, NAME~PART, NAME<X, NAME>X, or NAME≈X for within 2%.
// The field "status" is the exit status.
type verdictCase struct{ name, command, conditions string }

const (
	flowsOf32 = " --sizes 0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1"
	quickRuns = " --max-loss 1e-3" // which shortens the runs behind a banked memory's rates
	bigCache  = "optimize --check --link 3.6te --min-packet 350 --scheme nf --idle-timeout 15s --interval 60s --dram hbm2" + quickRuns
	ncs5500   = "optimize --framing none --scheme nf --max-samples 115451 --dram 1ns --tmax 1M"
)

var verdictCases = []verdictCase{
	{"the papers' card", "--check --strict", "status=0; verdict=feasible; crlb<4.3e-4; pf_hat=0.08; pp_hat=0.04"},

	// 25 bytes are three bursts of 9, or two of 18.
	{"width", "optimize --scheme sh --link 200ge --sram qdr4" + quickRuns, "verdict=infeasible; worst_case_load≈1.34; reason~a width of 27 bytes"},
	{"another width", "optimize --scheme sh --sram qdr2plus" + quickRuns, "verdict=infeasible; worst_case_load≈1.25"},
	{"a flat memory's width", "optimize --scheme sh --sram 2ns --sram-width 8", "verdict=infeasible; worst_case_load=2"},
	{"unlimited width", "optimize --scheme sh --sram 2ns", "verdict=feasible; assumes~unlimited width"},
	{"buckets are wide", "optimize --scheme sh --sram 2ns --sram-width 32 --bucket 4", "verdict=infeasible"},
	{"keys", "optimize --scheme ps --link oc192 --sram qdr2plus --tmax 370000 --key ipv6" + quickRuns, "verdict=infeasible; reason~18.13 MB does not fit"},
	{"read-out", "--scheme sh --sram 4ns --interval 100us --pp 1 --tmax 20000 --flows 1e5", "verdict=infeasible; background_load=1.6"},
	{"step counts", "optimize --check --scheme ssh --link oc192 --sram qdr2plus --tmax 290000 --flows 3e6" + quickRuns, "status=3; doubt~step counts"},

	{"alternation", "optimize --check --pf 0.04505 --pp 0.02687", "status=3; binding_stress=alternation; stress_loss>6e-6"},
	{"a pair that holds", "optimize --check --pf 0.043 --pp 0.0235", "status=0; crlb≈4.12e-4"},
	{"hot flows", "optimize --dram ddr4-3200 --coalesce 1 --scheme ps --pp 0.4 --flows 1e5" + quickRuns, "verdict=this-traffic-only; binding_stress=hot flows; stress_loss>0.2"},
	{"trains", "--scheme fs --pf 0.02 --train 32 --flows 5e4" + flowsOf32 + quickRuns, "verdict=infeasible; loss≈0.51"},
	{"chains", "optimize --scheme sh --sram 2.9ns --bucket 4 --pp 1 --flows 1e5", "verdict=this-traffic-only; binding_stress=deepest hash chain; single_flow_loss>0.08"},
	{"starved scans", "optimize --check --scheme ssh --link 400ge --sram qdr4 --outstanding 16 --tmax 1000 --flows 3e6" + quickRuns, "status=3; verdict=infeasible"},
	{"bursts", "optimize --scheme sh --sram 8ns --load 0.5", "verdict=this-traffic-only; stress_loss=0.5"},
	{"bursts, executed", "--scheme sh --sram 8ns --load 0.5 --burst 64 --traffic worst --packets 1e6", "verdict=infeasible; loss≈0.25"},

	// Few seeds select a large flow, but what the policer then drops is 9.5% of all selected packets.
	{"too few large flows", "--scheme fss --pf 0.0002856 --flows 2670 --link oc48 --dram 144ns --fifo 0 --coalesce 4 --max-samples 35585 --max-loss 1e-2 --seed 382", "verdict=unproven"},
	{"too few packets", "--scheme fs --flows 3e3", "verdict=unproven; pf_safe="},
	{"a few large flows", "--scheme ps --dram ddr4-3200 --flows 1e4 --max-size 1e5 --seed 2" + quickRuns, "loss<1e-3"},
	{"a hot flow that is selected", "optimize --check --scheme fs", "status=3; worst_case_loss=0.96"},
	{"an interval longer than the traffic", "optimize --check --scheme fs --pf 1 --sram 2ns --interval 60s", "status=3; reason~10 times the 100,000 that fit"},
	{"stalls", "optimize --check --scheme ssh --sram 4ns --adaptation stall --pstart 1", "status=3; binding_stress=adaptation in a flood"},
	{"no needless caution", "optimize --check --scheme anf --fifo 1 --max-loss 1e-3 --tmax 1000", "status=0; pstart>1e-3"},

	{"a timeout that is never reached", bigCache + " --pp 1/1000 --tmax 1M", "status=3; verdict=unproven; doubt~timeout of 15s"},
	{"a cache that fills", bigCache + " --pp 1/1000 --tmax 1M --traffic churn --flow-duration 10s", "status=3; verdict=infeasible; reason~table: "},
	{"Cisco's 1:309", ncs5500 + " --link 400Gbps --packet-sizes 1400", "pp_hat<0.003247; pp_hat>0.003226"},
	{"Cisco's 1:852", ncs5500 + " --link 630Gbps --packet-sizes 800", "pp_hat<0.001175; pp_hat>0.001172"},
	{"the policer drops the excess", "--scheme nf --dram 1ns --link oc192 --pp 0.1 --max-samples 1M --tmax 1M", "verdict=infeasible; loss>0.6; loss<0.68; reason~policer"},
	{"a selected flow floods the policer", "optimize --check --scheme fs --pf 0.001 --sram 2ns --max-samples 1M", "status=3; binding_stress=policer; stress_loss>0.99"},
	{"a packet rate is the slot", "optimize --link 3.6te --packet-rate 100M --scheme ps --flows 1e3", "slot_ns=10; pp_hat=0.05"},
	// 990,000 flows are due one of 985,000 records.
	{"nearly every flow is due a record", "optimize --scheme fs --pf 0.99 --tmax 985000 --traffic syn-flood --flows 5e5 --packets 1e6 --dram 1ns", "verdict=infeasible; reason~0.505%"},
	{"churn starts with no wave of records", "--traffic churn --flows 15000 --sizes uniform:8 --scheme fs --tmax 4000 --sram 1ns --max-loss 1e-4", "verdict=feasible; table_refused=0; table_peak<4000"},
	// Ageing has had several rounds, but the first read-out is not over.
	{"each routine needs a whole round", "--scheme nf --pp 0.1 --dram ddr4-3200 --tmax 1e4 --flows 1e4 --interval 500us --idle-timeout 50us --ageing 200us --packets 110000 --max-loss 1e-2", "doubt~no calculation shows that read-out with ageing keeps up"},
	// On about half of the seeds, two of the four ports' flows meet in a counter. The engine then loses 0.1 to 0.5%.
	{"hot flows share a counter", "optimize --link 4x100ge --sram qdr4 --fifo 2 --outstanding 16 --sram-width 16 --scheme nitro --rows 5 --tmax 207 --pp 0.1255 --flows 2000 --max-loss 1e-4", "verdict=this-traffic-only; binding_stress=hot flows; stress_loss>5e-3"},
	// One copy gets more than its share of the 55 counters, and the engine loses a third.
	{"a flood crowds into few counters", "optimize --link 400ge --packet-rate 209M --sram 4xqdr2plus --fifo 2 --scheme nitro --rows 5 --tmax 59 --pp 0.69 --traffic syn-flood --flows 6000 --max-loss 1e-2", "verdict=unproven"},
	{"no table mends a slow export", "optimize --scheme nf --sram 1ns --traffic churn --flow-duration 1s --pp 0.01 --idle-timeout 1s --export-control hold --export-rate 1k", "reason~that fit; needs pp ≤"},
	{"eviction refuses nothing", "--scheme nf --pp 0.01 --tmax 1000 --flows 1e5 --when-full evict", "table_refused=0; table_peak=1000; table_evicted>2000"},
}

func TestVerdicts(t *testing.T) {
	t.Parallel()
	for _, c := range verdictCases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			expect(t, answer(t, c.command), c.conditions)
		})
	}
}

// answer returns a command's first record, with its exit status.
func answer(t *testing.T, command string, more ...string) testkit.Row {
	var stdout, stderr bytes.Buffer
	status := run(t.Context(), slices.Concat(strings.Fields(command), more, []string{"--format", "csv"}), &stdout, &stderr)
	require.NotEmpty(t, stdout.String(), stderr.String())
	row := rows(t, stdout.String())[0]
	row["status"] = strconv.Itoa(int(status))
	return row
}

func expect(t *testing.T, row testkit.Row, conditions string) {
	t.Helper()
	for _, m := range regexp.MustCompile(`(\w+)([=~<>≈])([^;]*)`).FindAllStringSubmatch(conditions, -1) {
		name, want := m[1], m[3]
		require.Contains(t, row, name)
		number, _ := strconv.ParseFloat(want, 64)
		switch m[2] {
		case "=":
			assert.Equal(t, want, row[name], name)
		case "~":
			assert.Contains(t, row[name], want, name)
		case "<":
			assert.Less(t, row.Number(t, name), number, name)
		case ">":
			assert.Greater(t, row.Number(t, name), number, name)
		default:
			assert.InEpsilon(t, number, row.Number(t, name), 0.02, name)
		}
	}
}

func TestTheRemediesOfAFullCacheWork(t *testing.T) {
	t.Parallel()
	const churn = bigCache + " --traffic churn --flow-duration 10s"
	remedy := regexp.MustCompile(`a table of (\d+) records, or pp ≤ (\S+)`).FindStringSubmatch(answer(t, churn+" --pp 1/1000 --tmax 1M")["reason"])
	require.NotNil(t, remedy)
	expect(t, answer(t, churn+" --pp 1/1000 --tmax", remedy[1]), "status=0")
	expect(t, answer(t, churn+" --tmax 1M --pp", remedy[2]), "status=0")
}

func TestSafeRatesCanBeTypedBackIn(t *testing.T) {
	t.Parallel()
	for _, card := range []string{"optimize --check", "optimize --check --link 100ge --dram 37ns --fifo 5"} {
		safe := answer(t, card)
		expect(t, answer(t, card, "--pf", safe["pf_safe"], "--pp", safe["pp_safe"]), "status=0")
		printed := regexp.MustCompile(`(?m)^ +p[fp] +\S+ +(\S+)`).FindAllStringSubmatch(lcsim(t, card), 2)
		expect(t, answer(t, card, "--pf", printed[0][1], "--pp", printed[1][1]), "status=0")
	}
}

func TestTheAdvisedSchemeIsFeasible(t *testing.T) {
	t.Parallel()
	const card = "optimize --dram 40ns/4ns" + quickRuns
	advice := regexp.MustCompile(`(\S+) with pbase ≤ (\S+)`).FindStringSubmatch(answer(t, card+" --scheme ssh")["reason"])
	require.NotNil(t, advice)
	expect(t, answer(t, card, "--scheme", advice[1], "--pbase", advice[2]), "within_budget=true; reason=")
}

func TestAWrittenCaptureHoldsTheTraffic(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "mix.pcap")
	made, read := answer(t, "--flows 2000 --link 100ge --packet-sizes imix --pcap", file), answer(t, "inspect", file)
	expect(t, read, "tcp_syn_flows=2000; ip_packets="+made["packets"])
	const imix = (7*46 + 4*576 + 1500) / 12.0 // IP bytes
	assert.InDelta(t, imix, read.Number(t, "ip_bytes")/read.Number(t, "ip_packets"), 4*430/math.Sqrt(made.Number(t, "packets")))
}

// A job of 8 ns meets a 28-byte packet every 5.6 ns.
func TestSmallCapturedPacketsAreTimedAsTheyAre(t *testing.T) {
	t.Parallel()
	var packets []testkit.Packet
	for i := range 20_000 {
		packets = append(packets, testkit.Packet{At: time.Duration(i), Flow: uint32(i % 100), UDP: true, Payload: -12})
	}
	file := filepath.Join(t.TempDir(), "small.pcap")
	require.NoError(t, os.WriteFile(file, testkit.Pcap(packets...), 0o666))
	expect(t, answer(t, "--scheme sh --sram 4ns --pp 1 --traffic", file), "verdict=infeasible; loss≈0.3")
}

func TestAnAdvisedRateComesWithItsMu(t *testing.T) {
	t.Parallel()
	const card = "optimize --link oc48 --dram 425ns --sram 25.7ns --state hybrid --fifo 2 --scheme ssh --tmax 4111 --interval 119ms --policy limit --max-loss 1e-2 --flows 1311"
	advice := regexp.MustCompile(`pstart ≤ (\S+) and mu ≤ ([\d.]+)`).FindStringSubmatch(answer(t, card)["reason"])
	require.NotNil(t, advice)
	expect(t, answer(t, card, "--pstart", advice[1], "--mu", advice[2]), "reason=")
}
