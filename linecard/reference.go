package linecard

import (
	"iter"
	"maps"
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
// It is told how many flows have each number of packets.
func weightedSample(flows iter.Seq[alike], bySize map[float64]float64, size int, seed uint64) []drawn {
	// Ranks are kept only below a limit that leaves too few for the sample once in 10¹⁵ draws.
	const deviations = 8
	enough := math.Pow(math.Sqrt(float64(size))+deviations, 2)
	limit, expected := rankLimit(bySize, enough) // the lowest rank that is left out
	rng, sample := mixer.Reference.Rand(seed), make([]drawn, 0, int(expected+deviations*math.Sqrt(expected)))
	for run := range flows {
		for flow := run.first; flow < run.end; flow++ {
			if rank := rng.ExpFloat64() / run.each.Packets; rank < limit {
				sample = append(sample, drawn{flow, rank, run.each.Packets})
			}
		}
	}
	if len(sample) > size {
		ranks := make([]float64, len(sample))
		for i, d := range sample {
			ranks[i] = d.rank
		}
		limit = nth(ranks, size)
		sample = slices.DeleteFunc(sample, func(d drawn) bool { return d.rank >= limit })
	}
	for i, d := range sample {
		sample[i].weight /= -math.Expm1(-d.weight * limit)
	}
	return sample
}

// rankLimit returns the rank below which so many flows lie on average, or else all, and how many those are.
func rankLimit(bySize map[float64]float64, flows float64) (limit, below float64) {
	sizes := slices.Sorted(maps.Keys(bySize))
	for low, high := 1e-20, 50.0; high > low*1.0001; {
		limit, below = math.Sqrt(low*high), 0
		for _, packets := range sizes {
			below -= bySize[packets] * math.Expm1(-packets*limit)
		}
		if below > flows {
			high = limit
		} else {
			low = limit
		}
	}
	return limit, below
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
