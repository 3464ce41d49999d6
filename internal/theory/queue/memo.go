package queue

import (
	"crypto/sha256"
	"encoding/binary"
	"math"

	"github.com/lcsim/lcsim/internal/support/memo"
)

// Losses are kept, since a search asks much the same for one card after another, and so do
// the rows of a sweep.
var (
	steadyLosses, followedLosses memo.Table[digest, float64]
	sharedLosses                 memo.Table[digest, []float64] // by stream
)

// A digest stands for a key, and gives the garbage collector no pointer to follow.
type digest = [sha256.Size]byte

// A key spells out a function's arguments.
type key []byte

func keyOf(numbers ...float64) key {
	const usualBytes = 128
	k := make(key, 0, usualBytes)
	for _, number := range numbers {
		k = binary.LittleEndian.AppendUint64(k, math.Float64bits(number))
	}
	return k
}

func (k key) with(streams ...[]Class) key {
	k = binary.AppendUvarint(k, uint64(len(streams)))
	for _, classes := range streams {
		k = binary.AppendUvarint(k, uint64(len(classes)))
		for _, c := range classes {
			k = binary.AppendUvarint(binary.LittleEndian.AppendUint64(k, math.Float64bits(c.Rate)), uint64(c.Accesses))
		}
	}
	return k
}

func (k key) digest() digest { return sha256.Sum256(k) }
