package schemes

import (
	"github.com/lcsim/lcsim/internal/theory/fisher"
	"github.com/lcsim/lcsim/internal/theory/invert"
	"github.com/lcsim/lcsim/workloads"
)

// flowSampling is FS, done by hash: every packet of a selected flow is counted.
func flowSampling() *Scheme {
	return &Scheme{
		Name:        "fs",
		Summary:     "flow sampling: every packet of the flows that a hash selects at pf",
		Params:      []Param{PF},
		RecordBytes: recordBytes,
		FilledBy:    PF,
		Declare: func(c Config) Declaration {
			d := everyJobUpdates(c, "packets of many flows", PF)
			d.WholeFlows = true
			return d
		},
		New: func(env Env) Executor {
			e := &wholeFlows{selector: newSelector(env.PF)}
			e.table = newTable(env, e.weights)
			return e
		},
		Theory: Theory{Admits: admitsByFlow, Processed: rateOf(PF), Bounds: perFlow(wholeFlowModel), FlowVariance: keptWhole(PF)},
	}
}

func admitsByFlow(p Params, _ []float64) float64 { return float64(p.PF) }

func wholeFlowModel(p Params) fisher.Model { return fisher.DS{PF: float64(p.PF), PP: 1} }

// rateOf is the mean sampling rate of a scheme in which it equals a parameter.
func rateOf(name Param) func(Params, workloads.Sizes) float64 {
	return func(p Params, _ workloads.Sizes) float64 { return float64(p.Rate(name)) }
}

type wholeFlows struct {
	table
	selector selector
}

func (e *wholeFlows) Process(b *workloads.Batch) {
	e.begin(b)
	for _, i := range e.warm(b, e.selector.picks(b)) {
		if s := e.reach(b, int(i)); s > 0 {
			e.count(b, int(i), s)
		}
	}
}

// reach looks packet i up and writes its record, opening one if need be. It
// returns no record if the packet is lost or its flow refused.
func (t *table) reach(b *workloads.Batch, i int) slot {
	s := t.find(b, i)
	if !t.admit(b, i, s, update) {
		return absent
	}
	return t.hold(b, i, s)
}

func (e *wholeFlows) weights(s slot, out *Record) {
	r, pf := &e.records[s], float64(e.PF)
	e.sizes.add(int64(r.count), 1)
	out.Packets, out.Bytes, out.Flows, out.Size = float64(r.count)/pf, r.bytes/pf, 1/pf, float64(r.count)
	out.Variance = out.keptAt(pf, Variance{})
}

func (e *wholeFlows) Estimate(flows int64, maxSize int, tail bool) ([]float64, error) {
	return invert.DS(e.sizes.observed(flows, maxSize, tail), 1)
}
