package schemes

import (
	"math/bits"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/theory/fisher"
	"github.com/lcsim/lcsim/workloads"
)

// MaxClasses is the largest L of ESk.
const MaxClasses = 1 << 24

// evictionSketch is ESk: each flow has one of L priority classes, by its hash,
// and a counter counts only the best class that has reached it.
func evictionSketch() *Scheme {
	return &Scheme{
		Name:    "esk",
		Summary: "eviction sketch: a counter belongs to the best of L classes that reaches it",
		Params:  []Param{Classes},
		Relief:  "ofss",
		Declare: func(c Config) Declaration {
			return Declaration{
				Structures: []Structure{counterArray(c, bits.Len(uint(max(c.Classes, 1)-1)))},
				Jobs:       tableJobs(lookup),
				Stresses:   []Stress{{Name: "packets of owning flows", Chances: chances{update: 1}}},
			}
		},
		Theory: Theory{
			Bounds:       perCounter(func(p Params, alpha float64) fisher.Model { return fisher.Sketch{Load: alpha, Classes: p.Classes} }),
			FlowVariance: func(p Params, packets float64) float64 { return packets * packets * float64(p.Classes-1) },
			Tune: func(p Params, theta []float64, alpha float64, k int) Params {
				if p.Classes == 0 {
					p.Classes = min(fisher.BestClasses(theta, alpha, k), MaxClasses)
				}
				return p
			},
		},
		New: func(env Env) Executor {
			return &eviction{counters: newCounters(env), port: env.Card, classes: env.Classes, owners: make([]uint32, env.Counters)}
		},
	}
}

type eviction struct {
	counters
	port    Port
	work    Work
	classes int
	owners  []uint32 // the higher the class, the better; all start at the worst, 0
	hashes  []uint64
}

func (e *eviction) Process(b *workloads.Batch) {
	e.hashes = Hashes(e.hashes, b)
	hashes := e.hashes
	classes, values, largest := uint64(e.classes), e.values, e.largest
	if b.Steady {
		classes = 1
	}
	owners := e.owners[:len(values)]
	if !e.port.Unhurried() {
		for i := e.port.Shed(0); i < len(hashes); i = e.port.Shed(i + 1) {
			index, class := place(hashes[i], len(values)), uint32(hashes[i]>>32*classes>>32)
			e.work.Job, e.work.Entries[0] = lookup-int(owns(class, owners[index])), uint64(index) // an owner updates
			if e.port.Admit(i, &e.work) {
				contest(&values[index], &owners[index], class, largest)
			}
		}
		return
	}
	writes := 0
	for _, hash := range hashes {
		index := place(hash, len(values))
		writes += int(contest(&values[index], &owners[index], uint32(hash>>32*classes>>32), largest))
	}
	e.port.Charge(update, writes)
	e.port.Charge(lookup, len(hashes)-writes)
}

// owns is 1 if class is at least as good as owner, else 0. That is a coin toss,
// so nothing branches on it.
func owns(class, owner uint32) uint32 { return (owner - class - 1) >> 31 }

// contest applies a packet to a counter, and returns 1 if it was counted.
func contest(value, owner *uint32, class, largest uint32) uint32 {
	counts, kept := owns(class, *owner), *value&-owns(*owner, class)
	*value, *owner = min(kept, largest-counts)+counts, max(*owner, class)
	return counts
}

// Size is the flow's counter, unless another class owns that.
func (e *eviction) Size(hash uint64) float64 {
	index := place(hash, len(e.values))
	if e.owners[index] != uint32(hash>>32*uint64(e.classes)>>32) {
		return 0
	}
	return float64(e.values[index])
}

// Flush estimates the packets from the best class alone, which nothing evicts.
func (e *eviction) Flush(hwmodel.Time) {
	for index, owner := range e.owners {
		if int(owner) == e.classes-1 {
			e.status.Packets += float64(e.values[index]) * float64(e.classes)
		}
	}
	e.status.Variance.addSampled(e.values, e.owners, e.classes-1, 1/float64(e.classes))
	e.flush()
	clear(e.owners)
}

func (e *eviction) Estimate(flows int64, maxSize int, tail bool) ([]float64, error) {
	return e.estimate(flows, maxSize, tail, 1, e.classes)
}
