package linecard

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// scoreSizes holds the scheme's estimate of the flow-size distribution against the truth.
func (l *ledger) scoreSizes(executor schemes.Executor) {
	a := &l.accuracy
	a.ShareError = StdError{Doubt: NoStdError}
	if a.Flows = int64(a.True.Flows) - l.hidden; a.Flows == 0 {
		a.Gaps.Sizes = "the scheme can see none of the flows"
		return
	}
	width, k := len(l.bySize)-1, cmp.Or(l.ErrorSize, 1)
	a.Shares = floats.ScaleTo(make([]float64, width), 1/a.True.Flows, l.bySize[:width])
	a.Cut = hwmodel.Probability(l.bySize[width] / a.True.Flows)
	var err error
	if a.Estimates, err = l.estimateSizes(executor, l.Estimator); err != nil {
		a.Gaps.Sizes = err.Error()
		return
	}
	if a.L2Error = floats.Distance(a.Estimates, a.Shares, 2); k < 1 || k > width {
		return
	}
	a.ShareError = l.shareError(executor, k)
	if guesser, ok := executor.(schemes.Inferrer); ok && guesser.WithTrueSpans() != nil {
		if right, err := l.estimateSizes(guesser.WithTrueSpans(), l.Estimator); err == nil {
			a.Inferred, a.MisreadShare = true, a.Estimates[k-1]-right[k-1]
		}
	}
}

func (l *ledger) estimateSizes(executor schemes.Executor, by Estimator) ([]float64, error) {
	estimate := executor.Estimate
	if refiner, ok := executor.(schemes.Refiner); ok && by == Likelihood {
		estimate = refiner.Likeliest
	}
	return estimate(l.accuracy.Flows, len(l.bySize)-1, l.accuracy.Cut > 0)
}

// shareError is the standard error of θ̂k. A share near 0 or 1 needs more flows
// behind it than one near a half.
func (l *ledger) shareError(executor schemes.Executor, k int) StdError {
	a, variance := &l.accuracy, -1.0
	if biased := l.Scheme.Theory.Biased; biased != nil && biased(l.Params) != "" {
		return StdError{Doubt: Doubt(biased(l.Params))}
	}
	likeliest := a.Estimates
	if floats.Min(likeliest) < 0 {
		if refined, err := l.estimateSizes(executor, Likelihood); err == nil {
			likeliest = refined
		}
	}
	if weigher, ok := executor.(schemes.ShareWeigher); ok {
		variance = weigher.ShareVariance(a.Flows, k)
	} else if l.Scheme.HasBound() {
		if variance = l.observedVariance(likeliest, k); !(variance < 1) {
			return StdError{Doubt: Unresolved}
		}
	}
	if variance < 0 {
		return StdError{Doubt: NoStdError}
	}
	const widest = 0.2
	e, share, sampled := StdError{Value: math.Sqrt(variance)}, likeliest[k-1], executor.Status()
	whole := int64(sampled.Peak) >= a.Flows && l.spreads.packets.sampling == 0
	truth := a.Shares[k-1]
	few := max(sampled.Admitted, int64(sampled.Peak)) < fewestSamples && !whole
	if few || e.widerThan(widest, min(share, 1-share), min(truth, 1-truth)) {
		e.Doubt = FewFlows
	}
	return e
}

// observedVariance is the inverse of the Fisher information at the likeliest shares, as
// in §VII-E of Tune and Veitch. That takes the flows as drawn from θ, and the truth
// here is the share among these very flows, so the variance of the draw is taken off.
func (l *ledger) observedVariance(likeliest []float64, k int) float64 {
	theta := slices.Clone(likeliest)
	if larger := 1 - floats.Sum(theta); l.accuracy.Cut > 0 && larger > 0 {
		theta = append(theta, larger)
	}
	flows, share := l.accuracy.Flows, theta[k-1]/floats.Sum(theta)
	bound := l.Scheme.Bound(l.params, workloads.Population{Flows: flows, Sizes: workloads.Sizes{Shares: theta}}, l.Counters*max(l.intervals, 1), k)
	if bound.Missing != "" {
		return math.Inf(1)
	}
	if rest := bound.Variance - share*(1-share)/float64(flows); rest > 1e-9*bound.Variance {
		return rest
	}
	return 0
}
