package memory

// Booking each activate at its earliest clock wastes a busy rank: one that waits
// for its bank lands at an arbitrary time, and leaves gaps on either side that
// are too short for another. A controller that decides clock by clock leaves no
// such gaps. So while requests queue, activates keep to evenly spaced slots, as
// close together as the timings allow. Where an access has bursts enough to fill its
// slot, the gaps that matter are on the data bus, and the bursts keep to a beat instead.

// slotsPerRound is the longest count in an activateLimit.
const slotsPerRound = 32

// round is the least time in which a rank can take slotsPerRound accesses.
func (p *dram) round() clocks {
	each := max(p.tRRDS, p.tCCDS, p.burst, p.commandBusUse())
	return max(slotsPerRound*each, slotsPerRound/4*p.tFAW, p.t32AW)
}

// beat is the least time between two bursts.
func (p *dram) beat() clocks { return max(p.burst, p.tCCDS, p.commandClocks()) }

// fillsSlot reports whether so many bursts leave no room for another before the next slot.
func (p *dram) fillsSlot(bursts int) bool {
	return clocks(bursts+1)*p.beat()*slotsPerRound > p.round()
}

// batchedAccesses is three quarters of a usual queue, where controllers start to drain their writes.
const batchedAccesses = defaultOutstanding * 3 / 4

// patience is how long a write of several bursts waits for a batch to join, before it turns the
// bus round. Reads fill that time, and later writes join the batch that it then starts. It
// is half as long as the job has taken so far, and so little unless many are queued.
func (p *dram) patience(bursts int, taken clocks) clocks {
	return min(taken/2, batchedAccesses*clocks(bursts)*p.beat())
}

// A grid is the evenly spaced clocks that one kind of command keeps to. It covers one
// round, which is repeated without end from clock 0.
type grid struct {
	round           clocks
	marks           []uint64 // a bit for each of those clocks
	taken           []uint64 // a bit for each clock on which the other kind would block one
	offLane, onLane int
}

// slots is the grid of activates.
func (p *dram) slots() grid {
	g := grid{round: p.round(), offLane: offSlotLane, onLane: onSlotLane}
	if p.rowBus || p.oneCommand {
		return g.filled(span{})
	}
	return g.filled(span{1 - p.activateClocks(), p.commandClocks()})
}

// beats is the grid of reads and writes. Activates keep off it if they can.
func (p *dram) beats() grid {
	g := grid{round: slotsPerRound * p.beat(), offLane: offBeatLane, onLane: onBeatLane}
	if p.rowBus || p.beat() < p.commandBusUse() {
		return g.filled(span{})
	}
	return g.filled(span{1 - p.commandClocks(), p.activateClocks()})
}

// filled returns the grid with its marks, each of which takes the given clocks around it.
func (g grid) filled(around span) grid {
	words := g.round>>pageShift + 2
	g.marks, g.taken = make([]uint64, words), make([]uint64, words)
	for k := clocks(0); k*g.round/slotsPerRound < (words+1)<<pageShift; k++ {
		t := k * g.round / slotsPerRound
		for n := max(t>>pageShift-1, 0); n <= min(t>>pageShift+1, words-1); n++ {
			g.marks[n] |= span{t, t + 1}.bits(n << pageShift)
			g.taken[n] |= span{t + around.from, t + around.until}.bits(n << pageShift)
		}
	}
	return g
}

// draw sets the grid's lanes of a fresh page.
func (g *grid) draw(pg *page) {
	t := max(pg.number<<pageShift, 0) % g.round
	n, shift := t>>pageShift, uint(t&(pageClocks-1))
	pg.lanes[g.offLane] = ^(g.marks[n]>>shift | g.marks[n+1]<<1<<(63-shift))
	pg.lanes[g.onLane] = g.taken[n]>>shift | g.taken[n+1]<<1<<(63-shift)
}

// A backlog remembers until when requests queue, which is to wait for more than
// a bank cycle. A bank's own queue does not count against it: a lone busy bank
// has no gaps to close, and slots would only slow it.
type backlog struct {
	bank           int    // the one whose queue ends last
	last, runnerUp clocks // the end of its queue, and of the others'
}

// besides returns until when requests queue for banks other than the given one.
func (q *backlog) besides(bank int) clocks {
	if bank == q.bank {
		return q.runnerUp
	}
	return q.last
}

func (q *backlog) add(bank int, until clocks) {
	switch {
	case bank == q.bank:
		q.last = max(q.last, until)
	case until > q.last:
		*q = backlog{bank, until, q.last}
	default:
		q.runnerUp = max(q.runnerUp, until)
	}
}
