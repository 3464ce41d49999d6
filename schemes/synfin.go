package schemes

import (
	"github.com/lcsim/lcsim/internal/theory/invert"
	"github.com/lcsim/lcsim/workloads"
)

// synFin is PS+SYN+FIN+SEQ: a sampled SYN opens a record, every FIN is looked
// up, and the two sequence numbers give the flow's size. A flow that never sends
// a FIN counts as one packet.
func synFin() *Scheme {
	share := func(fins func(pf float64) float64) func(Params, workloads.Sizes) float64 {
		return func(p Params, sizes workloads.Sizes) float64 {
			return (float64(p.PF) + fins(float64(p.PF))*(1-sizes.Shares[0])) / sizes.Mean()
		}
	}
	return &Scheme{
		Name:        "syn-fin",
		Summary:     "SYNs at pf and every FIN, with sequence numbers",
		Params:      []Param{PF, Seq},
		Sees:        workloads.SYNFlows,
		Relief:      "ds",
		RecordBytes: seqRecordBytes,
		FilledBy:    PF,
		needsSeq:    true,
		Declare: func(c Config) Declaration {
			return synGatedTable(c, Stress{Name: "FIN packets of tracked flows", FIN: true, Chances: chances{update: 1}}, PF)
		},
		New: func(env Env) Executor {
			e := &endpoints{spans: newSpans(env.Seq, 0)}
			e.table = newTable(env, e.weights)
			e.syns = NewSampler(e.rng, env.PF)
			return e
		},
		Theory: Theory{
			Admits:       admitsByFlow,
			Processed:    share(func(float64) float64 { return 1 }),
			Effective:    share(func(pf float64) float64 { return pf }),
			FlowVariance: keptWhole(PF),
			NeedsFIN:     true,
			Bounds:       perFlow(wholeFlowModel),
			Gaps:         func(Params) Gaps { return Gaps{Bytes: "it sees only the first and last packet of a flow"} },
		},
	}
}

type endpoints struct {
	table
	syns  Sampler
	spans spans
}

func (e *endpoints) Process(b *workloads.Batch) {
	e.begin(b)
	for i := range b.Flow {
		syn := b.SYN(i)
		if syn && !e.syns.pick() || !syn && !b.Steady && !b.FIN(i) {
			continue
		}
		e.synGatedPacket(b, i, syn, &e.spans)
	}
}

func (e *endpoints) weights(s slot, out *Record) {
	size, exact := e.spans.measure(&e.table, s)
	pf := float64(e.PF)
	*out = Record{Packets: float64(size) / pf, Flows: 1 / pf, Size: float64(size), Misread: float64(size-exact) / pf}
	out.Variance = out.keptAt(pf, Variance{})
}

func (e *endpoints) Estimate(flows int64, maxSize int, tail bool) ([]float64, error) {
	return invert.DS(e.sizes.observed(flows, maxSize, tail), 1)
}

func (e *endpoints) WithTrueSpans() Executor {
	if e.spans.mode != SeqInfer {
		return nil
	}
	other := *e
	other.sizes = e.spans.exact
	return &other
}
