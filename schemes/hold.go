package schemes

import (
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/theory/fisher"
	"github.com/lcsim/lcsim/internal/theory/invert"
	"github.com/lcsim/lcsim/workloads"
)

// sampleAndHold is SH: a packet opens a record with probability pp, and every
// later packet of the flow is counted. So every packet is looked up.
func sampleAndHold() *Scheme {
	return &Scheme{
		Name:        "sh",
		Summary:     "sample and hold: a packet sampled at pp has the rest of its flow counted",
		Params:      []Param{PP},
		Relief:      "hybrid-sh",
		RecordBytes: recordBytes,
		FilledBy:    PP,
		Declare:     func(c Config) Declaration { return holding(c, "", c.PP) },
		New: func(env Env) Executor {
			env.PBase, env.PStart = 1, env.PP
			return startHold(env)
		},
		Theory: Theory{
			Refined: true,
			Admits:  admitsByPacket(PP),
			Processed: func(p Params, sizes workloads.Sizes) float64 {
				held, counted, sum := 0.0, 0.0, 0.0
				for _, share := range sizes.Shares {
					held += (1 - held) * float64(p.PP)
					counted += held
					sum += share * counted
				}
				return sum / sizes.Mean()
			},
			Bounds: perFlow(func(p Params) fisher.Model { return fisher.SH{P: float64(p.PP)} }),
		},
	}
}

// hybridSH applies SH to the packets sampled at pbase.
func hybridSH() *Scheme {
	return &Scheme{
		Name:        "hybrid-sh",
		Summary:     "sample and hold at pstart, on the packets sampled at pbase",
		Params:      []Param{PBase, PStart},
		RecordBytes: recordBytes,
		FilledBy:    PStart,
		Declare:     func(c Config) Declaration { return holding(c, PBase, c.PStart) },
		New:         startHold,
		Theory:      Theory{Refined: true, Admits: admitsByPacket(PStart), Gaps: hybridGaps},
	}
}

// holding declares a table that looks up the packets sampled at the rate base, or
// all if there is none, and that a share opens of the link's packets may enter.
func holding(c Config, base Param, opens hwmodel.Probability) Declaration {
	processed := hwmodel.Probability(1)
	if base != "" {
		processed = c.Rate(base)
	}
	opens = min(opens, processed)
	return Declaration{
		Structures: []Structure{c.FlowTable()},
		Jobs:       tableJobs(lookup),
		Thinnable:  true,
		Stresses: []Stress{
			{Name: "packets of held flows", Rate: base, Chances: chances{update: processed}},
			{Name: "SYN packets", SYN: true, Rate: base, Chances: chances{update: opens, lookup: processed - opens}},
		},
	}
}

func hybridGaps(p Params) Gaps {
	if p.PBase != 0 && p.PBase < 1 {
		return Gaps{Flows: illBehaved}
	}
	return Gaps{}
}

func startHold(env Env) Executor {
	e := &hold{}
	e.table = newTable(env, e.weights)
	e.base, e.opens = NewSampler(e.rng, env.PBase), NewSampler(e.rng, env.PStart/env.PBase)
	return e
}

type hold struct {
	table
	base, opens Sampler
}

// IgnoresHashes spares the run the hashing of millions of flows.
func (e *hold) IgnoresHashes() bool { return !e.usesHashes() }

func (e *hold) Process(b *workloads.Batch) {
	e.begin(b)
	for _, pick := range e.warm(b, e.countHeld(b, e.base.Picks(b), &e.opens, e.Records, func(slot) {})) {
		i := int(pick)
		if s, write := e.holdLookup(b, i, &e.opens); write {
			if s = e.hold(b, i, s); s > 0 {
				e.count(b, i, s)
			}
		}
	}
}

// countHeld is a fast path through the picks, for a card that has time for every
// packet. It deals with as many as it can without asking the card about each,
// stopping at the one that would need more than room records, and returns the rest.
func (t *table) countHeld(b *workloads.Batch, picks []int32, opens *Sampler, room int, opened func(slot)) []int32 {
	if t.timed || !t.Card.Unhurried() {
		return picks
	}
	t.listed = slices.Grow(t.listed[:0], len(picks))
	listed, done := t.listed, 0
	for {
		var passed int
		listed, passed, opens.ahead = t.held.sift(listed, b.Flow, picks[done:], opens.ahead)
		done += passed
		if done == len(picks) || t.status.Occupied >= room {
			break
		}
		opens.ahead = opens.gap()
		opened(t.open(b.Flows, b.Flow[picks[done]]))
	}
	t.warmRecords(b, listed)
	for _, i := range listed {
		t.count(b, int(i), t.slots[b.Flow[i]])
	}
	t.status.Peak = max(t.status.Peak, t.status.Occupied)
	t.Card.Charge(update, len(listed))
	t.Card.Charge(lookup, done-len(listed))
	return picks[done:]
}

// holdLookup looks packet i up. It reports whether the packet is to be counted:
// it was not lost, and its flow is held or opens picked it.
func (t *table) holdLookup(b *workloads.Batch, i int, opens *Sampler) (s slot, write bool) {
	s, job := t.find(b, i), lookup
	if write = s > 0 || opens.pick(); write {
		job = update
	}
	return s, t.admit(b, i, s, job) && write
}

// heldWeights lets the first counted packet stand for 1/rate packets of the
// stream sampled at base, and each later one for itself.
func (t *table) heldWeights(s slot, rate hwmodel.Probability) Record {
	r, base, unseen := &t.records[s], t.PBase, float64(1/rate-1)
	out := Record{
		Packets: (float64(r.count) + unseen) / float64(base),
		Bytes:   (r.bytes + unseen*float64(r.firstBytes)) / float64(base),
	}
	out.Variance = ofPackets(thinnedVariance(unseenVariance(float64(rate)), out.Packets, float64(base)), t.meanSquare(s))
	if base == 1 {
		if out.Flows = 1; r.count == 1 {
			out.Flows += unseen
		}
	}
	return out
}

func (e *hold) weights(s slot, out *Record) {
	count, rate := int64(e.records[s].count), e.PStart/e.PBase
	if e.PBase == 1 {
		e.sizes.add(count, 1)
	} else { // the flows that the record stands for
		e.sizes.add(count, float64(1/rate))
		e.sizes.add(count-1, float64(1-1/rate))
	}
	*out = e.heldWeights(s, rate)
}

func (e *hold) Estimate(flows int64, maxSize int, tail bool) ([]float64, error) {
	observed := e.sizes.observed(flows, maxSize, tail)
	if e.PBase < 1 {
		return hybridSizes(observed, e.PBase, e.PStart/e.PBase)
	}
	return invert.SH(observed, float64(e.PStart))
}

func (e *hold) Likeliest(flows int64, maxSize int, tail bool) ([]float64, error) {
	if e.PBase < 1 {
		return e.Estimate(flows, maxSize, tail)
	}
	return invert.LikeliestSH(e.sizes.observed(flows, maxSize, tail), float64(e.PStart))
}

// hybridSizes is Cohen et al.'s §6.3. The flows by size that were estimated for the
// stream sampled at base, by holding at a rate, are taken as packet sampling's records.
func hybridSizes(flows invert.Observed, base, rate hwmodel.Probability) ([]float64, error) {
	flows.Counts = invert.Held(flows.Counts, float64(rate), false)
	return invert.PS(flows, float64(base))
}
