package linecard_test

import (
	"bytes"
	"context"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

type packet = testkit.Packet

// captured is a scheme on ample hardware, and the given packets.
func captured(scheme string, p schemes.Params, packets ...packet) linecard.Design {
	d, file := design(scheme, p), testkit.Pcap(packets...)
	trace := testkit.Must(workloads.ReadTrace("test.pcap", bytes.NewReader(file), int64(len(file))))
	d.Card.SRAM, d.Traffic = memory.Flat(ns), testkit.Must(trace.Traffic(1000))
	return d
}

func TestRecordsEndOnTraceTime(t *testing.T) {
	const s = time.Second
	packets := []packet{
		{Flow: 1}, {Flow: 2, At: 1 * s}, {Flow: 3, At: 2 * s}, {Flow: 3, At: 3 * s, Flags: testkit.RST},
		{Flow: 2, At: 4 * s, Flags: testkit.FIN}, {Flow: 1, At: 6 * s}, {Flow: 1, At: 9 * s}, {Flow: 1, At: 35 * s},
	}
	type ending struct{ flow, packets, seconds int }
	endings := func(interval, timeout hwmodel.Time) (list []ending) {
		d := captured("ps", schemes.Params{PP: 1}, packets...)
		d.Interval, d.IdleTimeout, d.Ageing = interval, timeout, hwmodel.Millisecond
		_, err := linecard.Run(context.Background(), d, linecard.Options{Records: func(r linecard.Exported) error {
			list = append(list, ending{int(r.Key.Src.Addr().As4()[3]), int(r.Counted), int(r.End / hwmodel.Second)})
			return nil
		}})
		require.NoError(t, err)
		return list
	}
	assert.Equal(t, []ending{{1, 4, 35}, {2, 2, 35}, {3, 2, 35}}, endings(0, 0))
	assert.Equal(t, []ending{{3, 2, 3}, {2, 2, 4}, {1, 1, 5}, {1, 2, 14}, {1, 1, 35}}, endings(0, 5*hwmodel.Second))
	assert.Equal(t, []ending{{1, 1, 4}, {2, 1, 4}, {3, 2, 4}, {2, 1, 8}, {1, 1, 8}, {1, 1, 12}, {1, 1, 35}}, endings(4*hwmodel.Second, 0))
}

func TestASYNBasedSchemeIsMeasuredOnWhatItCanSee(t *testing.T) {
	d := captured("ds", schemes.Params{PF: 1, PP: 1},
		packet{Flow: 1, Flags: testkit.SYN}, packet{Flow: 1}, packet{Flow: 2}, packet{Flow: 3, UDP: true}, packet{Flow: 4, Flags: testkit.SYN})
	a := run(t, d).Accuracy
	assert.EqualValues(t, 2, a.Flows)
	assert.EqualValues(t, 2, a.Invisible)
	assert.Equal(t, []float64{0.5, 0.5}, a.Estimates)
	assert.Equal(t, a.True, a.Estimate)
}

func TestQueriesPickTheirFlows(t *testing.T) {
	var packets []packet
	for flow := range uint32(10) { // flow n has n + 1 packets, and the odd ones are UDP
		for range flow + 1 {
			packets = append(packets, packet{Flow: 10<<24 | flow, UDP: flow%2 == 1})
		}
	}
	d := captured("ps", schemes.Params{PP: 1}, packets...)
	want := map[string]float64{
		"all": 55, "top:2": 19, "top:99": 55, "smallest:30%": 6, "proto:udp": 30, "port:80": 55, "port:53": 0,
		"prefix:10.0.0.0/30": 10, "dst:10.0.0.0/8": 0,
	}
	for text := range want {
		d.Queries = append(d.Queries, testkit.Must(linecard.ParseQuery(text)))
	}
	for _, a := range run(t, d).Accuracy.Answers {
		assert.Equal(t, want[a.Query.String()], a.True.Packets, a.Query)
		assert.Equal(t, a.True, a.Estimate, a.Query)
		assert.Equal(t, a.True.Packets, a.Reference, a.Query)
	}
	for _, bad := range []string{"tpo:3", "top:0", "smallest:2", "port:70000", "proto:x", "prefix:10.0.0.0"} {
		_, err := linecard.ParseQuery(bad)
		assert.Error(t, err, bad)
	}
}

func TestExportRecoversFromAFivefoldJump(t *testing.T) {
	const seeds, jumpAt = 30, 10
	rng := rand.New(rand.NewPCG(1, 1))
	var packets []packet
	for at, gap := time.Duration(0), 2*time.Millisecond; at < 20*time.Second; at += gap {
		if at >= jumpAt*time.Second {
			gap = 400 * time.Microsecond
		}
		packets = append(packets, packet{At: at, Flow: uint32(len(packets)), Flags: testkit.FIN, Payload: int(min(60_000, 20/(1-rng.Float64())))})
	}
	for _, controller := range []linecard.Controller{linecard.Conservative, linecard.Aggressive, linecard.RootFinding} {
		d := captured("ps", schemes.Params{PP: 1}, packets...)
		d.IdleTimeout, d.Export = hwmodel.Second, linecard.Export{Rate: 100, Controller: controller, NoEmergency: true, Independent: true}
		volumes, ratios := make([]float64, 20), make([]float64, seeds)
		for i := range ratios {
			d.Seed = uint64(i)
			r := run(t, d)
			ratios[i] = r.Accuracy.Estimate.Bytes / r.Accuracy.True.Bytes
			for w, window := range r.Export.Windows[:20] {
				volumes[w] += float64(window.Exported) / seeds
			}
		}
		assert.InEpsilon(t, 100, volumes[jumpAt-1], 0.15, controller)
		assert.Greater(t, volumes[jumpAt], 400.0, controller)
		assert.InEpsilon(t, 100, volumes[jumpAt+3], 0.15, controller)
		mean, deviation := stat.MeanStdDev(ratios, nil)
		assert.InDelta(t, 1, mean, 4*stat.StdErr(deviation, seeds), controller)
	}
}

func TestAStallLosesWhatTheBackgroundKeeps(t *testing.T) {
	d := steady(design("snf", schemes.Params{PStart: 0.01, Mu: 0.5, Headroom: 0.3}), workloads.SYNFlood, 1_000_000)
	d.Card.Tmax = 1000
	background := run(t, d)
	assert.Positive(t, background.Adaptations)
	assert.Zero(t, background.Lost+background.Table.Refused)
	assert.Positive(t, background.Table.StepBytes)

	d.Params.Headroom = 0.001
	d.Params.Mu = 0.99
	assert.Positive(t, run(t, d).Table.Refused, "evicted records hold their places until swept")

	d.Card.Adaptation, d.Params.Headroom, d.Params.Mu = linecard.Stall, 0, 0.5
	stalled := run(t, d)
	assert.Positive(t, stalled.AdaptationLost)
	// Each sweep reads and writes 1001 records, and stores the counts of some.
	perSweep := stalled.AdaptationTime / hwmodel.Time(stalled.Adaptations)
	assert.True(t, perSweep > 1001*200*ns && perSweep < 1001*300*ns, perSweep)
}
