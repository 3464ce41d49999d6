package memory

import (
	"cmp"
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/hwmodel"
)

// peerNames maps the names of the parts that both peers ran to the catalogue's.
var peerNames = map[string]string{
	"DDR3_4Gb_x16_1600": "ddr3-1600", "DDR4_8Gb_x8_3200": "ddr4-3200",
	"DDR4_8Gb_x16_3200": "ddr4-3200x16", "HBM2_8Gb_x128": "hbm2",
}

// ramulatorNames does the same for those that have no DRAMsim3 file.
var ramulatorNames = map[string]string{
	"DDR5_16Gb_x8_4800": "ddr5-4800", "LPDDR5_16Gb_x16_6400": "lpddr5", "GDDR6_16Gb_x16_14000": "gddr6",
	"HBM3_16Gb_8hi_6400": "hbm3", "HBM4_32Gb_8Hi_8000": "hbm4",
}

// statedErrors are the figures beyond their tolerance, by part and pattern, as the
// manual and the parts' notes give them. Such a part is not validated.
var statedErrors = map[[2]string]float64{{"ddr5-4800", "random_rmw"}: -0.106, {"lpddr5", "random_rmw"}: +0.090}

var tolerances = map[string]float64{"random_read": 0.03, "random_rmw": 0.07, "single_bank_read": 0.02, "unloaded_read_latency": 0.05}

// fromNearer is a figure's relative error against the nearest of the peers'.
func fromNearer(got float64, peers []float64) float64 {
	off := math.Inf(1)
	for _, want := range peers {
		if e := got/want - 1; math.Abs(e) < math.Abs(off) {
			off = e
		}
	}
	return off
}

// readPeers returns each peer's figure, by part and pattern.
func readPeers(t *testing.T) map[string]map[string][]float64 {
	f, err := os.Open("testdata/dram-peers.csv")
	require.NoError(t, err)
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	require.NoError(t, err)
	peers := map[string]map[string][]float64{}
	for _, row := range rows[1:] {
		value, err := strconv.ParseFloat(row[4], 64)
		require.NoError(t, err)
		name, pattern := cmp.Or(peerNames[row[1]], ramulatorNames[row[1]]), row[2]
		if peers[name] == nil {
			peers[name] = map[string][]float64{}
		}
		peers[name][pattern] = append(peers[name][pattern], value)
	}
	return peers
}

func TestAgainstPeers(t *testing.T) {
	peers := readPeers(t)
	for _, p := range Catalogue() {
		name := p.Spec().Name
		figures, compared := peers[name]
		delete(peers, name)
		if !compared {
			assert.False(t, p.Spec().Validated, name)
			continue
		}
		m, agrees := Measure(p), true
		for _, c := range []struct {
			pattern string
			got     float64
		}{
			{"random_read", float64(m.RandomReads / hwmodel.MHz)},
			{"random_rmw", float64(m.Updates / hwmodel.MHz)},
			{"single_bank_read", float64(m.SingleBankReads / hwmodel.MHz)},
			{"unloaded_read_latency", m.ReadLatency.Nanoseconds()},
		} {
			off := fromNearer(c.got, figures[c.pattern])
			t.Logf("%s %s: %.2f, peers %v, %+.1f%% from the nearer", name, c.pattern, c.got, figures[c.pattern], 100*off)
			if stated, ok := statedErrors[[2]string{name, c.pattern}]; ok {
				assert.InDelta(t, stated, off, 0.005, "%s %s", name, c.pattern)
				agrees = false
			} else {
				assert.LessOrEqual(t, math.Abs(off), tolerances[c.pattern], "%s %s", name, c.pattern)
			}
		}
		assert.Equal(t, agrees, p.Spec().Validated, name)
	}
	assert.Empty(t, peers, "figures for no part of the catalogue")
}
