package schemes

import (
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/fisher"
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
		Paths:   []Path{{Name: "packets of owning flows", Always: Work{Counters: update}}},
		Relief:  "ofss",
		Sketch:  true,
		model: func(p Params, alpha float64) fisher.Model {
			return fisher.Sketch{Load: alpha, Classes: p.Classes}
		},
		gaps: sketchGaps,
		start: func(env Env) Executor {
			return &eviction{counters: newCounters(env), port: env.Port, classes: env.Classes, owners: make([]uint32, env.Counters)}
		},
	}
}

type eviction struct {
	counters
	port    Port
	classes int
	owners  []uint32 // the higher the class, the better; all start at the worst, 0
	hashes  []uint64
}

func (e *eviction) Process(b *workloads.Batch) {
	e.hashes = slices.Grow(e.hashes[:0], len(b.Flow))[:len(b.Flow)]
	for i, flow := range b.Flow { // a loop of its own lets the cache misses overlap
		e.hashes[i] = b.Flows.Hash[flow]
	}
	classes := uint64(e.classes)
	if b.Steady {
		classes = 1
	}
	for i, hash := range e.hashes {
		index, class := place(hash, len(e.values)), uint32(hash>>32*classes>>32)
		owner, work := e.owners[index], Work{Counters: lookup}
		if class >= owner {
			work.Counters = update
		}
		if !e.port.Admit(i, counterAddress(index), work) || class < owner {
			continue
		}
		if class > owner {
			e.owners[index], e.values[index] = class, 0
		}
		e.increment(index)
	}
}

// Flush estimates the packets from the best class alone, which nothing evicts.
func (e *eviction) Flush(hwmodel.Time) {
	for index, owner := range e.owners {
		if int(owner) == e.classes-1 {
			e.status.Packets += float64(e.values[index]) * float64(e.classes)
		}
	}
	e.flush()
	clear(e.owners)
}

func (e *eviction) Estimate(flows int64, maxSize int, tail bool) ([]float64, error) {
	return e.estimate(flows, maxSize, tail, 1, e.classes)
}
