package workloads

import (
	"math"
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
	buckets    [][]pending
	shift      uint // a bucket spans 2^shift picoseconds
	next, last int64
	// coming holds what was added to the next bucket since it became that. Under churn that
	// is most packets, which so stay in the processor's cache.
	coming []pending
}

// newCalendar is for about so many packets within the horizon, and times before an end.
func newCalendar(horizon, packets, end float64) calendar {
	const perBucket, fewestBuckets, mostBuckets = 2048, 64, 8192
	width := horizon / min(max(packets/perBucket, fewestBuckets), mostBuckets)
	c := calendar{shift: uint(bits.Len64(uint64(max(width, end/1e7))))}
	c.buckets, c.last = make([][]pending, 1<<bits.Len64(uint64(horizon)>>c.shift+1)), int64(end)>>c.shift
	return c
}

func (c *calendar) add(p pending) {
	bucket := &c.buckets[int(p.at>>c.shift)&(len(c.buckets)-1)]
	if int64(p.at>>c.shift) == c.next {
		bucket = &c.coming
	}
	*bucket = append(*bucket, p)
}

// reserve makes room at once for so many packets, spread evenly before the end.
func (c *calendar) reserve(packets float64) {
	mean := packets / float64(max(c.last, 1))
	each := int(mean + 4*math.Sqrt(mean))
	room := make([]pending, each*min(int(c.last)+1, len(c.buckets)))
	for i := 0; len(room) > 0; i++ {
		c.buckets[i], room = room[:0:each], room[each:]
	}
}

func (c *calendar) over() bool { return c.next > c.last }

// bucketEnds is the time before which every packet must have been added, for take.
func (c *calendar) bucketEnds() float64 { return float64((c.next + 1) << c.shift) }

// take gives the next bucket's packets to a sorter, which must sort them before more are added.
func (c *calendar) take(s *sorter) {
	bucket := &c.buckets[int(c.next)&(len(c.buckets)-1)]
	s.parts = append(s.parts, *bucket, c.coming)
	*bucket, c.coming = (*bucket)[:0], c.coming[:0]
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
