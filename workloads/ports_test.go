package workloads

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
)

// gaps returns the flows of a traffic, and how often a flow's next packet comes so many packets later.
func gaps(t *testing.T, traffic Traffic, link hwmodel.Link) (flows int, counts map[int]int) {
	stream, err := traffic.Open(link, 1000, 1)
	require.NoError(t, err)
	defer stream.Close()
	last, sent, counts := map[FlowID]int{}, 0, map[int]int{}
	for b, err := stream.Next(); err == nil; b, err = stream.Next() {
		for _, flow := range b.Flow {
			if at, seen := last[flow]; seen {
				counts[sent-at]++
			}
			last[flow] = sent
			sent++
		}
	}
	return len(last), counts
}

func TestNoFlowOfAStressIsFasterThanItsPort(t *testing.T) {
	link := testkit.Must(hwmodel.ParseLink("36x400ge"))
	stress := mixOf("1", 1)
	stress.Pattern, stress.Packets = SingleFlow, 36*640
	flows, counts := gaps(t, stress, link)
	assert.Equal(t, 36, flows)
	assert.Equal(t, map[int]int{36: 36 * 639}, counts)

	stress.Pattern, stress.Shape = Worst, Shape{HotFlows: 37}
	flows, counts = gaps(t, stress, link)
	assert.Equal(t, 72, flows)
	assert.Equal(t, map[int]int{72: 36 * 638}, counts)

	stress.Shape = Shape{Train: 64}
	_, counts = gaps(t, stress, link)
	assert.GreaterOrEqual(t, counts[36], 36*630)
	for gap := range counts {
		assert.Zero(t, gap%36)
	}

	// A port brings 595 million packets a second, so 3.36 of them fill this pipeline.
	link.PacketRate, stress.Pattern, stress.Shape = 2e9, SingleFlow, Shape{}
	flows, counts = gaps(t, stress, link)
	assert.Equal(t, 4, flows)
	assert.InEpsilon(t, 3*float64(stress.Packets)/3.36, counts[3]+counts[4], 0.001, "three flows at their port's rate")
}

func TestTheTrainsOfAMixLeaveRoomForOtherPorts(t *testing.T) {
	mix := mixOf("0,0,0,0,0,0,0,1", 5000)
	mix.Shape.Train = 8
	_, counts := gaps(t, mix, testkit.Must(hwmodel.ParseLink("36x400ge")))
	var packets, between float64
	for gap, n := range counts {
		packets, between = packets+float64(n), between+float64(gap*n)
	}
	assert.EqualValues(t, 7*5000, packets)
	assert.InEpsilon(t, 36, between/packets, 0.05)
}
