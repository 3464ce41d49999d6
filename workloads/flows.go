package workloads

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"sync"

	"github.com/dgryski/go-metro"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/format/capture"
	"github.com/lcsim/lcsim/internal/support/mixer"
)

// A FlowID numbers a flow within its Flows, from 0.
type FlowID uint32

// A Key is a flow's one-directional 5-tuple.
type Key struct {
	Src, Dst netip.AddrPort
	Proto    uint8
}

const protoTCP = 6

// Flows holds the facts of every flow in one pass over a traffic.
type Flows struct {
	// Hash is go-metro's hash of each flow's key, seeded for the run.
	Hash []uint64
	// Pass counts the passes so far. Each gives the flows new hashes.
	Pass int
	// Sent counts each flow's packets, once a pass has ended. With a Census it is
	// known from the flow's start, and is 0 for a flow that is not counted in it.
	Sent []uint32

	size        []uint32      // of each synthetic flow, once complete
	salt        uint64        // makes the synthetic keys
	packetBytes hwmodel.Bytes // of every synthetic packet

	// Where flows are made as they start, they take the IDs in turn, round and round.
	turnsOver bool
	made      uint64
	census    *Census

	keys  []capture.Key   // of captured flows
	bytes []hwmodel.Bytes // sent so far by captured flows
}

// Census returns the count of all flows, complete once the run has ended, if only
// some of them are made or measured; else nil.
func (f *Flows) Census() *Census { return f.census }

// TurnsOver reports whether Hash is filled in only as flows start, so that an ID
// may later stand for another flow.
func (f *Flows) TurnsOver() bool { return f.turnsOver }

// Captured reports whether the flows are a capture's.
func (f *Flows) Captured() bool { return f.keys != nil }

// serial is the number of flows that were made before the one with an ID.
func (f *Flows) serial(id FlowID) uint64 {
	if uint64(id) >= f.made {
		return uint64(id)
	}
	return f.made - 1 - (f.made-1-uint64(id))%uint64(len(f.Hash))
}

// Bytes returns the IP bytes that a flow has sent, once a pass has ended.
func (f *Flows) Bytes(id FlowID) hwmodel.Bytes {
	if f.keys != nil {
		return f.bytes[id]
	}
	return hwmodel.Bytes(f.Sent[id]) * f.packetBytes
}

// TCP reports whether a flow is TCP, as every synthetic one is.
func (f *Flows) TCP(id FlowID) bool { return f.keys == nil || f.keys[id].Proto == protoTCP }

// Key returns a flow's 5-tuple.
func (f *Flows) Key(id FlowID) Key {
	if f.keys != nil {
		return keyOf(f.keys[id])
	}
	return keyOf(syntheticCaptureKey(f.salt, f.serial(id)))
}

func keyOf(k capture.Key) Key {
	address := func(a [16]byte) netip.Addr {
		if k.V6 {
			return netip.AddrFrom16(a)
		}
		return netip.AddrFrom4([4]byte(a[:4]))
	}
	return Key{netip.AddrPortFrom(address(k.Src), k.SrcPort), netip.AddrPortFrom(address(k.Dst), k.DstPort), k.Proto}
}

func syntheticCaptureKey(salt, serial uint64) (k capture.Key) {
	var wire [13]byte
	syntheticKey(&wire, salt, serial)
	copy(k.Src[:], wire[0:4])
	copy(k.Dst[:], wire[4:8])
	k.SrcPort, k.DstPort, k.Proto = binary.BigEndian.Uint16(wire[8:]), binary.BigEndian.Uint16(wire[10:]), wire[12]
	return k
}

// forwardedKey returns a synthetic flow's own key and its hash, if a router would forward
// that and the hash suits. If not, it draws others in its place until one does.
func forwardedKey(salt, serial, hashSeed uint64, suits func(hash uint64) bool) (capture.Key, uint64) {
	for ; ; salt += mixer.Golden {
		key := syntheticCaptureKey(salt, serial)
		if hash := hashKey(&key, hashSeed); forwarded(key.Src) && forwarded(key.Dst) && suits(hash) {
			return key, hash
		}
	}
}

// forwarded rules out 0/8, 127/8 and 224/3, as RFC 1812 does, and the link-local 169.254/16.
func forwarded(address [16]byte) bool {
	linkLocal := address[0] == 169 && address[1] == 254
	return address[0] != 0 && address[0] != 127 && address[0] < 224 && !linkLocal
}

// servicePorts are the destination ports of synthetic flows, drawn alike.
var servicePorts = [8]uint16{443, 443, 443, 443, 80, 80, 22, 25}

// syntheticKey writes the 13-byte key of a synthetic flow. The two addresses
// are a bijection of its serial number, so no two flows share a key.
func syntheticKey(wire *[13]byte, salt, serial uint64) {
	addresses := mixer.Mix(salt + serial)
	ports := uint32(addresses * mixer.Golden >> 32)
	binary.BigEndian.PutUint64(wire[0:], addresses)
	binary.BigEndian.PutUint32(wire[8:], ports&0xffff0000|0x80000000|uint32(servicePorts[ports&7]))
	wire[12] = protoTCP
}

// renew gives every synthetic flow a fresh key.
func (f *Flows) renew(salt uint64) {
	f.salt = salt
	f.Pass++
}

// hashAll hashes every synthetic flow's key.
func (f *Flows) hashAll(hashSeed uint64) {
	const share = 1 << 18 // enough to be worth a goroutine
	var all sync.WaitGroup
	for first := share; first < len(f.Hash); first += share {
		all.Go(func() { hashSynthetic(f.Hash[first:min(first+share, len(f.Hash))], f.salt, uint64(first), hashSeed) })
	}
	hashSynthetic(f.Hash[:min(share, len(f.Hash))], f.salt, 0, hashSeed)
	all.Wait()
}

// hashSynthetic hashes the keys of the synthetic flows from a serial number on.
func hashSynthetic(hashes []uint64, salt, serial, hashSeed uint64) {
	// Keys are written a block ahead of hashing them: reading bytes that were
	// only just stored, at other widths, stalls the processor.
	var block [64][13]byte
	for hashes := range slices.Chunk(hashes, len(block)) {
		for i := range hashes {
			syntheticKey(&block[i], salt, serial)
			serial++
		}
		for i := range hashes {
			hashes[i] = metro.Hash64(block[i][:], hashSeed)
		}
	}
}

// hashKey hashes a captured key: 13 bytes for IPv4 and 37 for IPv6.
func hashKey(k *capture.Key, seed uint64) uint64 {
	width := 4
	if k.V6 {
		width = 16
	}
	var buffer [37]byte
	wire := append(append(buffer[:0], k.Src[:width]...), k.Dst[:width]...)
	wire = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(wire, k.SrcPort), k.DstPort)
	return metro.Hash64(append(wire, k.Proto), seed)
}
