package schemes

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/workloads"
)

// A selector picks whole flows by the high bits of their hash.
type selector struct {
	limit  uint64 // the largest hash selected
	picked []int32
}

func newSelector(rate hwmodel.Probability) selector {
	if rate >= 1 {
		return selector{limit: math.MaxUint64}
	}
	return selector{limit: uint64(float64(rate) * (1 << 64))}
}

// picks returns the positions of the selected packets.
func (s *selector) picks(b *workloads.Batch) []int32 {
	limit, hash := s.limit, b.Flows.Hash
	if b.Steady {
		limit = math.MaxUint64
	}
	s.picked = slices.Grow(s.picked[:0], len(b.Flow))
	picked, n := s.picked[:len(b.Flow)], 0
	for i, flow := range b.Flow {
		_, above := bits.Sub64(limit, hash[flow], 0)
		picked[n] = int32(i)
		n += 1 - int(above) // no branch, so the loads of the hashes overlap
	}
	return picked[:n]
}
