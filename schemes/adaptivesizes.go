package schemes

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/lcsim/lcsim/internal/theory/invert"
)

// An adaptive scheme's histogram holds unbiased estimates of the flows of each size.

// sizeWeights is what else its estimates of θ need.
type sizeWeights struct {
	thinned bool // some interval ended at a rate below 1
	// variances estimates the variance of the flows of each size from 2 and, in
	// place of size 1, that of all those together.
	variances histogram
	several   float64 // the weight of the ending record as a flow of two packets or more
}

func (e *adaptive) weights(s slot, out *Record) {
	if !e.holds {
		e.sizes.add(int64(e.records[s].count), 1)
		*out = e.counting.weights(s)
		return
	}
	e.several, e.variances.muted = 0, e.sizes.muted
	*out = e.counting.weights(s)
	e.variances.add(1, e.several*(e.several-1))
}

// addSizes notes that the j-th packet from a flow's end has weight w and the one
// before it has weight before. A flow's packets are counted to its end, so w
// estimates whether it has at least j packets, and w − before exactly j.
func (e *adaptive) addSizes(j int64, w, before float64) {
	exactly := w - before
	if e.sizes.add(j, exactly); j > 1 {
		e.several = w
		e.variances.add(j, exactly*(exactly-1))
	}
}

// flowsBySize takes as single packets all the flows that are not estimated to be
// larger, as sample and hold does. That is far steadier than counting them.
func (e *adaptive) flowsBySize(flows int64) []float64 {
	bySize := make([]float64, max(len(e.sizes.counts), 2))
	copy(bySize, e.sizes.counts)
	// Split flows can make more records than flows; then the count says nothing.
	if seen := floats.Sum(bySize[1:]) + e.sizes.over; e.holds && (e.thinned || seen < float64(flows)) {
		bySize[1] += float64(flows) - seen
	}
	return bySize
}

func sharesOf(bySize []float64, flows int64, maxSize int) []float64 {
	theta := make([]float64, maxSize)
	copy(theta, bySize[1:])
	floats.Scale(1/float64(flows), theta)
	return theta
}

func (e *adaptive) Estimate(flows int64, maxSize int, tail bool) ([]float64, error) {
	switch {
	case !e.holds && e.thinned:
		return nil, errors.New(illBehaved)
	case e.PBase < 1:
		return hybridSizes(e.sizes.observed(flows, maxSize, tail), e.PBase, e.status.Rate/e.PBase)
	}
	return sharesOf(e.flowsBySize(flows), flows, maxSize), nil
}

// Likeliest is exact for ASH, which is SH at its last rate. For SSH it is the same
// correction of SSH's own unbiased estimate.
func (e *adaptive) Likeliest(flows int64, maxSize int, tail bool) ([]float64, error) {
	if !e.holds || e.PBase < 1 {
		return e.Estimate(flows, maxSize, tail)
	}
	return sharesOf(invert.Held(e.flowsBySize(flows), float64(e.status.Rate), true), flows, maxSize), nil
}

func (e *adaptive) ShareVariance(flows int64, k int) float64 {
	switch {
	case e.PBase < 1:
		return -1
	case k >= len(e.variances.counts):
		return 0
	}
	return max(0, e.variances.counts[k]) / float64(flows) / float64(flows)
}
