package optimizer

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/schemes"
)

// A crowd is one probe under way: a bench for the task, and one for each rival.
type crowd struct {
	parties []party
	benches []*bench // in the FIFO's order
	own     *bench
	// counted is the bench whose losses stand for the task's. A task with few of the
	// jobs would take too long to show them. Since it selects independently, it loses
	// as often as its FIFO is full, which a ghost that takes no room finds sooner.
	counted *bench
	steps   int
}

// newCrowd returns a probe in which each party has the chores that a function gives
// it, started afresh in one period of every so many.
func (t *timing) newCrowd(parties []party, chores func(party) (_ []datapath.Chore, every int)) *crowd {
	c, stations := &crowd{parties: parties}, map[string]*datapath.Station{}
	var all, drain float64
	for n, each := range parties {
		b := each.newBench(each.pattern, each.sides(), each.stations(stations), n)
		b.chores, b.every = chores(each)
		c.benches = append(c.benches, b)
		if all += b.busiest(); each.turns && b.busiest() > 0 {
			drain = max(drain, each.drain(each.pattern, slices.Concat(b.sides...)))
		}
	}
	c.own, c.counted = c.benches[t.place], c.benches[t.place]
	if own := parties[t.place]; c.own.busiest() > 0 && c.own.busiest() < all/3 && own.train == 0 {
		sides := own.sides()
		for _, jobs := range sides {
			for i := range jobs {
				jobs[i].rate *= min(all, 1) / c.own.busiest()
			}
		}
		c.counted = t.newBench(own.pattern, sides, c.own.lane.Stations, len(parties))
		c.counted.ghost, c.benches = true, slices.Insert(c.benches, t.place, c.counted)
	}
	for _, b := range c.benches {
		b.begin(drain)
	}
	return c
}

// sides returns a party's jobs: one list, or one for each of two runs.
func (each party) sides() [][]choice {
	if each.turns {
		return [][]choice{each.choices(each.side(0), each.params), each.choices(each.side(1), each.params)}
	}
	return [][]choice{each.choices(each.pattern, each.params)}
}

// step offers the next job of any party, and reports false if the run can go no further.
func (c *crowd) step() bool {
	first := c.benches[0]
	for _, b := range c.benches[1:] {
		if b.slot < first.slot {
			first = b
		}
	}
	now := first.slot * first.slotTime
	if now > float64(hwmodel.MaxTime) || c.steps%4096 == 0 && first.ctx.Err() != nil {
		return false
	}
	if c.steps%first.period == 0 {
		for _, b := range c.benches {
			if len(b.chores) > 0 && c.steps/first.period%b.every == 0 {
				b.scan.Start(hwmodel.Time(now), b.chores)
			}
		}
	}
	if first.offer(hwmodel.Time(now)); !first.ghost {
		c.steps++
	}
	idle := math.Inf(1)
	if len(c.benches) == 1 { // alone, one long gap is like another
		idle = first.idle
	}
	first.advance(idle)
	return true
}

// elapsed is the slots so far.
func (c *crowd) elapsed() (slots float64) {
	for _, b := range c.benches {
		slots = max(slots, b.latest)
	}
	return slots
}

// newProbe returns a crowd with as much background work as scanVisits says.
func (t *timing) newProbe(parties []party) *crowd {
	return t.newCrowd(parties, func(each party) (chores []datapath.Chore, every int) {
		if each.lightest {
			return nil, 1
		}
		entries, every := each.scanVisits()
		return repeated(each.backgroundChores(), entries), every
	})
}

// A probeGoal ends a probe after so many jobs, or once enough are lost.
type probeGoal struct{ jobs, enough int }

// stepsPerJob ends it too, where the rivals bring most of the jobs.
const stepsPerJob = 4

// stepTo takes one step, and reports false if there is none to take.
func (c *crowd) stepTo(goal probeGoal) bool {
	b := c.counted
	return b.offered < goal.jobs && b.lost < goal.enough && c.steps < stepsPerJob*goal.jobs && !math.IsInf(b.slot, 1) && c.step()
}

// beyond reports whether a goal would have ended the run before now.
func (c *crowd) beyond(goal probeGoal) bool {
	b := c.counted
	return b.offered > goal.jobs || c.steps >= stepsPerJob*goal.jobs || b.lost > goal.enough || b.lost == goal.enough && b.offered > b.latestLost
}

// probe runs a pattern to a goal.
func (t *timing) probe(pat pattern, p schemes.Params, goal probeGoal) finding {
	c := t.resume(pat, p, goal)
	b := c.counted
	if b.busiest() == 0 {
		return finding{}
	}
	for c.stepTo(goal) {
	}
	t.pause(c)
	f := counted(int64(b.lost), int64(b.offered))
	if f.jobs >= t.proof() && f.against(max(t.maxLoss, f.evidence())) == holds {
		t.shown[pat] = append(t.shown[pat], shown{t.chances(pat, p), f})
	}
	return f
}
