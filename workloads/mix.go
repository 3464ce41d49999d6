package workloads

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// mix sends the packets of all flows in a pseudo-random order without storing it.
//
// Flows are numbered from the largest down, and their packets are laid out in
// layers: layer j has one place for each flow of more than j packets. A walk
// through a permutation of the places then names each flow as often as its size.
type mix struct {
	flows    *Flows
	sizes    Sizes
	rng      *rand.Rand
	hashSeed uint64
	unhashed bool // as in Reading

	layers     []uint64 // the first place of each layer, then the number of places
	guide      []uint32 // the layer of every place whose low guideShift bits are 0
	guideShift uint
	order      permutation
	left       uint64   // packets to come in this pass
	counting   bool     // Sent and Index are kept up to date
	sent       []uint32 // room for Sent then; else the sizes serve

	places [batchSize]uint64
}

func newMix(flows *Flows, n int, sizes Sizes, rng *rand.Rand, hashSeed uint64, unhashed bool) *mix {
	flows.Hash, flows.size = make([]uint64, n), make([]uint32, n)
	flows.Sent = flows.size
	return &mix{flows: flows, sizes: sizes, rng: rng, hashSeed: hashSeed, unhashed: unhashed}
}

// draw gives every flow a size, and lays the flows out for a new pass.
func (m *mix) draw() {
	size, counts := m.flows.size, drawSizes(len(m.flows.size), m.sizes, m.rng)
	wider := make([]uint64, len(counts)) // wider[j] counts flows of more than j packets
	drawn := 0
	for i, n := range slices.Backward(counts) {
		for f := drawn; f < drawn+n; f++ {
			size[f] = uint32(i + 1)
		}
		drawn += n
		wider[i] = uint64(drawn)
	}
	m.layers = append(m.layers[:0], 0)
	for j, n := range wider[:size[0]] {
		m.layers = append(m.layers, m.layers[j]+n)
	}
	m.left = m.layers[len(m.layers)-1]

	// With several guide entries to a layer, most places need no search.
	const fewestEntries = 1 << 12 // as many as stay in a processor's first-level cache
	m.guideShift = uint(max(0, bits.Len64(m.left)-bits.Len(uint(max(8*len(m.layers), fewestEntries)))))
	m.guide = m.guide[:0]
	for place, layer := uint64(0), 0; place < m.left; place += 1 << m.guideShift {
		for m.layers[layer+1] <= place {
			layer++
		}
		m.guide = append(m.guide, uint32(layer))
	}
	m.order = newPermutation(m.left, m.rng)
	m.flows.renew(m.rng.Uint64())
	if !m.unhashed {
		m.flows.hashAll(m.hashSeed)
	}
}

func (m *mix) fill(b *parcel, limit int64) error {
	if m.left == 0 {
		m.draw()
		// A pass that will be cut short must count, for there to be a truth.
		m.counting = !b.unordered || uint64(limit) < m.left
		m.flows.Sent = m.flows.size
		if m.counting {
			m.sent = append(m.sent[:0], make([]uint32, len(m.flows.size))...)
			m.flows.Sent = m.sent
		}
	}
	n := int(min(m.left, uint64(limit), batchSize))
	m.order.take(m.places[:n])
	b.resize(n)
	flow, index := b.Flow, b.Index
	layers, guide, shift := m.layers, m.guide, m.guideShift&63
	for i, place := range m.places[:n] {
		layer := guide[place>>shift]
		for layers[layer+1] <= place {
			layer++
		}
		flow[i] = FlowID(place - layers[layer])
	}
	if sent := m.flows.Sent; m.counting { // a loop of its own lets the cache misses overlap
		for i, f := range flow {
			index[i] = sent[f]
			sent[f]++
		}
	}
	m.left -= uint64(n)
	b.Last = m.left == 0
	return nil
}

func (m *mix) close() {}
