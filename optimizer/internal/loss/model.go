package loss

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
)

// A model is an offer, made ready to be simulated. Its benches share it, and none changes it.
type model struct {
	offer.Offer
	jobs        [2][][]job // by side and stream
	meanChances []float64  // by stream, over both sides
	banks       *bankMap
	groups      int
	sides       int  // 2 if two kinds of packet take turns, and else 1
	plain       *law // the odds as they are

	slotTime float64      // picoseconds
	step     int64        // slots: a train where whole ones are selected, and else 1
	runs     [2]int64     // slots
	slowdown float64      // of the slowest rhythm, which the load allows for
	paces    [2]float64   // of the whole memory, by side
	busier   int          // of the sides
	load     float64      // on that side
	drain    float64      // the slots in which a full memory empties
	settling hwmodel.Time // after which background work has forgotten how it began

	refreshEvery, refreshLasts hwmodel.Time // the second is 0 for one too short to matter
}

// nearlyOne is the load from which a memory is nearly saturated.
const nearlyOne = 0.95

// deepestFIFO is the most that a simulation credits, unless more jobs are in flight. A deeper FIFO
// fills only at a load above 97%, and takes millions of jobs to do it.
const deepestFIFO = 256

func (f *Finder) newModel(o offer.Offer) *model {
	o.Unit.FIFO = min(o.Unit.FIFO, max(deepestFIFO, o.Unit.InFlight()))
	m := &model{Offer: o, banks: f.banksOf(o.Unit), slotTime: o.Link.SlotNanoseconds() * float64(hwmodel.Nanosecond), step: 1}
	m.groups, m.sides = m.banks.groups(), 1
	if o.Turns() {
		m.sides = 2
	}
	for side := range m.jobs {
		for _, s := range o.Streams {
			var jobs []job
			for _, asked := range s.Jobs[side] {
				jobs = append(jobs, newJob(asked, s.InTrains))
			}
			m.jobs[side] = append(m.jobs[side], jobs)
			if s.WholeTrains {
				m.step = int64(o.Train)
			}
		}
		score(m.jobs[side])
	}
	m.placeHotFlows()
	m.plain = m.newLaw(wholeMemory, 0)
	m.slowdown = f.Slowdown(o)
	m.measure()
	return m
}

// measure finds the model's times.
func (m *model) measure() {
	for side := range m.sides {
		m.paces[side] = m.pace(m.plain, side)
		if load := m.slowdown * m.paces[side] * m.plain.chance(side); load > m.load || m.plain.chance(m.busier) == 0 {
			m.busier, m.load = side, load
		}
		m.drain = max(m.drain, m.paces[side]*float64(m.Places()), 1)
	}
	m.runs = [2]int64{m.inSteps(m.Runs[0] * m.drain), m.inSteps(m.Runs[1] * m.drain)}
	for _, s := range m.Streams {
		m.meanChances = append(m.meanChances, m.overBothSides(func(side int) float64 { return offer.Chance(s.Jobs[side]) }))
	}
	const (
		visits  = 8 // of a read and a write, one after another
		telling = 8 // a refresh matters if it lasts an eighth of the time in which the memory drains
	)
	m.refreshEvery, m.refreshLasts = Refreshes(m.Unit)
	m.settling = hwmodel.Time(2*visits*m.Piece)*(m.Unit.Part.Spec().Access+m.Unit.Overhead) + m.refreshLasts
	if float64(telling*m.refreshLasts) < m.drain*m.slotTime {
		m.refreshLasts = 0
	}
}

// pace is the slots that the memory spends on each unit of a bottleneck's score, when it is never idle.
func (m *model) pace(l *law, side int) float64 {
	const fills, leastJobs = 8, 2000 // enough to meet a few refreshes
	if l.chance(side) == 0 {
		return 0
	}
	calm := *m
	calm.Piece = 0
	b := newBench(&calm, 0)
	b.saturate(float64(2*m.Places()), l, side)
	b.clearScores()
	slots := b.saturate(float64(fills*m.Places()+leastJobs), l, side)
	return slots / max(b.scores[l.bottleneck][0], 1)
}

// idleShare is that of the busier side. A queue takes about one over it times as many jobs to gain or
// lose some as there are of those.
func (m *model) idleShare() float64 {
	const least = 0.05 // nearer saturation, the loss is counted
	return max(1-m.load, least)
}

// warming is the slots after which a memory has forgotten that it began idle.
func (m *model) warming() float64 {
	const (
		usedShare = 0.75 // of its places, which it must have had time to fill and empty; less understates the loss
		drains    = 4    // which are enough under light load
	)
	return m.drain*min(usedShare/m.idleShare()/m.load, max(drains, 1/m.idleShare())) + float64(m.settling)/m.slotTime
}

// overBothSides is the mean of a figure over the cycle of turns.
func (m *model) overBothSides(figure func(side int) float64) float64 {
	return (figure(0)*float64(m.runs[0]) + figure(1)*float64(m.runs[1])) / float64(m.runs[0]+m.runs[1])
}

// inSteps rounds some slots up to one step or more.
func (m *model) inSteps(slots float64) int64 {
	const most = 1e16 // far from overflow
	return m.step * int64(max(1, math.Ceil(min(slots, most)/float64(m.step))))
}

// placeHotFlows gives every entry of every hot flow its address. Where flows are hashed to entries, as
// many as chance may bring together share the first.
func (m *model) placeHotFlows() {
	type named struct {
		stream int
		name   uint64
	}
	var entries []hotEntry
	flows, first := max(m.HotFlows, 1), map[named]int{}
	addresses := map[named][]uint64{}
	for _, streams := range m.jobs {
		for stream, jobs := range streams {
			for _, j := range jobs {
				for i, a := range j.Accesses {
					if !j.Hot {
						break
					}
					key := named{stream, a.Address}
					distinct := flows - m.sharing(stream, datapath.StructureOf(a)) + 1
					if addresses[key] == nil {
						addresses[key], first[key] = make([]uint64, distinct), len(entries)
						for n := range distinct {
							entries = append(entries, hotEntry{address: &addresses[key][n]})
						}
					}
					j.entries[j.entryOf[i]].hot = addresses[key]
					for flow := range flows {
						e := &entries[first[key]+hotIndex(flow, flows, distinct)]
						e.bursts, e.load = max(e.bursts, a.Bursts), e.load+j.Chance*float64(a.Bursts)
					}
				}
			}
		}
	}
	m.banks.place(entries, m.Unlikely)
}

// hotIndex says which of some distinct entries one of so many hot flows has. Those too many share the first.
func hotIndex(flow, flows, distinct int) int { return max(flow-(flows-distinct), 0) }

// sharing is the most hot flows that have one entry of a stream's structure.
func (m *model) sharing(stream, structure int) int {
	hashed := m.Streams[stream].Hashed
	if hashed == nil || hashed[structure] == 0 {
		return 1
	}
	return fullest(m.HotFlows, hashed[structure], m.Unlikely/float64(len(hashed))) // in any of the structures
}

// A job is an offer's, with the entries that it names.
type job struct {
	offer.Job
	entries []entry
	entryOf []int // by access
	writes  bool
	inTrain bool
	scores  [bottlenecks]float64
}

// An entry is one that a task's jobs name: a structure and a hop.
type entry struct {
	name uint64
	hot  []uint64 // its address for each hot flow, of which the first may stand for several
}

func newJob(asked offer.Job, inTrain bool) job {
	j := job{Job: asked, inTrain: inTrain}
	for _, a := range asked.Accesses {
		i := slices.IndexFunc(j.entries, func(e entry) bool { return e.name == a.Address })
		if i < 0 {
			i, j.entries = len(j.entries), append(j.entries, entry{name: a.Address})
		}
		j.entryOf, j.writes = append(j.entryOf, i), j.writes || a.Write
	}
	return j
}
