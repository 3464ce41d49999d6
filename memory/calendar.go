package memory

import (
	"math"
	"math/bits"
)

// A calendar holds one bit per clock in each of several lanes. A set bit bars
// some command from that clock. Only the pages that bookings touch exist, so
// neither idle time nor a booking far ahead costs anything.
type calendar struct {
	pages [256]page // chains, by the low byte of the page number
	lanes int
	past  int64       // pages before this one may be reused
	begin func(*page) // sets the bits that a fresh page starts with
}

const (
	pageShift  = 6
	pageClocks = 1 << pageShift
)

// A page is 64 clocks of every lane.
type page struct {
	number int64
	lanes  []uint64
	next   *page
}

func newCalendar(lanes int, begin func(*page)) *calendar {
	c := &calendar{lanes: lanes, begin: begin}
	for i := range c.pages {
		c.pages[i].number = math.MinInt64
	}
	return c
}

// page returns the lanes of page n.
func (c *calendar) page(n int64) []uint64 {
	if c.pages[uint8(n)].number != n {
		c.turn(n)
	}
	return c.pages[uint8(n)].lanes
}

// turn brings page n to the head of its chain, starting it if need be.
func (c *calendar) turn(n int64) {
	head := &c.pages[uint8(n)]
	var found *page
	for p := head; p != nil && (found == nil || found.number != n); p = p.next {
		if p.number == n || found == nil && p.number < c.past {
			found = p
		}
	}
	if found == nil {
		found = &page{number: math.MinInt64, next: head.next}
		head.next = found
	}
	if found != head {
		head.number, found.number = found.number, head.number
		head.lanes, found.lanes = found.lanes, head.lanes
	}
	if head.number == n {
		return
	}
	if head.lanes == nil {
		head.lanes = make([]uint64, c.lanes)
	}
	head.number = n
	clear(head.lanes)
	c.begin(head)
}

// firstFree returns the first clock from t on that none of three lanes bars,
// nor the pacing lane where paced has all its bits set.
func (c *calendar) firstFree(t clocks, lanes *[3]int, pacing int, paced uint64) clocks {
	before := uint64(1)<<(t&(pageClocks-1)) - 1
	for n := t >> pageShift; ; n++ {
		p := c.page(n)
		if free := ^(p[lanes[0]] | p[lanes[1]] | p[lanes[2]] | p[pacing]&paced | before); free != 0 {
			return n<<pageShift + clocks(bits.TrailingZeros64(free))
		}
		before = 0
	}
}

// firstSet returns the first clock of s at which a lane is set, or else its end.
func (c *calendar) firstSet(lane int, s span) clocks {
	for n := s.from >> pageShift; n<<pageShift < s.until; n++ {
		if set := c.page(n)[lane] & s.bits(n<<pageShift); set != 0 {
			return n<<pageShift + clocks(bits.TrailingZeros64(set))
		}
	}
	return s.until
}

// bar sets a lane's bits throughout s.
func (c *calendar) bar(lane int, s span) {
	for n := s.from >> pageShift; n<<pageShift < s.until; n++ {
		c.page(n)[lane] |= s.bits(n << pageShift)
	}
}

// bits returns the part of s that lies in the 64 clocks from origin on.
func (s span) bits(origin clocks) uint64 {
	return ^uint64(0) << max(s.from-origin, 0) &^ (^uint64(0) << max(s.until-origin, 0))
}

// A stencil is all that one command bars around itself, cut into strips of 64
// clocks so that stamping it takes two shifts per lane.
type stencil []strip

type strip struct {
	offset clocks // from the command
	marks  []mark
}

type mark struct {
	lane int
	bits uint64
}

// A ban bars a lane throughout a span, measured from the command that causes it.
type ban struct {
	lane int
	span
}

// around bans the clocks less than before ahead of a command, or less than after
// behind it.
func around(lane int, before, after clocks) ban { return ban{lane, span{1 - before, after}} }

func newStencil(bans []ban) stencil {
	var whole span
	for _, b := range bans {
		whole = span{min(whole.from, b.from), max(whole.until, b.until)}
	}
	var s stencil
	for offset := whole.from; offset < whole.until; offset += pageClocks {
		next := strip{offset: offset}
		for _, b := range bans {
			if bits := b.bits(offset); bits != 0 {
				next.marks = append(next.marks, mark{b.lane, bits})
			}
		}
		s = append(s, next)
	}
	return s
}

// stamp applies s to a command at clock t.
func (c *calendar) stamp(s stencil, t clocks) {
	for i := range s {
		from := t + s[i].offset
		n, shift := from>>pageShift, uint(from&(pageClocks-1))
		first, second := c.page(n), c.page(n+1)
		second = second[:len(first)]
		inFirst := ^uint64(0) << shift
		for _, m := range s[i].marks {
			turned := bits.RotateLeft64(m.bits, int(shift))
			first[m.lane] |= turned & inFirst
			second[m.lane] |= turned &^ inFirst
		}
	}
}
