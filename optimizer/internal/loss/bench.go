package loss

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/internal/support/mixer"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
)

// A bench gives a model's jobs to the engine's own station, without making the packets between them.
//
// It does not wait for a job to be lost. Whenever the FIFO fills, it knows for how many slots, and
// each stream loses all that it would bring in those. So one run serves the rarest stream too.
type bench struct {
	*model
	source  *rand.PCG
	random  *rand.Rand
	station *datapath.Station
	scan    *datapath.Scan
	use     datapath.Usage
	feeds   []feed // by stream

	origin hwmodel.Time // of slot 0
	phase  int64        // where slot 0 lies in the cycles of turns and trains
	now    hwmodel.Time // of the latest job
	slept  hwmodel.Time // in long gaps, during which background work was left out
	// saturated has each job come as soon as there is room for it, whatever its slot.
	saturated bool

	scores [bottlenecks][]float64 // by group, since they were last cleared
	// weight says how much slots that are lost now count, and lost sums them by stream.
	weight func(slot int64, stream int) float64
	lost   []float64
	// held, unless it is nil, counts the jobs by how many the memory holds as they come.
	held []float64

	accesses  []memory.Access // scratch
	addresses []uint64        // scratch
}

// A feed is where one stream stands.
type feed struct {
	next      int64 // the slot of its next job
	job       int
	trainLeft int64 // jobs of a whole train that are yet to come
	cache     datapath.Coalescer
}

func newBench(m *model, seed uint64) *bench {
	b := &bench{model: m, source: rand.NewPCG(mixer.Probe.Seed(seed), mixer.Golden), station: datapath.NewStations([]memory.Unit{m.Unit})[0]}
	b.random, b.scan = rand.New(b.source), datapath.NewScan(0, []*datapath.Station{b.station})
	b.station.NeverSkip()
	for _, s := range m.Streams {
		f := feed{cache: datapath.Coalescer{Size: s.Cache}}
		for flow := range min(s.Cache, m.HotFlows) { // it has been in use for long
			f.cache.Use(uint64(flow), true)
		}
		b.feeds = append(b.feeds, f)
	}
	b.scores = [bottlenecks][]float64{wholeMemory: {0}, hotEntries: {0}, oneGroup: make([]float64, m.groups)}
	b.lost = make([]float64, len(m.Streams))
	return b
}

// begin puts slot 0 at a time, and starts from an idle memory at an earlier slot.
func (b *bench) begin(origin hwmodel.Time, first int64) {
	b.origin, b.phase, b.weight = origin, b.random.Int64N(math.MaxInt32)*b.step, nil
	for i := range b.feeds {
		b.feeds[i].trainLeft = 0
	}
	clear(b.lost)
	b.now = b.timeOf(first)
	b.startBackground(b.now)
}

// end lets the memory fall idle, and returns when it has.
func (b *bench) end() hwmodel.Time {
	b.scan.Start(b.now, 0, nil)
	return max(b.now, b.station.Done())
}

func (b *bench) startBackground(at hwmodel.Time) {
	const endless = 1 << 40
	if b.Piece > 0 {
		b.scan.Start(at, 0, []datapath.Chore{{Reads: endless, Writes: endless, Bursts: b.Piece}})
	}
}

func (b *bench) timeOf(slot int64) hwmodel.Time {
	return b.origin + hwmodel.Time(math.Floor(float64(slot)*b.slotTime))
}

// work is the bursts so far.
func (b *bench) work() int64 { return b.use.Bursts + b.scan.Use[0].Bursts }

// turn returns whose turn it is at a slot, and the slot at which that ends.
func (b *bench) turn(slot int64) (side int, ends int64) {
	if b.sides == 1 {
		return 0, math.MaxInt64
	}
	cycle := b.runs[0] + b.runs[1]
	into := ((slot+b.phase)%cycle + cycle) % cycle
	if into < b.runs[0] {
		return 0, slot + b.runs[0] - into
	}
	return 1, slot + cycle - into
}

// run brings the jobs of some slots under a law. Slots are counted in whole steps.
func (b *bench) run(from, until int64, l *law) {
	for from < until {
		side, ends := b.turn(from)
		b.runSide(from, min(ends, until), l, side)
		from = ends
	}
}

func (b *bench) runSide(from, until int64, l *law, side int) {
	for i := range b.feeds {
		b.feeds[i].next = b.nextSelected(from, &l.odds[side][i])
	}
	for {
		stream := 0
		for i := range b.feeds {
			if b.feeds[i].next < b.feeds[stream].next {
				stream = i
			}
		}
		f, odds := &b.feeds[stream], &l.odds[side][stream]
		slot := f.next
		if slot >= until {
			return
		}
		if f.trainLeft == 0 {
			f.job, f.trainLeft = odds.pick(b.random), odds.step
			scores := &b.jobs[side][stream][f.job].scores
			b.scores[wholeMemory][0] += scores[wholeMemory] * float64(odds.step)
			b.scores[hotEntries][0] += scores[hotEntries] * float64(odds.step)
		}
		b.arrive(slot, stream, &b.jobs[side][stream][f.job], l)
		f.trainLeft--
		f.next++
		if f.trainLeft == 0 {
			f.next = b.nextSelected(f.next, odds)
		}
	}
}

func (b *bench) nextSelected(from int64, o *odds) int64 {
	const never = 1e17 // slots: past any run, and far from overflow
	passedOver := min(b.random.ExpFloat64()*o.gap, never/float64(o.step))
	return from + o.step*int64(passedOver)
}

// arrive offers the memory a job.
func (b *bench) arrive(slot int64, stream int, j *job, l *law) {
	s, cache := &b.Streams[stream], &b.feeds[stream].cache
	flow := b.address(slot, stream, j, l)
	if s.Cache > 0 && cache.Absorbs(flow, j.writes) {
		cache.Use(flow, j.writes)
		return
	}
	if b.saturated {
		b.now = max(b.now, b.station.FullUntil())
	} else {
		b.waitUntil(b.timeOf(slot))
	}
	hasRoom := b.station.Room(b.now)
	if b.held != nil {
		b.held[b.station.Held(b.now)]++
	}
	if !hasRoom {
		if s.WholeTrains && b.weight != nil { // whose jobs are not independent of a full FIFO
			b.lost[stream] += b.weight(slot, stream) / b.meanChances[stream]
		}
		return
	}
	b.station.Serve(b.now, b.accesses, j.Bursts, &b.use)
	if s.Cache > 0 {
		cache.Use(flow, j.writes)
	}
	if b.weight != nil && b.station.FullUntil() > b.now {
		b.fill(slot, stream)
	}
}

// waitUntil moves on to a job's time. In a long gap, background work is run only at the end.
func (b *bench) waitUntil(t hwmodel.Time) {
	if b.Piece > 0 && t-b.now > 2*b.settling {
		wakes := t - b.settling - hwmodel.Time(b.random.Float64()*float64(b.settling))
		b.scan.Start(b.now, 0, nil)
		b.startBackground(wakes)
		b.slept += wakes - b.now
	}
	b.now = t
}

// address spells out a job's accesses, scores their groups, and returns the flow that it is of.
func (b *bench) address(slot int64, stream int, j *job, l *law) (flow uint64) {
	addresses, entries := b.addresses[:0], b.Streams[stream].Entries
	for _, e := range j.entries {
		salt := mixer.Mix(uint64(stream+1)<<32 | e.name)
		switch {
		case j.Hot:
			round, port := b.portOf(slot)
			flows := max(b.HotFlows, 1)
			flow = uint64(round*int64(math.Ceil(b.Ports))+port) % uint64(flows)
			addresses = append(addresses, e.hot[hotIndex(int(flow), flows, len(e.hot))])
		case j.inTrain:
			round, port := b.portOf(slot + b.phase)
			flow = mixer.Mix(uint64(round)/uint64(b.Train)+uint64(b.origin)) + uint64(port)
			random := mixer.Mix(flow + salt)
			addresses = append(addresses, b.banks.address(int(mixer.Mix(random)%uint64(b.groups)), random, salt, entries))
		default:
			group := l.group(b.random, b.groups)
			addresses = append(addresses, b.banks.address(group, b.random.Uint64(), salt, entries))
			b.scores[oneGroup][group]++
		}
	}
	b.accesses, b.addresses = append(b.accesses[:0], j.Accesses...), addresses
	for i := range b.accesses {
		b.accesses[i].Address = addresses[j.entryOf[i]]
	}
	return flow
}

// portOf returns the round of the ports that a slot lies in, and the port whose turn it is.
func (b *bench) portOf(slot int64) (round, port int64) {
	if b.Ports <= 1 {
		return slot, 0
	}
	round = int64(math.Floor(float64(slot) / b.Ports))
	return round, slot - int64(math.Ceil(float64(round)*b.Ports))
}

// fill notes that a stream's job has taken the last place. The streams after it lose this slot, and
// all lose those that pass until there is room.
func (b *bench) fill(slot int64, filler int) {
	full := b.station.FullUntil()
	free := slot + max(1, int64(float64(full-b.now)/b.slotTime))
	for b.timeOf(free) < full {
		free++
	}
	if free == slot+1 && filler == len(b.Streams)-1 {
		return
	}
	weight := b.weight(slot, filler)
	for i, s := range b.Streams {
		from := slot
		if i <= filler {
			from++
		}
		for !s.WholeTrains && from < free {
			side, ends := b.turn(from)
			ends = min(ends, free)
			b.lost[i] += weight * float64(ends-from) * offer.Chance(s.Jobs[side]) / b.meanChances[i]
			from = ends
		}
	}
}

// saturate gives the memory so many jobs of one side as fast as it takes them, and returns the slots
// that they took.
func (b *bench) saturate(jobs float64, l *law, side int) (slots float64) {
	b.saturated, b.weight = true, nil
	start := b.now
	b.runSide(0, b.inSteps(jobs/l.chance(side)), l, side)
	b.saturated = false
	return float64(b.now-start) / b.slotTime
}

// fallBehind has the memory meet some ordinary jobs, and then more than it can take.
// The gaps between the first decide a pipelined port's rhythm.
func (b *bench) fallBehind(side int, jobs float64) {
	const (
		withGaps = 0.9 // even where every slot brings a job, a wait for an entry makes a gap in the end
		longest  = 1e6 // slots, after which rarer jobs would meet an idle memory anyway
	)
	lead := *b.plain
	lead.odds[side] = slices.Clone(lead.odds[side])
	for i, o := range lead.odds[side] {
		lead.odds[side][i].setChance(min(o.chance, withGaps))
	}
	b.runSide(0, b.inSteps(min(jobs/lead.chance(side), longest)), &lead, side)
	b.saturate(float64(b.Unit.InFlight()), b.plain, side)
}

func (b *bench) clearScores() {
	for _, scores := range b.scores {
		clear(scores)
	}
}
