package workloads

import "math/rand/v2"

// steady sends mid-flow packets of a fixed set of flows for ever. Each batch is
// a window, at a random offset, on one long random sequence of flows, so making
// it costs nothing per packet.
type steady struct {
	sequence []FlowID
	index    []uint32
	rng      *rand.Rand

	shape  Shape
	sent   int
	flows  int
	shaped []FlowID
}

const steadyBatch, steadySequence = 1 << 14, 1 << 17

const mostSteadyFlows = 1 << 20

func newSteady(flows *Flows, n int, shape Shape, rng *rand.Rand, hashSeed uint64) *steady {
	flows.Hash, flows.Sent = make([]uint64, n), make([]uint32, n)
	flows.renew(rng.Uint64(), hashSeed)
	s := &steady{sequence: make([]FlowID, steadySequence), index: make([]uint32, steadyBatch), rng: rng, shape: shape, flows: n}
	for i := range s.sequence {
		s.sequence[i] = FlowID(rng.IntN(n))
	}
	for i := range s.index {
		s.index[i] = 1
	}
	return s
}

func (s *steady) fill(b *parcel, limit int64) error {
	n := int(min(limit, steadyBatch))
	from := s.rng.IntN(steadySequence - steadyBatch)
	b.Flow, b.Index, b.Steady = s.sequence[from:from+n], s.index[:n], true
	if s.shape != (Shape{}) {
		s.reshape(&b.Batch)
	}
	return nil
}

// reshape puts a batch in the order of the shape.
func (s *steady) reshape(b *Batch) {
	train, flow := max(s.shape.Train, 1), FlowID(0)
	if len(s.shaped) > 0 {
		flow = s.shaped[len(s.shaped)-1]
	}
	s.shaped = s.shaped[:0]
	for i, random := range b.Flow {
		if s.sent%train == 0 {
			if flow = random; s.shape.HotFlows > 0 {
				flow = FlowID(s.sent / train % s.flows)
			}
		}
		if b.Index[i] = 1; s.shape.SYNRun > 0 && s.sent%(s.shape.Run+s.shape.SYNRun) >= s.shape.Run {
			b.Index[i] = 0
		}
		s.shaped, s.sent = append(s.shaped, flow), s.sent+1
	}
	b.Flow, b.Alternates = s.shaped, s.shape.SYNRun > 0
}

func (s *steady) close() {}
