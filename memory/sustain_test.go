package memory

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/hwmodel"
)

const ns = hwmodel.Nanosecond

// peerNames maps the peers' names for the validated parts to the catalogue's.
var peerNames = map[string]string{
	"DDR3_4Gb_x16_1600": "ddr3-1600", "DDR4_8Gb_x8_3200": "ddr4-3200",
	"DDR4_8Gb_x16_3200": "ddr4-3200x16", "HBM2_8Gb_x128": "hbm2",
}

func mustParse(t *testing.T, s string) Part {
	t.Helper()
	p, err := Parse(s)
	require.NoError(t, err)
	return p
}

func TestAgainstPeers(t *testing.T) {
	f, err := os.Open("testdata/dram-peers.csv")
	require.NoError(t, err)
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	require.NoError(t, err)
	peers := map[[2]string][]float64{}
	for _, row := range rows[1:] {
		value, err := strconv.ParseFloat(row[4], 64)
		require.NoError(t, err)
		key := [2]string{peerNames[row[1]], row[2]}
		peers[key] = append(peers[key], value)
	}
	compared := 0
	for _, p := range Catalogue() {
		if !p.Spec().Validated {
			continue
		}
		m := Measure(p)
		for _, c := range []struct {
			pattern        string
			got, tolerance float64
		}{
			{"random_read", float64(m.RandomReads / hwmodel.MHz), 0.03},
			{"random_rmw", float64(m.Updates / hwmodel.MHz), 0.07},
			{"single_bank_read", float64(m.SingleBankReads / hwmodel.MHz), 0.02},
			{"unloaded_read_latency", m.ReadLatency.Nanoseconds(), 0.05},
		} {
			want := peers[[2]string{p.Spec().Name, c.pattern}]
			require.Len(t, want, 2, p.Spec().Name)
			off := min(math.Abs(c.got/want[0]-1), math.Abs(c.got/want[1]-1))
			t.Logf("%s %s: %.2f, peers %v, %.1f%% from the nearer", p.Spec().Name, c.pattern, c.got, want, 100*off)
			assert.LessOrEqual(t, off, c.tolerance, "%s %s", p.Spec().Name, c.pattern)
			compared++
		}
	}
	assert.Equal(t, len(peers), compared)
}

func TestSustain(t *testing.T) {
	const awake = 1 - 560.0/12480 // ddr4-3200's share of time outside refresh
	for _, tt := range []struct {
		part    string
		load    Load
		perJob  float64 // nanoseconds
		within  float64
		binding string
	}{
		{"100ns", Load{Reads: 1, Writes: 1, Outstanding: 8, Overhead: 5 * ns}, 210, 1e-12, "access time"},
		{"10ns/1ns", Load{Reads: 1}, 1, 1e-9, "issue rate"},
		{"10ns/1ns", Load{Reads: 1, Writes: 1}, 2, 1e-3, "issue rate"},
		{"10ns/1ns", Load{Reads: 1, Outstanding: 4}, 2.5, 1e-9, "outstanding"},
		{"10ns/1ns", Load{Reads: 1, Writes: 1, OneAddress: true, Overhead: ns}, 22, 1e-9, "access time"},
		{"qdr2plus", Load{Reads: 1, Writes: 1}, 5, 1e-9, "issue rate"},
		{"qdr4", Load{Reads: 2, Writes: 1}, 3, 1e-3, "issue rate"},
		{"ddr4-3200", Load{Writes: 1}, 34 * 0.63 / 4 / awake, 0.01, "tFAW"},
		{"ddr4-3200", Load{Reads: 1, Writes: 1, OneAddress: true}, (74 + 88) * 0.63 / awake, 0.01, "tRC"},
		{"ddr4-3200", Load{Reads: 1, Outstanding: 4, Overhead: hwmodel.Second}, 1e9 / 4, 1e-6, "outstanding"},
		{"ddr5-4800", Load{Reads: 1, Outstanding: 256}, 49 * 0.416 / 4 / (1 - 710.0/9375), 0.02, "tFAW"},
		{"rldram3", Load{Reads: 1}, 2 * 0.938, 0.01, "data bus"},
		{"rldram3", Load{Reads: 1, OneAddress: true}, 9 * 0.938, 0.01, "tRC"},
	} {
		got := Sustain(mustParse(t, tt.part), tt.load)
		assert.InEpsilon(t, tt.perJob, 1e9/float64(got.JobsPerSecond), tt.within, "%s %+v", tt.part, tt.load)
		assert.Equal(t, tt.binding, got.Binding, "%s %+v", tt.part, tt.load)
	}
	assert.True(t, math.IsInf(float64(Sustain(ddr3(), Load{}).JobsPerSecond), 1))
}

func TestChannelsAddUp(t *testing.T) {
	one, four := ddr4x8(), ddr4x8()
	four.channels = 4
	assert.InEpsilon(t, 4*float64(Measure(one).RandomReads), float64(Measure(four).RandomReads), 0.02)
}
