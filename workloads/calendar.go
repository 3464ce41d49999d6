package workloads

import (
	"math/bits"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
)

// A pending packet waits for its time.
type pending struct {
	at    hwmodel.Time
	flow  FlowID
	index uint32
}

// A calendar sorts packets that lie within a horizon of the present. It is a ring
// of buckets, each of which is put in order when its turn comes.
type calendar struct {
	buckets    []bucket
	shift      uint // a bucket spans 2^shift picoseconds
	next, last int64
	// spare holds the pages of the buckets that were taken. To use them again keeps the calendar
	// as small as what is pending, and most of churn's packets in the processor's cache.
	spare [][]pending
	// Packets go into their buckets some at a time, so that the cache misses overlap.
	unfiled []pending
}

// A bucket keeps its packets in pages, in the order in which they were added.
type bucket struct {
	open []pending
	full [][]pending
}

// pageSize is small beside a bucket, so that the open pages waste little.
const pageSize = 128

// newCalendar is for about so many packets within the horizon, and times before an end.
func newCalendar(horizon, packets, end float64) calendar {
	const perBucket, fewestBuckets, mostBuckets = 2048, 64, 8192
	width := horizon / min(max(packets/perBucket, fewestBuckets), mostBuckets)
	c := calendar{shift: uint(bits.Len64(uint64(max(width, end/1e7))))}
	c.buckets, c.last = make([]bucket, 1<<bits.Len64(uint64(horizon)>>c.shift+1)), int64(end)>>c.shift
	return c
}

func (c *calendar) add(p pending) {
	const together = 256 // enough to keep the memory busy, in a few KB
	c.unfiled = append(c.unfiled, p)
	if len(c.unfiled) == together {
		c.file()
	}
}

func (c *calendar) file() {
	for _, p := range c.unfiled {
		b := &c.buckets[int(p.at>>c.shift)&(len(c.buckets)-1)]
		if len(b.open) == cap(b.open) {
			c.turnPage(b)
		}
		b.open = append(b.open, p)
	}
	c.unfiled = c.unfiled[:0]
}

func (c *calendar) turnPage(b *bucket) {
	if b.open != nil {
		b.full = append(b.full, b.open)
	}
	if last := len(c.spare) - 1; last >= 0 {
		b.open, c.spare = c.spare[last][:0], c.spare[:last]
	} else {
		b.open = make([]pending, 0, pageSize)
	}
}

func (c *calendar) over() bool { return c.next > c.last }

// bucketEnds is the time before which every packet must have been added, for take.
func (c *calendar) bucketEnds() float64 { return float64((c.next + 1) << c.shift) }

// take gives the next bucket's packets to a sorter, which must sort them before more are added.
func (c *calendar) take(s *sorter) {
	c.file()
	b := &c.buckets[int(c.next)&(len(c.buckets)-1)]
	if b.open != nil {
		pages := append(b.full, b.open)
		s.parts, c.spare = append(s.parts, pages...), append(c.spare, pages...)
		*b = bucket{full: pages[:0]}
	}
	c.next++
}

// A sorter puts the packets of one bucket in order.
type sorter struct {
	parts  [][]pending
	sorted []pending
	counts []int32
}

// sort returns the packets that it was given in order of time, and equals in the order
// in which they were added. They are valid until the next call.
func (s *sorter) sort(bucketBits uint) []pending {
	n := 0
	for _, part := range s.parts {
		n += len(part)
	}
	// Times are uniform, so a counting sort on their leading bits leaves little to do.
	fine := min(uint(bits.Len(uint(n)))+1, bucketBits)
	s.counts = append(s.counts[:0], make([]int32, 1<<fine)...)
	counts, shift, sorted := s.counts, (bucketBits-fine)&63, slices.Grow(s.sorted[:0], n)[:n]
	for _, part := range s.parts {
		for _, p := range part {
			counts[int(p.at>>shift)&(len(counts)-1)]++
		}
	}
	var before int32
	for i, count := range counts {
		counts[i], before = before, before+count
	}
	for _, part := range s.parts {
		for _, p := range part {
			place := &counts[int(p.at>>shift)&(len(counts)-1)]
			sorted[*place] = p
			*place++
		}
	}
	for i := 1; i < n; i++ {
		for j := i; j > 0 && sorted[j].at < sorted[j-1].at; j-- {
			sorted[j], sorted[j-1] = sorted[j-1], sorted[j]
		}
	}
	s.parts, s.sorted = s.parts[:0], sorted
	return sorted
}
