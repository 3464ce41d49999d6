package hwmodel_test

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
)

func TestSlots(t *testing.T) {
	for name, nanoseconds := range map[string]float64{
		"oc48": 128, "OC-192": 32, "oc768": 8, "stm256": 8, "40Gbps": 8,
		"10ge": 67.2, "100GbE": 6.72, "400ge": 1.68, "1.6te": 0.42, "2.5ge": 268.8, // 84 bytes a frame
	} {
		link, err := hwmodel.ParseLink(name)
		require.NoError(t, err, name)
		assert.Equal(t, nanoseconds, link.SlotNanoseconds(), name)
		assert.Equal(t, nanoseconds, link.Cycles(hwmodel.GHz), name)
	}
}

func TestPOSUsesThePayloadRate(t *testing.T) {
	link, err := testkit.Must(hwmodel.ParseLink("oc192")).WithFraming(hwmodel.POS)
	require.NoError(t, err)
	assert.Equal(t, hwmodel.BitRate(9_584_640_000), link.Rate)
	assert.InEpsilon(t, 49*8/9.58464, link.SlotNanoseconds(), 1e-12)

	_, err = testkit.Must(hwmodel.ParseLink("100ge")).WithFraming(hwmodel.POS)
	assert.ErrorContains(t, err, "has ethernet framing")
}

func TestUnknownLinks(t *testing.T) {
	for text, message := range map[string]string{"oc786": "did you mean oc768?", "100g": "ambiguous", "40": "missing unit", "1bps": "1kbps"} {
		_, err := hwmodel.ParseLink(text)
		assert.ErrorContains(t, err, message)
	}
}

func TestArrivalsDoNotDrift(t *testing.T) {
	link := testkit.Must(testkit.Must(hwmodel.ParseLink("oc768")).WithFraming(hwmodel.POS))
	exact := func(packets int64) hwmodel.Time {
		bits := new(big.Int).Mul(big.NewInt(packets*49*8), big.NewInt(int64(hwmodel.Second)))
		return hwmodel.Time(bits.Div(bits, big.NewInt(int64(link.Rate))).Int64())
	}
	pacer := link.Pacer()
	for range 1_000_000 {
		pacer.Send(0, 1001)
	}
	assert.Equal(t, exact(1_001_000_000), pacer.Now())
	assert.Equal(t, exact(1_001_000_000+65_536), pacer.After(65_536))
}

func ExampleLink_Slot() {
	link, _ := hwmodel.ParseLink("oc768")
	fmt.Println(link.Slot(), link.Slots(200*hwmodel.Nanosecond))
	// Output: 8ns 25
}

func TestPorts(t *testing.T) {
	l, err := hwmodel.ParseLink(" 36 × 400GE")
	require.NoError(t, err)
	assert.Equal(t, hwmodel.Link{Name: "36x400ge", Rate: 14400 * hwmodel.Gbps, Framing: hwmodel.Ethernet, MinPacket: 64, Load: 1, Ports: 36}, l)
	assert.EqualValues(t, 36, l.BusyPorts(0))
	l.PacketRate = 2e9
	assert.InEpsilon(t, 2e9/(400e9/672), l.BusyPorts(0), 1e-6)
	assert.EqualValues(t, 36, l.BusyPorts(1500))

	l, _ = hwmodel.ParseLink("4xoc192")
	l, err = l.WithFraming(hwmodel.POS)
	require.NoError(t, err)
	assert.EqualValues(t, 4*9_584_640_000, l.Rate)
	assert.Equal(t, 4, l.Ports)

	for text, why := range map[string]string{"0x10ge": "ports", "99999999999999999999x10ge": "ports", "4096x400ge": "100Tbps", "4xoc769": "oc768", "4x100g": "ambiguous"} {
		_, err := hwmodel.ParseLink(text)
		assert.ErrorContains(t, err, why, text)
	}
}
