package queue

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lcsim/lcsim/internal/support/testkit"
)

// unpruned solves a queue's chain without the help of its bounds.
func unpruned(q steady) float64 {
	during := func(slots int64, _ bool) *arrivals { return newArrivals(slots, totalRate(q.classes)) }
	loss, _ := newChain(q.a, q.d, q.depth, q.piece, during, q.classes).solve(negligible)
	return loss
}

func TestTheBoundsHoldTheChainsLoss(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		access, accesses := math.Pow(10, rapid.Float64Range(0.01, 3).Draw(t, "access")), rapid.IntRange(1, 3).Draw(t, "accesses")
		class := Class{rapid.Float64Range(0.2, 0.99).Draw(t, "load") / access / float64(accesses), accesses}
		q, _, _ := newSteady(access, rapid.IntRange(1, 40).Draw(t, "depth"), rapid.IntRange(0, 1).Draw(t, "piece"), []Class{class})
		const dropped = 1e-22
		loss := unpruned(q)
		least, most := q.bounds()
		require.LessOrEqual(t, least, loss*(1+1e-9)+dropped)
		require.LessOrEqual(t, loss, most*(1+1e-9))
		require.InDelta(t, loss, q.loss(), 1e-10*loss+dropped)
	})
}

func TestAShallowFIFOForetellsADeepOnesLoss(t *testing.T) {
	for _, access := range []float64{0.77, 1.296, 2, 9.6025, 130.4} {
		for _, mix := range [][]Class{{{1, 2}}, {{0.9, 2}, {0.1, 3}}, {{0.7, 2}, {0.29, 3}, {0.01, 8}}} {
			for i, perJob := 0, meanAccesses(mix)*access; i < len(mix); i++ {
				mix[i].Rate *= 0.85 / perJob
			}
			q, _, _ := newSteady(access, 40, 0, mix)
			assert.InEpsilon(t, q.loss(), q.estimate(), 0.003, "%v %v", access, mix)
		}
	}
}
