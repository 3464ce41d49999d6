package fisher

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// PS is packet sampling at rate P: bⱼₖ = C(k,j)·Pʲ·(1−P)^(k−j). Below P = ½
// its bound grows like ((1−P)/P)^W, and is soon TooLarge.
//
// PS, [SynPS] and [SGS] resolve every bound while no flow exceeds 2048 packets.
// With larger flows they resolve the smallest sizes (k ≤ 3 at W = 10⁶, k ≤ 41
// at W = 10⁴) and those that the flows up to 2048 already make TooLarge.
type PS struct{ P float64 }

func (m PS) fill(theta []float64, first int, out []Bound) {
	switch {
	case m.P == 1:
		DS{1, 1}.fill(theta, first, out)
	case isRate(m.P):
		odds := oddsAgainst(m.P)
		thinning{1, func(int) wide { return odds }}.fill(theta, first, out)
	}
}

// Column returns the probabilities that a flow of k packets is observed with
// j = 0..k, or nil if k < 1 or the rate is out of range.
func (m PS) Column(k int) []float64 {
	if k < 1 || !isRate(m.P) {
		return nil
	}
	return binomial(k, m.P)
}

// SynPS is [DS] without sequence numbers: a flow is kept if its SYN is sampled,
// at rate PF, and its other packets are sampled at rate PP and counted.
// PF = PP is PS+SYN. The limits on W are those of [PS].
type SynPS struct{ PF, PP float64 }

func (m SynPS) fill(theta []float64, first int, out []Bound) {
	switch {
	case m.PP == 1:
		DS(m).fill(theta, first, out)
	case DS(m).valid():
		odds := oddsAgainst(m.PP)
		thinning{m.PF, func(i int) wide {
			if i == 1 {
				return wide{} // a kept flow always shows its SYN
			}
			return odds
		}}.fill(theta, first, out)
	}
}

// Column returns the probabilities that a flow of k packets is observed with
// j = 0..k, or nil if k < 1 or a rate is out of range.
func (m SynPS) Column(k int) []float64 {
	if k < 1 || !DS(m).valid() {
		return nil
	}
	kept := binomial(k-1, m.PP)
	floats.Scale(m.PF, kept)
	return append([]float64{1 - m.PF}, kept...)
}

func oddsAgainst(p float64) wide { return widen(1 - p).div(widen(p)) }

func binomial(n int, p float64) []float64 {
	b := make([]float64, n+1)
	if p == 1 {
		b[n] = 1
		return b
	}
	law := distuv.Binomial{N: float64(n), P: p}
	for j := range b {
		b[j] = math.Exp(law.LogProb(float64(j)))
	}
	return b
}
