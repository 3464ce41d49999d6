package schemes

import (
	"github.com/lcsim/lcsim/internal/theory/fisher"
	"github.com/lcsim/lcsim/workloads"
)

type boundsFunc = func(p Params, pop workloads.Population, counters, k int) []Bound

// perFlow gives the bounds of a scheme in which each flow is an independent sample of a model.
func perFlow(model func(Params) fisher.Model) boundsFunc {
	return func(p Params, pop workloads.Population, _, k int) []Bound {
		return bounds(model(p), pop.Sizes.Shares, k, float64(pop.Flows))
	}
}

// perCounter gives the bounds of a sketch, in which each counter is one, at α flows per counter.
func perCounter(model func(p Params, alpha float64) fisher.Model) boundsFunc {
	return func(p Params, pop workloads.Population, counters, k int) []Bound {
		return bounds(model(p, float64(pop.Flows)/float64(counters)), pop.Sizes.Shares, k, float64(counters))
	}
}

func bounds(model fisher.Model, theta []float64, k int, samples float64) (scaled []Bound) {
	if k > 0 {
		return []Bound{scaleBound(fisher.BoundAt(model, theta, k), samples)}
	}
	for _, b := range fisher.Bounds(model, theta) {
		scaled = append(scaled, scaleBound(b, samples))
	}
	return scaled
}

func scaleBound(b fisher.Bound, samples float64) Bound {
	switch b.State {
	case fisher.TooLarge:
		return Bound{Missing: "too large for float64"}
	case fisher.Unresolved:
		return Bound{Missing: "too ill-conditioned or too wide to calculate"}
	}
	return Bound{Variance: b.Variance / samples}
}
