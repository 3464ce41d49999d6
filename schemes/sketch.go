package schemes

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/theory/fisher"
	"github.com/lcsim/lcsim/workloads"
)

// counterSketch is Sk: every packet increments the counter that its flow hashes to.
func counterSketch() *Scheme {
	return &Scheme{
		Name:    "sk",
		Summary: "counter sketch: every packet increments a hashed counter",
		Relief:  "fss",
		Declare: func(c Config) Declaration { return oneRow(c, Stress{Name: "packets", Chances: chances{update: 1}}) },
		Theory:  Theory{Bounds: perCounter(func(_ Params, alpha float64) fisher.Model { return fisher.Sketch{Load: alpha, Classes: 1} })},
		New: func(env Env) Executor {
			env.PF = 1
			return startSketch(env)
		},
	}
}

// flowSampledSketch is FSS: Sk behind flow sampling. One hash does both jobs,
// its high half selecting and its low half indexing.
func flowSampledSketch() *Scheme {
	return &Scheme{
		Name:    "fss",
		Summary: "flow-sampled sketch: sk on the flows that a hash selects at pf",
		Params:  []Param{PF},
		Declare: func(c Config) Declaration {
			d := oneRow(c, Stress{Name: "packets of many flows", Rate: PF, Chances: chances{update: c.PF}})
			d.WholeFlows, d.Thinnable = true, true
			return d
		},
		New: startSketch,
		Theory: Theory{
			Processed:    rateOf(PF),
			FlowVariance: keptWhole(PF),
			Bounds: perCounter(func(p Params, alpha float64) fisher.Model {
				return fisher.Sketch{Load: float64(p.PF) * alpha, Classes: 1}
			}),
		},
	}
}

func oneRow(c Config, packets Stress) Declaration {
	return Declaration{Structures: []Structure{counterArray(c, 0)}, Jobs: tableJobs(update), Stresses: []Stress{packets}}
}

// optimisedSketch is OFSS: FSS with pf held to α*/α, past which collisions
// destroy more information than the extra flows bring.
func optimisedSketch() *Scheme {
	s := flowSampledSketch()
	s.Name, s.Summary, s.BestLoad = "ofss", "fss with pf tuned to the best load per counter, α*", fisher.AlphaStar
	return s
}

func startSketch(env Env) Executor {
	return &sketch{counters: newCounters(env), port: env.Card, pf: env.PF, selector: newSelector(env.PF)}
}

type sketch struct {
	counters
	port     Port
	work     Work
	pf       hwmodel.Probability
	selector selector
}

func (e *sketch) Process(b *workloads.Batch) {
	for _, i := range e.selector.picks(b) {
		index := place(b.Flows.Hash[b.Flow[i]], len(e.values))
		if e.work.Entries[0] = uint64(index); e.port.Admit(int(i), &e.work) {
			e.increment(index)
		}
	}
}

func (e *sketch) Size(hash uint64) float64 {
	if hash > e.selector.limit {
		return 0
	}
	return float64(e.values[place(hash, len(e.values))])
}

func (e *sketch) Flush(hwmodel.Time) {
	e.status.Variance.addSampled(e.values, nil, 0, float64(e.pf))
	e.status.Packets += e.flush() / float64(e.pf)
}

func (e *sketch) Estimate(flows int64, maxSize int, tail bool) ([]float64, error) {
	return e.estimate(flows, maxSize, tail, e.pf, 1)
}
