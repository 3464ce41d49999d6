package workloads

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mathext"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/numeral"
	"github.com/lcsim/lcsim/internal/support/suggest"
)

// MaxFlowSize is the largest W of a distribution.
const MaxFlowSize = 1_000_000

// Sizes is a distribution of flow sizes in packets, θ.
type Sizes struct {
	// Shares[k-1] is θk. The shares sum to 1 and the last is above 0.
	Shares []float64
	// Cut is the share of the source's flows that were too large to keep.
	Cut hwmodel.Probability
	// CutPackets is the share of the source's packets that those flows had.
	CutPackets hwmodel.Probability
}

// NewSizes scales weights, by size from 1, to a distribution. Sizes beyond
// maxSize are cut.
func NewSizes(weights []float64, maxSize int) (Sizes, error) {
	if maxSize < 1 || maxSize > MaxFlowSize {
		return Sizes{}, fmt.Errorf("the largest flow size must be from 1 to %d", MaxFlowSize)
	}
	var kept, cut, keptPackets, cutPackets float64
	last := 0
	for i, w := range weights {
		switch {
		case !(w >= 0) || math.IsInf(kept+cut+w, 0):
			return Sizes{}, fmt.Errorf("the weight of size %d is negative or not finite", i+1)
		case i >= maxSize:
			cut, cutPackets = cut+w, cutPackets+w*float64(i+1)
		case w > 0:
			kept, keptPackets, last = kept+w, keptPackets+w*float64(i+1), i+1
		}
	}
	if kept == 0 {
		return Sizes{}, fmt.Errorf("no flow has %d packets or fewer", maxSize)
	}
	s := Sizes{Shares: slices.Clone(weights[:last]), Cut: hwmodel.Probability(cut / (kept + cut))}
	s.CutPackets = hwmodel.Probability(cutPackets / (keptPackets + cutPackets))
	for i := range s.Shares {
		s.Shares[i] /= kept
	}
	return s, nil
}

// Mean is the mean flow size, D.
func (s Sizes) Mean() float64 {
	var mean float64
	for i, share := range s.Shares {
		mean += float64(i+1) * share
	}
	return mean
}

// ParseSizes reads a distribution and cuts it at maxSize:
//
//	pareto:A     P(size ≥ k) = k^−A
//	uniform:W    sizes 1 to W alike
//	tg:W:R       truncated geometric with θ1/θW = R
//	campus       as measured on a university's Internet link
//	0.2,0.3,0.5  the shares of sizes 1, 2, 3; semicolons work too
//
// With maxSize 0, a Pareto distribution ends at 1000, campus at MaxFlowSize, and the
// others are whole.
func ParseSizes(spec string, maxSize int) (Sizes, error) {
	name, rest, _ := strings.Cut(strings.ToLower(strings.TrimSpace(spec)), ":")
	if name == "pareto" {
		return pareto(rest, maxSize)
	}
	if strings.EqualFold(strings.TrimSpace(spec), "campus") {
		return campus(cmp.Or(maxSize, MaxFlowSize))
	}
	var weights []float64
	var err error
	switch name {
	case "uniform":
		weights, err = geometric(rest, "1")
	case "tg":
		w, ratio, _ := strings.Cut(rest, ":")
		weights, err = geometric(w, ratio)
	default:
		if name == "" || !strings.ContainsAny(name[:1], "0123456789.-") {
			return Sizes{}, suggest.Unknown("distribution", name, []string{"pareto", "uniform", "tg", "campus"})
		}
		weights, err = typedShares(spec)
	}
	if err != nil {
		return Sizes{}, err
	}
	if maxSize == 0 {
		maxSize = len(weights)
	}
	return NewSizes(weights, maxSize)
}

// DefaultMaxSize is where a distribution with no end of its own is cut.
const DefaultMaxSize = 1000

func pareto(shape string, maxSize int) (Sizes, error) {
	a, err := strconv.ParseFloat(strings.TrimSpace(shape), 64)
	if err != nil || !(a >= 0.01 && a <= 100) {
		return Sizes{}, errors.New("write pareto:A with a shape A from 0.01 to 100, such as pareto:1.1")
	}
	if maxSize == 0 {
		maxSize = DefaultMaxSize
	}
	weights := make([]float64, min(max(maxSize, 0), MaxFlowSize)+1)
	for i := range weights {
		k := float64(i + 1)
		weights[i] = math.Pow(k, -a)
		if i < maxSize { // the last weight is the whole tail
			weights[i] *= -math.Expm1(-a * math.Log1p(1/k))
		}
	}
	s, err := NewSizes(weights, maxSize)
	if err != nil {
		return s, err
	}
	// The mean is the sum of P(size ≥ k), which has no end for a shape up to 1.
	if s.CutPackets = 1; a > 1 {
		next := float64(maxSize + 1)
		s.CutPackets = hwmodel.Probability((math.Pow(next, 1-a) + mathext.Zeta(a, next+1)) / mathext.Zeta(a, 1))
	}
	return s, nil
}

func geometric(width, ratio string) ([]float64, error) {
	if err := cmp.Or(numeral.CheckWhole(width), numeral.CheckReal(ratio)); err != nil {
		return nil, err
	}
	w, err := hwmodel.ParseCount(width)
	if err != nil || w < 1 || w > MaxFlowSize {
		return nil, fmt.Errorf("write uniform:W or tg:W:R with a largest size W from 1 to %d", MaxFlowSize)
	}
	r, err := strconv.ParseFloat(strings.TrimSpace(ratio), 64)
	if err != nil || !(r >= 1e-100 && r <= 1e100) {
		return nil, errors.New("write tg:W:R with R, the first size's share over the last's, above 0, such as tg:50:1000")
	}
	weights := make([]float64, w)
	for i := range weights {
		weights[i] = math.Pow(r, -float64(i)/float64(max(w-1, 1)))
	}
	return weights, nil
}

func typedShares(spec string) ([]float64, error) {
	var weights []float64
	var sum float64
	for i, text := range strings.Split(strings.ReplaceAll(spec, ";", ","), ",") {
		share, err := hwmodel.ParseProbability(text)
		if err != nil {
			return nil, fmt.Errorf("the share of size %d: %w", i+1, err)
		}
		weights, sum = append(weights, float64(share)), sum+float64(share)
	}
	const rounding = 0.0101 // lets 0.33,0.33,0.33 pass
	if math.Abs(sum-1) > rounding {
		return nil, fmt.Errorf("the shares sum to %.4g, not 1", sum)
	}
	return weights, nil
}
