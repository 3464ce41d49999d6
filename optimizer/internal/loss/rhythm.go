package loss

import (
	"fmt"

	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/internal/support/mixer"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
)

// A pipelined port books a job's later accesses ahead, and wastes any gap between them that is too
// short for another. A busy port repeats its gaps, so it keeps the rhythm in which it fell behind, and
// some rhythms are a quarter slower than others, or more. One copy in such a rhythm can fill the FIFO.

// slowdown is how many times as long as usual a model's jobs take in the slowest.
func (f *Finder) slowdown(m *model) (most float64) {
	one, _ := memory.Single(m.Unit.Part)
	if one.Spec().Kind != memory.KindPipelined {
		return 1
	}
	port := memory.Unit{Part: one, Overhead: m.Unit.Overhead, Outstanding: min(m.Unit.InFlight(), one.Spec().Outstanding)}
	most = 1
	for _, streams := range m.jobs {
		var usual, slow float64
		for _, j := range slices.Concat(streams...) {
			work := j.Chance * float64(j.Bursts)
			usual, slow = usual+work, slow+work*f.slowdownOf(j, port)
		}
		if usual > 0 {
			most = max(most, slow/usual)
		}
	}
	return most
}

// slowdownOf is that of one job. The slowest rhythms of three stages or more are too rare to be found
// by trying, so wherever a port has rhythms at all they are taken to be as slow as any that is known.
func (f *Finder) slowdownOf(j job, port memory.Unit) float64 {
	const slowestKnown = 1.5 // a thousand tries on each of many ports and jobs have met 1.48
	most, stages := 1.0, 1
	for i, a := range j.Accesses {
		if i > 0 && a.Waits && !j.Hot { // a hot flow's jobs wait for each other, and not for the port
			question := fmt.Sprint(offer.Describe(port), a.Write)
			most = max(most, f.rhythms.Recall(question, func() float64 { return slowestRhythm(port, a.Write) }))
			stages++
		}
	}
	if most > 1 && stages > 2 {
		return max(most, slowestKnown)
	}
	return most
}

// slowestRhythm returns how many times as long as at first a port may take over jobs of a read and a
// second access, once it has fallen behind from traffic with random gaps.
func slowestRhythm(port memory.Unit, thenWrite bool) float64 {
	const (
		tries       = 200  // of which several meet the slowest rhythms
		fewestTries = 25   // for a very deep port, whose rhythms differ less
		shortest    = 128  // jobs in each part of a try
		load        = 0.7  // before each; from a half on, it makes no difference
		telling     = 1.05 // more than the ends of a try account for
	)
	station, random := datapath.NewStations([]memory.Unit{port})[0], mixer.Probe.Rand(0)
	job, jobs := []memory.Access{{Bursts: 1}, {Bursts: 1, Waits: true, Write: thenWrite}}, max(4*port.Outstanding, shortest)
	var now hwmodel.Time
	serve := func(meanGap float64) (forEach float64) {
		start := now
		for range jobs {
			now = max(now+hwmodel.Time(meanGap*random.ExpFloat64()), station.FullUntil())
			job[0].Address = random.Uint64()
			job[1].Address = job[0].Address
			station.Serve(now, job, len(job), &datapath.Usage{})
		}
		return float64(now-start) / float64(jobs)
	}
	saturated := func() float64 {
		serve(0) // which fills the places in flight
		return serve(0)
	}
	first, slowest := saturated(), 0.0
	for range max(tries*shortest/jobs, fewestTries) {
		serve(first / load)
		slowest = max(slowest, saturated())
	}
	if slowest < telling*first {
		return 1
	}
	return slowest / first
}

// fallBehind has the memory meet some ordinary jobs, and then more than it can take.
// The gaps between the first decide the rhythm.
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

// spreads returns the models to simulate. Jobs for one entry wait for each other, so few entries
// are the worst. But those waits also jolt a port out of a slow rhythm, and lookups of flows that have
// no record lack them.
func (f *Finder) spreads(o offer.Offer) []*model {
	const many = 1 << 16 // entries, among which too few jobs wait to make a difference
	m := f.newModel(o)
	if m.slowdown == 1 || !slices.ContainsFunc(o.Streams, func(s offer.Stream) bool { return s.Entries < many }) {
		return []*model{m}
	}
	o.Streams = slices.Clone(o.Streams)
	for i := range o.Streams {
		o.Streams[i].Entries = math.MaxInt32
	}
	return []*model{m, f.newModel(o)}
}
