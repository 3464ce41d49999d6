package linecard_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// madeInFull returns the design with a scheme that asks for every packet.
func madeInFull(d linecard.Design) linecard.Design {
	plain, declare := *d.Scheme, d.Scheme.Declare
	plain.Declare = func(c schemes.Config) schemes.Declaration {
		declared := declare(c)
		declared.Thinnable = false
		return declared
	}
	d.Scheme = &plain
	return d
}

// Each run has over 100,000 selected packets, and loses a tenth or more of them.
func TestMakingOnlyTheSelectedPacketsChangesNoFigure(t *testing.T) {
	t.Parallel()
	for scheme, p := range map[string]schemes.Params{"ds": {PF: 0.1, PP: 0.08}, "ps-seq": {PP: 0.05, Seq: schemes.SeqPerfect}, "fs": {PF: 0.05}} {
		for _, pattern := range []workloads.Pattern{workloads.Mix, workloads.Churn} {
			d := design(scheme, p)
			d.Card.Tmax, d.Card.DRAM, d.Card.FIFO = 1e6, memory.Flat(100*ns), 2
			if scheme == "ds" {
				d.Card.DRAM = memory.Flat(300 * ns)
			}
			d.Traffic = workloads.Traffic{Pattern: pattern, Flows: 800_000, Sizes: testkit.Must(workloads.ParseSizes("uniform:20", 0))}
			if pattern == workloads.Churn {
				d.Traffic.Flows, d.Traffic.Duration, d.IdleTimeout = 20_000, 30*hwmodel.Millisecond, hwmodel.Millisecond
				d.Card.Tmax = 3000
			}
			seeds := uint64(1)
			if scheme == "fs" && pattern == workloads.Churn { // whose losses differ by 3% from one run to the next
				seeds = 5
			}
			var fast, plain []*linecard.Result
			for seed := range seeds {
				d.Seed = seed + 1
				fast, plain = append(fast, run(t, d)), append(plain, run(t, madeInFull(d)))
			}
			for name, figure := range map[string]func(*linecard.Result) float64{
				"packets":           func(r *linecard.Result) float64 { return float64(r.Packets) },
				"selected":          func(r *linecard.Result) float64 { return float64(r.Selected) },
				"lost":              func(r *linecard.Result) float64 { return float64(r.Lost) },
				"records":           func(r *linecard.Result) float64 { return float64(r.Table.Admitted) },
				"true packets":      func(r *linecard.Result) float64 { return r.Accuracy.True.Packets },
				"true flows":        func(r *linecard.Result) float64 { return r.Accuracy.True.Flows },
				"estimated packets": func(r *linecard.Result) float64 { return r.Accuracy.Estimate.Packets },
			} {
				var want, got float64
				for i := range plain {
					want, got = want+figure(plain[i]), got+figure(fast[i])
				}
				assert.InEpsilon(t, want, got, 0.06, "%s on %s: %s", scheme, pattern, name)
			}
			assert.NotEqual(t, plain[0].Selected, fast[0].Selected, "%s on %s took the same path twice", scheme, pattern)
		}
	}
}

// An executor behind the plain interface cannot say that it ignores hashes, and so gets them.
func TestLeavingFlowsUnhashedChangesNoFigure(t *testing.T) {
	t.Parallel()
	for _, bucket := range []int{0, 2} {
		d := design("ssh", schemes.Params{PStart: 1, Mu: 0.5, Headroom: 0.01})
		d.Card.DRAM, d.Card.Tmax, d.Card.BucketSize = memory.Flat(3*ns), 200, bucket
		d.Traffic.Flows, d.Traffic.Packets = 3000, 40_000
		hashed, scheme := d, *d.Scheme
		scheme.New = func(env schemes.Env) schemes.Executor { return struct{ schemes.Executor }{d.Scheme.New(env)} }
		hashed.Scheme = &scheme

		want, got := run(t, hashed), run(t, d)
		assert.Positive(t, got.Table.Refused)
		assert.Greater(t, got.Intervals, int64(1))
		assert.Equal(t, want.Table, got.Table)
		assert.Equal(t, want.Memories, got.Memories)
		assert.Equal(t, want.Accuracy.Estimate, got.Accuracy.Estimate)
	}
}
