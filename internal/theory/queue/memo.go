package queue

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"sync"
)

// A memo keeps the latest values of a function of its key alone. A search asks much the
// same for one card after another, and so do the rows of a sweep.
type memo struct {
	mutex  sync.Mutex
	values map[digest]float64
}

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

func (k key) with(classes []Class) key {
	k = binary.AppendUvarint(k, uint64(len(classes)))
	for _, c := range classes {
		k = binary.AppendUvarint(binary.LittleEndian.AppendUint64(k, math.Float64bits(c.Rate)), uint64(c.Accesses))
	}
	return k
}

// recall returns the value for a key, and calculates it if it is not kept.
func (m *memo) recall(k key, calculate func() float64) float64 {
	const mostValues = 1 << 13
	asked := sha256.Sum256(k)
	m.mutex.Lock()
	value, known := m.values[asked]
	m.mutex.Unlock()
	if known {
		return value
	}
	value = calculate()
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.values == nil || len(m.values) == mostValues {
		m.values = map[digest]float64{}
	}
	m.values[asked] = value
	return value
}
