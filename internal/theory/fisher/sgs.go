package fisher

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// SGS is sketch-guided sampling, assisted by exact knowledge of each packet's
// place in its flow. The i-th packet is sampled with probability
//
//	1 / (1 + ε²·i^(2β−1)),  ε ≥ 0,  ½ ≤ β ≤ 1.
//
// The limits on W are those of [PS].
type SGS struct{ Epsilon, Beta float64 }

func (m SGS) valid() bool {
	return (m.Epsilon == 0 || positive(m.Epsilon)) && m.Beta >= 0.5 && m.Beta <= 1
}

func (m SGS) odds(i int) wide {
	epsilon := widen(m.Epsilon)
	return epsilon.mul(epsilon).mul(widen(math.Pow(float64(i), 2*m.Beta-1)))
}

func (m SGS) fill(theta []float64, first int, out []Bound) {
	switch {
	case !m.valid():
	case m.Epsilon == 0:
		DS{1, 1}.fill(theta, first, out)
	default:
		thinning{1, m.odds}.fill(theta, first, out)
	}
}

// Column returns the probabilities that a flow of k packets is observed with
// j = 0..k, or nil if k < 1 or a parameter is out of range. Probabilities under
// 10⁻⁴⁰ are dropped.
func (m SGS) Column(k int) []float64 {
	if k < 1 || !m.valid() {
		return nil
	}
	b := make([]float64, k+1)
	least, law := m.sampledAmong(1, k)
	copy(b[least:], law)
	return b
}

// sampledAmong returns the probabilities that least, least+1, … of the packets
// from lo to hi are sampled, by convolving the two halves of that range.
func (m SGS) sampledAmong(lo, hi int) (least int, law []float64) {
	const negligible = 1e-40
	if lo == hi {
		p, q := rates(m.odds(lo))
		return 0, []float64{q.float(), p.float()}
	}
	leastA, a := m.sampledAmong(lo, (lo+hi)/2)
	leastB, b := m.sampledAmong((lo+hi)/2+1, hi)
	least, law = leastA+leastB, make([]float64, len(a)+len(b)-1)
	for i, x := range a {
		floats.AddScaled(law[i:i+len(b)], x, b)
	}
	for law[0] < negligible {
		least, law = least+1, law[1:]
	}
	for law[len(law)-1] < negligible {
		law = law[:len(law)-1]
	}
	return least, law
}
