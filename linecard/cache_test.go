package linecard_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

func exported(t *testing.T, d linecard.Design) (records []linecard.Exported) {
	_, err := linecard.Run(t.Context(), d, linecard.Options{Records: func(r linecard.Exported) error {
		records = append(records, r)
		return nil
	}})
	require.NoError(t, err)
	return records
}

func churning(scheme string, p schemes.Params, sizes string, flowRate hwmodel.Frequency) linecard.Design {
	d := design(scheme, p)
	d.Card.SRAM = memory.Flat(ns)
	d.Traffic = workloads.Traffic{Pattern: workloads.Churn, Sizes: testkit.Must(workloads.ParseSizes(sizes, 0)), FlowRate: flowRate, FlowDuration: hwmodel.Second}
	return d
}

// Each flow's second packet comes a quarter of the scan's period after its timeout.
func TestAPacketThatComesBeforeTheScanKeepsItsRecord(t *testing.T) {
	const flows = 2000
	var packets []packet
	for _, at := range []time.Duration{0, 6 * time.Second} {
		for flow := range uint32(flows) {
			packets = append(packets, packet{Flow: flow, At: at})
		}
	}
	d := captured("ps", schemes.Params{PP: 1}, append(packets, packet{Flow: flows, At: time.Minute})...)
	d.IdleTimeout, d.Ageing = 5*hwmodel.Second, 4*hwmodel.Second
	kept, latest := 0, hwmodel.Time(0)
	for _, r := range exported(t, d) {
		require.GreaterOrEqual(t, r.End, latest, "records end in order")
		latest = r.End
		if r.Counted == 2 {
			kept++
			require.InDelta(t, 6+5+2, r.End.Seconds(), 2)
		}
	}
	assert.InDelta(t, 0.75*flows, kept, 80) // four standard deviations
}

// With 1,000 flows a second, of which 200 leave from 1.55 s on, 4,000 places are full after 4.6 s.
func TestRecordsThatWaitForExportFillTheTable(t *testing.T) {
	d := churning("ps", schemes.Params{PP: 1}, "1", 1000)
	d.Card.Tmax, d.IdleTimeout, d.Export = 4000, 3*hwmodel.Second/2, linecard.Export{Rate: 200, Controller: linecard.Hold}
	until := func(seconds float64) schemes.Status {
		warmUp, _ := d.Pipeline().Span()
		d.Traffic.Duration = hwmodel.Time(seconds*float64(hwmodel.Second)) - warmUp
		return run(t, d).Table
	}
	assert.Zero(t, until(4.3).Refused)
	assert.InEpsilon(t, 800*(20-4.6), until(20).Refused, 0.04)

	d.Export.Rate = 1100
	assert.Less(t, until(20).Peak, 1800)
}

func TestAFullLinkSplitsNoFlowAtAnyRate(t *testing.T) {
	for _, pf := range []hwmodel.Probability{0.02, 1} {
		d := churning("fs", schemes.Params{PF: pf}, "pareto:1.1", 0)
		d.Card.Link = testkit.Must(hwmodel.ParseLink("16Mbps"))
		d.Traffic.Duration = 4 * hwmodel.Second
		records, flows := exported(t, d), map[workloads.Key]bool{}
		for _, r := range records {
			flows[r.Key] = true
		}
		assert.Greater(t, len(flows), 500)
		assert.Equal(t, len(flows), len(records), "pf %g", pf)
	}
}

// Both runs are calm. Only where the scan leaves half of its period spare may its rounds go untimed.
func TestUntimedRoundsOfAgeingAreChargedAndLeaveNoPeriodInDoubt(t *testing.T) {
	const entries = 20_000
	ageingEvery := func(period hwmodel.Time) (*linecard.Result, linecard.Share) {
		d := churning("ps", schemes.Params{PP: 1}, "1", 4e6)
		d.Card.SRAM, d.Card.Outstanding, d.Card.Tmax = memory.Pipelined(250*ns, ns), 24, entries
		d.IdleTimeout, d.Ageing = 100*hwmodel.Microsecond, period
		d.Traffic.FlowDuration, d.Traffic.Duration = hwmodel.Millisecond, 300*hwmodel.Millisecond
		r := run(t, d)
		require.Positive(t, r.Untimed)
		require.Zero(t, r.Overruns)
		return r, r.Shares[0][1]
	}
	r, ageing := ageingEvery(5 * hwmodel.Millisecond)
	assert.InDelta(t, 0.055/0.005, r.UntimedRounds, 2, "those after the first million jobs, which take 0.25 s")
	assert.InEpsilon(t, entries/0.005, float64(ageing.Activity.Reads), 0.02)
	assert.InEpsilon(t, float64(ageing.Activity.Reads+ageing.Activity.Writes)*250e-9/24, float64(ageing.Time), 0.05)

	r, _ = ageingEvery(2 * hwmodel.Millisecond)
	assert.Zero(t, r.UntimedRounds)
}

// A table that may evict has each flow's records added up, and one that cannot is spared that.
func TestFlowsScoreTheSameInATableThatKeepsThemWhole(t *testing.T) {
	for _, idle := range []hwmodel.Time{hwmodel.Second / 4, hwmodel.Second} {
		d := churning("ps", schemes.Params{PP: 0.5}, "uniform:9", 1000)
		d.IdleTimeout = idle
		refusing := testkit.Must(linecard.Run(t.Context(), d, linecard.Options{}))
		d.Evict = true
		evicting := testkit.Must(linecard.Run(t.Context(), d, linecard.Options{}))
		require.Zero(t, evicting.Table.Evicted)
		assert.InEpsilon(t, evicting.Accuracy.PerFlow.FlowError, refusing.Accuracy.PerFlow.FlowError, 1e-12)
	}
}

// Flows last a second, so a record can reach an active timeout of up to a second past the idle one.
func TestAnActiveTimeoutCountsWhileARecordCanReachIt(t *testing.T) {
	d := churning("ps", schemes.Params{PP: 1}, "uniform:9", 200)
	d.IdleTimeout, d.Ageing, d.IgnoreFIN = hwmodel.Second, hwmodel.Second/100, true
	records := func(active hwmodel.Time) float64 {
		d.ActiveTimeout = active
		return testkit.Must(linecard.Run(t.Context(), d, linecard.Options{})).MeanRecords
	}
	assert.Equal(t, records(2*hwmodel.Second), records(3*hwmodel.Second))
	assert.Less(t, records(19*hwmodel.Second/10), records(2*hwmodel.Second))
}
