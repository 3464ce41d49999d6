package schemes

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
)

// stepNF is SNF: adaptive NetFlow that keeps the count of each rate step.
func stepNF() *Scheme {
	return adaptiveScheme(Scheme{
		Name: "snf", Aliases: []string{"step-nf"}, Steps: true,
		Summary: "step-counting NetFlow: keeps a count for each rate",
	}, false, newStepCounting)
}

// stepSH is SSH: adaptive sample and hold that keeps the count of each rate step.
func stepSH() *Scheme {
	return adaptiveScheme(Scheme{
		Name: "ssh", Aliases: []string{"step-sh"}, Steps: true, Relief: "hybrid-ssh",
		Summary: "step-counting sample and hold",
	}, true, newStepCounting)
}

func hybridSSH() *Scheme {
	return adaptiveScheme(Scheme{
		Name: "hybrid-ssh", Steps: true, Params: []Param{PBase},
		Summary: "ssh on the packets sampled at pbase",
	}, true, newStepCounting)
}

// stepCountBytes is a stored step count in hardware: level, packets, bytes, link.
const stepCountBytes = 1 + 4 + 8 + 4

// stepCounting sets a flow's count aside at each adaptation, and evicts the flows
// whose rank, the least of their packets' random ranks, is above the new rate.
type stepCounting struct {
	*adaptive
	flows   []stepFlow   // by slot
	pool    []storedStep // the first is unused
	spare   int32        // the list of unused pool entries
	stored  int
	steps   []step // of the record being weighed
	weigher stepWeigher
}

type stepFlow struct {
	rank   hwmodel.Probability
	latest int32 // its newest stored step
}

type storedStep struct {
	step
	earlier int32
}

func newStepCounting(e *adaptive) counting {
	return &stepCounting{adaptive: e, pool: make([]storedStep, 1)}
}

func (c *stepCounting) opened(s slot) {
	*at(&c.flows, s) = stepFlow{rank: c.rate * hwmodel.Probability(c.rng.Float64())}
}

func (*stepCounting) closing() {}

func (c *stepCounting) lower(s slot, from, to hwmodel.Probability) bool {
	r, f := &c.records[s], &c.flows[s]
	unranked := r.count
	if f.latest == 0 { // the packet that opened the record has its rank
		unranked--
	}
	if unranked > 0 {
		// The least of n uniform ranks; NetFlow counts only those below the rate.
		least := hwmodel.Probability(-math.Expm1(-c.rng.ExpFloat64() / float64(unranked)))
		if !c.holds {
			least *= from
		}
		f.rank = min(f.rank, least)
	}
	if f.rank >= to {
		c.release(f)
		return false
	}
	if r.count > 0 {
		c.store(f, step{rate: from, packets: float64(r.count), bytes: r.bytes})
		r.count, r.bytes = 0, 0
	}
	return true
}

func (c *stepCounting) store(f *stepFlow, s step) {
	if c.spare == 0 {
		c.spare, c.pool = int32(len(c.pool)), append(c.pool, storedStep{})
	}
	entry := c.spare
	c.spare = c.pool[entry].earlier
	c.pool[entry], f.latest = storedStep{s, f.latest}, entry
	c.stepWrites++
	c.stored++
	c.status.StepBytes = max(c.status.StepBytes, hwmodel.Bytes(c.stored)*stepCountBytes)
}

func (c *stepCounting) release(f *stepFlow) {
	for f.latest != 0 {
		entry := f.latest
		f.latest = c.pool[entry].earlier
		c.pool[entry].earlier, c.spare = c.spare, entry
		c.stored--
	}
}

func (c *stepCounting) weights(s slot) Record {
	r, f := &c.records[s], &c.flows[s]
	c.steps = append(c.steps[:0], step{rate: c.rate, packets: float64(r.count), bytes: r.bytes})
	for entry := f.latest; entry != 0; entry = c.pool[entry].earlier {
		c.steps = append(c.steps, c.pool[entry].step)
	}
	slices.Reverse(c.steps)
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
	return out
}
