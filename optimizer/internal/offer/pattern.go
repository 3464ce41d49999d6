package offer

import (
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/internal/theory/queue"
	"github.com/lcsim/lcsim/schemes"
)

// A Pattern is one traffic of smallest packets, back to back. The zero Pattern is the
// costliest packets, spread over many flows.
type Pattern struct {
	// Kinds are two of the card's kinds of packet. The second is shuffled in as a Share of the
	// packets, or the two take Turns in Runs: zero for those that lose most.
	Kinds [2]int
	Share float64
	Turns bool
	Runs  queue.Runs
	// Quick allows a deep FIFO to be credited with less; see queue.Alternation.
	Quick bool

	HotFlows int // so many flows in turn, and at least one on each port; 0 for all that the card has room for
	Train    int // packets of a flow in a row on its port
	// Heavy is the share of the packets that one flow sends beside all those. It is selected
	// if any is, and sits at the end of the deepest chain.
	Heavy float64

	Selected bool // a task that selects whole flows has selected every one, as it has any hot flow
	Deepest  bool // every flow sits at the end of the deepest chain
	Uncached bool // the coalescing cache catches nothing
	// Lightest leaves out collisions and background work, to show the least that such traffic loses.
	Lightest bool
}

// Pure returns the pattern of one kind of packet.
func Pure(kind int) Pattern { return Pattern{Kinds: [2]int{kind, kind}} }

// side returns the pattern during the runs of one of its kinds.
func (pat Pattern) side(i int) Pattern {
	if pat.Turns {
		pat.Kinds, pat.Turns = Pure(pat.Kinds[i]).Kinds, false
	}
	return pat
}

// A kind is one kind of packet on the link: for each task, which of its own kinds that is.
type kind struct {
	byTask []int
	syn    bool
}

// kindsOf lists every kind that some task declares. The first is the costliest.
func kindsOf(tasks []Task) (kinds []kind) {
	for _, declarer := range tasks {
		for i, declared := range declarer.Kinds {
			k := kind{syn: declared.SYN && i > 0}
			for _, t := range tasks {
				switch {
				case i == 0 || i < len(t.Kinds) && t.Kinds[i].SYN == k.syn:
					k.byTask = append(k.byTask, i)
				case k.syn:
					k.byTask = append(k.byTask, t.Layout.Flood())
				default:
					k.byTask = append(k.byTask, 0)
				}
			}
			if !slices.ContainsFunc(kinds, func(other kind) bool { return slices.Equal(other.byTask, k.byTask) }) {
				kinds = append(kinds, k)
			}
		}
	}
	return kinds
}

// Kinds is how many kinds of packet the card tells apart.
func (c *Card) Kinds() int { return len(c.kinds) }

// Flood is the kind that a SYN flood brings.
func (c *Card) Flood() int {
	return max(0, slices.IndexFunc(c.kinds, func(k kind) bool { return k.syn }))
}

// KindFor returns what one of the card's kinds is to a task.
func (c *Card) KindFor(task, kind int) schemes.Stress {
	return c.Tasks[task].Kinds[c.kinds[kind].byTask[task]]
}

// A choice is one of a task's jobs, and the chance that a slot brings it.
type choice struct {
	chance      float64
	job, probes int
	heavy       bool // it is the heavy flow's
}

// choices appends the jobs that a pattern without turns brings a task.
func (c *Card) choices(jobs []choice, task int, pat Pattern) []choice {
	t := &c.Tasks[task]
	add := func(share float64, heavy bool) {
		kinds, probes := t.Kinds, t.chains.probes
		if heavy || pat.Selected || pat.HotFlows > 0 {
			kinds = t.onceSelected
		}
		if pat.Lightest {
			probes = []float64{1}
		} else if heavy || pat.Deepest {
			probes = append(make([]float64, t.chains.deepest), 1)
		}
		for i, weight := range []float64{1 - pat.Share, pat.Share} {
			for job, selected := range kinds[c.kinds[pat.Kinds[i]].byTask[task]].Chances {
				for n, likely := range probes {
					if chance := share * weight * float64(selected) * likely; chance > 0 {
						jobs = append(jobs, choice{chance, job, n, heavy})
					}
				}
			}
		}
	}
	add(1-pat.Heavy, false)
	if pat.Heavy > 0 {
		add(pat.Heavy, true)
	}
	return jobs
}

// chains is what collisions cost in a full flow table.
type chains struct {
	// probes[n] is the chance that a lookup reads n further buckets. Every lookup is taken to
	// walk its whole chain, whose length is Poisson.
	probes []float64
	// deepest is the most that any flow needs, in 99 tables of 100.
	deepest int
}

func newChains(l *datapath.Layout) (c chains) {
	const (
		rare    = 1e-6 // chains rarer than this are charged one read more than the rest
		unlucky = 0.01
	)
	if !l.Chained() {
		return chains{probes: []float64{1}}
	}
	size := l.Config.BucketSize
	length, shorter := distuv.Poisson{Lambda: float64(size) * float64(l.Config.TableFill)}, 0.0
	for shorter < 1-rare {
		noLonger := length.CDF(float64((len(c.probes)+1)*size - 1))
		c.probes, shorter = append(c.probes, noLonger-shorter), noLonger
	}
	c.probes = append(c.probes, 1-shorter)
	for float64(l.Config.Buckets())*length.Survival(float64((c.deepest+1)*size-1)) > unlucky {
		c.deepest++
	}
	return c
}
