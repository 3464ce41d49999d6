package fisher

// SH is sample and hold: packets are sampled at rate P, and every packet of a
// flow is counted from its first sampled one.
//
// Its bound is that of DS{PF: 1, PP: P}. Read backwards, a held flow is a
// dual-sampled one, except that SH tells observed size 0 from 1; their ratio
// does not depend on θ, so that adds no information.
type SH struct{ P float64 }

func (m SH) fill(theta []float64, first int, out []Bound) { DS{1, m.P}.fill(theta, first, out) }

// Column returns the probabilities that a flow of k packets is observed with
// j = 0..k, or nil if k < 1 or the rate is out of range.
func (m SH) Column(k int) []float64 {
	if k < 1 || !isRate(m.P) {
		return nil
	}
	b := make([]float64, k+1)
	b[0] = missed(m.P, k)
	for j := 1; j <= k; j++ {
		b[j] = m.P * missed(m.P, k-j)
	}
	return b
}
