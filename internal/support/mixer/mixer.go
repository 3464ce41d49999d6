// Package mixer derives independent-looking numbers from a seed.
package mixer

import "math/rand/v2"

// Golden is 2^64 over the golden ratio. Mix of its multiples is the generator SplitMix64.
const Golden = 0x9e3779b97f4a7c15

// Mix is SplitMix64's bijection on 64 bits: every bit of the result depends on
// every bit of x.
func Mix(x uint64) uint64 {
	x += Golden
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// A Stream names one consumer of randomness, so that consumers that share a
// seed do not share draws.
type Stream uint64

// The streams.
const (
	Traffic Stream = iota + 1
	FlowHash
	Scheme
	Card
	Export
	Reference
	Probe
	Wire
)

// Seed derives the stream's own seed.
func (s Stream) Seed(seed uint64) uint64 { return Mix(Mix(seed) ^ uint64(s)) }

// Rand returns the stream's generator for a seed.
func (s Stream) Rand(seed uint64) *rand.Rand {
	own := s.Seed(seed)
	return rand.New(rand.NewPCG(own, Mix(own)))
}
