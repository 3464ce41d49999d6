package invert

import (
	"fmt"
	"math"
)

const (
	// sizeCells is the most cells that the sizes up to W are grouped into.
	sizeCells = 256
	// tailCells is the number of cells that stand for the sizes past W.
	tailCells = 48
	// largestFlow is the largest size that those cells need to reach.
	largestFlow = 1 << 50
)

// PS estimates θ from packet sampling at rate p. It maximizes
//
//	Σ Mⱼ·log (Bθ)ⱼ  over j ≥ 0,
//
// where B is the sampling matrix, Mⱼ counts the records of observed size j, and
// M₀ the flows that left no record.
//
// For W ≤ 256 that is the plain maximum likelihood estimate. For larger W the
// sizes are grouped into 256 cells with one share for all the sizes in a cell:
// single sizes up to about 110 at W = 1000 and 40 at W = 10⁶, then cells that
// are 1.7% and 5% wide. Observed sizes are pooled likewise. With o.Tail, further
// cells stand for the flows past W.
//
// The search is Newton's method, which ordinarily ends within 10⁻⁶ of the
// greatest log-likelihood; it stops short only after 60 steps or when rounding
// ends its progress. At low rates very different θ are almost equally likely,
// and the maximum is a few spikes far from the truth, as the bound predicts.
func PS(o Observed, p float64) ([]float64, error) {
	if err := checkRate("packet sampling rate", p); err != nil {
		return nil, err
	}
	if p == 1 {
		return DS(o, 1)
	}
	return fitRecords(o, thinning(func(int) float64 { return p }), true)
}

// PSSeq estimates θ from packet sampling at rate p with sequence numbers, where
// a record's size is the span from its first sampled packet to its last. The
// method and its limits are those of [PS].
func PSSeq(o Observed, p float64) ([]float64, error) {
	if err := checkRate("packet sampling rate", p); err != nil {
		return nil, err
	}
	if p == 1 {
		return DS(o, 1)
	}
	return fitRecords(o, span(p), true)
}

// SynPS estimates θ from flows whose SYN was sampled and whose other packets
// were sampled at rate pp. Every flow has the same chance of being missed, so
// neither the SYNs' rate nor o.Flows moves the maximum. The method and its limits
// are those of [PS].
func SynPS(o Observed, pp float64) ([]float64, error) {
	if err := checkRate("packet sampling rate", pp); err != nil {
		return nil, err
	}
	if pp == 1 {
		return DS(o, 1)
	}
	return fitRecords(o, thinning(func(i int) float64 {
		if i == 1 {
			return 1
		}
		return pp
	}), false)
}

// SGS estimates θ from sketch-guided sampling, taking a flow's i-th packet to
// have been sampled with probability 1/(1 + ε²·i^(2β−1)). Collisions in a real
// guiding sketch lower that rate, and show as bias. The method and its limits
// are those of [PS].
func SGS(o Observed, epsilon, beta float64) ([]float64, error) {
	switch {
	case !isCount(epsilon):
		return nil, fmt.Errorf("epsilon %g: must be finite and not negative", epsilon)
	case !(beta >= 0.5 && beta <= 1):
		return nil, fmt.Errorf("beta %g: must be from 0.5 to 1", beta)
	case epsilon == 0:
		return DS(o, 1)
	}
	return fitRecords(o, thinning(func(i int) float64 {
		return 1 / (1 + epsilon*epsilon*math.Pow(float64(i), 2*beta-1))
	}), true)
}

// fitRecords maximizes the likelihood of the records, and if countUnseen is set
// of the number of flows without one.
func fitRecords(o Observed, scheme sampler, countUnseen bool) ([]float64, error) {
	unseen, err := 0.0, error(nil)
	if countUnseen {
		unseen, _, err = o.unseen()
	} else {
		_, err = o.total()
	}
	if err != nil {
		return nil, err
	}

	// Values past the ceiling are pooled in a last row. Flows just over W pass
	// for smaller ones, and only their own larger values tell how many there are.
	ceiling := scheme.ceiling(o.W)
	if o.Tail {
		ceiling = scheme.ceiling(outgrowing(scheme, o.W, ceiling))
	}
	top := o.known(ceiling)
	rows := append([]int{0}, grid(top, sizeCells)...)
	counts := make([]float64, len(rows))
	counts[0] = unseen
	for i := 1; i < len(rows)-1; i++ {
		counts[i] = o.between(rows[i], rows[i+1])
	}
	counts[len(rows)-1] = o.Over + o.between(top+1, len(o.Counts))

	cells := grid(o.W, sizeCells)
	inside := len(cells) - 1
	if o.Tail {
		cells = append(cells, tailEdges(scheme, o.W, top)...)
	}
	columns := scheme.columns(cells, rows)
	if o.Tail || counts[len(rows)-1] > 0 && top == ceiling {
		huge := make([]float64, len(rows)) // a flow that always lands in that row
		huge[len(rows)-1] = 1
		columns = append(columns, huge)
	}
	mass := mixture(columns, counts)
	if mass == nil {
		return nil, fmt.Errorf("nothing to estimate from: no flow of up to %d packets gives these records at this rate", o.W)
	}
	theta := make([]float64, o.W)
	for i, m := range mass[:inside] {
		for k := cells[i]; k < cells[i+1]; k++ {
			theta[k-1] = m / float64(cells[i+1]-cells[i])
		}
	}
	return theta, nil
}

// grid cuts 1..n into at most limit cells, whose widths grow in proportion to
// their position. Cell i runs from edges[i] up to but not including edges[i+1].
func grid(n, limit int) (edges []int) {
	for growth := 0.5 / float64(limit); ; growth *= 1.05 {
		edges = append(edges[:0], 1)
		for k := 1; k <= n && len(edges) <= limit+1; {
			k = min(n+1, k+max(1, int(float64(k)*growth)))
			edges = append(edges, k)
		}
		if len(edges) <= limit+1 {
			return edges
		}
	}
}

// outgrowing returns a size past w whose flows are nearly always observed as
// larger than top.
func outgrowing(scheme sampler, w, top int) int {
	size := w + 1
	for size < largestFlow && scheme.floor(size) <= top {
		size += size - w
	}
	return size
}

// tailEdges returns the upper edges of cells past w, as far as the flows that
// outgrow top. They start narrow, where they are easily confused with size w.
func tailEdges(scheme sampler, w, top int) []int {
	far := outgrowing(scheme, w, top)
	edges := make([]int, tailCells)
	for i := range edges {
		reach := math.Pow(float64(far-w), float64(i+1)/tailCells)
		edges[i] = w + 1 + max(i+1, int(reach))
	}
	return edges
}
