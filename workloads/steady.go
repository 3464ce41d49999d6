package workloads

import "math/rand/v2"

// steady sends mid-flow packets of a fixed set of flows for ever. Each batch is
// a window, at a random offset, on one long random sequence of flows, so making
// it costs nothing per packet.
type steady struct {
	sequence []FlowID
	index    []uint32
	rng      *rand.Rand
}

const steadyBatch, steadySequence = 1 << 14, 1 << 17

func newSteady(flows *Flows, n int, rng *rand.Rand, hashSeed uint64) *steady {
	flows.Hash, flows.Sent = make([]uint64, n), make([]uint32, n)
	flows.renew(rng.Uint64(), hashSeed)
	s := &steady{sequence: make([]FlowID, steadySequence), index: make([]uint32, steadyBatch), rng: rng}
	for i := range s.sequence {
		s.sequence[i] = FlowID(rng.IntN(n))
	}
	for i := range s.index {
		s.index[i] = 1
	}
	return s
}

func (s *steady) fill(b *Batch, limit int64) error {
	n := int(min(limit, steadyBatch))
	from := s.rng.IntN(steadySequence - steadyBatch)
	b.Flow, b.Index, b.Steady = s.sequence[from:from+n], s.index[:n], true
	return nil
}

func (s *steady) close() {}
