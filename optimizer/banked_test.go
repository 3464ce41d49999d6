package optimizer

import (
	"context"
	"flag"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/memory"
)

var everyPart = flag.Bool("every-part", false, "hold every card of banked-safe-rate.csv to its reference, and not only the quickest")

func TestReferenceBankedSafeRates(t *testing.T) {
	t.Parallel()
	for _, row := range testkit.ReadRows(t, "testdata/banked-safe-rate.csv") {
		if !*everyPart && row["part"] != "10ns/2ns" {
			continue
		}
		for _, c := range []struct {
			column               string
			maxLoss, least, most float64
		}{{"pp_at_1e-6", 1e-6, 0.94, 1}, {"pp_at_1e-12", 1e-12, 0.88, 1.03}} {
			p := problem("oc768", ns, "nf")
			p.Card.Link.Rate = hwmodel.BitRate(float64(p.Card.Link.Rate) * 8 / row.Number(t, "slot_ns"))
			p.Card.DRAM, p.Card.FIFO, p.Card.Tmax, p.MaxLoss = testkit.Must(memory.Parse(row["part"])), int(row.Number(t, "fifo")), 1e6, rate(c.maxLoss)
			plan := optimize(t, p)
			share := float64(plan.Safe.PP) / row.Number(t, c.column)
			t.Logf("%s at %g: %.3f", row["part"], c.maxLoss, share)
			assert.True(t, share >= c.least && share <= c.most, "%s at %g: %.3f", row["part"], c.maxLoss, share)
			assert.True(t, plan.HasSafe && plan.Grade != Unproven, "%s at %g", row["part"], c.maxLoss)
		}
	}
}

func TestAnEndedContextIsAnError(t *testing.T) {
	t.Parallel()
	p := problem("oc768", ns, "ds")
	p.Card.DRAM = testkit.Must(memory.Parse("ddr4-3200"))
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err := Optimize(ctx, p)
	assert.ErrorIs(t, err, context.DeadlineExceeded)
}
