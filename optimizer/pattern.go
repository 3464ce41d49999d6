package optimizer

import (
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/internal/theory/queue"
	"github.com/lcsim/lcsim/schemes"
)

// A pattern is one traffic of smallest packets, back to back, made of the kinds
// of packet that a scheme declares.
type pattern struct {
	kinds [2]int
	// The second kind is shuffled in as a share of the packets, or the two take turns.
	share float64
	turns bool
	runs  queue.Runs // zero for those that lose most
	quick bool       // the loss is for a search, and not a verdict; see queue.Alternation

	hotFlows int // so many flows in turn; 0 for all that the card has room for
	train    int // packets of a flow in a row
	// heavy is the share of the packets that one flow sends beside all those. It
	// is selected if any is, and sits at the end of the deepest chain.
	heavy float64

	selected bool // a scheme that selects whole flows has selected every one
	deepest  bool // every flow sits there
	uncached bool // the coalescing cache catches nothing
	// lightest leaves out collisions and background work, to show the least that
	// such traffic loses.
	lightest bool
	pooled   bool // the loss is that of all the tasks in a FIFO, where that is calculated
}

func pure(kind int) pattern { return pattern{kinds: [2]int{kind, kind}} }

// side returns the pattern during the runs of one of its kinds.
func (pat pattern) side(i int) pattern {
	pat.kinds, pat.turns = pure(pat.kinds[i]).kinds, false
	return pat
}

// A choice is one job, and the chance that a slot brings it.
type choice struct {
	rate        float64
	job, probes int
	heavy       bool // it is the heavy flow's
	cached      bool // the cache absorbs it, all but its carries
}

// choices returns the jobs that a pattern without runs brings.
func (t *timing) choices(pat pattern, p schemes.Params) (jobs []choice) {
	add := func(share float64, p schemes.Params, heavy bool) {
		probes := t.chains.probes
		switch {
		case pat.lightest:
			probes = []float64{1}
		case heavy || pat.deepest:
			probes = append(make([]float64, t.chains.deepest), 1)
		}
		kinds := t.kinds(p)
		for i, weight := range []float64{1 - pat.share, pat.share} {
			for job, chance := range kinds[pat.kinds[i]].Chances {
				for n, likely := range probes {
					if rate := share * weight * float64(chance) * likely; rate > 0 {
						jobs = append(jobs, choice{rate, job, n, heavy, t.caches(pat)})
					}
				}
			}
		}
	}
	if add(1-pat.heavy, p, false); pat.heavy > 0 {
		add(pat.heavy, t.allSelected(p), true)
	}
	return jobs
}

func selected(jobs []choice) (rate float64) {
	for _, c := range jobs {
		rate += c.rate
	}
	return rate
}

// allSelected returns the rates that a flow meets once it has been selected.
func (t *timing) allSelected(p schemes.Params) schemes.Params {
	if t.WholeFlows {
		return p.With(t.Stresses[0].Rate, 1)
	}
	return p
}

// cacheSize is the number of flows that the coalescing caches hold in every structure.
func (t *timing) cacheSize() int {
	size := t.Memories[t.Homes[0][0].Memory].Coalesce
	for _, homes := range t.Homes {
		size = min(size, t.Memories[homes[0].Memory].Coalesce)
	}
	return size
}

func (t *timing) caches(pat pattern) bool {
	return !pat.uncached && !t.scattered() && pat.hotFlows > 0 && pat.hotFlows <= t.cacheSize()
}

// covers reports whether one kind of packet brings jobs at least as often and as
// long as another, in every memory. No mix of the two then loses more than it.
func (t *timing) covers(p schemes.Params, kind, other int) bool {
	both := pattern{kinds: [2]int{kind, other}}
	for _, each := range t.parties(both, p) {
		if each.timing != t && !each.covers(each.params, each.pattern.kinds[0], each.pattern.kinds[1]) {
			return false
		}
	}
	first, second := t.choices(pure(kind), p), t.choices(pure(other), p)
	for k := range t.Memories {
		ours, theirs := t.demands(k, first), t.demands(k, second)
		atLeast := func(demands []demand, bursts int) (rate float64) {
			for _, d := range demands {
				if d.Bursts >= bursts {
					rate += d.rate
				}
			}
			return rate
		}
		if slices.ContainsFunc(theirs, func(d demand) bool { return atLeast(theirs, d.Bursts) > slack*atLeast(ours, d.Bursts) }) {
			return false
		}
	}
	return true
}

// chains is what collisions cost in a full flow table.
type chains struct {
	// probes[n] is the chance that a lookup reads n further buckets. Every lookup
	// is taken to walk its whole chain, whose length is Poisson, and chains rarer
	// than one in a million are charged one read more than the rest.
	probes []float64
	// deepest is the most that any flow needs, in 99 tables of 100.
	deepest int
}

func newChains(l *datapath.Layout) (c chains) {
	if !l.Chained() {
		return chains{probes: []float64{1}}
	}
	size := l.Config.BucketSize
	length, below := distuv.Poisson{Lambda: float64(size) * float64(l.Config.TableFill)}, 0.0
	for below < 1-1e-6 {
		next := length.CDF(float64((len(c.probes)+1)*size - 1))
		c.probes, below = append(c.probes, next-below), next
	}
	c.probes = append(c.probes, 1-below)
	for float64(l.Config.Buckets())*length.Survival(float64((c.deepest+1)*size-1)) > 0.01 {
		c.deepest++
	}
	return c
}
