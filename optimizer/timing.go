package optimizer

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/internal/theory/queue"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// timing answers questions about time for one task on one link. It knows the
// scheme by its declaration alone.
type timing struct {
	*datapath.Layout
	ctx     context.Context
	task    linecard.Task
	link    hwmodel.Link
	traffic workloads.Traffic
	maxLoss float64
	chains  chains

	whole  linecard.Pipeline // with the rivals
	index  int               // of the task in it
	other  otherLoad         // which is then its first task
	rivals []*timing
	place  int // how many of them come before the task

	sustained map[sustainKey]memory.Throughput
	visits    map[visitKey]hwmodel.Frequency
	paces     map[int]serialPace // by memory
	declared  declared           // the latest
	err       *error             // set if the declaration is unsound at some rates

	// These depend on the link.
	fastest *timing // the same at line rate, if this link is slower
	found   map[lossKey]finding
	// shown lists, for each pattern that is executed, the rates at which it held.
	shown    map[pattern][]shown
	runs     map[lossKey]queue.Runs // the worst alternation at some rates
	shares   map[pattern]float64    // see safeShare
	paused   []*crowd               // see resume
	heavy    func() pattern         // heavyPattern, once
	flowRate func() flowRate        // findFlowRate, once
}

// declared is a scheme's kinds of packet at some rates.
type declared struct {
	params schemes.Params
	kinds  []schemes.Stress
}

type sustainKey struct {
	leg        *memory.Access
	oneAddress bool
}

// newTiming returns the timing of a pipeline's n-th task.
func newTiming(ctx context.Context, p linecard.Pipeline, n int, maxLoss float64) (*timing, error) {
	task := withSYNs(p, n)
	memories := slices.DeleteFunc(slices.Clone(p.Memories), func(m memory.Unit) bool { return !task.Uses(m.Name) })
	layout, err := datapath.Lay(task.Scheme, task.Config, datapath.Placement{In: task.In, CarryTo: task.CarryTo, NarrowBits: task.NarrowBits}, memories)
	if err != nil {
		return nil, err
	}
	t := &timing{Layout: layout, ctx: ctx, task: task, traffic: p.Traffic, maxLoss: maxLoss, chains: newChains(layout), sustained: map[sustainKey]memory.Throughput{}}
	t.visits, t.paces, t.err = map[visitKey]hwmodel.Frequency{}, map[int]serialPace{}, new(error)
	t.whole, t.index = p, n
	err = t.meet(p, n)
	return t.on(p.Link), err
}

// on returns the timing on another link.
func (t *timing) on(link hwmodel.Link) *timing {
	if link == t.link {
		return t
	}
	other := *t
	other.rivals, other.fastest, other.paused = nil, nil, nil
	for _, r := range t.rivals {
		other.rivals = append(other.rivals, r.on(link))
	}
	other.link, other.found, other.shown = link, map[lossKey]finding{}, map[pattern][]shown{}
	other.runs, other.shares = map[lossKey]queue.Runs{}, map[pattern]float64{}
	other.heavy, other.flowRate = sync.OnceValue(other.heavyPattern), sync.OnceValue(other.findFlowRate)
	return &other
}

// with returns the timing with a change to each of its memories.
func (t *timing) with(change func(*memory.Unit)) *timing {
	p := t.whole
	p.Link, p.Memories = t.link, slices.Clone(p.Memories)
	for k, m := range p.Memories {
		if t.task.Uses(m.Name) {
			change(&p.Memories[k])
		}
	}
	if t.other.share > 0 {
		p.Tasks = slices.Clone(p.Tasks)
		p.Tasks[0], _ = t.other.task(p.Memories[t.memory(p.Tasks[0].In[0])])
	}
	other, _ := newTiming(t.ctx, p, t.index, t.maxLoss) // it was laid out over the same names before
	other.other = t.other
	return other
}

// kinds returns the scheme's kinds of packet at the given rates.
func (t *timing) kinds(p schemes.Params) []schemes.Stress {
	if t.declared.kinds == nil || t.declared.params != p {
		t.declared = declared{p, t.declare(p)}
	}
	return t.declared.kinds
}

func (t *timing) declare(p schemes.Params) []schemes.Stress {
	config := t.Config
	config.Params = p
	d, err := t.task.Scheme.Declaration(config)
	if err != nil || len(d.Stresses) != len(t.Stresses) || len(d.Jobs) != len(t.Jobs) {
		*t.err = cmp.Or(err, fmt.Errorf("the scheme %s declares other jobs or stresses at other rates", t.task.Scheme.Name))
		return t.Stresses
	}
	return d.Stresses
}

// A demand is one leg of a job, and the chance that a slot brings it.
type demand struct {
	rate float64
	*datapath.Leg
}

// demands returns what memory k is asked for by the given jobs.
func (t *timing) demands(k int, jobs []choice) (demands []demand) {
	ask := func(rate float64, legs []datapath.Leg) {
		for i := range legs {
			if legs[i].Memory == k {
				demands = append(demands, demand{rate, &legs[i]})
			}
		}
	}
	for _, c := range jobs {
		if !c.cached {
			ask(c.rate, t.Legs(c.job, c.probes))
		}
		ask(c.rate/float64(int(1)<<t.NarrowBits), t.Carries(c.job))
	}
	return demands
}

func (t *timing) flat(k int) bool { return t.Memories[k].FlatBurst() > 0 }

// calculable reports whether every memory that gets jobs is flat, and the task's alone.
func (t *timing) calculable() bool {
	for job := range t.Jobs {
		if slices.ContainsFunc(slices.Concat(t.Legs(job, 0), t.Carries(job)), func(l datapath.Leg) bool { return !t.flat(l.Memory) }) {
			return false
		}
	}
	return len(t.rivals) == 0
}

// calculates reports whether a pattern's loss is found without a run.
func (t *timing) calculates(pat pattern) bool {
	return t.calculable() && pat.train == 0 || t.sharesCalculably(pat)
}

// slots returns how many slots a memory spends on each of an endless supply of
// legs, and the timing that decides it.
func (t *timing) slots(leg *datapath.Leg, oneAddress bool) (float64, string) {
	if burst := t.Memories[leg.Memory].FlatBurst(); burst > 0 {
		return t.link.Slots(hwmodel.Time(leg.Bursts) * burst), "access time"
	}
	key := sustainKey{&leg.Accesses[0], oneAddress}
	rate, known := t.sustained[key]
	if !known {
		rate = t.Memories[leg.Memory].Sustain(leg.Accesses, oneAddress)
		t.sustained[key] = rate
	}
	return t.link.Slots(hwmodel.Second) / float64(rate.JobsPerSecond), rate.Binding
}

// jobLoad is the mean share of memory k's sustained rate that the jobs take.
func (t *timing) jobLoad(k int, jobs []choice) (load float64, binding string) {
	heaviest := 0.0
	for _, d := range t.demands(k, jobs) {
		slots, limit := t.slots(d.Leg, false)
		if load += d.rate * slots; d.rate*slots > heaviest {
			heaviest, binding = d.rate*slots, limit
		}
	}
	return load, binding
}

// load is memory k's load, routines and rivals included, when every packet is of one kind.
func (t *timing) load(k int, p schemes.Params, kind int) (float64, string) {
	load, binding := t.jobLoad(k, t.choices(pure(kind), p))
	jobs, routines := t.rivalLoad(k, kind)
	return load + t.routineLoad(k) + jobs + routines, binding
}

// worstLoad is memory k's highest load, and the kind of packet that brings it.
func (t *timing) worstLoad(k int, p schemes.Params) (most float64, kind int, binding string) {
	for i := range t.Stresses {
		if load, limit := t.load(k, p, i); load > most {
			most, kind, binding = load, i, limit
		}
	}
	return most, kind, binding
}

// slack forgives the rounding in a rate that lies exactly on a limit.
const slack = 1 + 1e-9

// fits reports whether every mean load is within 1.
func (t *timing) fits(p schemes.Params) bool {
	for k := range t.Memories {
		if load, _, _ := t.worstLoad(k, p); load > slack {
			return false
		}
	}
	return true
}

// limitRate is the highest value of a kind's rate that keeps every memory's mean
// load within 1. A memory that no rate can help is left out.
func (t *timing) limitRate(p schemes.Params, kind int) hwmodel.Probability {
	most := hwmodel.Probability(1)
	for k := range t.Memories {
		most = min(most, cmp.Or(t.limitRateIn(k, p, kind), 1))
	}
	return most
}

// limitRateIn is that value for memory k, or 0 if there is none.
func (t *timing) limitRateIn(k int, p schemes.Params, kind int) hwmodel.Probability {
	load := func(rate float64) float64 {
		load, _ := t.load(k, p.With(t.Stresses[kind].Rate, hwmodel.Probability(rate)), kind)
		return load
	}
	idle, full := load(0), load(1)
	switch {
	case full <= 1:
		return 1
	case idle > 1:
		return 0
	}
	straight := (1 - idle) / (full - idle)
	if off := load(straight); off > slack || off < 1/slack {
		straight = highest(float64(schemes.MinRate), 1, 1, 1e-10, load)
	}
	return hwmodel.Probability(straight)
}

// bytes is what the task and its rivals keep in memory k.
func (t *timing) bytes(k int) (sum hwmodel.Bytes) {
	for each, own := range t.sharing(k, pattern{}, schemes.Params{}) {
		sum += each.Bytes(own)
	}
	return sum
}
