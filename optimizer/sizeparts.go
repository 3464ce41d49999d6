package optimizer

import (
	"cmp"
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// PartFit says whether a part runs the proposal's rates, with its table and FIFO.
type PartFit struct {
	Part     memory.Part
	Shortage string // why not; "" if it does
	// Margin is the rate of jobs that the part sustains, over the most that those rates bring.
	Margin float64
}

func rankParts(parts []PartFit) {
	slices.SortStableFunc(parts, func(a, b PartFit) int {
		return cmp.Or(min(len(a.Shortage), 1)-min(len(b.Shortage), 1), cmp.Compare(b.Margin, a.Margin))
	})
}

// neededRates returns the rates that a part must take. Whole flows come in bursts, so
// for them it is the share of the packets that the proposal's memory takes.
func (z *sizer) neededRates(proposal *Sizing) (needed schemes.Params) {
	needed = z.problem.Params
	for _, rate := range rates {
		needed = needed.With(rate, proposal.Verdict.Chosen.Rate(rate))
	}
	if t := proposal.Verdict.solver.time; t.WholeFlows && !t.traffic.Steady() {
		gate := t.Stresses[0].Rate
		needed = needed.With(gate, max(needed.Rate(gate), hwmodel.Probability(t.safeShare(pure(0)))))
	}
	return needed
}

// tryPart puts a part in place of the proposal's flat memory.
func (z *sizer) tryPart(proposal *Sizing, part memory.Part, needed schemes.Params) PartFit {
	z.step()
	p, fit := z.on(proposal.Hardware, part), PartFit{Part: part}
	p.Trials = 1
	s, err := newSolver(z.ctx, p)
	if z.err = err; err != nil {
		return fit
	}
	defer func() { z.err = cmp.Or(s.err, z.ctx.Err()) }()
	point, load := s.complete(s.start(needed), true), 0.0
	t, params, trials := s.time, point.Params, s.time.plannedTrials()
	for k, m := range s.memories {
		busy, _, _ := t.worstLoad(k, params)
		load = max(load, busy)
		if _, tooSmall := capacityFault(m, t.Bytes(k)); tooSmall {
			fit.Shortage = "too small for the state"
		}
	}
	stressed := t
	if s.Strict {
		stressed, trials = s.lab, s.lab.allTrials()
	}
	switch fit.Margin = 1 / load; {
	case fit.Shortage != "":
	case !t.fits(params):
		fit.Shortage = "too slow on average"
	case t.routineShare(params) > slack || t.adaptsAside() && s.aimed().headroom(params) > float64(params.Headroom)*slack:
		fit.Shortage = "too slow to scan the table"
	case !stressed.withstands(params, trials):
		fit.Shortage = "loses too much in the worst case"
	case s.Traffic.Trace != nil || s.Traffic.Shape.Train > 1:
		point.Params = point.With(t.Stresses[0].Rate, proposal.Verdict.Chosen.Rate(t.Stresses[0].Rate))
		if ok, _ := s.holds(s.design(point)); !ok {
			fit.Shortage = "loses too much on the traffic"
		}
	}
	return fit
}

// withstands is safe for a part with room to spare, without the long runs. Loss rises
// with the load to a power of about the FIFO's depth. Taking half that power, a short
// run that loses nothing on a link so much faster stands for a long one on this link.
func (t *timing) withstands(p schemes.Params, trials []trial) bool {
	depth := slices.MinFunc(t.Memories, func(a, b memory.Unit) int { return a.FIFO - b.FIFO }).FIFO
	holdsFaster := func(pat pattern, jobs int) bool {
		const least, most = 1.25, 4
		boost, link := max(least, math.Pow(ruleOfThree/float64(jobs)/t.maxLoss, 2/float64(depth+1))), t.link
		if boost > most || pat.hotFlows > 0 {
			return false
		}
		link.Rate, link.PacketRate = hwmodel.BitRate(float64(link.Rate)*boost), link.PacketRate*hwmodel.Frequency(boost)
		return t.on(link).passes(pat, p, jobs)
	}
	// The verdict's own run would go on, to measure a loss that is known to be too much.
	surelyFails := func(pat pattern) bool {
		if _, held := t.surely(t.plain(pat), p); held || t.solvable(pat) {
			return false
		}
		return t.losesEnough(pat, p, probeGoal{t.proof(), int(t.maxLoss*slack*float64(t.proof())) + 1})
	}
	var doubtful []pattern
	for _, tr := range trials {
		for _, pat := range tr.patterns(p) {
			if pat = t.withRuns(pat, p); slices.Contains(doubtful, pat) || holdsFaster(pat, shortProbe/6) || holdsFaster(pat, shortProbe) {
				continue
			}
			if pat.hotFlows == 0 && !t.passes(pat, p, 10*shortProbe) {
				return false
			}
			doubtful = append(doubtful, pat)
		}
	}
	for _, pat := range slices.Backward(doubtful) { // the hardest are last, and a run that fails is short
		if surelyFails(pat) || t.lossIn(pat, p).loss > t.maxLoss*slack {
			return false
		}
	}
	return true
}
