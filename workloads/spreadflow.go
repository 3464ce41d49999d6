package workloads

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
)

// How spread makes one flow. Times within it are shares of its life.

// start makes a flow of some size that has at least one train made, and puts its
// packets in the calendar. The time is its start or, with byFirstPacket, that of the
// first packet that is made.
func (s *spread) start(at float64, size int) {
	trains, from := s.trains(size), min(max(-at/s.life, 0), 1-s.window)
	made := s.madeTrains(size)
	if made == 1 && s.byFirstPacket && s.train == 1 {
		s.startSingle(at, size)
		return
	}
	s.times = s.times[:0]
	for range made {
		s.times = append(s.times, from+s.window*s.rng.Float64())
	}
	if len(s.times) > 1 {
		slices.Sort(s.times)
	}
	first := at + s.times[0]*s.life
	if s.byFirstPacket {
		first, at = at, at-s.times[0]*s.life
	}
	arrival := func(t float64) float64 { return first + (t-s.times[0])*s.life }
	if arrival(s.times[len(s.times)-1]) < 0 || first >= s.span {
		return
	}
	id := s.name(at, size)

	// unmadeBefore is the chance that a train which is not made comes before a time.
	unmadeBefore := func(t float64) float64 { return (t - s.keep*(t-from)) / (1 - s.keep*s.window) }
	unmade, position, passed := trains-len(s.times), 0, 0.0
	var syn, fin bool
	exact := unmade == 0 || s.Positions == TCPFlows || s.train > 1
	if !exact && (s.Positions == SYNFlows || s.Closes) {
		syn, fin = s.ends(unmade, unmadeBefore(s.times[0]), unmadeBefore(s.times[len(s.times)-1]))
		exact = syn && s.Positions == SYNFlows
	}
	for j, t := range s.times {
		switch reach := unmadeBefore(t); {
		case !exact && j == 0 && syn:
		case !exact && j == len(s.times)-1 && fin:
			position = size - 1
		case !exact:
			position = 1 // anywhere between its ends
		case unmade > 0:
			before := 0
			if j > 0 || !syn {
				before = binomial(unmade, (reach-passed)/(1-passed), s.rng.Rand)
			}
			position, unmade, passed = position+before, unmade-before, reach
		}
		if when := arrival(t); when >= 0 && when < s.span {
			for index := position * s.train; index < min((position+1)*s.train, size); index++ {
				s.calendar.add(pending{hwmodel.Time(when), id, positionIn(index, size)})
			}
		}
		position++
	}
}

// startSingle is start for the commonest flow under sampling, of which one packet is made.
// That is any of its packets alike. When the flow began decides only whether the census counts it.
func (s *spread) startSingle(at float64, size int) {
	if at >= 0 {
		index, _ := bits.Mul64(s.rng.Uint64(), uint64(size))
		s.calendar.add(pending{hwmodel.Time(at), s.name(at-s.rng.Float64()*s.life, size), positionIn(int(index), size)})
	}
}

// madeTrains draws how many of a flow's trains are made: a binomial count, if it is not 0.
func (s *spread) madeTrains(size int) (made int) {
	trains, chance := s.trains(size), s.keep*s.window
	if term := s.single[size-1]; term > 0.01 { // by inversion, which then takes a step or two
		made = 1
		for u := s.rng.Float64(); u >= term && made < trains; made++ {
			u, term = u-term, term*float64(trains-made)/float64(made+1)*chance/(1-chance)
		}
		return made
	}
	for made == 0 {
		made = binomial(trains, chance, s.rng.Rand)
	}
	return made
}

// ends draws whether the first and last of a flow's made packets are its SYN and its
// FIN, if each of its unmade ones comes before them with the given chances.
func (s *spread) ends(unmade int, first, last float64) (syn, fin bool) {
	// (1 − x)^n is at most 1/(1 + nx), which mostly settles it without a power.
	u, n := s.rng.Float64(), float64(unmade)
	all := func(chance float64) float64 {
		if chance <= 0 {
			return 0
		}
		return math.Exp(n * math.Log(chance))
	}
	if syn = u*(1+n*first) < 1 && u < all(1-first); syn {
		return syn, s.Closes && u < all(last-first)
	}
	return syn, s.Closes && (1-u)*(1+n*(1-last)) < 1 && 1-u < all(last)-all(last-first)
}

// lastPacket marks a FIN in a pending packet's index.
const lastPacket = 1 << 31

func positionIn(index, size int) uint32 {
	if index > 0 && index == size-1 {
		return uint32(index) | lastPacket
	}
	return uint32(index)
}

// name gives a flow the next ID, and counts it in the census.
func (s *spread) name(at float64, size int) FlowID {
	f := s.flows
	id, serial := s.nextID, s.made
	if s.nextID, s.made = id+1, serial+1; int(s.nextID) == len(f.Hash) {
		s.nextID = 0
	}
	f.size[id] = uint32(size)
	if f.census == nil {
		return id
	}
	if s.churns && (at < s.countFrom || at+s.life >= s.span) {
		f.size[id] = 0
		return id
	}
	if f.census.Made[size-1]++; s.Counted != nil {
		s.Counted(keyOf(syntheticCaptureKey(f.salt, serial)), size)
	}
	return id
}

// hashNamed gives their hashes to the flows that have been named since it was last called.
func (s *spread) hashNamed() {
	for all := s.flows.Hash; s.hashed < s.made; {
		from := s.hashed % uint64(len(all))
		hashes := all[from:min(from+s.made-s.hashed, uint64(len(all)))]
		hashSynthetic(hashes, s.flows.salt, s.hashed, s.hashSeed)
		if s.hashed += uint64(len(hashes)); s.flowShare < 1 { // as if they were the flows with the lowest hashes
			for i, hash := range hashes {
				hashes[i] = hash>>32*uint64(s.flowShare*(1<<32))&^math.MaxUint32 | hash&math.MaxUint32
			}
		}
	}
}
