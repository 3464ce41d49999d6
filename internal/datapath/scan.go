package datapath

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/mixer"
	"github.com/lcsim/lcsim/memory"
)

// A Scan is one kind of background work, as it stands in every memory. It uses
// idle time: its accesses start only while no job waits, and a job that arrives
// meanwhile waits for those that have started.
type Scan struct {
	Use      []Usage // by memory
	stations []*Station
	parts    []*scanPart // by memory
}

// scanPart is what a scan has left to do in one memory.
type scanPart struct {
	chores      []Chore
	left, total int // accesses
	from, done  hwmodel.Time
	due         hwmodel.Time // when it should have ended
	ever        int          // the accesses of all the rounds that were started
	before      Usage        // its use when the last of them was
	use         *Usage
	turns       *turns
}

const never hwmodel.Time = math.MaxInt64 / 2

// ScanPlaces is how many of the places in flight background work may fill.
func ScanPlaces(inFlight int) int { return max(1, inFlight/4) }

// NewScan returns a scan of the n-th task on a card, with nothing to do.
func NewScan(n int, stations []*Station) *Scan {
	scan := &Scan{Use: make([]Usage, len(stations)), stations: stations}
	for k, s := range stations {
		part := &scanPart{use: &scan.Use[k], turns: s.turnsOf(n)}
		part.turns.scans = append(part.turns.scans, part)
		scan.parts = append(scan.parts, part)
	}
	return scan
}

// Start has the scan do the given chores from t on, in place of any that are left. Of a
// task's scans, the one that is due to end soonest goes first.
func (scan *Scan) Start(t, due hwmodel.Time, chores []Chore) {
	for k, part := range scan.parts {
		s := scan.stations[k]
		s.CatchUp(t)
		s.join(part.turns)
		s.backlog -= part.left
		part.chores, part.left, part.from, part.due = part.chores[:0], 0, t, due
		for _, c := range chores {
			if c.Memory == k {
				part.chores, part.left = append(part.chores, c), part.left+c.Reads+c.Writes
			}
		}
		part.total, s.backlog = part.left, s.backlog+part.left
		part.ever, part.before = part.ever+part.left, *part.use
	}
}

// Foresee holds a round of some chores against those that were run, of which the last must be over. It
// returns how long that one took, and how many such rounds they add up to. Those count for none
// if the work has since grown by more than a tenth: a fuller table takes longer over each access.
func (scan *Scan) Foresee(chores []Chore) (took hwmodel.Time, rounds float64) {
	const mostGrowth = 1.1
	accesses := make([]float64, len(scan.parts)) // by memory
	for _, c := range chores {
		accesses[c.Memory] += float64(c.Reads + c.Writes)
	}
	rounds = math.Inf(1)
	for k, part := range scan.parts {
		if accesses[k] > mostGrowth*float64(part.total) {
			return 0, 0
		}
		if accesses[k] > 0 {
			took, rounds = max(took, part.done-part.from), min(rounds, float64(part.ever)/accesses[k])
		}
	}
	return took, rounds
}

// Charge counts a round that was foreseen, at the cost for each burst of the last that was run.
func (scan *Scan) Charge(chores []Chore) {
	for _, c := range chores {
		use, before := &scan.Use[c.Memory], scan.parts[c.Memory].before
		bursts := int64(c.Reads+c.Writes) * int64(c.Bursts)
		use.add(bursts, float64(bursts)*(use.Busy-before.Busy)/float64(max(use.Bursts-before.Bursts, 1)))
		use.Tally.add(c.Tally(), 1)
	}
}

// Progress returns the share of the scan that has yet to start at t, on the
// slowest memory, and when what has started ends.
func (scan *Scan) Progress(t hwmodel.Time) (left float64, done hwmodel.Time) {
	for k, part := range scan.parts {
		if scan.stations[k].CatchUp(t); part.left > 0 {
			left = max(left, float64(part.left)/float64(part.total))
		}
		done = max(done, part.done)
	}
	return left, done
}

// finish does all that is left, and returns when it ends. With stall, the work
// takes every place in flight.
func (scan *Scan) finish(stall bool) (done hwmodel.Time) {
	for k, part := range scan.parts {
		s := scan.stations[k]
		if stall {
			s.work(part, never, len(s.finishes), part.left)
		}
		s.work(part, never, ScanPlaces(len(s.finishes)), part.left)
		done = max(done, part.done)
	}
	return done
}

// CatchUp does the background work that starts before t.
func (s *Station) CatchUp(t hwmodel.Time) {
	places := ScanPlaces(len(s.finishes))
	for s.backlog > 0 && max(s.started, s.finishes[len(s.finishes)-places]) < t {
		part, accesses := s.nextTurn()
		before := part.use.Busy
		whole := s.work(part, t, places, accesses)
		part.turns.spent += part.use.Busy - before
		if !whole {
			return
		}
	}
}

// work does about so many of a scan's accesses, and reports false if t comes first.
func (s *Station) work(part *scanPart, t hwmodel.Time, places, accesses int) bool {
	for i, stop := 0, max(part.left-accesses, 0); part.left > stop; {
		c, start := &part.chores[i], max(part.from, s.started, s.finishes[len(s.finishes)-places])
		if start >= t {
			return false
		}
		if c.Reads+c.Writes == 0 {
			i++
			continue
		}
		reads, writes := min(c.Reads, 1), min(c.Writes, 1)
		if each := s.burst * hwmodel.Time(c.Bursts); each > 0 { // on flat memory, all that start before t at once
			n := int(min(int64(c.Reads+c.Writes), int64(part.left-stop), int64((t-start+each-1)/each)))
			reads = min(n, c.Reads)
			writes = n - reads
		} else if s.skip(part, c, start, t, places, part.left-stop) {
			continue
		}
		c.Reads, c.Writes = c.Reads-reads, c.Writes-writes
		part.use.Tally.add(Chore{Reads: reads, Writes: writes, Bursts: c.Bursts}.Tally(), 1)
		part.left, s.backlog = part.left-reads-writes, s.backlog-reads-writes
		part.done = max(part.done, s.visit(start, reads*c.Bursts, writes*c.Bursts, part.use))
		s.followFinishes()
	}
	return true
}

// NeverSkip has the station run every visit of background work, however long the memory is idle.
func (s *Station) NeverSkip() { s.neverSkips = true }

// skip counts a chore's visits at their sustained pace, in place of running them, while
// they have a banked memory to themselves. It leaves the last few before t or the
// chore's end to be run, so that a job meets the memory as busy as it would be.
func (s *Station) skip(part *scanPart, c *Chore, start, t hwmodel.Time, places, accesses int) bool {
	reads, writes, left, kept := min(c.Reads, 1), min(c.Writes, 1), max(c.Reads, c.Writes), 4*places+16
	if reads+writes == 2 {
		left = min(c.Reads, c.Writes)
	}
	left = min(left, accesses/(reads+writes))
	if left < 64*kept || t-start < hwmodel.Microsecond || s.neverSkips {
		return false
	}
	key := [3]int{reads * c.Bursts, writes * c.Bursts, places}
	if s.paces[key] == 0 {
		unit := s.unit
		unit.Outstanding = places
		s.paces[key] = float64(hwmodel.Second) / float64(unit.Sustain(s.visitOf(0, key[0], key[1]), false).JobsPerSecond)
	}
	pace := s.paces[key]
	n := int(min(float64(left), float64(t-start)/pace)) - kept
	if n < kept {
		return false
	}
	c.Reads, c.Writes = c.Reads-n*reads, c.Writes-n*writes
	part.left, s.backlog = part.left-n*(reads+writes), s.backlog-n*(reads+writes)
	part.use.add(int64(n*(key[0]+key[1])), float64(n*places)*pace)
	part.use.Tally.add(Chore{Reads: reads, Writes: writes, Bursts: c.Bursts}.Tally(), int64(n))
	s.started = start + hwmodel.Time(float64(n)*pace)
	return true
}

// visit reads so many bursts at a fresh address, and then writes so many.
func (s *Station) visit(start hwmodel.Time, reads, writes int, use *Usage) hwmodel.Time {
	if s.direct {
		return s.runDirect(start, reads+writes, use)
	}
	s.visits++
	return s.run(start, s.visitOf(mixer.Mix(s.visits), reads, writes), reads+writes, use)
}

func (s *Station) visitOf(address uint64, reads, writes int) []memory.Access {
	s.visited = [2]memory.Access{{Address: address, Bursts: reads}, {Address: address, Write: true, Bursts: writes, Waits: true}}
	return s.visited[1-min(reads, 1) : 1+min(writes, 1)]
}
