package optimizer

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/internal/support/numeral"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/schemes"
)

// A task's error as a target: by its bound, or by execution.

const (
	confirmingSeeds, searchSeeds = 8, 5
	rarely, seldom               = 0.01, 0.1
	// searchSeed parts the seeds of the search from those that confirm what it finds.
	searchSeed = 1 << 40
)

// An aim is a task's target, and what is known of its error.
type aim struct {
	Target
	most float64 // the error that the search allows
	size int     // the k of θk
	// share is θk, and measured holds the errors that runs have shown. It is nil while a bound decides.
	share    float64
	measured map[measuredKey]float64
}

// A measuredKey leaves out the memories. An error is measured only where they lose too little to change it.
type measuredKey struct {
	params  schemes.Params
	records int
}

func newAim(p Problem, t Target) *aim {
	a := &aim{Target: t, most: t.Error, size: p.TargetSize}
	if t.Error > 0 && !t.Query && !t.Heavy {
		a.share = shareAtTarget(p)
	}
	if t.Error > 0 && (a.share == 0 || !p.Scheme.HasBound()) {
		a.measured = map[measuredKey]float64{}
	}
	return a
}

func (a *aim) byRuns() bool { return a.measured != nil }

// shareAtTarget is θk at the target size, among the flows that the scheme sees.
func shareAtTarget(p Problem) float64 {
	shares := p.Traffic.Population(p.Scheme.Sees).Sizes.Shares
	if p.TargetSize > len(shares) {
		return 0
	}
	return shares[p.TargetSize-1]
}

// boundedError is the relative error that a task's bound allows; 0 if it has none.
func (a *aim) boundedError(t *task, p schemes.Params) float64 {
	if a.share == 0 {
		return 0
	}
	b := t.bound(p)
	if b.Missing != "" {
		return 0
	}
	return math.Sqrt(b.Variance) / a.share
}

// rememberingBestLoad returns the scheme with a BestLoad that keeps its last answer. Every
// card of a search asks the same, and the answer takes longer than all the rest.
func rememberingBestLoad(s schemes.Scheme) *schemes.Scheme {
	var mutex sync.Mutex
	var asked []float64
	var size int
	var load float64
	var err error
	if find := s.BestLoad; find != nil {
		s.BestLoad = func(theta []float64, k int) (float64, error) {
			mutex.Lock()
			defer mutex.Unlock()
			if k != size || !slices.Equal(theta, asked) {
				asked, size = slices.Clone(theta), k
				load, err = find(theta, k)
			}
			return load, err
		}
	}
	return &s
}

// inaccuracy says why a group's task misses its error at a card's rates; nil if it meets it.
func (z *sizer) inaccuracy(g *group, c *offer.Card, place int) *shortage {
	t, a := g.tasks[place], z.aims[g.problems[place]]
	if a.Error == 0 {
		return nil
	}
	relative, entriesPerFlow := a.boundedError(t, c.Tasks[place].Params), 64 // by then few flows share a counter
	if a.byRuns() {
		relative, z.err = a.measure(z.ctx, g.design(c, place))
	}
	if a.byRuns() && t.Scheme.RecordBytes > 0 { // which take long to run, and gain little once every flow has one
		entriesPerFlow = 4
	}
	short := &shortage{
		why: fmt.Sprintf("its error is %s at best", numeral.Percent(relative, 3)), wants: [][]resource{{entries}},
		mostEntries: entriesPerFlow * int(max(t.Traffic.Flows, t.seen.Flows)), group: g, problem: g.problems[place],
	}
	if hasFreeRate(t.Problem) {
		short.wants = append(short.wants, []resource{copies, places})
	}
	switch {
	case math.IsInf(relative, 1):
		short.why, short.wants = "it gives no estimate, or no flow is of the kind asked about", moreEntries
	case relative == 0 && !a.byRuns() && t.bound(c.Tasks[place].Params).Missing != "":
		short.why = "its bound cannot be calculated"
	case relative <= a.most:
		return nil
	case relative >= 1:
		short.why = "its error is larger than what it estimates"
	}
	return short
}

// series returns the runs of a design, with no query but the target.
func (a *aim) series(d linecard.Design) *series {
	if a.Query {
		d.Queries = d.Queries[:1]
	} else {
		d.Queries = nil
	}
	d.ErrorSize, d.NoReference = a.size, true
	return newSeries([]linecard.Design{d}, []linecard.Options{{}})
}

// errorOf returns the root-mean-square relative error of some runs on the target, and
// that which their standard errors foretold, or 0. A run with no estimate makes the
// first infinite.
func (a *aim) errorOf(t Trials) (executed, foretold float64) {
	miss, scale, bars, truth := t.TargetMiss, t.TargetTrue.Value, t.TargetError, t.TargetTrue.Value
	switch {
	case a.Query:
		answer := t.Answers[0]
		miss, scale, bars, truth = answer.Error, 1, answer.StdError, answer.Truth.Packets.Value
	case a.Heavy:
		miss, scale, bars, truth = t.PerFlow.HeavyError, 1, ErrorMean{}, t.PerFlow.HeavyFlows.Value
	}
	if miss.Count < t.Count || truth == 0 {
		return math.Inf(1), 0
	}
	if bars.Count == t.Count && bars.Doubt == "" {
		foretold = bars.rootMeanSquare() / truth
	}
	return miss.rootMeanSquare() / scale, foretold
}

// byChanceAbove is how far the root mean square of so many normal errors passes their
// standard deviation with a given chance.
func byChanceAbove(seeds int, chance float64) float64 {
	return math.Sqrt(distuv.ChiSquared{K: float64(seeds)}.Quantile(1-chance) / float64(seeds))
}

// measure returns a design's relative error. The runs' own standard errors are far
// steadier than their errors, and are believed unless those show a bias.
func (a *aim) measure(ctx context.Context, d linecard.Design) (relative float64, _ error) {
	key := measuredKey{d.Params, d.Card.Tmax}
	if known, ok := a.measured[key]; ok {
		return known, nil
	}
	d.Seed += searchSeed
	runs := a.series(d)
	for seeds := 1; seeds <= searchSeeds; seeds += 2 { // two at a time, for two cores
		if err := runs.runTo(ctx, seeds); err != nil {
			return math.Inf(1), err
		}
		executed, foretold := a.errorOf(runs.trials(0))
		if foretold > 0 && executed <= foretold*byChanceAbove(seeds, rarely) {
			relative = foretold
			break
		}
		relative = executed
		if executed > a.most*byChanceAbove(seeds, rarely) || seeds > 1 && executed < a.most/4 {
			break
		}
	}
	a.measured[key] = relative
	return relative, nil
}

// confirm executes a proposal's error; traffic that tests timing alone has none. After a miss the
// next search goes by runs or, if this one did, aims lower.
func (a *aim) confirm(ctx context.Context, d linecard.Design, trials int, s *Sizing) error {
	const tighter = 0.7
	if a.Error == 0 || d.Traffic.Steady() {
		return nil
	}
	s.Seeds = max(confirmingSeeds, trials)
	runs := a.series(d)
	if err := runs.runTo(ctx, s.Seeds); err != nil {
		return err
	}
	t := runs.trials(0)
	s.Executed, _ = a.errorOf(t)
	switch {
	case a.Heavy: // each run's error is a mean over many flows, and scatters far less
		s.Missed = s.Executed-t.PerFlow.HeavyError.Margin > a.Error
	case a.byRuns(): // a search among noisy runs tends to end on a lucky one
		s.Missed = s.Executed > a.Error*byChanceAbove(s.Seeds, seldom)
	default:
		s.Missed = s.Executed > a.Error*byChanceAbove(s.Seeds, rarely)
	}
	if s.Missed && a.byRuns() {
		a.most *= tighter
	} else if s.Missed {
		a.measured = map[measuredKey]float64{}
	}
	return nil
}
