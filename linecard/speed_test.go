package linecard_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// BenchmarkPerPacket times whole runs of the default size, traffic generation
// included and estimators left out, each beside the floor.
func BenchmarkPerPacket(b *testing.B) {
	for _, c := range []struct {
		name, scheme string
		params       schemes.Params
		sram         bool
		pattern      workloads.Pattern
	}{
		{"ds/mix/100ns", "ds", schemes.Params{PF: 0.045, PP: 0.0268}, false, workloads.Mix},
		{"fss/mix/100ns", "fss", schemes.Params{PF: 0.0245}, false, workloads.Mix},
		{"esk/mix/100ns", "esk", schemes.Params{Classes: 8}, false, workloads.Mix},
		{"esk/mix/2ns", "esk", schemes.Params{Classes: 8}, true, workloads.Mix},
		{"sh/mix/2ns", "sh", schemes.Params{PP: 0.0319}, true, workloads.Mix},
		{"ssh/mix/2ns", "ssh", schemes.Params{PStart: 0.8, Mu: 0.9, Headroom: 0.25}, true, workloads.Mix},
		{"ds/worst/100ns", "ds", schemes.Params{PF: 0.045, PP: 0.0268}, false, workloads.Worst},
	} {
		b.Run(c.name, func(b *testing.B) {
			d := design(c.scheme, c.params)
			if d.Traffic.Pattern, d.Traffic.Flows = c.pattern, 1e6; c.sram {
				d.Card.SRAM = memory.Flat(2 * ns)
			}
			var least, base float64
			for b.Loop() {
				start := time.Now()
				r, err := linecard.Run(context.Background(), d, linecard.Options{TimingOnly: true})
				require.NoError(b, err)
				if each := float64(time.Since(start)) / float64(r.Packets); least == 0 || each < least {
					least = each
				}
				if each := testkit.Floor(); base == 0 || each < base {
					base = each
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(least, "ns/packet")
			b.ReportMetric(base, "ns/floor")
			b.ReportMetric(least/base, "×floor")
		})
	}
}
