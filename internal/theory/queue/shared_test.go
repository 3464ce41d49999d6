package queue

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

// The streams outnumber the places, so a slot's own jobs can overflow the FIFO.
func TestSharedLossInATinyFIFO(t *testing.T) {
	const access, slots = 1.5, 1_000_000
	streams := Streams{{{0.2, 1}}, {{0.1, 1}}, {{0.15, 1}}}
	for depth := range 3 {
		rng, starts, free := rand.New(rand.NewPCG(3, uint64(depth))), []float64{}, 0.0
		var lost, offered [3]float64
		for slot := range slots {
			now := float64(slot)
			for len(starts) > 0 && starts[0] <= now {
				starts = starts[1:]
			}
			for i, stream := range streams {
				if rng.Float64() >= stream[0].Rate {
					continue
				}
				offered[i]++
				if free > now && len(starts) >= depth {
					lost[i]++
					continue
				}
				if free > now {
					starts = append(starts, free)
				}
				free = max(now, free) + access
			}
		}
		for i := range streams {
			assert.InEpsilon(t, lost[i]/offered[i], SharedLoss(access, depth, 0, i, streams), 0.05, "stream %d, depth %d", i, depth)
		}
	}
}
