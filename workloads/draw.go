package workloads

import (
	"math/bits"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/internal/support/mixer"
)

// dice are a generator for the loops that make packets one by one. The commonest
// draws are SplitMix64's, which the compiler can inline; Rand takes the others from those.
type dice struct {
	*rand.Rand
	state uint64
	_     [120]byte // keeps two cores' dice out of one cache line
}

func newDice(seed uint64) *dice {
	d := &dice{state: seed}
	d.Rand = rand.New(d)
	return d
}

func (d *dice) Uint64() uint64 {
	d.state += mixer.Golden
	return mixer.Mix(d.state)
}

func (d *dice) Float64() float64 { return float64(int64(d.Uint64()>>11)) / (1 << 53) }

func binomial(n int, p float64, rng *rand.Rand) int {
	switch {
	case p <= 0 || n == 0:
		return 0
	case p >= 1:
		return n
	}
	return int(distuv.Binomial{N: float64(n), P: p, Src: rng}.Rand())
}

// drawSizes returns how many of n flows have each size from 1.
func drawSizes(n int, sizes Sizes, rng *rand.Rand) []int {
	counts, below := make([]int, len(sizes.Shares)), floats.CumSum(make([]float64, len(sizes.Shares)), sizes.Shares)
	for i := len(counts) - 1; i >= 0; i-- {
		counts[i] = binomial(n, sizes.Shares[i]/below[i], rng)
		n -= counts[i]
	}
	return counts
}

// An aliasTable draws from many weights in one step, by Walker's method: each
// place keeps a share of its draws, and passes the rest to another.
type aliasTable []struct {
	keeps uint64 // of 2^63
	other int
}

func newAliasTable(weights []float64) aliasTable {
	t, keeps := make(aliasTable, len(weights)), floats.ScaleTo(make([]float64, len(weights)), float64(len(weights))/floats.Sum(weights), weights)
	var short, spare []int
	for i, share := range keeps {
		if t[i].other = i; share < 1 {
			short = append(short, i)
		} else {
			spare = append(spare, i)
		}
	}
	for len(short) > 0 && len(spare) > 0 {
		taker, giver := short[len(short)-1], spare[len(spare)-1]
		short, t[taker].other, t[taker].keeps = short[:len(short)-1], giver, uint64(max(keeps[taker], 0)*(1<<63))
		if keeps[giver] -= 1 - keeps[taker]; keeps[giver] < 1 {
			short, spare = append(short, giver), spare[:len(spare)-1]
		}
	}
	return t
}

// draw turns 64 random bits into a place. Whether that passes it on is a coin toss, so
// nothing branches on it.
func (t aliasTable) draw(random uint64) int {
	i, rest := bits.Mul64(random, uint64(len(t)))
	stays := int(int64(rest>>1-t[i].keeps) >> 63)
	return int(i)&stays | t[i].other&^stays
}
