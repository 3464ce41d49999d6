package schemes

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/theory/fisher"
	"github.com/lcsim/lcsim/internal/theory/invert"
	"github.com/lcsim/lcsim/workloads"
)

// guidedSampling is SGS: a flow's k-th packet is sampled with probability
// 1/(1 + ε²·k^(2β−1)), with k read from a counter sketch. Its bound and its
// estimator take k as known, as the paper's do, so the sketch's collisions show
// up as error. With KnownPositions the true k is used, as the paper evaluates it.
func guidedSampling() *Scheme {
	return &Scheme{
		Name:        "sgs",
		Summary:     "sketch-guided sampling: samples less as a sketch shows the flow growing",
		Params:      []Param{PP, Beta},
		Defaults:    Params{Beta: 1},
		Relief:      "ps",
		RecordBytes: recordBytes,
		FilledBy:    PP,
		// The sketch and the table get about half of a memory each. No split helps θ while
		// flows outnumber counters: with 500 kB for 200,000 flows, the ℓ2 error is 0.50 at
		// each of 1, 6 and 25 counters to a record.
		CountersPerRecord: int(recordBytes / 4),
		Declare: func(c Config) Declaration {
			const table, guide = 0, 1
			return Declaration{
				Structures: []Structure{table: c.FlowTable(), guide: counterArray(c, 0)},
				Jobs: []Job{
					guideAndRecord: {{Read(guide)}, {Write(guide), Read(table)}, {Write(table)}},
					guideOnly:      {{Read(guide)}, {Write(guide)}},
				},
				Stresses: []Stress{{Name: "first packets of flows", NewFlows: true, Rate: PP, Chances: chances{guideAndRecord: c.PP, guideOnly: 1 - c.PP}}},
			}
		},
		Theory: Theory{
			Admits: func(p Params, theta []float64) float64 {
				sampled, sum := 0.0, 0.0
				for i, share := range theta {
					sampled += (1 - sampled) * guidedRate(p, i+1)
					sum += share * sampled
				}
				return sum
			},
			Processed: func(p Params, sizes workloads.Sizes) float64 {
				counted, sum := 0.0, 0.0
				for i, share := range sizes.Shares {
					counted += guidedRate(p, i+1)
					sum += share * counted
				}
				return sum / sizes.Mean()
			},
			Bounds: perFlow(func(p Params) fisher.Model { return fisher.SGS{Epsilon: p.Epsilon(), Beta: p.Beta} }),
			Gaps:   func(Params) Gaps { return Gaps{Flows: illBehaved} },
			FlowVariance: func(p Params, packets float64) float64 { // the integral of ε²·k^(2β−1)
				return (1/float64(p.PP) - 1) * math.Pow(packets, 2*p.Beta) / (2 * p.Beta)
			},
			Biased: func(p Params) string {
				if p.KnownPositions || p.PP == 1 {
					return ""
				}
				return "the sketch's collisions bias the estimate by an unknown amount"
			},
		},
		New: func(env Env) Executor {
			e := &guided{guide: newCounters(env)}
			e.table = newTable(env, e.weights)
			for k := range e.rates {
				e.rates[k] = guidedRate(env.Params, k+1)
			}
			return e
		},
	}
}

// The jobs of SGS.
const (
	guideAndRecord = iota
	guideOnly
)

// guidedRate is the rate for a flow's k-th packet.
func guidedRate(p Params, k int) float64 {
	return 1 / (1 + (1/float64(p.PP)-1)*math.Pow(float64(k), 2*p.Beta-1))
}

type guided struct {
	table
	guide counters
	rates [4096]float64 // by counter value
	sums  []guidedSums  // by slot
}

// guidedSums weighs each sampled packet by the rate that it was sampled at.
type guidedSums struct {
	packets, bytes float64
	variance       Variance
}

func (e *guided) Process(b *workloads.Batch) {
	e.begin(b)
	for i, flow := range b.Flow {
		index := place(b.Flows.Hash[flow], len(e.guide.values))
		rate, seen := e.rates[0], int(e.guide.values[index])
		if e.KnownPositions {
			seen = int(b.Index[i])
		}
		if !b.Steady && seen < len(e.rates) {
			rate = e.rates[seen]
		} else if !b.Steady {
			rate = guidedRate(e.Params, seen+1)
		}
		job, s, sampled := guideOnly, absent, e.rng.Float64() < rate
		if e.work.Entries[1] = uint64(index); sampled {
			job, s = guideAndRecord, e.find(b, i)
		}
		if !e.admit(b, i, s, job) {
			continue
		}
		if e.guide.increment(index); !sampled {
			continue
		}
		if s = e.hold(b, i, s); s > 0 {
			sums, bytes, variance := at(&e.sums, s), float64(b.Bytes(i)), unseenVariance(rate)
			sums.packets, sums.bytes = sums.packets+1/rate, sums.bytes+bytes/rate
			sums.variance = Variance{sums.variance.Packets + variance, sums.variance.Bytes + variance*bytes*bytes, true}
			e.count(b, i, s)
		}
	}
}

func (e *guided) weights(s slot, out *Record) {
	e.sizes.add(int64(e.records[s].count), 1)
	sums := e.sums[s]
	e.sums[s] = guidedSums{}
	*out = Record{Packets: sums.packets, Bytes: sums.bytes, Variance: sums.variance}
}

func (e *guided) Flush(at hwmodel.Time) {
	e.table.Flush(at)
	e.guide.flush()
	e.status.Saturated = e.guide.status.Saturated
}

func (e *guided) Estimate(flows int64, maxSize int, tail bool) ([]float64, error) {
	return invert.SGS(e.sizes.observed(flows, maxSize, tail), e.Epsilon(), e.Beta)
}
