package schemes

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/workloads"
)

// A counting is how an adaptive scheme carries its counts across a fall in rate.
type counting interface {
	// opened readies a new record, whose first packet was just sampled.
	opened(s slot)
	// lower moves a record from one rate to the next, and reports whether it stays.
	lower(s slot, from, to hwmodel.Probability) bool
	// closing comes before the records of an interval are weighed.
	closing()
	weights(s slot) Record
}

// adaptiveScheme declares one of Cohen et al.'s discretized schemes. One that
// holds counts every processed packet of a cached flow, as SH does; the others
// count sampled packets, as NetFlow does.
func adaptiveScheme(s Scheme, holds bool, newCounting func(*adaptive) counting) *Scheme {
	s.Params = append(s.Params, PStart, Mu, Headroom)
	s.FilledBy, s.RecordBytes, s.Theory.Admits = PStart, recordBytes, admitsByPacket(PStart)
	s.Theory.Refined = holds
	var base Param
	if s.Uses(PBase) {
		base = PBase
	}
	s.Declare = func(c Config) Declaration {
		d := everyJobUpdates(c, "packets", PStart)
		if holds {
			d = holding(c, base, c.PStart)
		}
		d.Adapts = true
		return d
	}
	s.Theory.Gaps = func(p Params) Gaps {
		if holds {
			return hybridGaps(p)
		}
		if p.PStart != 0 && p.PStart < 1 {
			return Gaps{Flows: illBehaved, Sizes: illBehaved}
		}
		return Gaps{Flows: illBehaved}
	}
	s.New = func(env Env) Executor {
		if env.PBase == 0 {
			env.PBase = 1
		}
		e := &adaptive{holds: holds}
		e.capacity = max(1, env.Records-int(float64(env.Headroom)*float64(env.Records)+0.999999))
		e.counting = newCounting(e)
		e.table = newTable(env, e.weights)
		e.restart()
		return e
	}
	return &s
}

// adaptive keeps a cache of flows, and multiplies its rate by μ whenever one
// more would pass the cache's capacity.
type adaptive struct {
	table
	counting counting
	holds    bool
	capacity int // Tmax less the headroom

	rate       hwmodel.Probability // on the stream sampled at pbase
	base       Sampler             // picks the packets that are processed
	opens      Sampler             // picks, among those of uncached flows, the ones that open a record
	offered    int64               // packets on the link in this interval, w(F)
	stepWrites int                 // step counts moved by the adaptation under way
	sizeWeights
}

func (e *adaptive) restart() {
	e.rate, e.offered = e.PStart/e.PBase, 0
	e.base, e.opens = NewSampler(e.rng, e.rate), NewSampler(e.rng, 1)
	if e.holds {
		e.base, e.opens = NewSampler(e.rng, e.PBase), e.base
	}
}

// IgnoresHashes spares the run the hashing of millions of flows.
func (e *adaptive) IgnoresHashes() bool { return !e.usesHashes() }

func (e *adaptive) Process(b *workloads.Batch) {
	e.begin(b)
	e.offered += int64(len(b.Flow)) + b.Unmade
	picks, pickedAt := e.base.Picks(b), e.rate
	for _, pick := range e.warm(b, e.countHeld(b, picks, &e.opens, e.capacity, e.counting.opened)) {
		i := int(pick)
		if !e.holds && e.rate < pickedAt && e.rng.Float64()*float64(pickedAt) >= float64(e.rate) {
			continue // the rate has fallen since the batch was sampled
		}
		switch s, write := e.holdLookup(b, i, &e.opens); {
		case write && s > 0:
			e.count(b, i, s)
		case write:
			e.cache(b, i)
		}
	}
}

// cache gives packet i's flow a record. The flow that overfills the cache waits
// in a register, and takes its chance in the adaptation with the others.
func (e *adaptive) cache(b *workloads.Batch, i int) {
	flow, lingering := b.Flow[i], e.Card.Lingering(i)
	if lingering > 0 && e.status.Occupied+lingering >= e.Records {
		e.refuse(flow)
		return
	}
	s := e.open(b.Flows, flow)
	e.status.Peak = max(e.status.Peak, min(e.status.Occupied, e.capacity)+lingering)
	e.counting.opened(s)
	e.count(b, i, s)
	for e.status.Occupied > e.capacity {
		e.adapt(i)
	}
}

func (e *adaptive) adapt(i int) {
	from, cached := e.rate, e.status.Occupied
	e.rate, e.stepWrites = from*e.Mu, 0
	if e.holds {
		e.opens = NewSampler(e.rng, e.rate)
	} else {
		e.base = NewSampler(e.rng, e.rate)
	}
	for s := range e.records {
		if e.records[s].live && !e.counting.lower(slot(s), from, e.rate) {
			e.remove(slot(s))
		}
	}
	e.Card.Adapt(i, Adaptation{Records: cached, Logged: e.stepWrites, Evicted: cached - e.status.Occupied})
}

func (e *adaptive) Flush(at hwmodel.Time) {
	e.status.Rate = e.rate * e.PBase
	e.thinned = e.thinned || e.status.Rate < 1
	e.counting.closing()
	e.table.Flush(at)
	e.restart()
}
