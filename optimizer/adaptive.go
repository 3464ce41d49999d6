package optimizer

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/cost"
	"github.com/lcsim/lcsim/internal/station"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

const (
	paperMu = 0.9 // Cohen et al.'s usual μ
	// stallMu is the μ for a stall: Cohen et al. find little accuracy lost at
	// this value, and far fewer adaptations.
	stallMu = 0.5
	// usualExcess is the most room that the optimizer spends on a sweep, over
	// the room that holds flows: a quarter of the cache.
	usualExcess  = 1.0 / 3
	mostHeadroom = 0.9
)

// admissions is the number of flows that a SYN flood opens during one background
// sweep, for each record swept, right after the first adaptation. It is infinite
// if the flood leaves a memory no idle time.
func (t *timing) admissions(p schemes.Params) float64 {
	path, opens := t.scheme.Paths[0], float64(p.PStart*p.Mu)
	processed := opens
	if path.Gate == "" {
		processed = 1
	} else if path.Gate != schemes.PStart {
		processed = float64(p.Rate(path.Gate))
	}
	update := path.Always.Plus(path.Sampled)
	lookup := update
	lookup.Table.Writes, lookup.Counters.Writes = 0, 0

	perRecord := cost.Sweep{Records: 1}
	if t.scheme.Steps {
		perRecord.StepCounts = 1
	}
	var slowest float64
	for k, m := range t.memories {
		work := m.Role.Sweep(t.scheme.RecordsIn, perRecord)
		if work == (cost.Sweep{}) {
			continue
		}
		flood := t.ask(t.ask(nil, k, opens, update), k, processed-opens, lookup)
		slowest = max(slowest, float64(2*work.Records+work.StepCounts)*t.backgroundSlots(k, flood))
	}
	return opens * slowest
}

// backgroundSlots is how many slots pass for each background access to memory k,
// beside the given demands.
func (t *timing) backgroundSlots(k int, demands []demand) float64 {
	load, _ := t.load(k, demands)
	if load >= 1 {
		return math.Inf(1)
	}
	visit, _ := t.slots(k, memory.Job{Reads: 1, Writes: 1}, station.SweepPlaces(t.memories[k].Outstanding))
	slots := visit / 2 / (1 - load)
	if !t.flat(k) && len(demands) > 0 { // jobs in flight also take the sweep's places
		const margin = 1.15 // for the noise of a short run
		run := t.probe(k, demands, 1, probeOptions{jobs: 8000, enough: 8000, sweepRecords: 4000})
		slots = max(slots, margin/run.swept)
	}
	return slots
}

// excess bounds how far the records in use pass the cache's capacity, as a share
// of it, while x flows per record are admitted in each sweep.
//
// New flows can only take the places of evicted ones. Once a share E has been
// evicted, the sweep frees at least E per pass, and the rate has fallen at least
// ⌊E/(1−μ)⌋ more times. So the excess is the integral over E of
// 1 − E/(x·μ^⌊E/(1−μ)⌋), as far as that is positive.
func excess(x, mu float64) (sum float64) {
	if math.IsInf(x, 1) {
		return x
	}
	for from := 0.0; from < x; from, x = from+1-mu, x*mu {
		to := min(from+1-mu, x)
		sum += (to - from) * (1 - (from+to)/2/x)
	}
	return sum
}

// headroom is the share of the cache that keeps a flood from being refused during
// a background sweep: the mean excess, and a margin for chance.
func (t *timing) headroom(p schemes.Params) float64 {
	x, tmax := t.admissions(p), float64(t.card.Tmax)
	over := excess(x, float64(p.Mu))
	if math.IsInf(over, 1) {
		return 1
	}
	// The flows admitted while the excess grows come as binomial draws, at no less
	// than the rate that their evictions bring. One that comes early adds, on
	// average, half a record to the excess.
	admitted := min(x, 2*over)
	variance := tmax / (1 + over) * admitted * (1 - float64(p.PStart*p.Mu)*math.Exp(-admitted)) / 2
	margin := math.Sqrt(2*math.Log(1/t.maxLoss)*variance) + 2
	return min(1, 1-(tmax-margin)/(1+over)/tmax)
}

// tuneAdaptive sets the free ones of pstart, μ and the headroom. With safely it
// lowers pstart until adaptations are affordable.
func (s *solver) tuneAdaptive(point *Point, safely bool) {
	given := s.Params
	if s.Card.Adaptation == linecard.Stall {
		// A stall outlasts any FIFO, so the safe course is never to need one.
		if given.Mu == 0 {
			point.Mu = stallMu
		}
		if safely {
			point.limit(schemes.PStart, s.table.highestRate(point.Params, point.PStart, float64(s.MaxLoss), s.table.overflow), BySweep)
		}
		return
	}
	choices := []hwmodel.Probability{given.Mu}
	if given.Mu == 0 {
		choices = []hwmodel.Probability{paperMu, 0.8, 0.7, stallMu}
	}
	best, mostRecords := *point, -1.0
	for _, mu := range choices {
		try := *point
		try.Mu = mu
		if safely && try.free(schemes.PStart) {
			if fits := s.highestStart(try.Params); fits > schemes.MinRate {
				try.limit(schemes.PStart, fits, BySweep)
			}
		}
		if try.Headroom = given.Headroom; given.Headroom == 0 {
			if try.Headroom = hwmodel.Probability(s.time.headroom(try.Params)); try.Headroom > mostHeadroom {
				try.Headroom = usualExcess / (1 + usualExcess) // none is enough
			}
		}
		// A cache that has adapted is, on average, (1 + μ)/2 full.
		records, capacity := s.table.mean(try.Params), float64(s.Card.Tmax)*float64(1-try.Headroom)
		if records > capacity {
			records = capacity * float64(1+mu) / 2
		}
		if records > 1.01*mostRecords {
			best, mostRecords = try, records
		}
	}
	*point = best
}

// highestStart is the highest pstart, up to the present one, whose sweeps need no
// more than the usual excess or, if a headroom is given, than that.
func (s *solver) highestStart(p schemes.Params) hwmodel.Probability {
	return hwmodel.Probability(bisect(float64(schemes.MinRate), float64(p.PStart), 1e-2, func(r float64) bool {
		at := p.With(schemes.PStart, hwmodel.Probability(r))
		if s.Params.Headroom != 0 {
			return s.time.headroom(at) <= float64(s.Params.Headroom)
		}
		return excess(s.time.admissions(at), float64(p.Mu)) <= usualExcess
	}))
}
