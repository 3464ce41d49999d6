package schemes

import (
	"math"
	"math/rand/v2"

	"github.com/lcsim/lcsim/hwmodel"
)

// A sampler picks packets independently at a fixed rate. It draws the geometric
// gap to the next pick, so a packet that is passed over costs nothing.
type sampler struct {
	rng   *rand.Rand
	scale float64 // −1/ln(1 − rate)
	ahead int64   // the position of the next pick, from the start of the batch
}

func newSampler(rng *rand.Rand, rate hwmodel.Probability) sampler {
	s := sampler{rng: rng}
	s.setRate(rate)
	s.ahead = s.gap()
	return s
}

// setRate applies from the next gap on.
func (s *sampler) setRate(rate hwmodel.Probability) { s.scale = -1 / math.Log1p(-float64(rate)) }

// gap draws the number of packets passed over before a pick.
func (s *sampler) gap() int64 {
	if s.scale == 0 {
		return 0
	}
	return int64(min(s.rng.ExpFloat64()*s.scale, 1<<60))
}

// picks yields the picked positions among the next n packets.
func (s *sampler) picks(n int) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for s.ahead < int64(n) && yield(int(s.ahead)) {
			s.ahead += 1 + s.gap()
		}
		s.ahead -= int64(n)
	}
}

// pick decides on the next single packet.
func (s *sampler) pick() bool {
	if s.ahead--; s.ahead >= 0 {
		return false
	}
	s.ahead = s.gap()
	return true
}
