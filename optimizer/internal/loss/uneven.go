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
// sight is added to the upper end of their interval.

// A slowSpell is the likeliest way for the FIFO to fill, if the memory's unevenness is counted too.
type slowSpell struct {
	loss float64
	// ofMemory is the share of the loss's e-folds that the memory brings, and not the arrivals.
	ofMemory float64
}

// unseen is the loss that needs a slower spell than any of so many episodes has met.
func (s slowSpell) unseen(episodes int) float64 {
	if s.loss == 0 {
		return 0
	}
	met := -distuv.UnitNormal.Quantile(1 / float64(episodes)) // in standard deviations
	needed := math.Sqrt(-2 * s.ofMemory * math.Log(s.loss))
	return s.loss * distuv.UnitNormal.CDF((needed-met)/math.Sqrt(1-s.ofMemory))
}

// slowSpell continues the tail of the jobs that the memory holds, as a first plain run counted them.
// Where that comes near the limit, it counts more.
func (m *model) slowSpell(held []float64) slowSpell {
	const negligible = 1e-4 // of the limit; one run errs by less than a hundred times
	if m.Flat() {
		return slowSpell{}
	}
	level, _ := commonLevel(held)
	pace, variance := m.spells(float64(m.Places()-level) / m.idleShare())
	theta, ofMemory := m.decay(max(pace, m.load/m.plain.chance(m.busier)), variance)
	inLastPlace := func() float64 {
		level, share := commonLevel(held)
		return share * math.Exp(-theta*float64(m.Places()-level)) * -math.Expm1(-theta)
	}
	for n := 1; float64(n+1) <= 1/m.idleShare() && inLastPlace() > negligible*m.Limit(); n++ {
		floats.Add(held, m.counting(true).piece(n)[0].held)
	}
	return slowSpell{inLastPlace(), ofMemory}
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

// commonLevel returns the most jobs that the memory has often held, and how often it held as many or more.
func commonLevel(held []float64) (level int, share float64) {
	const often = 1e-2 // dozens of times in a piece
	all := max(floats.Sum(held), 1)
	for level = len(held) - 1; level >= 0; level-- {
		share += held[level] / all
		if share >= often {
			return level, share
		}
	}
	return 0, 0 // no job has come
}

// spells saturates the memory many times for about so many jobs, each time from ordinary traffic and just
// after a refresh. It returns the mean slots for each job, and the variance that each adds to the number served.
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
	lead := m.inSteps(inFlight / m.plain.chance(m.busier))
	paces := make([]float64, max(int(allJobs*m.load/jobs), fewestSpells))
	for i := range paces {
		period := max(m.refreshEvery, 1)
		b.begin((b.end()/period+1)*period+hwmodel.Time(m.slotTime), 0)
		b.runSide(0, lead, m.plain, m.busier)
		b.saturate(inFlight, m.plain, m.busier)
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
