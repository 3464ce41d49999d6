package optimizer

import (
	"cmp"
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/schemes"
)

// No formula gives the loss of a banked or pipelined memory, so a probe runs a
// pattern's jobs against it, without making the packets between them. Probes have
// seeds of their own, so what they find does not depend on the user's.

const (
	shortProbe = 30_000
	longProbe  = 3_000_000
)

// proof is the number of jobs that must pass. Where that is cheap, it is enough to
// lose a hundred at the limit.
func (t *timing) proof() int {
	return int(min(max(ruleOfThree/t.maxLoss, min(100/t.maxLoss, 10*shortProbe), shortProbe), longProbe))
}

// shown is rates at which a pattern held, as the chances of its jobs.
type shown struct {
	chances []hwmodel.Probability
	finding
}

func (t *timing) chances(pat pattern, p schemes.Params) []hwmodel.Probability {
	kinds := t.kinds(p)
	return slices.Concat(kinds[pat.kinds[0]].Chances, kinds[pat.kinds[1]].Chances)
}

// held returns the run in which a pattern held at rates that are no lower, if there
// was one, or a calculation that makes a run needless.
func (t *timing) held(pat pattern, p schemes.Params) (f finding, ok bool) {
	chances := t.chances(pat, p)
	runs := t.shown[t.plain(pat)]
	for _, harder := range t.harder(pat) {
		runs = slices.Concat(runs, t.atLineRate().shown[harder])
	}
	for _, s := range runs {
		if slices.EqualFunc(chances, s.chances, func(a, b hwmodel.Probability) bool { return a <= b*slack }) {
			return s.finding, true
		}
	}
	if !t.calculable() {
		f.loss = t.serialLoss(pat, p)
		return f, f.loss <= t.maxLoss/100
	}
	return f, false
}

func (t *timing) atLineRate() *timing { return cmp.Or(t.fastest, t) }

// harder returns the patterns that can only be harder than one, from the hardest: with
// all its packets in one flow, with the traffic's heavy flow, and itself.
func (t *timing) harder(pat pattern) (patterns []pattern) {
	if pat.hotFlows == 0 && pat.train == 0 && !pat.lightest && !t.anyTask(func(r *timing) bool { return r.cacheSize() > 0 || r.Chained() || r.WholeFlows }) {
		hot, heavy := pat, pat
		hot.hotFlows, hot.heavy, heavy.heavy = 1, 0, max(pat.heavy, t.heavy().heavy)
		patterns = []pattern{t.plain(hot), t.plain(heavy)}
	}
	return slices.Compact(append(patterns, t.plain(pat)))
}

// surely is held, after trying the harder patterns at line rate. The verdict needs
// those runs anyway, and one that loses nothing settles all the milder ones.
func (t *timing) surely(pat pattern, p schemes.Params) (finding, bool) {
	lab := t.atLineRate()
	for _, harder := range t.harder(pat) {
		if _, ok := t.held(pat, p); ok || lab == t && harder == t.plain(pat) || t.calculates(pat) {
			break
		}
		lab.probe(harder, p, probeGoal{t.proof(), 1})
	}
	return t.held(pat, p)
}

// execute runs a pattern, unless it has held. So a safe rate that is typed back in
// is not failed by the luck of another run.
func (t *timing) execute(pat pattern, p schemes.Params) finding {
	if f, ok := t.surely(pat, p); ok {
		return f
	}
	const enough = 2000 // losses to measure by
	return t.probe(pat, p, probeGoal{t.proof(), max(enough, int(2*t.maxLoss*float64(t.proof())))})
}

// scanRate is the bursts in each slot that memory k does of endless chores, beside one
// kind of packet. Rates are rounded up by a few percent, so that nearly equal ones get one answer.
func (t *timing) scanRate(k int, chores []datapath.Chore, p schemes.Params, kind int) float64 {
	mostJobs, enough := 125*t.scanPeriod(), 64*t.scanPeriod()
	for _, name := range rates {
		p = p.With(name, hwmodel.Probability(math.Exp2(math.Ceil(32*math.Log2(float64(p.Rate(name))))/32)))
	}
	c := t.newCrowd(t.parties(pure(kind), p), func(each party) ([]datapath.Chore, int) {
		if each.timing != t {
			return nil, 1
		}
		return repeated(chores, enough), 1
	})
	for c.steps < mostJobs && c.own.scan.Use[k].Bursts <= int64(enough) && c.step() {
	}
	return float64(c.own.scan.Use[k].Bursts) / c.elapsed()
}

// repeated returns the chores with n of each kind of access that they have.
func repeated(chores []datapath.Chore, n int) []datapath.Chore {
	chores = slices.Clone(chores)
	for i, c := range chores {
		chores[i].Reads, chores[i].Writes = min(c.Reads, 1)*n, min(c.Writes, 1)*n
	}
	return chores
}

// scanPeriod is the jobs after which a probe starts its background work afresh.
func (t *timing) scanPeriod() (jobs int) {
	for _, m := range t.Memories {
		jobs = max(jobs, 64, 8*datapath.ScanPlaces(m.InFlight()))
	}
	return jobs
}

// scanVisits is how many entries it then visits, and in one period of how many. That
// fills the idle time of a busy memory, and is ten times what light routines need.
func (t *timing) scanVisits() (entries, every int) {
	var load float64
	for k := range t.Memories {
		load = max(load, t.routineLoad(k))
	}
	switch {
	case t.adaptsAside() || load > 0.02:
		return 4 * t.scanPeriod(), 1
	case load > 0.002:
		return t.scanPeriod(), 1
	}
	return t.scanPeriod(), 8
}
