package schemes

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lcsim/lcsim/hwmodel"
)

// expect averages a flow's weights over every assignment of ranks to its packets.
// Only the band between two rates that a rank falls in matters. Packet number i
// has 100 + i bytes.
func expect(rates []hwmodel.Probability, perStep []int, holds bool) (mean Record, sizes map[int64]float64) {
	edges := append(append([]hwmodel.Probability{1}, rates...), 0)
	var stepOf []int
	for s, n := range perStep {
		for range n {
			stepOf = append(stepOf, s)
		}
	}
	sizes = map[int64]float64{}
	bands := len(edges) - 1
	for assignment := range int(math.Pow(float64(bands), float64(len(stepOf)))) {
		chance, rank, next := 1.0, hwmodel.Probability(1), 0
		var steps []step
		var firstBytes float64
		for s, rate := range rates {
			if rank >= rate {
				steps, rank = nil, 1
			} else {
				steps = append(steps, step{rate: rate})
			}
			for ; next < len(stepOf) && stepOf[next] == s; next++ {
				band := assignment % bands
				assignment /= bands
				chance *= float64(edges[band] - edges[band+1])
				own, bytes := (edges[band]+edges[band+1])/2, float64(100+next)
				if steps == nil && own < rate {
					steps, firstBytes = []step{{rate: rate}}, bytes
				}
				if steps != nil && (holds || own < rate) {
					rank = min(rank, own)
					steps[len(steps)-1].packets++
					steps[len(steps)-1].bytes += bytes
				}
			}
		}
		if steps == nil {
			continue
		}
		var w stepWeigher
		var r Record
		if holds {
			r = w.held(steps, firstBytes, func(j int64, w, before float64) { sizes[j] += chance * (w - before) })
		} else {
			r = w.sampled(steps)
		}
		mean.Packets, mean.Bytes, mean.Flows = mean.Packets+chance*r.Packets, mean.Bytes+chance*r.Bytes, mean.Flows+chance*r.Flows
	}
	return mean, sizes
}

func TestStepWeightsAreExactlyUnbiased(t *testing.T) {
	for _, rates := range [][]hwmodel.Probability{{1, 0.9, 0.81, 0.729}, {0.6, 0.3, 0.15, 0.01}} {
		for code := 1; code < 81; code++ { // up to two packets in each of four steps
			perStep := []int{code % 3, code / 3 % 3, code / 9 % 3, code / 27}
			n := perStep[0] + perStep[1] + perStep[2] + perStep[3]
			if n > 6 {
				continue
			}
			for _, holds := range []bool{true, false} {
				mean, sizes := expect(rates, perStep, holds)
				assert.InEpsilon(t, n, mean.Packets, 1e-10, "%v %v", perStep, holds)
				assert.InEpsilon(t, 100*n+n*(n-1)/2, mean.Bytes, 1e-10, "%v %v", perStep, holds)
				if holds {
					assert.InEpsilon(t, 1, mean.Flows, 1e-10, perStep)
					sizes[int64(n)]--
					for size := int64(1); size <= int64(n); size++ {
						assert.InDelta(t, 0, sizes[size], 1e-10, "%v: size %d", perStep, size)
					}
				}
			}
		}
	}
}

// theorem evaluates Theorem 5.5, with the corrected exponent, or Theorem 5.7,
// divided through by its product of rates, as printed and in 400 bits.
func theorem(steps []step, holds bool) float64 {
	num := func(v float64) *big.Float { return new(big.Float).SetPrec(400).SetFloat64(v) }
	power := func(x *big.Float, n int64) *big.Float {
		result := num(1)
		for x = new(big.Float).Copy(x); n > 0; n >>= 1 {
			if n&1 == 1 {
				result.Mul(result, x)
			}
			x.Mul(x, x)
		}
		return result
	}
	c, stays, sum := make([]*big.Float, len(steps)), num(1), num(0)
	for j, s := range steps {
		if c[j] = num(1); holds {
			c[j].Sub(c[j], num(float64(s.rate)))
		}
	}
	if holds {
		sum.Set(c[0])
	}
	for i, s := range steps {
		halts, each, n, scale := num(0), num(s.packets), int64(s.packets), num(1)
		if holds || i > 0 {
			halts.Set(c[i])
		}
		if !holds {
			scale = num(float64(s.rate))
		} else if i == 0 {
			n--
		}
		stays.Sub(stays, halts)
		sum.Add(sum, each.Mul(each.Quo(each, scale), stays))
		for j := i + 1; j < len(steps); j++ {
			miss := num(1).Sub(num(1), num(0).Quo(num(float64(steps[j].rate)), scale))
			if factor := power(miss, n); factor.MantExp(nil) < -2000 {
				c[j] = num(0)
			} else {
				c[j].Mul(c[j].Sub(c[j], halts), factor)
			}
		}
	}
	weight, _ := sum.Quo(sum, stays).Float64()
	return weight
}

func TestStepWeightsOfAHugeFlow(t *testing.T) {
	for _, mu := range []float64{0.9, 0.75} { // the second ends near 1e-13, where the flow is barely held
		steps := make([]step, 100)
		for i := range steps {
			steps[i] = step{rate: hwmodel.Probability(math.Pow(mu, float64(i))), packets: 1e7}
		}
		var w stepWeigher
		held := w.held(steps, 0, func(int64, float64, float64) {})
		assert.Equal(t, int64(1e9), held.Counted)
		assert.InEpsilon(t, theorem(steps, true), held.Packets, 1e-10)

		for i := range steps { // NetFlow counts the sampled share of the same flow
			steps[i].packets = math.Round(1e7 * float64(steps[i].rate))
		}
		assert.InEpsilon(t, theorem(steps, false), w.sampled(steps).Packets, 1e-10)
	}
}
