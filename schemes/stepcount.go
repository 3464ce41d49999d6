package schemes

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
)

// stepNF is SNF: adaptive NetFlow that keeps the count of each rate step.
func stepNF() *Scheme {
	return stepScheme(Scheme{
		Name: "snf", Aliases: []string{"step-nf"},
		Summary: "step-counting NetFlow: keeps a count for each rate",
	}, false)
}

// stepSH is SSH: adaptive sample and hold that keeps the count of each rate step.
func stepSH() *Scheme {
	return stepScheme(Scheme{
		Name: "ssh", Aliases: []string{"step-sh"}, Relief: "hybrid-ssh",
		Summary: "step-counting sample and hold",
	}, true)
}

func hybridSSH() *Scheme {
	return stepScheme(Scheme{
		Name: "hybrid-ssh", Params: []Param{PBase},
		Summary: "ssh on the packets sampled at pbase",
	}, true)
}

// stepScheme declares an adaptive scheme that keeps its active counts at hand, and
// logs those of earlier steps.
func stepScheme(named Scheme, holds bool) *Scheme {
	s := adaptiveScheme(named, holds, newStepCounting)
	plain := s.Declare
	s.RecordBytes, s.Declare = stepRecord, func(c Config) Declaration {
		d := plain(c)
		d.Structures[0].Fast = true
		d.Structures = append(d.Structures, Structure{Name: "steps", Kind: Log, Bits: 8 * stepCountBytes})
		return d
	}
	return s
}

// stepCountBytes is a stored step count in hardware: level, packets, bytes, link.
const stepCountBytes = 1 + 4 + 8 + 4

// stepCounting sets a flow's count aside at each adaptation, and evicts the flows
// whose rank, the least of their packets' random ranks, is above the new rate.
type stepCounting struct {
	*adaptive
	flows   []stepFlow // by slot
	log     stepLog
	stored  int    // step counts of the cached flows
	steps   []step // of the record being weighed
	weigher stepWeigher
}

type stepFlow struct {
	rank hwmodel.Probability
	// unranked counts the stored packets that rank does not reflect yet. They can
	// only lower it, so they are not drawn for until it would evict the flow.
	unranked      float64
	latest, steps uint32 // its newest entry in the log, and how many it has
}

func newStepCounting(e *adaptive) counting { return &stepCounting{adaptive: e} }

func (c *stepCounting) opened(s slot) {
	f := at(&c.flows, s)
	// The packet that opens the record has this rank, and is counted like the rest.
	f.rank, f.unranked = c.rate*hwmodel.Probability(c.rng.Float64()), -1
}

func (*stepCounting) closing() {}

func (c *stepCounting) lower(s slot, from, to hwmodel.Probability) bool {
	r, f := &c.records[s], &c.flows[s]
	f.unranked += float64(r.count)
	// NetFlow counts only ranks below the rate of the step, so it cannot wait.
	if f.unranked > 0 && (f.rank >= to || !c.holds) {
		least := hwmodel.Probability(-math.Expm1(-c.rng.ExpFloat64() / f.unranked)) // of that many uniform ranks
		if !c.holds {
			least *= from
		}
		f.rank, f.unranked = min(f.rank, least), 0
	}
	if f.rank >= to {
		c.release(f)
		return false
	}
	if r.count > 0 {
		f.latest = c.log.add(loggedStep{rate: from, bytes: r.bytes, packets: r.count, earlier: f.latest})
		f.steps++
		r.count, r.bytes = 0, 0
		c.stepWrites++
		c.stored++
		c.status.StepBytes = max(c.status.StepBytes, hwmodel.Bytes(c.stored)*stepCountBytes)
	}
	return true
}

func (c *stepCounting) release(f *stepFlow) {
	c.stored -= int(f.steps)
	f.steps = 0
	if c.stored == 0 {
		c.log.clear()
	}
}

func (c *stepCounting) weights(s slot) Record {
	r, f := &c.records[s], &c.flows[s]
	c.steps = slices.Grow(c.steps[:0], int(f.steps)+1)[:f.steps+1]
	c.steps[f.steps] = step{rate: c.rate, packets: float64(r.count), bytes: r.bytes}
	c.log.read(f.latest, c.steps[:f.steps])
	c.release(f)

	var out Record
	if c.holds {
		out = c.weigher.held(c.steps, float64(r.firstBytes), c.addSizes)
	} else {
		out = c.weigher.sampled(c.steps)
	}
	if c.PBase < 1 {
		out.Packets, out.Bytes, out.Flows = out.Packets/float64(c.PBase), out.Bytes/float64(c.PBase), 0
	}
	out.Variance = ofPackets(thinnedVariance(out.Variance.Packets, out.Packets, float64(c.PBase)), c.meanSquare(s))
	return out
}
