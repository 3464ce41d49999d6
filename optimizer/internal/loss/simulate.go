package loss

import (
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/mixer"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
)

// A simulation is done in batches, each with its own memory and a seed that is its number. So
// its answer does not depend on the cores, and nearby rates meet nearly the same chance.

const (
	batchWork    = 1 << 15 // bursts: a few milliseconds, beside which a new memory costs little
	usualBatches = 72      // about a million jobs, which tell a rare loss to a fifth
)

// RuleOfThree is the mean number of independent events of which none comes 1 time in 20.
const RuleOfThree = 3

// An experiment gives, for the n-th batch, some independent observations.
type experiment struct {
	Method
	batch func(n int) []observation
	// Batches: those that may show that there is no loss, the fewest that may tell one, and the most.
	glance, fewest, most int
	// unseen is a loss that so many observations would have shown, 19 times in 20.
	unseen func(observations int) float64
}

// nextLook is the number of batches at which the loss is next estimated, once so many are done.
func (how experiment) nextLook(done int) int {
	switch {
	case done == 0:
		return how.glance
	case done < how.fewest:
		return how.fewest
	}
	return done + max(how.fewest, done/3)
}

// An observation is every stream's loss in one count, or in an episode of one surge.
type observation struct {
	lost  []float64
	surge int
}

// simulate estimates the losses of any offer.
func (f *Finder) simulate(o offer.Offer) []Estimate {
	losses := make([]Estimate, len(o.Streams))
	for _, m := range f.spreads(o) {
		for i, lost := range f.sampleOrCount(m) {
			if m.Unit.FIFO < o.Unit.FIFO && m.load < 1 { // the places that were not credited may save it all
				lost.Low = 0
			}
			if m.slowdown > 1 && m.load > 1 { // a port can keep a rhythm for longer than any count
				lost.High = max(lost.High, 1-1/m.load)
			}
			reach := o.Streams[i].Reach
			losses[i] = losses[i].Max(lost.Times(max(reach[0], reach[1])))
		}
	}
	return losses
}

// sampleOrCount samples losses that are rare, and counts any others.
func (f *Finder) sampleOrCount(m *model) []Estimate {
	const common = 3e-3 // a batch then counts dozens of bursts of loss
	surges, saturated := m.surges(m.slowestDrift())
	if len(surges) > 0 {
		held := make([]float64, m.Places()+1)
		first := m.counting(true, held).batch(0)[0]
		if slices.Max(first.lost) < common {
			return f.sample(m, surges, m.slowSpell(held))
		}
	}
	losses, _, _ := f.estimate(m, m.counting(saturated || len(surges) > 0, nil), 0)
	return losses
}

// slowestDrift is that of the longest surge that is worth its work. Near saturation any would be
// longer, and a count serves better.
func (m *model) slowestDrift() float64 {
	bursts := max(16_000, 40*float64(m.Places()))
	return math.Log(overshoot/min(m.Limit(), 1)) * m.workInASlot() / bursts
}

// sample first deals a few episodes evenly over the surges. Unless that is enough, it starts afresh,
// and deals most to those that showed the most loss.
func (f *Finder) sample(m *model, surges []surge, spell slowSpell) []Estimate {
	const pilotShare, evenly = 8, 0.2 // an eighth of the batches; and the share that is still dealt evenly
	shares := slices.Repeat([]float64{1 / float64(len(surges))}, len(surges))
	pilot := newSampling(m, surges, shares).experiment(spell)
	pilot.most = max(pilot.fewest, pilot.most/pilotShare)
	losses, seen, known := f.estimate(m, pilot, 0)
	if known || !slices.ContainsFunc(losses, func(e Estimate) bool { return e.Value > 0 }) || f.ctx.Err() != nil {
		return spell.addedTo(losses, len(seen), m.Limit())
	}
	shown := make([]float64, len(surges))
	for _, o := range seen {
		shown[o.surge] += math.Sqrt(slices.Max(o.lost)) // the root, or one episode would decide it all
	}
	for k := range shares {
		shares[k] = evenly*shares[k] + (1-evenly)*shown[k]/floats.Sum(shown)
	}
	losses, seen, _ = f.estimate(m, newSampling(m, surges, shares).experiment(spell), pilot.most)
	return spell.addedTo(losses, len(seen), m.Limit())
}

// estimate runs batches, from the given number on, until every stream's loss is known well enough or
// the most have been run.
func (f *Finder) estimate(m *model, how experiment, first int) (losses []Estimate, seen []observation, known bool) {
	losses = slices.Repeat([]Estimate{Exactly(1)}, len(m.Streams))
	for done := 0; !known && done < how.most; {
		batches := make([][]observation, min(how.nextLook(done), how.most)-done)
		var group errgroup.Group
		group.SetLimit(runtime.GOMAXPROCS(0))
		for i := range batches {
			group.Go(func() error {
				if f.ctx.Err() == nil {
					batches[i] = how.batch(first + done + i)
				}
				return f.ctx.Err()
			})
		}
		if group.Wait() != nil {
			break
		}
		seen = append(seen, slices.Concat(batches...)...)
		done, known = done+len(batches), true
		for i, s := range m.Streams {
			lost := make([]float64, len(seen))
			for n, o := range seen {
				lost[n] = o.lost[i]
			}
			unseen := how.unseen(len(seen))
			losses[i] = interval(lost, unseen)
			losses[i].Method, losses[i].Power = how.Method, m.power()
			known = known && (done >= how.fewest || losses[i].Value == 0)
			known = known && m.wellEnough(losses[i], unseen, s.Limit/max(s.Reach[0], s.Reach[1]), float64(done)/usualBatches)
		}
	}
	return losses, seen, known
}

// power is about that of the rates which a loss near the limit goes as. In a plain queue it is the
// loss's e-folds over the idle share. During a refresh it is the jobs beyond their mean that must come.
// Neither is more than the places.
func (m *model) power() float64 {
	const leastIdle = 0.1 // nearer saturation, the power changes too fast to go by
	places, eFolds := float64(m.Places()), -math.Log(min(m.Limit(), 0.1))
	return max(min(places, eFolds)/max(1-m.load, leastIdle), min(places, math.Sqrt(2*places*eFolds)))
}

// wellEnough reports whether an estimate is far from its limit, or so close that it tells a rate to
// about a percent. The effort is the share of the usual work that has gone into it.
func (m *model) wellEnough(e Estimate, unseen, limit, effort float64) bool {
	const far, widest, ofTheRate = 2, 2.5, 0.016
	const narrow = 1.4   // an interval that rests on a hundred observations or more
	const obvious = 1e-3 // a loss that a first few episodes cannot miss
	if e.Value == 0 {
		return e.High <= limit
	}
	// A first few episodes may err far low. So the interval is stretched upwards by as much again, and
	// must leave the more room under the limit, the rarer the loss and the less work has been done.
	sampled := max(0, e.High-max(unseen, Resolution*limit))
	stretched, trust := sampled*sampled/e.Value, min(1, max(effort, math.Cbrt(limit/obvious)))
	width := e.High / e.Low
	switch {
	case e.High <= limit/far && stretched <= trust*limit: // it plainly holds
		return true
	case e.Low > far*limit: // it plainly fails, and more work would hardly lessen what is unseen
		return e.High <= widest*(e.Low+unseen)
	case width <= narrow && (e.High*width*width <= limit || e.Low >= limit*width*width): // it is two widths clear
		return true
	}
	return width <= min(widest, math.Exp(ofTheRate*m.power())) // it tells the rate
}

// interval returns the mean of some observations, of which unseen may be missing.
//
// They are skewed: most are small, and a sample that lacks the rare large ones has a small standard
// error too. So the interval is taken in the logarithm, and its upper end grows with the square of
// the relative error. It is a few times the mean where five observations carry it, and a hundred
// times where one does.
func interval(observations []float64, unseen float64) Estimate {
	const deviations, skew = 2, 3
	mean, deviation := stat.MeanStdDev(observations, nil)
	if mean == 0 {
		return Estimate{High: min(unseen, 1)}
	}
	relative := stat.StdErr(deviation, float64(len(observations))) / mean
	low, high := mean*math.Exp(-deviations*relative), mean*math.Exp(deviations*relative+skew*relative*relative)
	return Estimate{Value: min(mean, 1), Low: min(low, 1), High: min(high+unseen, 1)}
}

// workInASlot is about the bursts that simulating a slot takes. Background work keeps the memory busy.
func (m *model) workInASlot() (bursts float64) {
	for side := range m.sides {
		for _, j := range slices.Concat(m.jobs[side]...) {
			bursts += j.Chance * float64(j.Bursts) / float64(m.sides)
		}
	}
	if m.Piece > 0 {
		return bursts / min(m.load, 1)
	}
	return bursts
}

// experiment deals the episodes over the surges by their shares. It takes as many at any limit, so that a
// lower one costs only what its longer surges do.
func (s *sampling) experiment(spell slowSpell) experiment {
	const usualReach = 25 // e-folds of R, at a limit of 1e-6
	const leastEpisodes, enoughEpisodes = 60, 300
	const tellingEpisodes = 150 // near the limit, about one in twenty loses something
	var work float64            // of an episode for each surge
	for k, each := range s.surges {
		slots := usualReach / each.drift
		bursts := (float64(s.warmUp)+slots)*s.workInASlot() + float64(s.Places())
		blocks := (float64(s.lead) + slots) / float64(s.block) // each of which costs about as much as a burst
		work += s.shares[k] * float64(len(s.surges)) * (bursts + blocks)
	}
	episodes, upTo := len(s.surges)*max(1, int(batchWork/work)), floats.CumSum(make([]float64, len(s.shares)), s.shares)
	batch := func(n int) (seen []observation) {
		b := newBench(s.model, uint64(n))
		r, offset := s.newRatio(b), b.random.Float64()
		for i := range episodes {
			surge, _ := slices.BinarySearch(upTo[:len(upTo)-1], (float64(i)+offset)/float64(episodes))
			b.source.Seed(mixer.Probe.Seed(uint64(n)), mixer.Mix(uint64(i)))
			seen = append(seen, observation{lost: slices.Clone(r.episode(s.surges[surge])), surge: surge})
		}
		return seen
	}
	most := max(int(usualBatches*min(1, batchWork/work)), enoughEpisodes/episodes)
	unseen := func(episodes int) float64 { return Resolution*s.Limit() + spell.unseen(episodes) }
	fewest := max(4, leastEpisodes/episodes)
	glance := min(tellingEpisodes/episodes+1, fewest)
	return experiment{Method: Sampled, batch: batch, glance: glance, fewest: fewest, most: most, unseen: unseen}
}

// counting runs the plain law. Where chance decides how many jobs come, losses come in bursts.
// Unless held is nil, each batch adds to it as a bench does, and batches must be run one at a time.
func (m *model) counting(byChance bool, held []float64) experiment {
	const (
		fills    = 16  // times as many jobs as the memory has places, at least
		fewest   = 6   // batches, from whose scatter an interval can be had
		mostJobs = 6e6 // a second or two, which can show a loss of 1e-6
	)
	chance, burst := floats.Sum(m.meanChances), 1.0
	jobs := max(batchWork*chance/m.workInASlot(), float64(fills*m.Places()))
	slots := m.inSteps(min(jobs/chance, float64(hwmodel.MaxTime)/2/m.slotTime, batchWork*m.drain))
	jobs = float64(slots) * chance
	batch := func(n int) []observation {
		b := newBench(m, uint64(n))
		b.begin(hwmodel.Time(b.random.Int64N(int64(m.refreshEvery)+1)), 0)
		if m.load > nearlyOne { // the run might otherwise end before the FIFO filled
			b.fallBehind(m.busier, float64(fills*m.Places()/4))
			b.saturate(float64(fills*m.Places()/4), m.plain, 0)
			b.origin = b.now
		}
		warm := m.inSteps(m.warming())
		b.run(0, warm, m.plain)
		b.weight = func(int64, int) float64 { return 1 / float64(slots) }
		b.held = held
		b.run(warm, warm+slots, m.plain)
		return []observation{{lost: b.lost}}
	}
	switch {
	case byChance: // a loss starts from the idle share, and each place divides it by one factor, which sets how long a burst lasts
		places := float64(m.Places())
		burst += places / max(math.Log(max(1-m.load, 1/places)/m.Limit()), 1)
	case m.Piece == 0 && !slices.ContainsFunc(slices.Concat(m.jobs[0]...), func(j job) bool { return !j.Hot }):
		burst = 0 // every slot is like the last, so what a run does not lose is never lost
	}
	most := usualBatches
	if needed := RuleOfThree * burst / m.Limit(); needed <= mostJobs {
		most = max(most, int(needed/jobs)+1)
	}
	unseen := func(batches int) float64 { return RuleOfThree * burst / (float64(batches) * jobs) }
	return experiment{Method: Counted, batch: batch, glance: fewest, fewest: fewest, most: most, unseen: unseen}
}
