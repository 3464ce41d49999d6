package workloads

import (
	"encoding/binary"
	"math/bits"

	"github.com/lcsim/lcsim/internal/format/capture"
)

// flowIndex numbers the keys of a capture in order of appearance. It is an
// open-addressed table, because Go's map would take most of a replay's time.
type flowIndex struct {
	keys  []capture.Key
	slots []uint64 // the high half of a key's digest above its FlowID + 1; 0 if empty
}

// digest places a key in the index. No scheme sees it.
func digest(k *capture.Key) uint64 {
	fold := func(a, b uint64) uint64 {
		hi, lo := bits.Mul64(a^0xa0761d6478bd642f, b^0xe7037ed1a0b428db)
		return hi ^ lo
	}
	word := binary.LittleEndian.Uint64
	h := fold(word(k.Src[:]), word(k.Dst[:]))
	if k.V6 {
		h += fold(word(k.Src[8:])^h, word(k.Dst[8:]))
	}
	return fold(h, uint64(k.SrcPort)<<24|uint64(k.DstPort)<<8|uint64(k.Proto))
}

// sameKey is *a == *b, which would be a call.
func sameKey(a, b *capture.Key) bool {
	return a.Src == b.Src && a.Dst == b.Dst && a.SrcPort == b.SrcPort && a.DstPort == b.DstPort && a.Proto == b.Proto && a.V6 == b.V6
}

// find returns the key's number or, if it has none, the slot where it belongs.
func (x *flowIndex) find(k *capture.Key, h uint64) (id FlowID, slot uint64, ok bool) {
	mask := uint64(len(x.slots) - 1)
	for slot = h & mask; x.slots[slot] != 0; slot = (slot + 1) & mask {
		if s := x.slots[slot]; s>>32 == h>>32 && sameKey(&x.keys[uint32(s)-1], k) {
			return FlowID(s) - 1, slot, true
		}
	}
	return 0, slot, false
}

// A lookup is room for finding the flows of one batch of packets.
type lookup struct {
	digests [batchSize]uint64
	warmed  uint64 // keeps the compiler from dropping the reads ahead
}

// prepare works out the packets' digests, and reads what finding them will need. In
// loops that do nothing else, the cache misses overlap.
func (l *lookup) prepare(x *flowIndex, packets []capture.Packet) []uint64 {
	digests := l.digests[:len(packets)]
	for i := range packets {
		digests[i] = digest(&packets[i].Key)
	}
	if len(x.keys) == 0 {
		return digests
	}
	var homes [batchSize]uint32
	for i, h := range digests {
		homes[i] = uint32(x.slots[h&uint64(len(x.slots)-1)])
	}
	var sum uint64
	for _, home := range homes[:len(packets)] {
		k := &x.keys[max(home, 1)-1]
		sum += uint64(k.Src[0]) + uint64(k.Proto)
	}
	l.warmed = sum
	return digests
}

// number returns the key's number, giving it the next one if it is new.
func (x *flowIndex) number(k *capture.Key, h uint64) FlowID {
	if 2*len(x.keys) >= len(x.slots) {
		x.grow()
	}
	id, slot, ok := x.find(k, h)
	if !ok {
		id, x.keys = FlowID(len(x.keys)), append(x.keys, *k)
		x.slots[slot] = h>>32<<32 | uint64(len(x.keys))
	}
	return id
}

func (x *flowIndex) grow() {
	x.slots = make([]uint64, max(1024, 4*len(x.slots)))
	for i := range x.keys {
		h := digest(&x.keys[i])
		_, slot, _ := x.find(&x.keys[i], h)
		x.slots[slot] = h>>32<<32 | uint64(i+1)
	}
}
