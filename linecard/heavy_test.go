package linecard_test

import (
	"context"
	"math"
	"slices"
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

// oneAfterAnother returns flows of the given sizes, at a packet a second.
func oneAfterAnother(sizes ...int) (packets []packet) {
	for flow, size := range sizes {
		for range size {
			packets = append(packets, packet{Flow: uint32(flow), At: time.Duration(len(packets)) * time.Second})
		}
	}
	return packets
}

func TestSingleFlowsAreScoredExactly(t *testing.T) {
	packets := oneAfterAnother(7, 1, 7, 60, 25) // 0.07 × 100 is a hair above 7

	// One counter answers 100 for every flow.
	d := captured("cm", schemes.Params{Rows: 1}, packets...)
	d.Card.Counters, d.Heavy = 1, 0.07
	f, heavyErrors := run(t, d).Accuracy.PerFlow, 2*93./7+40./60+75./25
	assert.Equal(t, []int64{4, 5, 4}, []int64{f.Heavy, f.Reported, f.Found})
	assert.InDeltaSlice(t, []float64{(heavyErrors + 99) / 5, heavyErrors / 4, 0.8, 1, 8. / 9}, []float64{f.FlowError, f.HeavyError, f.Precision(), f.Recall(), f.F1()}, 1e-12)
	assert.True(t, f.Keyless)

	// A table of two holds the first two flows. A flow that is split into several records is their sum.
	d = captured("fs", schemes.Params{PF: 1}, packets...)
	d.Card.Tmax, d.Heavy = 2, 0.07
	assert.Equal(t, linecard.PerFlow{FlowError: 0.6, HeavyError: 0.75, Heavy: 4, Reported: 1, Found: 1}, run(t, d).Accuracy.PerFlow)
	d.ActiveTimeout = 1500 * hwmodel.Millisecond
	d.Card.Tmax = 5
	assert.Equal(t, linecard.PerFlow{Heavy: 4, Reported: 4, Found: 4}, run(t, d).Accuracy.PerFlow)

	// The halves hold 7, 1, 7 and 35 packets, and 25 and 25.
	for _, scheme := range []string{"cm", "cs", "hashpipe", "elastic", "sk", "esk"} {
		d = captured(scheme, schemes.Params{}, packets...)
		if d.Card.SRAM, d.Interval, d.Heavy = memory.Flat(ns/2), 50*hwmodel.Second, 0.5; scheme == "esk" {
			d.Params.Classes = 4
		}
		assert.Equal(t, linecard.PerFlow{Keyless: d.Scheme.RecordBytes == 0, Heavy: 3, Reported: 3, Found: 3}, run(t, d).Accuracy.PerFlow, scheme)
	}
}

func TestASampledFlowIsNotScaledUpByThoseThatAreNot(t *testing.T) {
	for _, flows := range []int64{20_000, 2_000_000} { // of the second, only the selected flows are made
		for _, scheme := range []string{"fs", "fss"} {
			d := design(scheme, schemes.Params{PF: 0.02})
			d.Card.SRAM, d.Card.Counters, d.Traffic.Flows, d.Heavy = memory.Flat(ns), 100*int(flows)/50, flows, hwmodel.Probability(2/float64(flows))
			f := run(t, d).Accuracy.PerFlow
			assert.InDelta(t, 0.02, f.Recall(), 4*math.Sqrt(0.02/float64(f.Heavy)), scheme)
			assert.InDelta(t, 0.98, f.FlowError, 0.005, scheme)
			assert.True(t, f.Precision() == 1 || scheme == "fss")
		}
	}
}

func TestHeavyHittersUnderChurn(t *testing.T) {
	churn := func(scheme string, p schemes.Params, interval hwmodel.Time) linecard.PerFlow {
		d := design(scheme, p)
		d.Card.SRAM, d.Card.Counters, d.Traffic.Pattern, d.Traffic.Flows = memory.Flat(ns/2), 1_000_000, workloads.Churn, 2000
		d.Interval, d.Heavy = interval, 0.002
		return run(t, d).Accuracy.PerFlow
	}
	for _, f := range []linecard.PerFlow{churn("fs", schemes.Params{PF: 1}, 0), churn("cm", schemes.Params{}, 0), churn("hashpipe", schemes.Params{}, 20*hwmodel.Microsecond)} {
		assert.Positive(t, f.Heavy)
		assert.Equal(t, linecard.PerFlow{Keyless: f.Keyless, Heavy: f.Heavy, Reported: f.Heavy, Found: f.Heavy}, f)
	}
	assert.Contains(t, churn("msf", schemes.Params{}, 20*hwmodel.Microsecond).Missing, "in each interval")
}

func TestTheFilterIsSetToFindEveryHeavyHitter(t *testing.T) {
	d := design("msf", schemes.Params{})
	d.Card.SRAM, d.Card.Counters, d.Heavy = memory.Flat(ns/2), 4000, 0.001
	for d.Seed = 1; d.Seed <= 5; d.Seed++ {
		r := run(t, d)
		assert.Equal(t, 1.0, r.Accuracy.PerFlow.Recall())
		assert.InEpsilon(t, 0.001*float64(r.Packets), r.Table.Threshold, 0.25)
	}
}

func TestTiedFlowsShareAQuerysLastPlaces(t *testing.T) {
	packets := oneAfterAnother(5, 2, 2, 2, 2, 1)
	for i := range packets {
		packets[i].Payload, packets[i].At = 100*int(packets[i].Flow), 0
	}
	const tiedBytes = 2 * (140 + 240 + 340 + 440)
	for range 2 {
		d := captured("fs", schemes.Params{PF: 1}, packets...)
		d.Card.SRAM, d.Queries = memory.Flat(ns), []linecard.Query{testkit.Must(linecard.ParseQuery("top:2")), testkit.Must(linecard.ParseQuery("smallest:50%"))}
		answers := run(t, d).Accuracy.Answers
		assert.Equal(t, linecard.Totals{Packets: 7, Bytes: 200 + tiedBytes/4, Flows: 2}, answers[0].True)
		assert.Equal(t, linecard.Totals{Packets: 5, Bytes: 540 + tiedBytes/2, Flows: 3}, answers[1].True)
		assert.Equal(t, answers[0].True, answers[0].Estimate)
		slices.Reverse(packets)
	}
}

func TestFourRowsNeedAnAccessOfAnEighthOfASlot(t *testing.T) {
	for access, loses := range map[hwmodel.Time]bool{ns: false, ns + 1: true} {
		d := steady(design("cm", schemes.Params{Rows: 4}), workloads.Worst, 50_000)
		d.Card.SRAM = memory.Flat(access)
		assert.Equal(t, loses, run(t, d).Lost > 0, access)
	}
}

func TestStagesWaitForEachOtherAndRowsDoNot(t *testing.T) {
	const access, issue = 20 * ns, ns / 10
	latency := func(scheme string, rows int) hwmodel.Time {
		d := steady(design(scheme, schemes.Params{Rows: rows}), workloads.Worst, 2000)
		d.Card.SRAM, d.Card.Link.Load = memory.Pipelined(access, issue), 0.01
		return run(t, d).Latency.Max
	}
	for rows := 1; rows <= 8; rows++ {
		crowding := float64(2*rows) * float64(issue)
		assert.InDelta(t, float64(rows+1)*float64(access), float64(latency("hashpipe", rows)), crowding)
		assert.InDelta(t, 2*float64(access), float64(latency("cm", rows)), crowding)
		assert.InDelta(t, 2*float64(access), float64(latency("cu", rows)), crowding)
	}
}

// A QDR part reads on one port and writes on another, so a write that need not wait
// for the other rows' reads is under way beside them.
func TestOnlyConservativeUpdateWaitsForAllItsReads(t *testing.T) {
	latency := func(scheme string, rows int) hwmodel.Time {
		d := steady(design(scheme, schemes.Params{Rows: rows}), workloads.Worst, 2000)
		d.Card.SRAM, d.Card.Link.Load = testkit.Must(memory.Parse("qdr4")), 0.01
		return run(t, d).Latency.P50
	}
	assert.Equal(t, latency("cu", 1), latency("cm", 1), "a write waits for its own read")
	assert.Less(t, latency("cm", 4), latency("cu", 4))
	assert.Equal(t, latency("cm", 4), latency("cs", 4))
}

func TestKeysCountInASketchsMemory(t *testing.T) {
	card := design("cm", schemes.Params{}).Card
	card.Tmax, card.Counters, card.CounterBits = 42, 120, 8
	for _, key := range []hwmodel.Bytes{schemes.IPv4Key, schemes.IPv6Key} {
		card.KeyBytes = key
		for scheme, want := range map[string]hwmodel.Bytes{"cm": 120, "hashpipe": 42 * (key + 4), "msf": 42*(key+4) + 120, "elastic": 42*(key+4) + 6*4 + 120} {
			assert.Equal(t, []hwmodel.Bytes{want}, card.StateBytes(testkit.Must(schemes.Lookup(scheme)), schemes.Params{}), scheme)
		}
	}
}

func TestASketchThatCannotBeBuiltIsRefused(t *testing.T) {
	for _, c := range []struct {
		scheme, cause string
		change        func(*linecard.Design)
	}{
		{"cm", "counters is 3, too few", func(d *linecard.Design) { d.Card.Counters = 3 }},
		{"elastic", "tmax is 6, too few", func(d *linecard.Design) { d.Card.Tmax = 6 }},
		{"nitro", "rows must be from 1 to 8", func(d *linecard.Design) { d.Params.Rows = 9 }},
		{"elastic", "does not use rows", func(d *linecard.Design) { d.Params.Rows = 2 }},
		{"hashpipe", "cannot expire", func(d *linecard.Design) { d.IdleTimeout = hwmodel.Second }},
		{"msf", "heavy must be", func(d *linecard.Design) { d.Heavy = 2 }},
	} {
		d := design(c.scheme, schemes.Params{})
		c.change(&d)
		assert.ErrorContains(t, d.Validate(), c.cause)
	}
}

// BenchmarkCountMin times whole runs of cm with three rows, as BenchmarkPerPacket
// does. At 1 ns no job waits, and at 2 ns the FIFO is full and a third are lost.
func BenchmarkCountMin(b *testing.B) {
	for _, access := range []hwmodel.Time{ns, 2 * ns} {
		b.Run(access.String(), func(b *testing.B) {
			d := design("cm", schemes.Params{Rows: 3})
			d.Card.SRAM, d.Traffic.Flows = memory.Flat(access), 1e6
			least, base := math.Inf(1), math.Inf(1)
			for b.Loop() {
				start := time.Now()
				r, err := linecard.Run(context.Background(), d, linecard.Options{TimingOnly: true})
				require.NoError(b, err)
				least, base = min(least, float64(time.Since(start))/float64(r.Packets)), min(base, testkit.Floor())
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(least, "ns/packet")
			b.ReportMetric(least/base, "×floor")
		})
	}
}
