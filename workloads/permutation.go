package workloads

import (
	"math/bits"
	"math/rand/v2"
)

// A permutation walks the numbers below n in pseudo-random order, in constant
// space. It scrambles a counter by a bijection on the next power of two, and
// drops the results that are too large.
type permutation struct {
	n, mask, counter uint64
	shift            uint
	add, times       [3]uint64
}

func newPermutation(n uint64, rng *rand.Rand) permutation {
	// A few bits scramble poorly, so a short walk borrows a wider range.
	width := uint(max(bits.Len64(n-1), 10))
	p := permutation{n: n, mask: 1<<width - 1, shift: (width + 1) / 2}
	for i := range p.add {
		p.add[i], p.times[i] = rng.Uint64(), rng.Uint64()|1
	}
	return p
}

// take fills all of out but its last element, which is scratch.
func (p *permutation) take(out []uint64) {
	n, mask, shift, counter := p.n, p.mask, p.shift&63, p.counter
	add, times := p.add, p.times
	for i := 0; i < len(out)-1; counter++ {
		x := (counter*times[0] + add[0]) & mask
		x = ((x^x>>shift)*times[1] + add[1]) & mask
		x = ((x^x>>shift)*times[2] + add[2]) & mask
		x ^= x >> shift
		out[i] = x
		i += int((x - n) >> 63) // keeps x if it is below n, without a branch
	}
	p.counter = counter
}
