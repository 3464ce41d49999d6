package optimizer

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/internal/support/mixer"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// A bench is one task's part in a probe.
type bench struct {
	*timing
	pattern
	sides         [][]choice // one, or those of the two runs
	runs          [2]float64 // in slots
	gaps          [2]float64 // the scale of the gaps between jobs, on each side
	rng           *rand.Rand
	lane          *datapath.Lane
	scan          *datapath.Scan
	chores        []datapath.Chore // started afresh now and then
	period, every int              // in jobs, and in periods

	slotTime, idle float64 // picoseconds; the slots after which the memories have forgotten all
	flows          int
	work           schemes.Work
	ghost          bool // it only looks for room

	slot, latest  float64 // of the next job, and of the one before
	side          int
	sideEnds      float64
	offered, lost int
	latestLost    int // how many had been offered at the latest loss
}

// newBench returns the n-th bench of a crowd.
func (t *timing) newBench(pat pattern, sides [][]choice, stations []*datapath.Station, n int) *bench {
	layout := t.Layout
	if pat.uncached && t.cacheSize() > 0 {
		layout = t.with(func(m *memory.Unit) { m.Coalesce = 0 }).Layout
	}
	b := &bench{
		timing: t, pattern: pat, sides: sides, rng: mixer.Probe.Rand(math.Float64bits(selected(slices.Concat(sides...))) + uint64(n)), period: t.scanPeriod(),
		lane: datapath.NewLane(layout, stations, n, 0), scan: datapath.NewScan("", stations),
		slotTime: t.link.SlotNanoseconds() * float64(hwmodel.Nanosecond), flows: t.flows(), sideEnds: math.Inf(1),
	}
	if t.scattered() {
		b.hotFlows, b.train, b.flows = 0, 0, math.MaxInt32
	}
	for _, m := range t.Memories {
		b.idle = max(b.idle, float64(max(100*(m.Part.Spec().Access+m.Overhead), 20*hwmodel.Microsecond))/b.slotTime)
	}
	for i, jobs := range sides {
		b.gaps[i] = -1 / math.Log1p(-min(selected(jobs), 1))
	}
	return b
}

// busiest is the chance that a slot brings a job, on the busier side.
func (b *bench) busiest() float64 {
	return max(selected(b.sides[0]), selected(b.sides[len(b.sides)-1]))
}

// begin finds the first job. Runs are measured in the slots that the memory takes to drain.
func (b *bench) begin(drain float64) {
	if b.turns {
		b.runs = [2]float64{math.Ceil(b.pattern.runs[0] * drain), math.Ceil(b.pattern.runs[1] * drain)}
		b.sideEnds = b.runs[0]
	}
	if b.slot = math.Inf(1); b.busiest() > 0 {
		b.slot = 0
		b.advance(b.idle)
	}
}

// flows is how many different entries the worst case spreads its jobs over.
func (t *timing) flows() int {
	if t.Find(schemes.FlowTable) >= 0 {
		return t.Config.Records
	}
	return cmp.Or(t.Structures[0].Entries, math.MaxInt32)
}

// drain is the slots that a memory full of the longest of the common jobs takes to drain.
func (t *timing) drain(pat pattern, jobs []choice) (most float64) {
	for k, m := range t.Memories {
		for _, d := range t.demands(k, jobs) {
			if slots, _ := t.slots(d.Leg, pat.hotFlows == 1); d.rate > selected(jobs)/100 {
				most = max(most, slots*float64(m.FIFO+m.InFlight()))
			}
		}
	}
	return max(most, 1)
}

// advance moves on to the next selected packet, and cuts a gap short if it is past idle.
func (b *bench) advance(idle float64) {
	b.latest = b.slot
	unit := 1.0
	if b.WholeFlows && b.train > 0 { // a train is selected whole
		if unit = float64(b.train); b.offered%b.train != 0 {
			b.slot++
			return
		}
	}
	for {
		gap := b.rng.ExpFloat64() * b.gaps[b.side]
		if gap > idle {
			gap = idle * (1 + b.rng.Float64())
		}
		if next := b.slot + 1 + unit*math.Floor(gap); next <= b.sideEnds && len(b.sides[b.side]) > 0 {
			b.slot = next
			return
		}
		b.slot, b.side = b.sideEnds, 1-b.side
		b.sideEnds += b.runs[b.side]
	}
}

// offer offers the next job.
func (b *bench) offer(now hwmodel.Time) {
	jobs, full := b.sides[b.side], func(s *datapath.Station) bool { return !s.Room(now) }
	if b.offered++; b.ghost || len(b.Memories) == 1 && b.Memories[0].Coalesce == 0 {
		if slices.ContainsFunc(b.lane.Stations, full) {
			b.lose() // whatever the job is
			return
		}
	}
	if b.ghost {
		return
	}
	pick, c := b.rng.Float64()*selected(jobs), jobs[len(jobs)-1]
	for _, each := range jobs {
		if pick -= each.rate; pick < 0 {
			c = each
			break
		}
	}
	flow := uint64(b.rng.IntN(b.flows))
	switch {
	case c.heavy && b.flows < math.MaxInt32:
		flow = math.MaxUint32
	case b.hotFlows > 0:
		flow = uint64(b.slot) % uint64(b.hotFlows)
	case b.train > 0:
		flow = mixer.Mix(uint64(b.slot-1)/uint64(b.train)) % uint64(b.flows)
	}
	// A few flows lie unevenly over the banks, so they are dealt afresh now and then.
	for s := range b.Structures {
		b.work.Entries[s] = uint64(b.offered-1)>>14<<32 | flow
	}
	b.work.Job, b.work.Probes = c.job, c.probes
	if _, served := b.lane.Offer(now, &b.work); !served {
		b.lose()
	}
}

func (b *bench) lose() { b.lost, b.latestLost = b.lost+1, b.offered }
