package workloads

import (
	"math"
	"math/rand/v2"
)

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

	ports       float64  // as hwmodel.Link.BusyPorts gives them
	current     []FlowID // by port: the flow whose train is under way
	port, round int      // of the next packet
}

const steadyBatch, steadySequence = 1 << 14, 1 << 17

const mostSteadyFlows = 1 << 20

func newSteady(flows *Flows, records int, shape Shape, ports float64, rng *rand.Rand, hashSeed uint64) *steady {
	n, whole := min(max(records, 1), mostSteadyFlows), int(math.Ceil(ports))
	if shape.HotFlows > 0 { // as many on each port
		n = (shape.HotFlows + whole - 1) / whole * whole
	}
	flows.Hash, flows.Sent = make([]uint64, n), make([]uint32, n)
	flows.renew(rng.Uint64())
	flows.hashAll(hashSeed)
	for serial := range min(n, enoughFlows) { // so that few flows lie in the same banks as their capture's
		_, flows.Hash[serial] = forwardedKey(flows.salt, uint64(serial), hashSeed, func(uint64) bool { return true })
	}
	s := &steady{sequence: make([]FlowID, steadySequence), index: make([]uint32, steadyBatch), rng: rng, shape: shape, flows: n}
	s.ports, s.current = ports, make([]FlowID, min(whole, n))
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

// reshape puts a batch in the order of the shape. The ports take turns, and each has
// flows of its own. If their number is not whole, the last sits some rounds out.
func (s *steady) reshape(b *Batch) {
	train, ports := max(s.shape.Train, 1), len(s.current)
	s.shaped = s.shaped[:0]
	for i, random := range b.Flow {
		if s.round%train == 0 {
			turn := int(random) / ports
			if s.shape.HotFlows > 0 {
				turn = s.round / train
			}
			s.current[s.port] = FlowID(turn%(s.flows/ports)*ports + s.port)
		}
		b.Index[i] = 1
		if s.shape.SYNRun > 0 && s.sent%(s.shape.Run+s.shape.SYNRun) >= s.shape.Run {
			b.Index[i] = 0
		}
		s.shaped = append(s.shaped, s.current[s.port])
		s.sent++
		s.port++
		if s.port == ports || float64(s.sent) >= float64(s.round+1)*s.ports {
			s.port, s.round = 0, s.round+1
		}
	}
	b.Flow, b.Alternates = s.shaped, s.shape.SYNRun > 0
}

func (s *steady) close() {}
