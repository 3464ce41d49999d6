package memory

import (
	"cmp"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
)

func TestARecordSharesOneActivate(t *testing.T) {
	for _, tt := range []struct {
		part              *dram
		bursts, activates int
	}{{hbm3(), 2, 1}, {ddr4x8(), 4, 1}, {hbm3(), 32, 1}, {hbm3(), 33, 2}, {rldram3(), 4, 4}} {
		d, activates := Unit{Part: tt.part}.Open(), 0
		d.Watch(func(int, hwmodel.Time, hwmodel.Time) { activates++ })
		d.ServeStages(0, []Access{{Address: 1, Bursts: tt.bursts}})
		assert.Equal(t, tt.activates, activates, "%d bursts of %s", tt.bursts, tt.part.name)
	}
}

func TestReadsFromTwoStackIDsKeepTheirGap(t *testing.T) {
	p := slackPart()
	p.tCCDR = 5
	first := request{0, read, 100}
	after := func(bank int) clocks {
		return bookAll(p, first, request{bank, read, 101}).columns[0] - bookAll(p, first).columns[0]
	}
	assert.Equal(t, p.tCCDR, after(4))
	assert.Equal(t, p.burst, after(1))
}

// A rowFigure is what the peers measured for accesses of several bursts.
type rowFigure struct {
	part    string
	bursts  int
	pattern string
}

func (f rowFigure) measure(t *testing.T) float64 {
	part := mustParse(t, f.part)
	read, write := Access{Bursts: f.bursts}, Access{Bursts: f.bursts, Write: true, Waits: true}
	full := Unit{Part: part, Outstanding: defaultOutstanding + 8*part.Spec().Banks}
	switch f.pattern {
	case "unloaded_read_latency":
		return full.Open().ServeStages(0, []Access{read}).Nanoseconds()
	case "random_rmw":
		return float64(Unit{Part: part}.Sustain([]Access{read, write}, false).JobsPerSecond / hwmodel.MHz)
	}
	return float64(full.Sustain([]Access{read}, f.pattern == "single_bank_read").JobsPerSecond / hwmodel.MHz)
}

// statedRowErrors are the figures beyond their tolerance, as the manual gives them.
var statedRowErrors = map[rowFigure]float64{
	{"ddr4-3200", 2, "random_read"}:      -0.065,
	{"ddr4-3200x16", 4, "random_read"}:   +0.088,
	{"gddr6", 4, "random_read"}:          -0.072,
	{"hbm3", 4, "random_read"}:           -0.043,
	{"hbm4", 4, "random_read"}:           +0.036,
	{"lpddr5", 2, "random_read"}:         -0.196,
	{"lpddr5", 4, "random_read"}:         -0.171,
	{"lpddr5", 4, "random_rmw"}:          -0.122,
	{"ddr5-4800", 4, "single_bank_read"}: -0.069,
	{"gddr6", 2, "single_bank_read"}:     +0.024,
	{"gddr6", 4, "single_bank_read"}:     +0.024,
	{"lpddr5", 4, "single_bank_read"}:    -0.021,
}

func TestRowsAgainstPeers(t *testing.T) {
	var figures []rowFigure
	peers := map[rowFigure][]float64{}
	for _, row := range testkit.ReadRows(t, "testdata/dram-peers-rows.csv") {
		f := rowFigure{cmp.Or(peerNames[row["part"]], ramulatorNames[row["part"]]), int(row.Number(t, "bursts")), row["pattern"]}
		if peers[f] == nil {
			figures = append(figures, f)
		}
		peers[f] = append(peers[f], row.Number(t, "value"))
	}
	for _, f := range figures {
		got := f.measure(t)
		off := fromNearer(got, peers[f])
		t.Logf("%v: %.1f, peers %v, %+.1f%% from the nearer", f, got, peers[f], 100*off)
		if stated, ok := statedRowErrors[f]; ok {
			assert.InDelta(t, stated, off, 0.005, fmt.Sprint(f))
		} else {
			assert.LessOrEqual(t, math.Abs(off), tolerances[f.pattern], fmt.Sprint(f))
		}
	}
}
