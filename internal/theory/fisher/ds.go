package fisher

import (
	"math"
	"slices"
)

// DS is dual sampling: a flow is kept if its SYN is sampled, at rate PF; its
// other packets are sampled at rate PP; and sequence numbers reveal every
// packet up to the last one sampled. PP = 1 is flow sampling and PF = PP is
// PS+SYN+SEQ.
//
// With q = 1 − PP and Tₖ = Σ q^(m−k)·θₘ over m > k, the bound per flow is
//
//	(θ₁(1−θ₁) + T₁/PP) / PF                   for k = 1,
//	(θₖ(1−θₖ) + (q·θₖ + (1+q)·Tₖ)/PP) / PF    otherwise.
//
// All the bounds together take O(W).
type DS struct{ PF, PP float64 }

func (m DS) valid() bool { return isRate(m.PF) && isRate(m.PP) }

func (m DS) fill(theta []float64, first int, out []Bound) {
	if !m.valid() {
		return
	}
	last := first + len(out) - 1
	q, pp, pf, tail := widen(1-m.PP), widen(m.PP), widen(m.PF), m.tail(theta[last:])
	for k := last; k >= first; k-- {
		share := widen(theta[k-1])
		next := q.mul(share.add(tail))
		blur := tail
		if k > 1 {
			blur = blur.add(next)
		}
		flows := share.mul(widen(complement(theta, k)))
		out[k-first] = boundOf(flows.add(blur.div(pp)).div(pf).float())
		tail = next
	}
}

// tail is Tₖ, given the shares of the sizes above k. It is summed in float64, which is far
// quicker than wide, unless it is so small that underflow may have changed it.
func (m DS) tail(above []float64) (tail wide) {
	var quick float64
	for _, share := range slices.Backward(above) {
		quick = (1 - m.PP) * (share + quick)
	}
	if quick > wideDown {
		return widen(quick)
	}
	for _, share := range slices.Backward(above) {
		tail = widen(1 - m.PP).mul(widen(share).add(tail))
	}
	return tail
}

// Column returns the probabilities that a flow of k packets is observed with
// j = 0..k, or nil if k < 1 or a rate is out of range.
func (m DS) Column(k int) []float64 {
	if k < 1 || !m.valid() {
		return nil
	}
	b := make([]float64, k+1)
	b[0] = 1 - m.PF
	b[1] = m.PF * missed(m.PP, k-1)
	for j := 2; j <= k; j++ {
		b[j] = m.PF * m.PP * missed(m.PP, k-j)
	}
	return b
}

// missed is (1−p)ⁿ, the probability that none of n packets is sampled.
func missed(p float64, n int) float64 {
	if n == 0 {
		return 1
	}
	return math.Exp(float64(n) * math.Log1p(-p))
}
