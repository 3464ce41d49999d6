package linecard

import (
	"iter"
	"math"
	"slices"

	"github.com/lcsim/lcsim/internal/support/mixer"
	"github.com/lcsim/lcsim/workloads"
)

// A drawn flow is one of a weighted sample.
type drawn struct {
	flow         workloads.FlowID
	rank, weight float64
}

// weightedSample draws size flows without replacement, in proportion to their packets,
// and gives each its adjusted weight. Those with the lowest random ranks are drawn.
func weightedSample(flows iter.Seq[alike], size int, seed uint64) (sample []drawn) {
	rng, limit := mixer.Reference.Rand(seed), math.Inf(1) // the lowest rank that is left out
	trim := func() {
		ranks := make([]float64, len(sample))
		for i, d := range sample {
			ranks[i] = d.rank
		}
		limit = nth(ranks, size)
		sample = slices.DeleteFunc(sample, func(d drawn) bool { return d.rank >= limit })
	}
	for run := range flows {
		for flow := run.first; flow < run.end; flow++ {
			if rank := rng.ExpFloat64() / run.each.Packets; rank < limit {
				if sample = append(sample, drawn{flow, rank, run.each.Packets}); len(sample) > 2*size {
					trim()
				}
			}
		}
	}
	if len(sample) > size {
		trim()
	}
	for i, d := range sample {
		sample[i].weight /= -math.Expm1(-d.weight * limit)
	}
	return sample
}

// nth returns the element that would have index k if v were sorted. It reorders v.
func nth(v []float64, k int) float64 {
	for round := uint64(0); len(v) > 1; round++ {
		pivot, low, high := v[mixer.Mix(round)%uint64(len(v))], 0, len(v)-1
		for low <= high {
			for v[low] < pivot {
				low++
			}
			for v[high] > pivot {
				high--
			}
			if low <= high {
				v[low], v[high], low, high = v[high], v[low], low+1, high-1
			}
		}
		switch {
		case k <= high:
			v = v[:high+1]
		case k >= low:
			v, k = v[low:], k-low
		default:
			return pivot
		}
	}
	return v[0]
}
