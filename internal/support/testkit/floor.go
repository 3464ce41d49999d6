package testkit

import (
	"encoding/binary"
	"time"

	"github.com/dgryski/go-metro"
)

// Floor is the least that measuring a packet can cost: it draws a 13-byte key,
// hashes it with go-metro, and increments one of 100,000 counters. It returns the
// nanoseconds for each packet.
func Floor() float64 {
	const packets = 10_000_000
	counters, draw := make([]uint32, 100_000), uint64(1)
	var key [13]byte
	start := time.Now()
	for range packets {
		draw ^= draw << 13
		draw ^= draw >> 7
		draw ^= draw << 17
		binary.LittleEndian.PutUint64(key[:], draw)
		binary.LittleEndian.PutUint32(key[8:], uint32(draw>>16))
		counters[metro.Hash64(key[:], 1)>>32*100_000>>32]++
	}
	return float64(time.Since(start)) / packets
}
