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

// Slowdown is how many times as long as usual an offer's jobs take in the slowest rhythm.
func (f *Finder) Slowdown(o offer.Offer) float64 {
	const fewestFlows = 4 // fewer hot ones wait for their own entries, and cannot fill a port that has rhythms
	one, _ := memory.Single(o.Unit.Part)
	if one.Spec().Kind != memory.KindPipelined {
		return 1
	}
	port := memory.Unit{Part: one, Overhead: o.Unit.Overhead, Outstanding: min(o.Unit.InFlight(), one.Spec().Outstanding)}
	most := 1.0
	for side := range 2 {
		var usual, extra float64
		for _, s := range o.Streams {
			for _, j := range s.Jobs[side] {
				work := j.Chance * float64(j.Bursts)
				usual += work
				if !j.Hot || o.HotFlows >= fewestFlows {
					extra += work * (f.slowdownOf(j, port) - 1)
				}
			}
		}
		if extra > 0 {
			most = max(most, 1+extra/usual)
		}
	}
	return most
}

// slowdownOf is that of one job. The slowest rhythms of three stages or more are too rare to be found
// by trying, so wherever a port has rhythms at all they are taken to be as slow as any that is known.
func (f *Finder) slowdownOf(j offer.Job, port memory.Unit) float64 {
	const slowestKnown = 1.5 // a thousand tries on each of many ports and jobs have met 1.48
	most, stages := 1.0, 1
	for i, a := range j.Accesses {
		if i > 0 && a.Waits {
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
