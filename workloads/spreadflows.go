package workloads

import (
	"math"
	"sync"
)

// Which flows a spread makes, and how it names them.

// beginMix makes a whole pass. Each maker takes its share of the flows of each size.
func (s *spread) beginMix() {
	f := s.flows
	f.Pass++
	s.made, f.salt, s.left = 0, s.dice.Uint64(), 0
	made := drawSizes(int(s.traffic.Flows), s.traffic.Sizes, s.dice.Rand)
	for i, n := range made {
		made[i] = binomial(n, s.flowShare*s.makers[0].reached[i], s.dice.Rand)
		if s.left += int64(n) * int64(i+1); f.census != nil {
			f.census.Made[i], f.census.Unmade[i] = float64(made[i]), float64(n-made[i])
		}
	}
	var all sync.WaitGroup
	for k, m := range s.makers {
		first := s.made
		for i, n := range made {
			for range (n + k) / len(s.makers) {
				f.size[s.made] = uint32(i + 1)
				s.made++
			}
		}
		end := s.made
		all.Go(func() {
			m.calendar.next = 0
			for id := first; id < end; id++ {
				m.start(FlowID(id), 0, int(f.size[id]))
			}
			s.hash(first, end)
		})
	}
	for id := uint64(0); f.census != nil && s.counted != nil && id < s.made; id++ {
		s.counted(keyOf(syntheticCaptureKey(f.salt, id)), int(f.size[id]))
	}
	all.Wait()
}

// A start is a flow of churn that is about to be made.
type start struct {
	at     float64
	random uint64 // which gives its size
	size   int
}

// startFlows makes the flows of churn that come before a time, some at a time.
func (s *spread) startFlows(until float64) {
	var room [256]start
	for s.nextStart < until {
		starts := room[:0]
		for s.nextStart < until && len(starts) < len(room) {
			starts = append(starts, start{at: s.nextStart, random: s.dice.Uint64()})
			s.nextStart += s.dice.ExpFloat64() * s.startGap
		}
		s.giveSizes(starts)
		s.makeFlows(starts)
	}
}

// giveSizes also reads what making flows of those sizes will need. The tables by size may
// be long, and in loops that do nothing else their cache misses overlap.
func (s *spread) giveSizes(starts []start) {
	for i := range starts {
		starts[i].size = s.sizes.draw(starts[i].random) + 1
	}
	sum, single, census := 0.0, s.makers[0].single, s.flows.census
	for _, flow := range starts {
		sum += single[flow.size-1]
		if census != nil {
			sum += census.Made[flow.size-1]
		}
	}
	s.warmed = sum
}

// makeFlows gives the flows that have a packet in the run the IDs in turn.
func (s *spread) makeFlows(starts []start) {
	f, m, first := s.flows, s.makers[0], s.made
	for _, flow := range starts {
		id, size := s.nextID, flow.size
		began, inRun := m.start(id, flow.at, size)
		if !inRun {
			continue
		}
		switch f.size[id] = uint32(size); {
		case f.census == nil:
		case began < s.countFrom || began+m.life >= m.span:
			f.size[id] = 0
		default:
			if f.census.Made[size-1]++; s.counted != nil {
				s.counted(keyOf(syntheticCaptureKey(f.salt, s.made)), size)
			}
		}
		if s.nextID, s.made = id+1, s.made+1; int(s.nextID) == len(f.Hash) {
			s.nextID = 0
		}
	}
	s.hash(first, s.made)
}

// hash gives their hashes to the flows with some serial numbers.
func (s *spread) hash(serial, end uint64) {
	for all := s.flows.Hash; serial < end; {
		from := serial % uint64(len(all))
		hashes := all[from:min(from+end-serial, uint64(len(all)))]
		hashSynthetic(hashes, s.flows.salt, serial, s.hashSeed)
		if serial += uint64(len(hashes)); s.flowShare < 1 { // as if they were the flows with the lowest hashes
			for i, hash := range hashes {
				hashes[i] = hash>>32*uint64(s.flowShare*(1<<32))&^math.MaxUint32 | hash&math.MaxUint32
			}
		}
	}
}
