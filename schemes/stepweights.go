package schemes

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
)

// A step is what a flow had counted while one rate was in force. A flow's steps
// run from the one that opened its record to the last of the interval; those
// between may be left out if empty (Cohen et al., Lemma 5.2).
type step struct {
	rate           hwmodel.Probability
	packets, bytes float64
}

// A stepWeigher calculates Cohen et al.'s adjusted weights (Theorems 5.5 and
// 5.7), in O(r²) for r steps.
//
// Both theorems rest on the chance that a flow is still cached on entering step
// i, which they write as 1 − Σ c(h,h). That difference cancels at low rates, so
// the weigher tracks the same quantity as a sum of positive terms: below[j] is
// the chance that the flow has stayed cached so far with its rank below rate j.
type stepWeigher struct{ below []float64 }

// survive takes below through the steps. A packet of step i has a rank below
// rate j with probability rate(j)/scale(i). With ranked, the flow's first packet
// is already in below. Afterwards below[i] is the chance of entering step i.
//
// The paper's recurrence for SSH is biased as printed. The exponent here is the
// count of the step before the one that is entered.
func (w *stepWeigher) survive(steps []step, ranked float64, scale func(step) hwmodel.Probability) {
	for i, s := range steps {
		for j := i + 1; j < len(steps); j++ {
			w.below[j] += (w.below[i] - w.below[j]) * anyOf(s.packets-ranked, steps[j].rate/scale(s))
		}
		ranked = 0
	}
}

// anyOf is the chance that at least one of n packets is sampled at a rate.
func anyOf(n float64, rate hwmodel.Probability) float64 {
	p := float64(rate)
	const few = 16
	if n > few {
		return -math.Expm1(n * math.Log1p(-p))
	}
	var chance float64
	for range int(n) {
		chance += (1 - chance) * p
	}
	return chance
}

// sampled weighs an SNF record. Its probabilities are conditional on every
// counted packet having been sampled, which divides out the product of rates
// that would underflow.
func (w *stepWeigher) sampled(steps []step) Record {
	w.below = append(w.below[:0], 1)
	for range steps[1:] {
		w.below = append(w.below, 0)
	}
	w.survive(steps, 0, func(s step) hwmodel.Probability { return s.rate })
	// Two packets weigh what the earlier does, over the later one's rate. Summed over
	// all pairs, that estimates the square of the flow's size.
	var out Record
	var square float64
	for i, s := range steps {
		each := w.below[i] / w.below[len(steps)-1] / float64(s.rate)
		square += s.packets * (each + (2*out.Packets+each*(s.packets-1))/float64(s.rate))
		out.Counted += int64(s.packets)
		out.Packets += each * s.packets
		out.Bytes += each * s.bytes
	}
	out.Variance.Packets = out.Packets*out.Packets - square
	return out
}

// held weighs an SSH record, and reports its packets' weights to addSizes.
func (w *stepWeigher) held(steps []step, firstBytes float64, addSizes func(j int64, w, before float64)) Record {
	w.below = w.below[:0]
	for _, s := range steps {
		w.below = append(w.below, float64(s.rate))
	}
	w.survive(steps, 1, func(step) hwmodel.Probability { return 1 })
	stays := w.below[len(steps)-1] // q[n|n]

	var out Record
	for _, s := range steps {
		out.Counted += int64(s.packets)
	}
	// The packet that opened the record weighs 1/q, and any other of step i
	// below[i]/q. The weight of the flow's last packet is its adjusted count.
	before := 1 / stays
	out.Packets, out.Bytes = before, before*firstBytes
	addSizes(out.Counted, before, 0)
	// The weights also estimate the square of the flow's size, as a sum over sizes.
	left, square := out.Counted-1, before*float64(out.Counted)*float64(out.Counted)
	for i, s := range steps {
		if i == 0 {
			s.packets, s.bytes = s.packets-1, s.bytes-firstBytes
		}
		if s.packets == 0 {
			continue
		}
		each := w.below[i] / stays
		out.Packets += each * s.packets
		out.Bytes += each * s.bytes
		addSizes(left, each, before)
		square += (each - before) * float64(left) * float64(left)
		left, before = left-int64(s.packets), each
	}
	out.Flows, out.Variance.Packets = before, out.Packets*out.Packets-square
	return out
}
