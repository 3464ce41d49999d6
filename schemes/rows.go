package schemes

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/lcsim/lcsim/internal/support/mixer"
	"github.com/lcsim/lcsim/workloads"
)

// CounterRows returns the card's counters as Rows arrays of one width. Any that
// are left over go unused.
func (c Config) CounterRows() (rows []Structure) {
	for row := range c.Rows {
		rows = append(rows, Structure{Name: fmt.Sprint("row", row+1), Entries: c.Counters / c.Rows, Bits: c.CounterBits, Fast: true})
	}
	return rows
}

// IndependentRows declares CounterRows in each of which every packet reads and
// writes one counter. No row waits for another.
func (c Config) IndependentRows() Declaration {
	return Declaration{
		Structures: c.CounterRows(),
		Jobs:       []Job{{slices.Concat(Together(Read, 0, c.Rows), Together(Write, 0, c.Rows))}},
		Stresses:   []Stress{{Name: "packets", Chances: chances{1}}},
	}
}

// Together returns the stage that does one access, such as Read, to each of the
// structures from first up to but not including end.
func Together(access func(structure int) Access, first, end int) (stage Stage) {
	for structure := first; structure < end; structure++ {
		stage = append(stage, access(structure))
	}
	return stage
}

// A RowHash places flows in one row. It multiplies a flow's hash by an odd number
// of its own, so two flows that meet in one row are no likelier to meet in another.
type RowHash struct{ multiplier, first, width uint64 }

// NewRowHashes shares so many entries out among rows, which lie one after another
// in an array of the returned length. Each row has at least one.
func NewRowHashes(seed uint64, rows, entries int) (hashes []RowHash, length int) {
	width := max(entries/rows, 1)
	for row := range uint64(rows) {
		hashes = append(hashes, RowHash{mixer.Mix(mixer.FlowHash.Seed(seed)+row) | 1, row * uint64(width), uint64(width)})
	}
	return hashes, rows * width
}

// Place is the index, in the array of all rows, of the flow with a hash.
func (r RowHash) Place(hash uint64) uint64 { return r.first + hash*r.multiplier>>32*r.width>>32 }

// Sign is 1 or −1, by a bit that has no bearing on Place.
func (r RowHash) Sign(hash uint64) int32 { return int32(hash*r.multiplier)>>31 | 1 }

// Hashes returns the hash of each packet's flow, in the room of an earlier result.
// In a loop that does nothing else, the cache misses overlap.
func Hashes(room []uint64, b *workloads.Batch) []uint64 {
	hashes, all := slices.Grow(room[:0], len(b.Flow))[:len(b.Flow)], b.Flows.Hash
	for i, flow := range b.Flow {
		hashes[i] = all[flow]
	}
	return hashes
}

// Rand returns a generator of the scheme's own draws, which follow from Seed.
func (e Env) Rand() *rand.Rand { return mixer.Scheme.Rand(e.Seed) }

// LargestCount is the value at which an unsigned counter saturates. Bits past 32 add nothing.
func (e Env) LargestCount() uint32 { return 1<<min(e.CounterBits, 32) - 1 }

// CountersInUse returns how many counters are not 0, and how many are saturated:
// at largest or, if they are signed, at its negative.
func CountersInUse[T int32 | uint32](counters []T, largest T) (occupied int, saturated int64) {
	for _, count := range counters {
		if count != 0 {
			occupied++
		}
		if count == largest || count < 0 && -count == largest {
			saturated++
		}
	}
	return occupied, saturated
}

// rowCounters is the part that the executors of Count-Min and Count Sketch share.
type rowCounters[T int32 | uint32] struct {
	rows    []RowHash
	counts  []T
	largest T
	status  Status
}

func newRowCounters[T int32 | uint32](env Env, largest T) rowCounters[T] {
	rows, length := NewRowHashes(env.Seed, env.Rows, env.Counters)
	return rowCounters[T]{rows: rows, counts: make([]T, length), largest: largest}
}

// flush clears the counters at the end of an interval that had about so many packets.
func (c *rowCounters[T]) flush(packets float64) {
	occupied, saturated := CountersInUse(c.counts, c.largest)
	c.status.Peak = max(c.status.Peak, occupied)
	c.status.Saturated += saturated
	c.status.Packets += packets
	clear(c.counts)
}

func (c *rowCounters[T]) Status() Status {
	s := c.status
	s.Occupied, _ = CountersInUse(c.counts, c.largest)
	s.Peak = max(s.Peak, s.Occupied)
	return s
}

func (*rowCounters[T]) Estimate(int64, int, bool) ([]float64, error) {
	return nil, errors.New("it answers for one flow at a time")
}
