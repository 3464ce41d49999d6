package memory

import (
	"math/bits"

	"github.com/lcsim/lcsim/hwmodel"
)

// dramDevice books the commands of a closed-page DRAM. A timeline per bank keeps
// the rules within a bank, and a calendar per channel those between banks.
type dramDevice struct {
	*dram
	sequencer
	overhead hwmodel.Time
	reach    clocks
	steps    [2]steps // by op
	limits   []activateLimit
	bank     []bank
	perRow   int      // as rowBursts gives
	nearby   []clocks // scratch for uncrowded
	columns  []clocks // scratch for access
	observe  func(booking)
}

// steps caches the methods of dram that bear the same names.
type steps struct{ toColumn, toDataEnd, toIdle, cycle, burstGap clocks }

type bank struct {
	timeline
	rank  *rank
	rules *groupRules
	floor [2]clocks // by op: searches have found no room before this clock
}

type rank struct {
	*calendar    // the channel's
	index, block int
	floor        clocks // no activate is booked before this clock from now on
	unevenUntil  clocks // from here on, only activates in slots are near
	backlog      backlog
	refresh      span // the one last looked up
}

// A booking is the commands of one access to a row.
type booking struct {
	bank           int
	op             op
	activate, idle clocks
	columns        []clocks // valid until the next booking
}

func (p *dram) Open(overhead hwmodel.Time) Device { return p.open(overhead) }

func (p *dram) channel(overhead hwmodel.Time) channel { return p.open(overhead) }

func (p *dram) open(overhead hwmodel.Time) *dramDevice {
	d := &dramDevice{
		dram: p, overhead: overhead, perRow: p.rowBursts(),
		reach: p.reach(), limits: p.activateLimits(), bank: make([]bank, 0, p.banks()),
	}
	d.sequencer.channels = []channel{d}
	for _, o := range []op{read, write} {
		d.steps[o] = steps{p.toColumn(o), p.toDataEnd(o), p.toIdle(o), p.cycle(o), p.burstGap(o)}
	}
	rules := make([]groupRules, p.ranks*p.groups)
	for i := range rules {
		rules[i] = p.rules(i/p.groups, i%p.groups)
	}
	slots, beats := p.slots(), p.beats()
	begin := func(pg *page) {
		slots.draw(pg)
		beats.draw(pg)
		p.barRefresh(pg)
	}
	free := timeline{shortest: min(p.cycle(read), p.cycle(write))}
	for range p.channels {
		c := newCalendar(p.rankBlock(p.ranks), begin)
		for i := range p.ranks {
			r := &rank{calendar: c, index: i, block: p.rankBlock(i)}
			for b := range p.groups * p.banksPerGroup {
				d.bank = append(d.bank, bank{timeline: free, rank: r, rules: &rules[i*p.groups+b/p.banksPerGroup]})
			}
		}
	}
	return d
}

// edge returns the first clock edge at or after t.
func (p *dram) edge(t hwmodel.Time) clocks { return clocks((t + p.tCK - 1) / p.tCK) }

// book puts what does not fit one row in further ones, each in a bank of its own.
func (d *dramDevice) book(a *Access, now, ready hwmodel.Time) hwmodel.Time {
	var end clocks
	for first := 0; first < a.Bursts; first += d.perRow {
		bank, _ := bits.Mul64(Neighbour(a.Address, -first)*golden, uint64(len(d.bank)))
		end = max(end, d.access(int(bank), opOf(a), min(a.Bursts-first, d.perRow), d.edge(now), d.edge(ready)))
	}
	return hwmodel.Time(end)*d.tCK + d.overhead
}

func (d *dramDevice) Watch(f func(bank int, from, until hwmodel.Time)) {
	d.observe = nil
	if f != nil {
		d.observe = func(b booking) { f(b.bank, hwmodel.Time(b.activate)*d.tCK, hwmodel.Time(b.idle)*d.tCK) }
	}
}

// access books a request that reaches the controller at clock ready, and returns
// the end of its last burst. No later request is ready before now.
func (d *dramDevice) access(index int, o op, bursts int, now, ready clocks) clocks {
	b, s := &d.bank[index], &d.steps[o]
	r, rules := b.rank, b.rules
	r.past = (now - d.reach) >> pageShift
	r.floor = max(r.floor, now)
	var paced uint64
	if d.ranks == 1 && r.backlog.besides(index) > now { // ranks share buses, which one rank's slots do not divide
		paced = ^paced
		r.skipFullPages()
	}
	activatePacing, columnPacing, inSlot := offSlotLane, onSlotLane, paced != 0
	if bursts > 1 && d.fillsSlot(bursts) {
		activatePacing, columnPacing, inSlot = onBeatLane, offBeatLane, false
	}
	var patience clocks
	if bursts > 1 && o == write && paced != 0 {
		patience = d.patience(bursts, ready-now)
	}
	b.forget(r.floor)

	// Try the earliest activate that the bank and rank allow, and move on past
	// whatever the access then runs into.
	start := max(ready+d.activateClocks(), r.floor, b.floor[o])
	for t, gap := start, b.after(start); ; {
		t, gap = b.fit(gap, t, s.cycle)
		activate := r.firstFree(t, &rules.activateLanes, activatePacing, paced)
		if gap < len(b.spans) && activate+s.cycle > b.spans[gap].from {
			t = activate
			continue
		}
		if !inSlot || activate < r.unevenUntil { // slots alone keep the limits
			if t = d.uncrowded(r, activate); t > activate {
				continue
			}
		}
		column := r.firstFree(activate+s.toColumn, &rules.columnLanes[o], columnPacing, paced)
		if patience > 0 {
			if batch := r.firstSet(afterWriteLane, span{column, ready + s.toColumn + patience}); batch > column {
				t = batch - s.toColumn
				continue
			}
		}
		d.columns = append(d.columns[:0], column)
		for range bursts - 1 {
			column = r.firstFree(column+s.burstGap, &rules.columnLanes[o], columnPacing, paced)
			d.columns = append(d.columns, column)
		}
		idle := max(activate+s.cycle, column+s.toIdle)
		if activate >= r.refresh.until || activate < r.refresh.until-d.tREFI {
			r.refresh = d.refresh(r.index, activate)
		}
		switch {
		case gap < len(b.spans) && idle > b.spans[gap].from:
			t = b.spans[gap].until
		case idle > r.refresh.from:
			t = r.refresh.until
		case d.oneCommand && column != activate:
			t = column
		default:
			if ready == now { // the search began at the floor
				b.floor[o] = activate
			}
			b.book(gap, span{activate, idle})
			r.stamp(rules.activate, activate)
			for _, column := range d.columns {
				r.stamp(rules.column[o], column)
			}
			if !inSlot {
				r.unevenUntil = max(r.unevenUntil, activate+d.reach)
			}
			if activate-ready > s.cycle+patience {
				r.backlog.add(index, activate)
			}
			if d.observe != nil {
				d.observe(booking{index, o, activate, idle, d.columns})
			}
			return column + s.toDataEnd
		}
	}
}

// skipFullPages raises the floor past pages with no free slot, so that a long
// queue is searched once and not by every request.
func (r *rank) skipFullPages() {
	for n := r.floor >> pageShift; ; n++ {
		if p := r.page(n); ^(p[r.block+noActivateLane] | p[offSlotLane]) != 0 {
			r.floor = max(r.floor, n<<pageShift)
			return
		}
	}
}

// uncrowded returns t if an activate then would keep tFAW and t32AW, and else a
// later clock before which none would. Wherever a full count of activates, from
// first to last, fits in a window, another is barred from last − window to
// first + window.
func (d *dramDevice) uncrowded(r *rank, t clocks) clocks {
	for _, limit := range d.limits {
		near := d.nearby[:0]
		within := span{t - limit.window + 1, t + limit.window}
		for n := within.from >> pageShift; n<<pageShift < within.until; n++ {
			for set := r.page(n)[r.block+activatedLane] & within.bits(n<<pageShift); set != 0; set &= set - 1 {
				near = append(near, n<<pageShift+clocks(bits.TrailingZeros64(set)))
			}
		}
		d.nearby = near
		for i := len(near) - limit.count; i >= 0; i-- {
			if first, last := near[i], near[i+limit.count-1]; last-first < limit.window {
				r.bar(r.block+noActivateLane, span{last - limit.window + 1, first + limit.window})
				return first + limit.window
			}
		}
	}
	return t
}
