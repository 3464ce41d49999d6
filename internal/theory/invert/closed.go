package invert

import (
	"fmt"
	"math"
)

// DS estimates θ from dual sampling with packet rate pp; pp = 1 is flow
// sampling. With Mⱼ records of observed size j, N records in all and q = 1 − pp,
// eq. 36 is
//
//	θ₁ = (M₁ − q·M₂/pp) / N,  θₖ = (Mₖ − q·Mₖ₊₁) / (pp·N).
//
// It is unbiased and attains the constrained bound. If o.Over is not 0, Counts
// must reach W+1 for that to hold at every size: sizes past Counts get 0, and
// the first missing Mⱼ is taken to equal the last known one.
//
// Eq. 35 divides by all the flows instead. It is not used, since for flow sampling
// at a rate p its variance is θ/p − θ², above the bound of θ(1 − θ)/p.
func DS(o Observed, pp float64) ([]float64, error) {
	records, err := o.total()
	if err != nil {
		return nil, err
	}
	return difference(o, pp, 0, records)
}

// SH estimates θ from sample and hold at rate pp. With M₀ flows unseen, eq. 37 is
//
//	θ₁ = (M₀ + M₁ − q·M₂/pp) / Nf,  θₖ = (Mₖ − q·Mₖ₊₁) / (pp·Nf).
//
// It is unbiased and attains the constrained bound. o.Over is treated as in [DS].
func SH(o Observed, pp float64) ([]float64, error) {
	unseen, records, err := o.unseen()
	if err != nil {
		return nil, err
	}
	return difference(o, pp, unseen, records+unseen)
}

// difference applies the bidiagonal inverse that DS and SH share.
func difference(o Observed, pp, unseen, flows float64) ([]float64, error) {
	if err := checkRate("packet sampling rate", pp); err != nil {
		return nil, err
	}
	theta := make([]float64, o.W)
	for k := 1; k <= min(o.W, len(o.Counts)-1); k++ {
		here, next := o.Counts[k], min(o.Counts[k], o.Over)
		if k+1 < len(o.Counts) {
			next = o.Counts[k+1]
		}
		if k == 1 {
			theta[0] = (unseen + here - (1-pp)*next/pp) / flows
		} else {
			theta[k-1] = ((here-next)/pp + next) / flows
		}
		if math.IsInf(theta[k-1], 0) {
			return nil, fmt.Errorf("packet sampling rate %g: too small for the estimate to fit in float64", pp)
		}
	}
	return theta, nil
}
