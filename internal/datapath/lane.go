package datapath

import (
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/mixer"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// A Lane is one task's way through the stations, during one run.
type Lane struct {
	*Layout
	Task     int        // its number on the card
	Stations []*Station // by memory; other tasks may share them
	Use      []Usage    // by memory: what its jobs took
	// Coalesced counts the jobs that the caches absorbed whole, and Overflows those
	// lost because a narrow counter could not pass its carry on.
	Coalesced, Overflows int64
	// Only is the station of a task that is one flat memory and nothing else.
	Only    *Station
	bursts  []int   // of each job there
	tallies []Tally // likewise

	salt      uint64      // keeps its addresses apart from other tasks'
	caches    []Coalescer // by structure
	narrow    *narrowCounters
	remembers bool  // there are caches or narrow counters
	due       []Leg // scratch: the legs of the job on offer, with real addresses
}

// NewLane returns the lane of the n-th task on a card.
func NewLane(l *Layout, stations []*Station, n int, seed uint64) *Lane {
	lane := &Lane{Layout: l, Task: n, Stations: stations, Use: make([]Usage, len(stations)), salt: mixer.Mix(uint64(n)) - mixer.Mix(0)}
	first := l.Homes[0][0].Memory
	plain := l.NarrowBits == 0 && stations[first].burst > 0 && !l.Chained()
	for _, homes := range l.Homes {
		size := l.Memories[homes[0].Memory].Coalesce
		lane.caches, plain = append(lane.caches, Coalescer{Size: size}), plain && size == 0 && homes[0].Memory == first
		lane.remembers = lane.remembers || size > 0 || l.NarrowBits > 0
	}
	for job := range l.Jobs {
		lane.bursts = append(lane.bursts, l.Legs(job, 0)[0].Bursts)
		lane.tallies = append(lane.tallies, l.Legs(job, 0)[0].Tally())
	}
	if plain && stations[first].direct {
		lane.Only = stations[first]
	}
	if l.NarrowBits > 0 {
		lane.narrow = newNarrowCounters(max(l.Config.Records, l.Config.Counters), l.NarrowBits, seed)
	}
	return lane
}

// Offer takes a job that arrives at t if every memory that it needs has room, and
// returns when it finishes.
//
// Each memory queues its leg at once. A leg that follows another is reckoned to
// end that much later, which is exact if the one before takes a steady time.
func (lane *Lane) Offer(t hwmodel.Time, w *schemes.Work) (finish hwmodel.Time, ok bool) {
	if s := lane.Only; s != nil {
		if !s.Room(t) {
			return 0, false
		}
		use := &lane.Use[lane.Homes[0][0].Memory]
		use.Tally.add(lane.tallies[w.Job], 1)
		return s.serve(t, nil, lane.bursts[w.Job], use), true
	}
	legs := lane.Legs(w.Job, w.Probes)
	own := lane.prepare(legs, w)
	for i := range lane.due {
		if !lane.Stations[lane.due[i].Memory].Room(t) {
			if i >= own {
				lane.Overflows++
			}
			return 0, false
		}
	}
	finish = t
	begin := t
	for i := range lane.due {
		leg := &lane.due[i]
		lane.Use[leg.Memory].Tally.add(leg.Tally(), 1)
		took := lane.Stations[leg.Memory].serve(t, leg.Accesses, leg.Bursts, &lane.Use[leg.Memory]) - t
		if leg.Follows {
			begin = finish
		}
		if i < own { // nothing waits for a carry
			finish = max(finish, begin+took)
		}
	}
	if own == 0 {
		lane.Coalesced++
	}
	if lane.remembers {
		lane.commit(legs, w)
	}
	return finish, true
}

// home is the address of the entry that a job names in a structure.
func (lane *Lane) home(w *schemes.Work, structure int) uint64 {
	return memory.Neighbour(mixer.Mix(w.Entries[structure]+lane.salt), structure<<hopBits)
}

// prepare lists what the memories must do for a job: so many legs of its own,
// less what the caches absorb, and then one for the carries that it sets off.
func (lane *Lane) prepare(legs []Leg, w *schemes.Work) (own int) {
	lane.due = lane.due[:0]
	for i := range legs {
		lane.queue(&legs[i], w, true, false)
	}
	own = len(lane.due)
	for i := range lane.carries[w.Job] {
		if carry := &lane.carries[w.Job][i]; lane.narrow.carries(lane.home(w, StructureOf(carry.Accesses[0]))) {
			lane.queue(carry, w, false, len(lane.due) > own)
		}
	}
	return own
}

// queue adds a leg to those due or, with join, to the last of them.
func (lane *Lane) queue(leg *Leg, w *schemes.Work, cached, join bool) {
	n := len(lane.due)
	if !join {
		lane.due = slices.Grow(lane.due, 1)[:n+1] // keeps the room of an earlier job's accesses
		due := &lane.due[n]
		due.Memory, due.Accesses, due.Bursts, due.Follows = leg.Memory, due.Accesses[:0], 0, leg.Follows
	}
	due, waits := &lane.due[len(lane.due)-1], false
	structure, home := -1, uint64(0)
	for _, a := range leg.Accesses {
		if structure != StructureOf(a) {
			structure, home = StructureOf(a), lane.home(w, StructureOf(a))
		}
		if waits = waits || a.Waits; cached && lane.remembers && lane.caches[structure].Absorbs(home, a.Write) {
			continue
		}
		due.Accesses = append(due.Accesses, memory.Access{Address: memory.Neighbour(home, int(a.Address%(1<<hopBits))), Write: a.Write, Bursts: a.Bursts, Waits: waits})
		due.Bursts, waits = due.Bursts+a.Bursts, false
	}
	if due.Bursts == 0 {
		lane.due = lane.due[:n]
	}
}

// commit updates the caches and narrow counters for a job that was taken.
func (lane *Lane) commit(legs []Leg, w *schemes.Work) {
	for i := range legs {
		for _, a := range legs[i].Accesses {
			if cache := &lane.caches[StructureOf(a)]; cache.Size > 0 {
				cache.Use(lane.home(w, StructureOf(a)), a.Write)
			}
		}
	}
	for _, carry := range lane.carries[w.Job] {
		lane.narrow.increment(lane.home(w, StructureOf(carry.Accesses[0])))
	}
}

// Time is how long a job takes on the Only station.
func (lane *Lane) Time(job int) hwmodel.Time { return hwmodel.Time(lane.bursts[job]) * lane.Only.burst }

// Charge counts jobs on the Only station that neither waited nor held another up.
func (lane *Lane) Charge(job int, times int64) {
	use := &lane.Use[lane.Homes[0][0].Memory]
	use.add(times*int64(lane.bursts[job]), float64(times)*float64(lane.Time(job)))
	use.Tally.add(lane.tallies[job], times)
}

// Calm reports whether no job has yet had to wait, with room for several to, and
// nothing but the memories' time depends on the next.
func (lane *Lane) Calm() bool {
	const spare = 4
	for _, homes := range lane.Homes {
		k := homes[0].Memory
		if s, m := lane.Stations[k], &lane.Memories[k]; s.backlog > 0 || s.Peak() > 0 || m.FIFO < spare || m.Coalesce > 0 {
			return false
		}
	}
	return lane.narrow == nil
}

// Extend multiplies what the jobs took, to stand for more of the same.
func (lane *Lane) Extend(times float64) {
	for k, use := range lane.Use {
		lane.Use[k] = Usage{int64(times * float64(use.Bursts)), times * use.Busy, use.Tally.scaled(times)}
	}
}
