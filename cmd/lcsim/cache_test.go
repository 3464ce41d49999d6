package main

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/schemes"
)

const (
	smallCache = "--link 1ge --sram 1ns --scheme nf --pp 1 --traffic churn --flow-duration 0.1s"
	twoPackets = smallCache + " --sizes 0,1 --flow-rate 20 --idle-timeout 15s --duration 2000s"
)

var cacheCases = []verdictCase{
	{"timestamps", "optimize --scheme nf --idle-timeout 15s", "record_bytes=33; ageing_s=1.5; end_on_fin=on; ports=1"},
	{"timestamps of an active timeout", "optimize --scheme ds --key ipv6 --active-timeout 60s --ageing 1s", "record_bytes=65; ageing_s=1; end_on_fin="},
	{"a given record has its timestamps", "optimize --scheme nf --idle-timeout 15s --record-bytes 40", "record_bytes=40"},
	{"the scan is charged at its period", "optimize --scheme nf --pp 0.001 --tmax 1e5 --idle-timeout 1s --ageing 50ms", "background_load=0.4"},
	// Little's law: 20 flows a second, each held for a third of its life, or for that and 15.75 s.
	{"FINs free records", twoPackets, "table_mean<1; table_peak<10"},
	{"timers alone", twoPackets + " --end-on-fin off", "table_mean≈315.7"},
	{"a filter's threshold under a heavy tail", "--scheme msf --sram 0.5ns --memory 200kB --flows 1e5 --max-size 1e6", "verdict=feasible; heavy_recall=1"},
	{"a lookup's tables", "optimize --scheme lookup --pp 0.01 --dram hbm3 --memory 500GB" + quickRuns, "verdict=infeasible; memory_bytes=500000000000; reason~does not fit"},
	{"ports", "optimize --link 36x400GE --scheme nf --pp 1e-6", "link=36x400ge; ports=36; slot_ns≈0.04667"},
	{"campus", "optimize --link 10ge --traffic churn --sizes campus --flow-duration 1s --scheme nf --pp 0.001", "flow_rate≈206900; max_size=1000000"},
}

func TestFlowCaches(t *testing.T) {
	t.Parallel()
	for _, c := range cacheCases {
		t.Run(c.name, func(t *testing.T) { expect(t, answer(t, c.command), c.conditions) })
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
