package memorycost

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/memory"
)

const mebibyte = 1 << 20

func part(name string, size, width hwmodel.Bytes) Memory {
	return Memory{Unit: memory.Unit{Part: testkit.Must(memory.Parse(name)), Size: size, Width: width}}
}

func sram(name string, size, width hwmodel.Bytes) Memory {
	m := part(name, size, width)
	m.SRAM = true
	return m
}

// single is an activity whose accesses take one burst each.
func single(reads, writes hwmodel.Frequency) memory.Activity {
	return memory.Activity{Reads: reads, Writes: writes, ReadBursts: reads, WriteBursts: writes}
}

func watts(m Memory, a memory.Activity) float64 {
	c := Of(m, DefaultNode)
	return float64(c.Standby(a).Plus(c.Working(a)).Value)
}

func TestSRAMFollowsCACTI(t *testing.T) {
	errors := map[string][]float64{}
	for _, row := range testkit.ReadRows(t, "testdata/sram-22nm.csv") {
		m := sram("1ns", hwmodel.Bytes(row.Number(t, "bytes")), hwmodel.Bytes(row.Number(t, "width_bits")/8))
		c := Of(m, 22)
		access, _ := TooFast(m)
		for column, got := range map[string]float64{
			"area_mm2": float64(c.Area.Value), "read_pj": float64(c.ReadEnergy.Value),
			"write_pj": float64(c.WriteEnergy.Value), "access_ns": access.Nanoseconds(),
		} {
			errors[column] = append(errors[column], math.Abs(got/row.Number(t, column)-1))
		}
	}
	for column, all := range errors {
		slices.Sort(all)
		t.Logf("%s: median %.3f, worst %.3f", column, all[len(all)/2], slices.Max(all))
		assert.Less(t, slices.Max(all), 0.3, column)
		assert.Less(t, all[len(all)/2], 0.1, column)
	}
}

func TestSRAMOutsideTheFittedRange(t *testing.T) {
	for _, node := range Nodes() {
		for size := hwmodel.Bytes(1); size < 1<<40; size *= 4 {
			for _, width := range []hwmodel.Bytes{1, 8, 4096} {
				c, bareCells := Of(sram("1ns", size, width), node), 8*float64(size)*cells[node]/1e6
				assert.Greater(t, float64(c.Area.Value), bareCells, "%v of %v", size, width)
				assert.Greater(t, float64(min(c.ReadEnergy.Value, c.WriteEnergy.Value)), 1.0, "%v of %v", size, width)
			}
		}
	}
	assert.InDelta(t, 17, float64(Of(sram("1ns", 64*mebibyte, 8), 7).Area.Value), 0.5)
}

func TestCopiesShareTheSize(t *testing.T) {
	one, eight := Of(sram("1ns", mebibyte, 16), 7), Of(sram("8x1ns", 8*mebibyte, 16), 7)
	assert.InEpsilon(t, 8*float64(one.Area.Value), float64(eight.Area.Value), 1e-12)
	assert.InEpsilon(t, 8*0.022, float64(eight.IdlePower.Value), 1e-12)
	assert.Equal(t, one.ReadEnergy, eight.ReadEnergy)
}

func TestTheStateStandsInForASize(t *testing.T) {
	bare, sized := sram("1ns", 0, 0), sram("1ns", mebibyte, 16)
	assert.False(t, Of(bare, 7).Area.Known, "with no state either")
	bare.State, bare.WidestAccess = mebibyte, 16
	sized.State, sized.WidestAccess = 1000, 64
	assert.Equal(t, Of(sized, 7), Of(bare, 7))
}

func TestDRAMHasThePublishedEnergies(t *testing.T) {
	rows := testkit.ReadRows(t, "testdata/dram-energy.csv")
	require.Len(t, channels, len(rows))
	for _, row := range rows {
		c := Of(part(row["part"], 0, 0), 7)
		assert.Equal(t, hwmodel.Known[hwmodel.Area](0), c.Area)
		for column, got := range map[string]float64{
			"activate_nj": float64(c.ReadActivate) / 1000, "read_burst_nj": float64(c.ReadEnergy.Value) / 1000,
			"write_burst_nj": float64(c.WriteEnergy.Value) / 1000, "idle_w": float64(c.IdlePower.Value),
			"active_standby_w": float64(c.Standby(single(1e12, 0)).Value),
		} {
			assert.InEpsilon(t, row.Number(t, column), got, 1e-9, "%s of %s", column, row["part"])
		}
	}
}

func TestDRAMPowerFollowsDRAMsim3(t *testing.T) {
	for _, row := range testkit.ReadRows(t, "testdata/dram-power.csv") {
		name, want := row["part"], row.Number(t, "watts")
		reads, writes := hwmodel.Frequency(row.Number(t, "reads_per_us"))*hwmodel.MHz, hwmodel.Frequency(row.Number(t, "writes_per_us"))*hwmodel.MHz
		got := watts(part(name, 0, 0), single(reads, writes))
		t.Logf("%s: %+.3f", name, got/want-1)
		assert.InEpsilon(t, want, got, 0.06, row)
		assert.InEpsilon(t, 4*got, watts(part("4x"+name, 0, 0), single(4*reads, 4*writes)), 1e-12, "four copies, each as busy")
		assert.InEpsilon(t, 2*got, watts(part(name, 0, 128), single(reads, writes)), 1e-12, "twice the chips")
	}
}

func TestBurstsShareAnActivate(t *testing.T) {
	got := Of(part("hbm3", 0, 0), 7).Working(memory.Activity{Reads: 1e6, ReadBursts: 3e6})
	assert.InEpsilon(t, 1e6*(1.74+3*1.09)*1e-9, float64(got.Value), 1e-12)
}

func TestWhatIsUnknown(t *testing.T) {
	file := testkit.Must(os.Open("../../memory/testdata/example.ini"))
	defer file.Close()
	namesake := Memory{Unit: memory.Unit{Part: testkit.Must(memory.ReadINI("ddr4-3200", file))}}
	for _, m := range []Memory{sram("qdr4", 0, 0), sram("2xqdr2plus", 0, 0), part("rldram3", 0, 0), namesake, part("100ns", mebibyte, 8)} {
		c, spec := Of(m, 7), m.Part.Spec()
		assert.Equal(t, spec.Kind != memory.KindFlat, c.Area.Known, spec.Name)
		assert.False(t, c.Standby(single(1, 1)).Known, spec.Name)
		assert.False(t, c.Working(single(1, 0)).Known, spec.Name)
	}
}

func TestGivenFiguresReplaceTheModels(t *testing.T) {
	for _, m := range []Memory{part("8xhbm3", 0, 0), part("100ns", 0, 0), sram("1ns", mebibyte, 8)} {
		m.Costs = memory.Costs{
			Area: hwmodel.Known[hwmodel.Area](3), IdlePower: hwmodel.Known[hwmodel.Power](0),
			ReadEnergy: hwmodel.Known[hwmodel.Energy](10), WriteEnergy: hwmodel.Known[hwmodel.Energy](30),
		}
		assert.Equal(t, m.Costs, Of(m, 3).Costs)
		assert.InEpsilon(t, 0.01+0.06, watts(m, single(1e9, 2e9)), 1e-12)
	}
}

func TestTooFast(t *testing.T) {
	for name, want := range map[string]bool{"1ns": true, "2ns/1ns": true, "6ns/0.5ns": false, "64x1ns": false, "qdr4": false} {
		_, got := TooFast(sram(name, 64*mebibyte, 8))
		assert.Equal(t, want, got, name)
	}
}
