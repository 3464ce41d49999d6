package fisher

// PSSeq is packet sampling at rate P in which sequence numbers reveal every
// packet between the first and the last one sampled. With q = 1 − P,
//
//	b₀ₖ = qᵏ,  b₁ₖ = k·P·q^(k−1),  bⱼₖ = (k−j+1)·P²·q^(k−j) for j ≥ 2.
//
// Row k of the inverse is (1, −2q, q²)/P² at j = k, k+1, k+2, except that the
// first row starts with 1/P. All the bounds together take O(W).
type PSSeq struct{ P float64 }

func (m PSSeq) fill(theta []float64, first int, out []Bound) {
	if !isRate(m.P) {
		return
	}
	if largestSize(theta) == 1 {
		clear(out)
		return
	}
	d := m.density(theta)
	above := make([]wide, len(d)) // above[j] is the sum of d past j
	for j := len(d) - 2; j >= 0; j-- {
		above[j] = above[j+1].add(d[j+1])
	}
	one, p, q := widen(1), widen(m.P), widen(1-m.P)
	odds, scale := q.div(p), one.div(p).div(p)
	null := [5]wide{one, odds.neg(), odds.mul(odds)}
	row := [3]wide{scale, scale.mul(q).mul(widen(-2)), null[2]}

	var below wide // the sum of d before k
	outcomes := make([]outcome, 0, 6)
	for k := 1; k < first+len(out); k++ {
		below = below.add(d[k-1])
		if k < first {
			continue
		}
		share := widen(theta[k-1])
		outcomes = append(outcomes[:0], outcome{prob: above[k+2], dev: share.neg()})
		if k > 2 {
			// The row does not meet the null vector, so t = 0 is best.
			outcomes[0].prob = outcomes[0].prob.add(below)
		}
		for j := 0; k <= 2 && j < k; j++ {
			outcomes = append(outcomes, outcome{d[j], share.neg(), null[j]})
		}
		for i, g := range row {
			if k+i == 1 {
				g = one.div(p)
			}
			outcomes = append(outcomes, outcome{d[k+i], g.sub(share), null[min(k+i, 4)]})
		}
		out[k-first] = boundOf(leastVariance(outcomes).float())
	}
}

// density returns d = Bθ for j = 0..W+2.
func (m PSSeq) density(theta []float64) []wide {
	p, q := widen(m.P), widen(1-m.P)
	d := make([]wide, len(theta)+3)
	var once, twice wide // Σ q^(k−j)·θₖ and Σ (k−j+1)·q^(k−j)·θₖ over k ≥ j
	for j := len(theta); j >= 1; j-- {
		once = once.mul(q).add(widen(theta[j-1]))
		twice = twice.mul(q).add(once)
		d[j] = twice.mul(p).mul(p)
	}
	d[0], d[1] = once.mul(q), twice.mul(p)
	return d
}

// Column returns the probabilities that a flow of k packets is observed with
// j = 0..k, or nil if k < 1 or the rate is out of range.
func (m PSSeq) Column(k int) []float64 {
	if k < 1 || !isRate(m.P) {
		return nil
	}
	b := make([]float64, k+1)
	b[0] = missed(m.P, k)
	b[1] = float64(k) * m.P * missed(m.P, k-1)
	for j := 2; j <= k; j++ {
		b[j] = float64(k-j+1) * m.P * m.P * missed(m.P, k-j)
	}
	return b
}
