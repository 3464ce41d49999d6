package loss

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/optimizer/internal/search"
)

// A banked or pipelined memory works unevenly: for a while its accesses fit together badly, and
// it falls behind. No surge can make that likelier, so episodes show only the slow spells that
// chance brings them. That matters near saturation, and most where nearly every slot brings a job.
// There queueing theory gives the loss roughly, and the part of it that is out of the episodes'
// sight is added to their estimate, but not to its lower end.

// A slowSpell is the likeliest way for the FIFO to fill, if the memory's unevenness is counted too.
type slowSpell struct {
	loss float64
	// ofMemory is the share of the loss's e-folds that the memory brings, and not the arrivals.
	ofMemory float64
}

// unseen is the loss that needs a slower spell than any of so many episodes has met.
//
// The memory's luck and the arrivals' are taken to be normal, with the first having a share ofMemory
// of the variance. Given a loss, the memory's luck is then normal about what is needed, with a variance
// of 1 − ofMemory. The episodes have met the luck that comes once in so many.
func (s slowSpell) unseen(episodes int) float64 {
	if s.loss == 0 || episodes == 0 {
		return 0
	}
	met := -distuv.UnitNormal.Quantile(1 / float64(episodes)) // in standard deviations
	needed := math.Sqrt(-2 * s.ofMemory * math.Log(s.loss))
	return s.loss * distuv.UnitNormal.CDF((needed-met)/math.Sqrt(1-s.ofMemory))
}

// addedTo raises the values of some losses by that, as their upper ends have been, unless it is too small to tell.
func (s slowSpell) addedTo(losses []Estimate, episodes int, limit float64) []Estimate {
	if unseen := s.unseen(episodes); unseen > Resolution*limit {
		for i := range losses {
			losses[i].Value = min(losses[i].Value+unseen, 1)
		}
	}
	return losses
}

// slowSpell continues the tail of the jobs that the memory holds, as a first plain run counted them. It
// falls no faster than theory allows, or than the memory's share of what was counted does. Where it
// comes near the limit, more runs are counted: the more, the less the episodes can show.
func (m *model) slowSpell(held []float64) slowSpell {
	const sure = 1.5 // about as narrow as the episodes' interval
	if m.Flat() {
		return slowSpell{}
	}
	pace, variance := m.spells(float64(m.Places()-tailOf(held, 1).level) / m.idleShare())
	inTheory, ofMemory := m.decay(max(pace, m.slowdown*m.paces[m.busier]), variance)
	most := max(1/m.idleShare(), usualBatches*math.Pow(ofMemory, 3)) // all of them only where the episodes are nearly blind
	counting := m.counting(true, held)
	for batches := 1; ; batches++ {
		t := tailOf(held, batches)
		decay := min(inTheory, t.decay/ofMemory)         // the bulk of what was counted falls the slower for the arrivals' chance
		continued := decay * float64(m.Places()-t.level) // e-folds
		inLastPlace := t.share * math.Exp(-continued) * -math.Expm1(-decay)
		doubt := math.Exp(continued / 2 / math.Sqrt(float64(batches))) // one run may show a tail twice as steep as it is
		if inLastPlace*doubt < Resolution*m.Limit() || doubt < sure || float64(batches+1) > most {
			return slowSpell{inLastPlace, ofMemory}
		}
		counting.batch(batches) // which adds to held
	}
}

// decay returns Cramér's exponent, by which each further job in the memory is rarer, and the memory's
// share in that. The jobs that are served in some time are taken to be a scaled Poisson number.
func (m *model) decay(pace, variance float64) (theta, ofMemory float64) {
	const leastVariance, mostOfMemory = 1e-4, 0.999 // which keep the divisions finite
	variance = max(variance, leastVariance)
	brought := func(theta float64) float64 { return pace * m.newLaw(wholeMemory, theta).growth[m.busier] }
	served := func(theta float64) float64 { return -math.Expm1(-theta*variance) / variance }
	strongest := largestExponent / m.highestScore(wholeMemory)
	theta = search.Last(tinyTheta, strongest, 1e-3, func(theta float64) bool { return brought(theta) <= served(theta) })

	// Each of these is the e-folds that one side of such a spell costs, in the time of one job.
	byArrivals := max((brought(theta*(1+nudge))-brought(theta))/nudge-brought(theta), 0)
	byMemory := max(served(theta)-theta*math.Exp(-theta*variance), math.SmallestNonzeroFloat64)
	return theta, min(byMemory/(byMemory+byArrivals), mostOfMemory)
}

// A tail is the share of the time at which a memory held so many jobs or more, and the e-folds by which
// each further job was rarer.
type tail struct {
	level        int
	share, decay float64
}

// tailOf returns the tail that so many batches have counted, from the highest level that they often reached.
func tailOf(held []float64, batches int) tail {
	const often = 1e-2 // in one batch, which is dozens of times
	all := floats.Sum(held)
	var count, excess float64
	for level := len(held) - 1; level >= 0 && all > 0; level-- {
		excess += count
		count += held[level]
		if count >= all*often/math.Sqrt(float64(batches)) {
			return tail{level, count / all, math.Log1p(count / (excess + 1))}
		}
	}
	return tail{decay: 1} // no job has come
}

// spells saturates the memory many times for about so many jobs, each time just after a refresh, if it has
// any. It returns the mean slots for each job, and the variance that each adds to the number served.
func (m *model) spells(jobs float64) (pace, variance float64) {
	const (
		leastJobs, mostJobs   = 32, 2000 // in a spell
		allJobs, fewestSpells = 24_000, 12
		beforeRefresh         = 0.7 // of the time from one to the next
	)
	calm := *m
	calm.Piece, calm.Unit.FIFO = 0, 0
	b, inFlight := newBench(&calm, 0), float64(m.Unit.InFlight())
	jobs = min(jobs, mostJobs)
	if m.refreshEvery > 0 {
		fitting := beforeRefresh * float64(m.refreshEvery) / m.slotTime * m.plain.chance(m.busier) / m.load
		jobs = min(jobs, fitting-2*inFlight)
	}
	jobs = max(jobs, 2*inFlight, leastJobs) // or what is in flight at its ends would count for much
	paces := make([]float64, max(int(allJobs*m.load/jobs), fewestSpells))
	period := max(m.refreshEvery, 1)
	for i := range paces {
		if i == 0 || m.refreshEvery > 0 {
			b.begin((b.end()/period+1)*period+hwmodel.Time(m.slotTime), 0)
			b.fallBehind(m.busier, inFlight)
		}
		b.clearScores()
		slots := b.saturate(jobs, m.plain, m.busier)
		paces[i] = slots / max(b.scores[wholeMemory][0], 1)
	}
	pace, variance = stat.MeanVariance(paces, nil)
	if pace == 0 { // a cache has absorbed every job
		return 0, 0
	}
	return pace, jobs * variance / (pace * pace)
}
