package schemes

import (
	"math"

	"github.com/lcsim/lcsim/internal/theory/fisher"
	"github.com/lcsim/lcsim/internal/theory/invert"
	"github.com/lcsim/lcsim/workloads"
)

// illBehaved is Cohen et al.'s verdict on inverting packet sampling.
const illBehaved = "its estimator is ill-behaved under packet sampling"

// packetSampling is PS, also known as sampled NetFlow: each packet is counted
// with probability pp.
func packetSampling() *Scheme {
	s := packetSampled(workloads.AllFlows, func(Params) SeqMode { return SeqOff })
	s.Name, s.Aliases, s.Summary = "ps", []string{"nf", "netflow"}, "packet sampling at pp: sampled NetFlow"
	s.Params, s.RecordBytes = []Param{PP}, recordBytes
	return s
}

// packetSamplingSeq is PS+SEQ, which takes a TCP flow's size from the span of
// its sampled sequence numbers.
func packetSamplingSeq() *Scheme {
	s := packetSampled(workloads.TCPFlows, func(p Params) SeqMode { return p.Seq })
	s.Name, s.Summary = "ps-seq", "packet sampling at pp, with sequence numbers"
	s.Params, s.RecordBytes = []Param{PP, Seq}, seqRecordBytes
	s.Theory.CountVariance = spanCountVariance
	return s
}

// spanCountVariance is that of a flow's weight, which follows from its span. At a low
// rate nearly all of it comes from spans of two packets, which a sample seldom has.
func spanCountVariance(params Params, packets float64) float64 {
	p := float64(params.PP)
	if p == 1 {
		return 0
	}
	none := math.Pow(1-p, packets)
	odds := p / (1 - p)
	one, two := packets*none*odds, (packets-1)*none*odds*odds // the chances of those spans
	ofOne, ofTwo := 1/p-1, (2*p-1)/(p*p)-1                    // how far their weights are from 1
	return none + one*ofOne*ofOne + two*ofTwo*ofTwo
}

func packetSampled(sees workloads.Class, seq func(Params) SeqMode) *Scheme {
	return &Scheme{
		Sees:     sees,
		FilledBy: PP,
		Declare:  func(c Config) Declaration { return everyJobUpdates(c, "packets", PP) },
		New: func(env Env) Executor {
			e := &packets{spans: newSpans(seq(env.Params), env.PP), tcpOnly: sees == workloads.TCPFlows}
			e.table = newTable(env, e.weights)
			e.sampler = NewSampler(e.rng, env.PP)
			return e
		},
		Theory: Theory{
			Admits:    admitsByPacket(PP),
			Processed: rateOf(PP),
			Bounds: perFlow(func(p Params) fisher.Model {
				if seq(p) == SeqOff {
					return fisher.PS{P: float64(p.PP)}
				}
				return fisher.PSSeq{P: float64(p.PP)}
			}),
			Gaps: func(p Params) Gaps {
				if seq(p) == SeqOff && p.PP < 1 {
					return Gaps{Flows: illBehaved}
				}
				return Gaps{}
			},
		},
	}
}

// admitsByPacket is Σ θk·(1 − (1−p)^k): any sampled packet opens a record.
func admitsByPacket(rate Param) func(Params, []float64) float64 {
	return func(p Params, theta []float64) float64 {
		sampled, sum := 0.0, 0.0
		rate := float64(p.Rate(rate))
		for _, share := range theta {
			sampled += (1 - sampled) * rate
			sum += share * sampled
		}
		return sum
	}
}

type packets struct {
	table
	sampler Sampler
	spans   spans
	tcpOnly bool
}

// IgnoresHashes spares the run the hashing of millions of flows.
func (e *packets) IgnoresHashes() bool { return !e.usesHashes() }

func (e *packets) Process(b *workloads.Batch) {
	e.begin(b)
	for _, pick := range e.warm(b, e.sampler.Picks(b)) {
		i := int(pick)
		if e.tcpOnly && !b.Flows.TCP(b.Flow[i]) {
			continue
		}
		if s := e.reach(b, i); s > 0 {
			e.spans.note(&e.table, b, i, s)
			e.count(b, i, s)
		}
	}
}

func (e *packets) weights(s slot, out *Record) {
	r, p := &e.records[s], float64(e.PP)
	size, _ := e.spans.measure(&e.table, s)
	out.Packets, out.Bytes = float64(r.count)/p, r.bytes/p
	out.Variance = ofPackets(float64(r.count)*unseenVariance(p), e.meanSquare(s))
	if e.spans.mode != SeqOff || p == 1 {
		// The column sums of the inverse sampling matrix.
		out.Flows = [...]float64{1 / p, (2*p - 1) / (p * p), 1}[min(size, 3)-1]
	}
	if e.spans.mode != SeqOff && size > 1 { // only the packets before the first sample and after the last are unknown
		out.Size = float64(size) + 2*(1-p)/p
	}
}

func (e *packets) Estimate(flows int64, maxSize int, tail bool) ([]float64, error) {
	observed := e.sizes.observed(flows, maxSize, tail)
	switch {
	case e.PP == 1:
		return invert.DS(observed, 1)
	case e.spans.mode == SeqOff:
		return invert.PS(observed, float64(e.PP))
	}
	return invert.PSSeq(observed, float64(e.PP))
}

func (e *packets) WithTrueSpans() Executor {
	if e.spans.mode != SeqInfer {
		return nil
	}
	other := *e
	other.sizes = e.spans.exact
	return &other
}
