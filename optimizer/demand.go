package optimizer

import (
	"context"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/cost"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// timing answers questions about time for one scheme on one card.
type timing struct {
	ctx      context.Context
	card     linecard.Card
	scheme   *schemes.Scheme
	memories []linecard.Memory
	maxLoss  float64
	// probes[n] is the chance that a lookup in a full table takes n extra reads.
	probes []float64

	sustained map[sustainKey]memory.Throughput
	losses    map[lossKey]float64
}

type sustainKey struct {
	memory int
	load   memory.Load
}

func newTiming(ctx context.Context, p Problem) *timing {
	return &timing{
		ctx: ctx, card: p.Card, scheme: p.Scheme, memories: p.Card.Memories(p.Scheme), maxLoss: float64(p.MaxLoss),
		probes: extraProbes(p.Card), sustained: map[sustainKey]memory.Throughput{}, losses: map[lossKey]float64{},
	}
}

// extraProbes has every lookup walk its whole chain, whose length is Poisson.
// Chains rarer than one in a million are charged one read more than the rest.
func extraProbes(card linecard.Card) []float64 {
	if card.BucketSize == 0 {
		return []float64{1}
	}
	length := distuv.Poisson{Lambda: float64(card.BucketSize) * float64(card.TableFill)}
	var probes []float64
	below := 0.0
	for below < 1-1e-6 {
		next := length.CDF(float64((len(probes)+1)*card.BucketSize - 1))
		probes, below = append(probes, next-below), next
	}
	return append(probes, 1-below)
}

// A demand is one kind of job, and the chance that a slot brings it.
type demand struct {
	rate float64
	job  memory.Job
}

// demands returns what memory k is asked for when the given share of the packets
// takes the scheme's last path and the rest its first, and the chance that a
// packet is selected.
func (t *timing) demands(k int, p schemes.Params, share float64) (demands []demand, selected float64) {
	paths := t.scheme.Paths
	for i, path := range []schemes.Path{paths[0], paths[len(paths)-1]} {
		weight, gate := [...]float64{1 - share, share}[i], float64(p.Rate(path.Gate))
		demands = t.ask(demands, k, weight*gate, path.Always.Plus(path.Sampled))
		if path.Always != (cost.Work{}) {
			demands, gate = t.ask(demands, k, weight*(1-gate), path.Always), 1
		}
		selected += weight * gate
	}
	return demands, selected
}

// ask appends memory k's part of some work, with the probes that collisions add.
func (t *timing) ask(demands []demand, k int, rate float64, work cost.Work) []demand {
	m := t.memories[k]
	job, chance := m.Role.Job(work)
	if rate*chance <= 0 {
		return demands
	}
	keyed := work.Table
	if t.scheme.RecordsIn == cost.Counters {
		keyed = work.Counters
	}
	if keyed == (cost.Accesses{}) || !m.Role.Holds(t.scheme.RecordsIn) || chance < 1 {
		return append(demands, demand{rate * chance, job})
	}
	for extra, p := range t.probes {
		demands = append(demands, demand{rate * p, memory.Job{Reads: job.Reads + extra, Writes: job.Writes}})
	}
	return demands
}

func (t *timing) flat(k int) bool { return t.memories[k].Part.Spec().Kind == memory.KindFlat }

func (t *timing) allFlat() bool { return t.flat(0) && t.flat(len(t.memories)-1) }

// access is the time of one access to a flat memory.
func (t *timing) access(k int) hwmodel.Time {
	return t.memories[k].Part.Spec().Access + t.card.Overhead
}

// slots returns how many slots memory k spends on each of an endless supply of
// jobs with so many in flight, and the timing that decides it.
func (t *timing) slots(k int, job memory.Job, outstanding int) (float64, string) {
	if t.flat(k) {
		return t.card.Link.Slots(hwmodel.Time(job.Reads+job.Writes) * t.access(k)), "access time"
	}
	key := sustainKey{k, memory.Load{Reads: job.Reads, Writes: job.Writes, Outstanding: outstanding, Overhead: t.card.Overhead}}
	rate, known := t.sustained[key]
	if !known {
		rate = memory.Sustain(t.memories[k].Part, key.load)
		t.sustained[key] = rate
	}
	return t.card.Link.Slots(hwmodel.Second) / float64(rate.JobsPerSecond), rate.Binding
}

// load is the mean share of memory k's sustained rate that the demands take.
func (t *timing) load(k int, demands []demand) (load float64, binding string) {
	heaviest := 0.0
	for _, d := range demands {
		slots, limit := t.slots(k, d.job, t.memories[k].Outstanding)
		if load += d.rate * slots; d.rate*slots > heaviest {
			heaviest, binding = d.rate*slots, limit
		}
	}
	return load, binding
}

// pathLoad is memory k's load when every packet takes the scheme's i-th path.
func (t *timing) pathLoad(k int, p schemes.Params, i int) (float64, string) {
	demands, _ := t.demands(k, p, float64(i))
	return t.load(k, demands)
}

// worstLoad is memory k's highest load over the paths.
func (t *timing) worstLoad(k int, p schemes.Params) (most float64, binding string) {
	for i := range t.scheme.Paths {
		if load, limit := t.pathLoad(k, p, i); load > most {
			most, binding = load, limit
		}
	}
	return most, binding
}

// limitRate is the highest value of path i's rate that keeps every memory's mean
// load within 1. A memory that no rate can help is left out.
func (t *timing) limitRate(i int) hwmodel.Probability {
	gate, most := t.scheme.Paths[i].Gate, 1.0
	for k := range t.memories {
		idle, _ := t.pathLoad(k, schemes.Params{}, i)
		full, _ := t.pathLoad(k, schemes.Params{}.With(gate, 1), i)
		if idle <= 1 && full > 1 {
			most = min(most, (1-idle)/(full-idle))
		}
	}
	return hwmodel.Probability(most)
}
