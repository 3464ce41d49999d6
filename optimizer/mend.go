package optimizer

import (
	"fmt"
	"math"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A remedy that gives a number has been tried: with that one change, and the rates
// as they are, the trials hold.

func needs(options []string) string { return "needs " + strings.Join(options, ", or ") }

// roundDown keeps the leading digits of v, so that a suggested bound still holds.
func roundDown(v float64, digits int) float64 {
	scale := math.Pow(10, float64(digits-1)-math.Floor(math.Log10(v)))
	return math.Floor(v*scale*(1+1e-12)) / scale
}

// lossFix lists the changes that make a point safe, on the given traffic and under
// traffic of many flows.
func (s *solver) lossFix(point Point) string {
	if _, known := s.fixes[point]; !known {
		trials := func(t *timing) []trial { return t.givenTrials(point.Params) }
		if !s.time.safe(point.Params, s.time.manyFlowTrials()...) {
			trials = func(t *timing) []trial { return append(t.manyFlowTrials(), t.givenTrials(point.Params)...) }
		}
		options := s.given.hardwareFixes(point.Params, trials)
		others := s.lowerRates(point)
		if len(others) == 0 || !s.safeOnGiven() {
			others = append(s.strictRates(), s.relief()...)
		}
		s.fixes[point] = needs(append(options, others...))
	}
	return s.fixes[point]
}

// safeOnGiven reports whether the safe rates hold on the given traffic, for all that is known.
func (s *solver) safeOnGiven() bool {
	return s.mostLoss(s.plan.Safe.Params).loss <= s.time.maxLoss*slack
}

// stressFix lists the changes that make a point hold under every stress.
func (s *solver) stressFix(point Point) string {
	options := s.lab.hardwareFixes(point.Params, (*timing).allTrials)
	if !s.lab.calculable() && !s.lab.Chained() && s.lab.safe(point.Params, s.lab.manyFlowTrials()...) { // then few flows are to blame
		cache := "a coalescing cache"
		if s.lab.cacheSize() > 0 {
			cache = "a larger coalescing cache"
		}
		options = append(options, cache)
	}
	return needs(append(options, s.strictRates()...))
}

// strictRates offers --strict, if low enough rates would hold under any traffic.
func (s *solver) strictRates() []string {
	const low = 1e-9
	p := s.fixed
	for _, rate := range rates {
		if s.Scheme.Uses(rate) {
			p = p.With(rate, low)
		}
	}
	if s.Strict || s.time.WholeFlows || !s.lab.fits(p) || s.time.kinds(p)[0].Selected() > 100*low || s.lab.routineShare(p) > 1 {
		return nil
	}
	for _, pat := range s.lab.sequences(pattern{hotFlows: 1, deepest: true, uncached: true}, p) {
		if pat = s.lab.withRuns(s.lab.plain(pat), p); s.lab.calculates(pat) && s.lab.loss(pat, p).against(s.lab.maxLoss) != holds || !s.lab.calculates(pat) && !s.lab.passes(pat, p, shortProbe) {
			return nil
		}
	}
	return []string{"the rates that --strict chooses"}
}

// hardwareFixes lists changes to the memories, each enough by itself.
func (t *timing) hardwareFixes(p schemes.Params, trials func(*timing) []trial) (options []string) {
	var load float64
	var binding string
	for k := range t.Memories {
		if each, _, limit := t.worstLoad(k, p); each > load {
			load, binding = each, limit
		}
	}
	if width, ok := t.wideEnough(p, trials); ok {
		options = append(options, fmt.Sprintf("a width of %d bytes", width))
	}
	switch {
	case t.calculable(), t.sharesCalculably(pattern{}):
		options = append(options, t.slowestSafe(p, trials)...)
	case load > 1:
		options = append(options, fmt.Sprintf("a part more than %.3g times as fast (%s binds)", load, binding))
	}
	const hopelessLoad = 0.97
	if (t.calculable() || t.sharesCalculably(pattern{})) && load <= hopelessLoad {
		options = append(options, t.shallowestSafe(p, trials)...)
	}
	if t.WholeFlows && t.calculable() || t.shuffled(workloads.SingleFlow) {
		if n, ok := t.leastChange(p, trials, t.cacheSize(), linecard.MaxCoalesce, func(m *memory.Unit, n int) { m.Coalesce = n }); ok {
			options = append(options, fmt.Sprintf("a coalescing cache of %d", n))
		}
	}
	if t.NarrowBits > 0 {
		options = append(options, "wider hybrid counters")
	}
	if len(options) == 0 {
		options = []string{"a faster memory"}
	}
	return options
}

// leastChange returns the least n from low to high at which a change to the memories
// is safe. It searches on the pattern that loses most, and then checks the others.
func (t *timing) leastChange(p schemes.Params, trials func(*timing) []trial, low, high int, change func(*memory.Unit, int)) (n int, ok bool) {
	at := func(n int) *timing { return t.with(func(m *memory.Unit) { change(m, n) }) }
	for n = low; t.ctx.Err() == nil; {
		now := at(n)
		if now.safe(p, trials(now)...) {
			return n, true
		}
		works := func(n int) bool {
			then := at(n)
			return then.safe(p, trials(then)...)
		}
		if len(t.Stresses) > 1 { // alternations take long to search
			var worst pattern
			if now.fits(p) {
				_, worst = now.worst(p, trials(now)...)
				worst = now.withRuns(worst, p)
			}
			works = func(n int) bool { return at(n).safe(p, trial{patterns: fixed(worst)}) }
		}
		enough := n
		for step := 1; enough == n || !works(enough); step *= 4 {
			if enough >= high {
				return 0, false
			}
			enough = min(n+step*max(1, (high-low)/64), high)
		}
		n = leastWhole(n+1, enough, works)
	}
	return 0, false
}

// slowestSafe offers the longest safe access time, to three digits, for each flat
// memory that is slower.
func (t *timing) slowestSafe(p schemes.Params, trials func(*timing) []trial) []string {
	var slowest, overhead hwmodel.Time
	for _, m := range t.Memories {
		slowest, overhead = max(slowest, m.FlatBurst()), max(overhead, m.Overhead)
	}
	fewer, ok := t.leastChange(p, trials, -accessIndex(slowest), -1, func(m *memory.Unit, n int) {
		if m.FlatBurst() > accessAt(-n) {
			m.Part, m.Overhead = memory.Flat(accessAt(-n)), 0
		}
	})
	if ok && t.other.share > 0 { // there may be no lookups that take that share of so fast a memory
		_, ok = t.other.task(memory.Unit{Part: memory.Flat(accessAt(-fewer))})
	}
	switch access := accessAt(-fewer); {
	case !ok:
		return nil
	case access > overhead:
		return []string{fmt.Sprintf("memory of %g ns or less", (access - overhead).Nanoseconds())}
	default:
		return []string{fmt.Sprintf("access and overhead of %g ns or less together", access.Nanoseconds())}
	}
}

// shallowestSafe offers the least safe FIFO depth, if it is a modest one.
func (t *timing) shallowestSafe(p schemes.Params, trials func(*timing) []trial) []string {
	const deepest = 256
	fifo, ok := t.leastChange(p, trials, t.Memories[0].FIFO, deepest, func(m *memory.Unit, n int) { m.FIFO = n })
	if !ok {
		return nil
	}
	return []string{fmt.Sprintf("a FIFO of %d", fifo)}
}

// wideEnough returns the width at which every access is one burst, if that is wider
// than now, and safe.
func (t *timing) wideEnough(p schemes.Params, trials func(*timing) []trial) (width hwmodel.Bytes, ok bool) {
	for job := range t.Jobs {
		for _, leg := range t.Legs(job, 0) {
			for _, a := range leg.Accesses {
				if a.Bursts > 1 {
					width = max(width, hwmodel.Bytes(a.Bursts)*t.Memories[leg.Memory].BurstBytes())
				}
			}
		}
	}
	if width == 0 {
		return 0, false
	}
	wide := t.with(func(m *memory.Unit) {
		if own := m.BurstBytes(); own > 0 && own < width {
			m.Width = width
		}
	})
	return width, wide.safe(p, trials(wide)...)
}

// lowerRates offers the safe rates, if there are any and they are lower.
func (s *solver) lowerRates(point Point) []string {
	var lower []string
	for _, rate := range rates {
		if safe := s.plan.Safe.Rate(rate); s.plan.HasSafe && safe < point.Rate(rate) {
			lower = append(lower, fmt.Sprintf("%s ≤ %g", rate, roundDown(float64(safe), 4)))
		}
	}
	if len(lower) == 0 {
		return nil
	}
	if mu := s.plan.Safe.Mu; mu < point.Mu { // which goes with them
		lower = append(lower, fmt.Sprintf("%s ≤ %g", schemes.Mu, mu))
	}
	return []string{strings.Join(lower, " and ")}
}

// relief offers a lighter scheme, if it has a safe rate.
func (s *solver) relief() []string {
	scheme, err := schemes.Lookup(s.Scheme.Relief)
	if err != nil {
		return nil
	}
	p := s.Problem
	p.settled = nil
	p.Scheme, p.Params, p.PPR, p.ESR, p.Policy, p.Trials, p.Analytic = scheme, schemes.Params{}, 0, 0, Safe, 1, true
	if scheme.Uses(schemes.Rows) {
		p.Params.Rows = s.Params.Rows
	}
	other, err := newSolver(s.ctx, p)
	if err != nil {
		return nil
	}
	if other.findSafe(); !other.plan.HasSafe || !other.safeOnGiven() {
		return nil
	}
	rate := other.time.Stresses[0].Rate
	return []string{fmt.Sprintf("%s with %s ≤ %g", scheme.Name, rate, roundDown(float64(other.plan.Safe.Rate(rate)), 4))}
}

func (s *solver) tableFix(table occupancy, p schemes.Params) string {
	rate, limit := s.Scheme.FilledBy, float64(s.MaxLoss)
	safe := min(table.highestRate(p, p.Rate(rate), limit, table.refusal), table.limitRate(p))
	records := leastWhole(1, int(40*table.mean(p))+100, func(n int) bool {
		table.tmax = n
		return table.refusal(p) <= limit && table.mean(p) <= float64(n)
	})
	if !s.Scheme.Uses(rate) {
		return fmt.Sprintf("needs a table of %d records", records)
	}
	return fmt.Sprintf("needs a table of %d records, or %s ≤ %g", records, rate, roundDown(float64(safe), 4))
}
