package schemes

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/theory/fisher"
	"github.com/lcsim/lcsim/internal/theory/invert"
	"github.com/lcsim/lcsim/workloads"
)

// dualSampling is DS: a SYN opens a record with probability pf, and any other
// packet is looked up with probability pp. Sequence numbers fill in the rest.
func dualSampling() *Scheme {
	s := synGated(PF, func(p Params) Params { return p })
	s.Name, s.Summary = "ds", "Dual Sampling: SYNs at pf, other packets at pp, with sequence numbers"
	s.Params, s.Theory.Refined = []Param{PF, PP, Seq}, true
	return s
}

// synSamplingSeq is PS+SYN+SEQ, which is DS with pf = pp.
func synSamplingSeq() *Scheme {
	s := synGated(PP, func(p Params) Params { return p.With(PF, p.PP) })
	s.Name, s.Summary = "ps-syn-seq", "packet sampling that keeps flows with a sampled SYN, with sequence numbers"
	s.Params, s.Theory.Refined = []Param{PP, Seq}, true
	return s
}

// synSampling is PS+SYN, which also does without sequence numbers.
func synSampling() *Scheme {
	s := synGated(PP, func(p Params) Params { return Params{PF: p.PP, PP: p.PP, Seq: SeqOff} })
	s.Name, s.Summary = "ps-syn", "packet sampling that keeps flows with a sampled SYN"
	s.Params, s.RecordBytes = []Param{PP}, recordBytes
	return s
}

// synGated declares a scheme whose parameters asDS maps onto DS's.
func synGated(synRate Param, asDS func(Params) Params) *Scheme {
	rates := func(p Params) (pf, pp float64) {
		p = asDS(p)
		return float64(p.PF), float64(p.PP)
	}
	return &Scheme{
		Sees:        workloads.SYNFlows,
		RecordBytes: seqRecordBytes,
		FilledBy:    synRate,
		Declare: func(c Config) Declaration {
			return synGatedTable(c, Stress{Name: "non-SYN packets of tracked flows", Rate: PP, Chances: chances{update: c.PP}}, synRate)
		},
		New: func(env Env) Executor {
			env.Params = asDS(env.Params)
			e := &dual{spans: newSpans(env.Seq, env.PP), top: max(env.PF, env.PP)}
			e.table = newTable(env, e.weights)
			e.sampler = NewSampler(e.rng, e.top)
			return e
		},
		Theory: Theory{
			Admits: func(p Params, _ []float64) float64 { return float64(p.Rate(synRate)) },
			Processed: func(p Params, sizes workloads.Sizes) float64 {
				pf, pp := rates(p)
				return pp + (pf-pp)/sizes.Mean()
			},
			Effective: func(p Params, sizes workloads.Sizes) float64 {
				pf, pp := rates(p)
				return pf * (pp + (1-pp)/sizes.Mean())
			},
			FlowVariance: func(p Params, packets float64) float64 {
				pf, pp := rates(p)
				gaps := (packets - 1) * pp // each sample after the SYN stands for a gap of unknown length
				if asDS(p).Seq != SeqOff { // only the last does
					gaps = anyOf(packets-1, hwmodel.Probability(pp))
				}
				return keptWhole(synRate)(p, packets) + gaps*unseenVariance(pp)/pf
			},
			Bounds: perFlow(func(p Params) fisher.Model {
				pf, pp := rates(p)
				if asDS(p).Seq == SeqOff {
					return fisher.SynPS{PF: pf, PP: pp}
				}
				return fisher.DS{PF: pf, PP: pp}
			}),
		},
	}
}

// synGatedTable declares a table that only a sampled SYN enters.
func synGatedTable(c Config, tracked Stress, synRate Param) Declaration {
	return Declaration{
		Structures: []Structure{c.FlowTable()},
		Jobs:       tableJobs(insert),
		Thinnable:  tracked.Rate != "",
		Stresses:   []Stress{tracked, {Name: "SYN packets", SYN: true, Rate: synRate, Chances: chances{insert: c.Rate(synRate)}}},
	}
}

// dual samples at the higher of its two rates, top, and thins the kind of
// packet that has the lower one.
type dual struct {
	table
	sampler Sampler
	top     hwmodel.Probability
	spans   spans
}

// IgnoresHashes spares the run the hashing of millions of flows.
func (e *dual) IgnoresHashes() bool { return !e.usesHashes() }

func (e *dual) Process(b *workloads.Batch) {
	if e.begin(b) && !b.Alternates {
		e.top, e.sampler = e.PP, NewSampler(e.rng, e.PP)
	}
	for _, pick := range e.warm(b, e.sampler.Picks(b)) {
		i := int(pick)
		syn, rate := b.SYN(i), e.PP
		if syn {
			rate = e.PF
		}
		if rate < e.top && e.rng.Float64()*float64(e.top) >= float64(rate) {
			continue
		}
		e.synGatedPacket(b, i, syn, &e.spans)
	}
}

// synGatedPacket handles a selected packet in a table that only a SYN enters.
// A SYN is inserted with no lookup; another packet is looked up, and written
// back if its flow is tracked.
func (t *table) synGatedPacket(b *workloads.Batch, i int, syn bool, sp *spans) {
	s, job := t.find(b, i), lookup
	switch {
	case syn:
		job = insert
	case s > 0:
		job = update
	}
	if !t.admit(b, i, s, job) {
		return
	}
	if syn {
		s = t.hold(b, i, s)
	}
	if s > 0 {
		sp.note(t, b, i, s)
		t.count(b, i, s)
	}
}

func (e *dual) weights(s slot, out *Record) {
	r, pf, pp := &e.records[s], float64(e.PF), float64(e.PP)
	size, exact := e.spans.measure(&e.table, s)
	packets := func(size int64) float64 {
		if e.spans.mode != SeqOff && size > 1 { // only the packets after the last sample are unknown
			return float64(size) + (1-pp)/pp
		}
		return 1 + float64(size-1)/pp
	}
	first, later := float64(r.firstBytes), float64(r.count-1)
	inner := Variance{
		Packets: later * unseenVariance(pp),
		Bytes:   max(0, float64(r.count)*e.meanSquare(s)-first*first) * unseenVariance(pp),
	}
	if e.spans.mode != SeqOff {
		inner.Packets = min(later, 1) * unseenVariance(pp)
	}
	out.Packets, out.Bytes, out.Flows, out.Size = packets(size)/pf, (first+(r.bytes-first)/pp)/pf, 1/pf, packets(size)
	out.Variance, out.Misread = out.keptAt(pf, inner), out.Packets-packets(exact)/pf
}

func (e *dual) Estimate(flows int64, maxSize int, tail bool) ([]float64, error) {
	observed := e.sizes.observed(flows, maxSize, tail)
	if e.Seq == SeqOff && e.PP < 1 {
		return invert.SynPS(observed, float64(e.PP))
	}
	return invert.DS(observed, float64(e.PP))
}

func (e *dual) Likeliest(flows int64, maxSize int, tail bool) ([]float64, error) {
	if e.Seq == SeqOff {
		return e.Estimate(flows, maxSize, tail)
	}
	return invert.LikeliestDS(e.sizes.observed(flows, maxSize, tail), float64(e.PP))
}

func (e *dual) WithTrueSpans() Executor {
	if e.spans.mode != SeqInfer {
		return nil
	}
	other := *e
	other.sizes = e.spans.exact
	return &other
}
