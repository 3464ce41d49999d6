package cli

import (
	"bytes"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/schemes"
)

const (
	smallCache = "--link 1ge --sram 1ns --scheme nf --pp 1 --traffic churn --flow-duration 0.1s"
	// The worked example of Cisco's NCS 5500.
	ciscoDefault = smallCache + " --sizes 1 --flow-rate 10487 --idle-timeout 15s --tmax 1M --export-control hold"
	twoPackets   = smallCache + " --sizes 0,1 --flow-rate 20 --idle-timeout 15s --duration 1000s"
)

var cacheCases = []verdictCase{
	{"timestamps", "optimize --scheme nf --idle-timeout 15s", "record_bytes=33; ageing_s=1.5; end_on_fin=on; ports=1"},
	{"timestamps of an active timeout", "optimize --scheme ds --key ipv6 --active-timeout 60s --ageing 1s", "record_bytes=65; ageing_s=1; end_on_fin="},
	{"a given record has its timestamps", "optimize --scheme nf --idle-timeout 15s --record-bytes 40", "record_bytes=40"},
	{"the scan is charged at its period", "optimize --scheme nf --pp 0.001 --tmax 1e5 --idle-timeout 1s --ageing 50ms", "background_load=0.4"},
	// Little's law: 20 flows a second, each held for a third of its life, or for that and 15.75 s.
	{"FINs free records", twoPackets, "table_mean<1; table_peak<10"},
	{"timers alone", twoPackets + " --end-on-fin off", "table_mean≈315.7"},
	{"no FINs", "optimize --check --tmax 100 " + twoPackets, "status=3; verdict=this-traffic-only; binding_stress=no FINs; assumes~FINs end records"},
	{"room without FINs", "optimize --check --tmax 500 " + twoPackets, "status=0"},
	{"a table that goes by timers", "optimize --tmax 100 --end-on-fin off " + twoPackets, "verdict=infeasible"},
	{"a backlog", ciscoDefault + " --export-rate 2000", "verdict=infeasible; table_refused=0; reason~fills in about 2 minutes (114 s)"},
	{"export that keeps up", ciscoDefault + " --export-rate 11k", "verdict=feasible"},
	{"a backlog that only a run shows", "--scheme msf --heavy 1e-9 --link 1ge --sram 1ns --traffic churn --flow-rate 1000 --flow-duration 1s --idle-timeout 1s --export-rate 500 --export-control hold",
		"verdict=infeasible; table_refused=0; reason~fills in about"},
	{"bytes hold timestamps too", "optimize --scheme nf --idle-timeout 15s --memory 33kB", "tmax=1000"},
	{"saturation", "optimize --scheme cm --sram 0.5ns --counters 4000 --counter-bits 8 --sizes uniform:1 --flows 14025000", "warnings~55 times its range"},
	{"a filter's threshold under a heavy tail", "--scheme msf --sram 0.5ns --memory 200kB --flows 1e5 --max-size 1e6", "verdict=feasible; heavy_recall=1"},
	{"a lookup's tables", "optimize --scheme lookup --pp 0.01 --sram 1ns --sram-size 16GB --memory 500GB", "verdict=infeasible; memory_bytes=500000000000; reason~does not fit"},
	{"ports", "optimize --link 36x400GE --scheme nf --pp 1e-6", "link=36x400ge; ports=36; slot_ns≈0.04667"},
}

func TestFlowCaches(t *testing.T) {
	t.Parallel()
	for _, c := range cacheCases {
		t.Run(c.name, func(t *testing.T) { expect(t, answer(t, c.command), c.conditions) })
	}
}

func TestTheRemediesOfAFullCacheHold(t *testing.T) {
	t.Parallel()
	const sampled = "optimize --link 1ge --sram 1ns --scheme nf --traffic churn --sizes uniform:9 --flow-rate 1e4 --flow-duration 2s --idle-timeout 1s --tmax 2e4 "
	for _, fault := range []string{"--pp 0.5 --export-control hold --export-rate 2000 --tmax 4e4", "--pp 1"} {
		report := strings.Join(strings.Fields(lcsim(t, sampled+fault)), " ")
		remedies := regexp.MustCompile(`needs (?:a table of (\d+) records|export-rate ≥ (\d+)), or pp ≤ (\S+)`).FindStringSubmatch(report)
		require.NotNil(t, remedies, report)
		for i, flag := range []string{"--tmax", "--export-rate", "--pp"} {
			if value := remedies[i+1]; value != "" {
				expect(t, answer(t, sampled+fault, flag, value), "verdict=feasible")
			}
		}
	}
	for _, limit := range []string{"--export-control hold --export-rate 2000", ""} {
		expect(t, answer(t, strings.TrimPrefix(sampled, "optimize")+limit+" --duration 20s"), "verdict=feasible; table_refused=0; binding=table")
	}
}

// A pipelined memory takes 20 ns over an update of one record, and 2 ns over those of many.
func TestNoFlowIsFasterThanItsPort(t *testing.T) {
	t.Parallel()
	const card = "--scheme nf --pp 0.5 --sram 10ns/1ns --traffic single-flow --packets 1e5 --flows 1e4 --max-loss 1e-2 --link "
	expect(t, answer(t, card+"200ge"), "verdict=infeasible; loss≈0.664; single_flow_loss>0.6")
	expect(t, answer(t, card+"2x100ge"), "verdict=infeasible; loss≈0.328; single_flow_loss>0.3; single_flow_loss<0.36")
	expect(t, answer(t, card+"8x25ge"), "verdict=feasible; lost=0")
	expect(t, answer(t, card+"8x100ge --packet-rate 297.6M"), "verdict=infeasible; loss≈0.328; single_flow_loss>0.3; single_flow_loss<0.36")
}

func TestSaturationIsForeseen(t *testing.T) {
	t.Parallel()
	for _, scheme := range []string{"sk", "fss --pf 0.5", "cm", "cs", "nitro --pp 0.25"} {
		for _, bits := range []string{"5", "14"} {
			row := answer(t, "--sram 0.1ns --flows 2e4 --counters 2e4 --counter-bits "+bits+" --scheme "+scheme)
			assert.Equal(t, row.Number(t, "counters_saturated") > 0, strings.Contains(row["warnings"], "will saturate"), "%s, %s bits", scheme, bits)
			assert.Equal(t, bits == "5", row.Number(t, "counters_saturated") > 0, scheme)
		}
	}
}

func TestAssumptionsAreNamedWhereTheyApply(t *testing.T) {
	t.Parallel()
	const card = "optimize --scheme nf --pp 1e-4 --max-loss 1e-2 "
	for assumption, flags := range map[string][2]string{
		"more than one packet in each cycle": {"--link 800ge", "--link 800ge --clock 2GHz"},
		"no controller or PHY latency":       {"--dram hbm2", "--dram hbm2 --overhead 30ns"},
		"unlimited export":                   {"", "--export-rate 2000"},
		"FINs end records":                   {"--idle-timeout 15s", "--idle-timeout 15s --end-on-fin off"},
		"in any order":                       {"--scheme sgs", ""},
	} {
		assert.Contains(t, answer(t, card+flags[0])["assumes"], assumption)
		assert.NotContains(t, answer(t, card+flags[1])["assumes"], assumption)
	}
}

// said returns a command's record, or nil if it fails, and what it wrote to standard error.
func said(t *testing.T, command ...string) (testkit.Row, string) {
	var stdout, stderr bytes.Buffer
	if run(t.Context(), append(command, "--format", "csv"), &stdout, &stderr) != answered {
		return nil, stderr.String()
	}
	return rows(t, stdout.String())[0], stderr.String()
}

func TestEachKeyOfALookupHasAnEffectOrSaysThatItHasNone(t *testing.T) {
	t.Parallel()
	card := cardFile(t, "version: 1\nflows: 500\nmemories: {a: {part: 5ns}, b: {part: 9ns}}\ntasks: {fib: {scheme: lookup, in: a}}")
	plain, _ := said(t, "--card", card)
	for key := range strings.FieldsSeq(`in=b carry-to=b tmax=70 key=ipv6 record-bytes=99 counters=30 counter-bits=3 memory=3kB hybrid-bits=3
		bucket=2 table-fill=0.5 pf=0.1 pp=0.1 pbase=0.1 pstart=0.1 mu=0.3 adaptation=stall headroom=0.5 classes=4 rows=2 heavy=0.01 epsilon=3
		beta=0.7 positions=known estimator=likelihood seq=infer target-size=2 ppr=0.1 esr=0.1 query=all interval=3us idle-timeout=1s
		active-timeout=1s ageing=1s end-on-fin=off when-full=evict max-samples=1000 export-rate=10 export-control=hold reads=2`) {
		row, warnings := said(t, "--card", card, "--set", "fib."+key)
		if row == nil {
			assert.Contains(t, warnings, key)
			continue
		}
		same := row["dram"]+row["sram"]+row["selected"]+row["lost"]+row["sram_bytes"] == plain["dram"]+plain["sram"]+plain["selected"]+plain["lost"]+plain["sram_bytes"]
		assert.Equal(t, same, strings.Contains(warnings, "has no effect"), key)
	}
}

func TestTheEstimatorHasAnEffectOrSaysThatItHasNone(t *testing.T) {
	t.Parallel()
	for _, s := range schemes.All() {
		command := strings.Fields("--sram 0.1ns --flows 2000 --sizes 0.5,0,0,0,0.5 --tmax 300 --scheme " + s.Name)
		if s.Uses(schemes.PP) && s.Uses(schemes.PF) {
			command = append(command, "--pp", "0.2")
		}
		closed, _ := said(t, command...)
		likeliest, warnings := said(t, append(command, "--estimator", "likelihood")...)
		assert.Equal(t, closed["l2_error"] == likeliest["l2_error"], strings.Contains(warnings, "--estimator has no effect"), s.Name)
	}
}

func TestWhatCannotHoldItsRecordsSaysWhy(t *testing.T) {
	const held = "optimize --idle-timeout 15s --export-rate 2000 --export-control hold --scheme "
	for flags, why := range map[string]string{
		"nf --interval 60s": "no interval", "nf --when-full evict": "neither evicts", "anf": "nor adapts", "nf --export-sigma 1": "samples nothing",
	} {
		row, message := said(t, strings.Fields(held+flags)...)
		assert.Nil(t, row, flags)
		assert.Contains(t, message, why)
	}
}
