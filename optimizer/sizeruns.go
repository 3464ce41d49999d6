package optimizer

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
)

// Sizing for an error by execution.

const (
	confirmingSeeds, searchSeeds = 8, 5
	rarely, seldom               = 0.01, 0.1
	// searchSeed parts the seeds of the search from those that confirm what it finds.
	searchSeed = 1 << 40
)

type measuredKey struct {
	params  schemes.Params
	records int
}

// A measurement is what some runs show of a card's relative error.
type measurement struct {
	relative float64
	// noisy says that it took all the seeds, and that chance makes up much of it.
	noisy bool
	// crowded says that the table filled, so that any smaller one is less accurate.
	crowded bool
}

// accuracySeries returns the runs of a design, with no query but the target.
func (z *sizer) accuracySeries(d linecard.Design) *series {
	if z.target.Query {
		d.Queries = d.Queries[:1]
	} else {
		d.Queries = nil
	}
	d.ErrorSize = z.problem.TargetSize
	return newSeries([]linecard.Design{d}, []linecard.Options{{}})
}

func (z *sizer) missOf(t Trials) Mean {
	if z.target.Query {
		return t.Answers[0].Error
	}
	return t.TargetMiss
}

// errorOf returns the root-mean-square relative error of some runs on the target, and
// that which their standard errors foretold, or 0. A run with no estimate makes the
// first infinite.
func (z *sizer) errorOf(t Trials) (executed, foretold float64) {
	miss, scale, bars, truth := z.missOf(t), t.TargetTrue.Value, t.TargetError, t.TargetTrue.Value
	if z.target.Query {
		a := t.Answers[0]
		scale, bars, truth = 1, a.StdError, a.Truth.Packets.Value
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
func (z *sizer) measure(d linecard.Design) (m measurement) {
	key := measuredKey{d.Params, d.Card.Tmax}
	if known, ok := z.measured[key]; ok {
		return known
	}
	d.Seed += searchSeed
	runs := z.accuracySeries(d)
	for seeds := 1; seeds <= searchSeeds; seeds += 2 { // two at a time, for two cores
		if z.err = runs.runTo(z.ctx, seeds); z.err != nil {
			return measurement{relative: math.Inf(1)}
		}
		t := runs.trials(0)
		executed, foretold := z.errorOf(t)
		if foretold > 0 && executed <= foretold*byChanceAbove(seeds, rarely) {
			m = measurement{relative: foretold}
			break
		}
		miss := z.missOf(t)
		m = measurement{executed, seeds == searchSeeds && 4*miss.Variance > miss.Value*miss.Value, t.Adaptations.Value > 0}
		if executed > z.maxError*byChanceAbove(seeds, rarely) || seeds > 1 && executed < z.maxError/4 {
			break
		}
	}
	z.measured[key] = m
	return m
}

// proposeByRuns finds the slowest memory, and then the smallest table, to within a tenth.
func (z *sizer) proposeByRuns() (Hardware, error) {
	h, err := z.grow(4, 4)
	if err != nil {
		return h, err
	}
	h, at := z.leastByRuns(float64(search.AccessAt(search.SlowestAccess)), func(t float64) Hardware {
		return Hardware{search.AccessAt(search.AccessIndex(hwmodel.Time(t))), h.Records, h.FIFO}
	})
	if at.crowded && at.relative >= z.maxError { // there is no error to spare
		return h, nil
	}
	h, _ = z.leastByRuns(float64(h.Records), func(by float64) Hardware {
		return Hardware{h.Access, max(1, int(float64(h.Records)/by)), h.FIFO}
	})
	return h, nil
}

// leastByRuns returns the last card that meets the target, of those from 1 to most, and its
// measurement. It takes the first to meet it.
//
// It bisects. But between two near cards with noisy errors, a third would pass or fail by
// luck. Their runs together then say more, so the error is taken as a power between them.
func (z *sizer) leastByRuns(most float64, card func(float64) Hardware) (Hardware, measurement) {
	const tolerance, near = 0.1, 1.5
	try := func(x float64) (bool, measurement) {
		z.latest = measurement{}
		meets := z.meets(card(x))
		return meets, z.latest
	}
	low, high, atLow := 1.0, most, measurement{}
	meets, atHigh := try(high)
	if meets {
		return card(high), atHigh
	}
	for high > low*(1+tolerance) {
		if atLow.noisy && atHigh.noisy && atHigh.relative > z.maxError && high <= low*near {
			between := card(low * math.Pow(high/low, math.Log(z.maxError/atLow.relative)/math.Log(atHigh.relative/atLow.relative)))
			if z.meetsAllButTheError(between) {
				atLow.relative = z.maxError
				return between, atLow
			}
		}
		mid := math.Sqrt(low * high)
		if meets, at := try(mid); meets {
			low, atLow = mid, at
		} else {
			high, atHigh = mid, at
		}
	}
	return card(low), atLow
}

func (z *sizer) meetsAllButTheError(h Hardware) bool {
	defer func(aim float64) { z.maxError = aim }(z.maxError)
	z.maxError = 0
	return z.meets(h)
}

// confirm executes a proposal's accuracy. Traffic that tests timing alone has none.
func (z *sizer) confirm(proposal *Sizing) error {
	g := z.settle(proposal.Problem)
	if g == nil || z.problem.Traffic.Steady() {
		return z.err
	}
	proposal.Seeds = max(confirmingSeeds, z.problem.Trials)
	runs := z.accuracySeries(g.designs(g.chooser.At(g.choice.Points).Card)[0])
	if err := runs.runTo(z.ctx, proposal.Seeds); err != nil {
		return err
	}
	proposal.Executed, _ = z.errorOf(runs.trials(0))
	doubt := rarely
	if proposal.ByRuns { // a search among noisy runs tends to end on a lucky one
		doubt = seldom
	}
	proposal.Missed = proposal.Executed > z.target.Error*byChanceAbove(proposal.Seeds, doubt)
	return nil
}
