package optimizer

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/internal/theory/queue"
	"github.com/lcsim/lcsim/schemes"
)

// A finding is the share of the selected packets that some traffic loses.
type finding struct {
	loss float64
	jobs int // in the run that showed it; 0 if it was calculated
	// rough marks a calculation that errs high by up to a tenth, so that a loss
	// just past the limit settles nothing.
	rough bool
}

func counted(lost, offered int64) finding {
	return finding{loss: float64(lost) / float64(max(offered, 1)), jobs: int(max(offered, 1))}
}

// An outcome says what is known of a limit.
type outcome int

const (
	holds outcome = iota
	unknown
	fails
)

// A loss of ruleOfThree/n or more would show in n jobs, 19 times in 20.
const ruleOfThree = 3

// evidence is the least loss that the run would have seen; 0 for a calculation.
func (f finding) evidence() float64 {
	if f.jobs == 0 {
		return 0
	}
	return min(1, ruleOfThree/float64(f.jobs))
}

// against judges the finding. A run shows that a limit holds only if the limit
// is above all that its count leaves likely, with losses in bursts of a few.
func (f finding) against(maxLoss float64) outcome {
	const burst = 4
	switch least := f.evidence(); {
	case f.loss > maxLoss*slack && !(f.rough && f.loss <= 1.1*maxLoss):
		return fails
	case f.loss+2*math.Sqrt(burst*least*f.loss)+least > maxLoss*slack:
		return unknown
	}
	return holds
}

// worse returns the finding that is further from holding.
func (f finding) worse(g finding, maxLoss float64) finding {
	if a, b := f.against(maxLoss), g.against(maxLoss); b > a || b == a && (g.loss > f.loss || g.loss == f.loss && g.evidence() > f.evidence()) {
		return g
	}
	return f
}

type lossKey struct {
	pattern
	params schemes.Params
}

// loss finds what a pattern loses: by calculation if the memories are flat, and
// else by a run.
func (t *timing) loss(pat pattern, p schemes.Params) finding {
	if pat.selected {
		pat.selected, p = slices.ContainsFunc(t.rivals, (*timing).selectsWholeFlows), t.allSelected(p)
	}
	pat = t.withRuns(t.plain(pat), p)
	key := lossKey{pat, p}
	f, known := t.found[key]
	if !known {
		if t.calculable() && pat.train == 0 {
			f.loss, f.rough = t.calculate(pat, p), pat.turns
		} else if t.calculates(pat) {
			f.loss = t.sharedLoss(pat, p)
		} else {
			f = t.execute(pat, p)
		}
		t.found[key] = f
	}
	return f
}

// plain drops from a pattern what makes no difference to this card, so that equal
// questions are answered once. A flat memory does not care whose packets they are.
func (t *timing) plain(pat pattern) pattern {
	chained := t.anyTask((*timing).Chained)
	pat.deepest, pat.uncached = pat.deepest && chained, pat.uncached && t.cacheSize() > 0
	pat.lightest, pat.pooled = pat.lightest && (chained || t.scans() || len(t.rivals) > 0), pat.pooled && t.sharesCalculably(pat)
	if !t.anyTask(func(r *timing) bool { return !r.scattered() }) {
		pat.hotFlows, pat.train, pat.heavy, pat.uncached = 0, 0, 0, false
	}
	if t.calculable() && !t.caches(pat) {
		pat.hotFlows, pat.uncached = 0, false
	}
	return pat
}

// calculate sums the memories' losses, which can only overstate the whole.
func (t *timing) calculate(pat pattern, p schemes.Params) (sum float64) {
	for k := range t.Memories {
		loss := t.flatLoss(k, pat, p, 0)
		if share, piece := t.scanning(k, pat, p); share > 0 {
			loss += share * max(0, t.flatLoss(k, pat, p, piece)-loss)
		}
		sum += loss
	}
	return min(sum, 1)
}

// classes returns what flat memory k sees of the jobs, and the share of them that reach it.
func (t *timing) classes(k int, jobs []choice) (classes []queue.Class, share float64) {
	for _, d := range t.demands(k, jobs) {
		i := slices.IndexFunc(classes, func(c queue.Class) bool { return c.Accesses == d.Bursts })
		if i < 0 {
			i, classes = len(classes), append(classes, queue.Class{Accesses: d.Bursts})
		}
		classes[i].Rate += d.rate
		share += d.rate / selected(jobs)
	}
	return classes, share
}

// alternation returns what flat memory k sees of two kinds that take turns.
func (t *timing) alternation(k int, pat pattern, p schemes.Params) (a queue.Alternation, share float64) {
	a = queue.Alternation{Access: t.link.Slots(t.Memories[k].FlatBurst()), Depth: t.Memories[k].FIFO, Resolution: t.maxLoss, Quick: pat.quick}
	for i := range a.Kinds {
		classes, reach := t.classes(k, t.choices(pat.side(i), p))
		a.Kinds[i], share = classes, max(share, reach)
	}
	return a, share
}

// flatLoss is the loss at flat memory k, while background work goes on in pieces
// of so many bursts, if any.
func (t *timing) flatLoss(k int, pat pattern, p schemes.Params, piece int) float64 {
	if pat.turns {
		a, share := t.alternation(k, pat, p)
		if len(a.Kinds[0]) == 0 || len(a.Kinds[1]) == 0 { // the memory sees one kind, with pauses
			return max(t.flatLoss(k, pat.side(0), p, piece), t.flatLoss(k, pat.side(1), p, piece))
		}
		// A piece delays a job by less than a job would, so it costs at most one place.
		if a.Depth -= min(piece, 1); a.Depth < 0 {
			return share
		}
		return share * a.Loss(pat.runs)
	}
	classes, share := t.classes(k, t.choices(pat, p))
	blocked := func(tries float64) float64 {
		tried := slices.Clone(classes)
		for i := range tried {
			tried[i].Rate *= tries
		}
		access, depth := t.link.Slots(t.Memories[k].FlatBurst()), t.Memories[k].FIFO
		if pat.quick && piece == 0 {
			return queue.Estimate(access, depth, tried...)
		}
		return queue.Loss(access, depth, piece, tried...)
	}
	if loss := blocked(1); t.Memories[k].Name != t.task.CarryTo || loss < 1e-9 {
		return loss * share
	}
	// A carry that finds no room is tried again by the counter's next packet. If
	// there are x tries for each carry that is due, x·(1 − blocked) get through,
	// and those are the carries of the packets that were not lost.
	tries := highest(1, 1/share, 1, 1e-6, func(x float64) float64 { return x * (1 - blocked(x)*(1-share)) })
	return tries * blocked(tries) * share
}
