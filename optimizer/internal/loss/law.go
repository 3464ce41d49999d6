package loss

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lcsim/lcsim/optimizer/internal/search"
)

// A bottleneck is a part of the memory that a surge can overload. Each job has a score for it.
type bottleneck int

const (
	wholeMemory bottleneck = iota // a FIFO fills by jobs and drains by work, so a job scores the root of its length
	hotEntries                    // a hot flow's job scores 1
	oneGroup                      // a job scores its entries that fall in one copy or bank
	bottlenecks
)

// score gives the jobs of one side their scores.
func score(streams [][]job) {
	var chance, bursts float64
	for _, j := range slices.Concat(streams...) {
		chance, bursts = chance+j.Chance, bursts+j.Chance*float64(j.Bursts)
	}
	for _, jobs := range streams {
		for i := range jobs {
			j := &jobs[i]
			j.scores[wholeMemory] = math.Sqrt(float64(j.Bursts) * chance / bursts)
			if j.Hot {
				j.scores[hotEntries] = 1
			} else if !j.inTrain {
				j.scores[oneGroup] = float64(len(j.entries))
			}
		}
	}
}

// A law gives the odds of every job, each raised by exp(θ·score). With θ = 0 they are the offer's
// own, and otherwise it is a surge. A path is then exp(θ·score − slots·growth) times as likely.
type law struct {
	bottleneck bottleneck
	theta      float64
	odds       [2][]odds  // by side and stream
	growth     [2]float64 // by side: that of all the streams, for each slot
	inFirst    float64    // the chance that an entry is put in the first group, before any is drawn
}

// odds are one stream's.
type odds struct {
	chance     float64   // of any job
	growth     float64   // the logarithm of the mean of exp(θ·score) in one draw
	gap        float64   // the scale of the steps between jobs
	step       int64     // the slots that one draw decides
	cumulative []float64 // of the jobs, given that there is one
}

func (m *model) newLaw(at bottleneck, theta float64) *law {
	l, perScore := &law{bottleneck: at, theta: theta}, theta
	if at == oneGroup { // an entry falls in the first group by chance
		raised := math.Expm1(theta) / float64(m.groups)
		perScore, l.inFirst = math.Log1p(raised), raised/(1+raised)
	}
	for side, streams := range m.jobs {
		for i, jobs := range streams {
			o := odds{step: 1}
			if m.Streams[i].WholeTrains {
				o.step = m.step
			}
			var plain, raised float64
			for _, j := range jobs {
				plain += j.Chance
				raised += j.Chance * math.Exp(perScore*j.scores[at]*float64(o.step))
				o.cumulative = append(o.cumulative, raised)
			}
			whole := max(1-plain, 0) + raised
			o.setChance(raised / whole)
			o.growth = math.Log1p((raised - plain) / max(plain, 1))
			l.odds[side] = append(l.odds[side], o)
			l.growth[side] += o.growth / float64(o.step)
		}
	}
	return l
}

// chance is the mean number of jobs in a slot.
func (l *law) chance(side int) (sum float64) {
	for _, o := range l.odds[side] {
		sum += o.chance
	}
	return sum
}

func (o *odds) setChance(chance float64) {
	o.chance, o.gap = chance, math.Abs(1/math.Log1p(-chance))
}

func (o *odds) pick(random *rand.Rand) int {
	last := len(o.cumulative) - 1
	if last == 0 {
		return 0
	}
	i, _ := slices.BinarySearch(o.cumulative[:last], random.Float64()*o.cumulative[last])
	return i
}

// group draws the group of an entry. All groups are alike, so a surge always picks on the first.
func (l *law) group(random *rand.Rand, groups int) int {
	if groups == 1 || l.inFirst > 0 && random.Float64() < l.inFirst {
		return 0
	}
	return random.IntN(groups)
}

const (
	largestExponent = 200  // far past any R that matters, and far from overflow
	tinyTheta       = 1e-6 // at which growth goes as θ
	nudge           = 1e-4 // a step from which to take a slope
)

// A surge is a law that soon fills the FIFO.
type surge struct {
	*law
	// drift is how fast, in each slot, the surge's paths become less likely without it.
	drift float64
}

func (m *model) newSurge(at bottleneck, theta float64) surge {
	l, below, above := m.newLaw(at, theta), m.newLaw(at, theta*(1-nudge)), m.newLaw(at, theta*(1+nudge))
	return surge{l, m.overBothSides(func(side int) float64 {
		return (above.growth[side]-below.growth[side])/(2*nudge) - l.growth[side]
	})}
}

// likeliest returns the θ of the surge by which a bottleneck most likely overflows: that at which
// the mean of exp(θ·(score − what is served)) over a slot is 1. If no surge outruns the bottleneck,
// it returns false, and the θ at which nearly every slot brings it all that it can.
// Of two sides, the one that overflows at the lower θ decides. The memory takes so many times as long as usual.
func (m *model) likeliest(at bottleneck, slowdown float64) (theta, slowestPace float64, overloads bool) {
	const nearlyEvery = 30  // to one
	const negligible = 0.01 // a stream with such a share of the commonest's score needs no stronger surge
	rarest, commonest, slight := 1.0, 0.0, m.newLaw(at, tinyTheta)
	for side := range m.sides {
		for _, o := range slight.odds[side] {
			if o.growth > 0 {
				score := o.growth / tinyTheta / float64(o.step)
				rarest, commonest = min(rarest, score), max(commonest, score)
			}
		}
	}
	theta = min(math.Log(nearlyEvery/max(rarest, negligible*commonest)), largestExponent/m.highestScore(at))
	for side := range m.sides {
		pace := m.paces[side]
		if at != wholeMemory {
			pace = m.pace(m.newLaw(at, theta), side)
		}
		pace *= slowdown
		slowestPace = max(slowestPace, pace)
		keepsUp := func(theta float64) bool { return pace*m.newLaw(at, theta).growth[side] <= theta }
		if !keepsUp(theta) {
			theta, overloads = search.Last(tinyTheta, theta, 1e-3, keepsUp), true
		}
	}
	return theta, slowestPace, overloads
}

// highestScore is the most that one draw can bring a bottleneck.
func (m *model) highestScore(at bottleneck) (most float64) {
	for side := range m.sides {
		for _, j := range slices.Concat(m.jobs[side]...) {
			most = max(most, j.scores[at]*float64(m.step))
		}
	}
	return most
}

// surges returns those that are worth running, of which none drifts slower than a given rate. It
// returns none near saturation, where the likeliest way to a loss is slower than that.
func (m *model) surges(slowest float64) (surges []surge, saturated bool) {
	const aLittleAbove = 1.15
	if m.slowdown > 1 && m.load > nearlyOne { // a rarer rhythm may be slower still, and not keep up at all
		return nil, true
	}
	for at := range bottlenecks {
		if !m.canOverload(at) {
			continue
		}
		// A refresh, or a bank that is busy already, does part of a surge's work. So they run from
		// a little above the likeliest down to one that only just tells within the memory's places.
		likeliest, pace, overloads := m.likeliest(at, m.slowdown)
		strongest, weakest, count := aLittleAbove*likeliest, 0.4*likeliest, 2
		if at == wholeMemory {
			weakest, count = min(weakest, 0.5*math.Sqrt(-2*math.Log(min(m.Limit(), 0.1))/float64(m.Places()))), 6
		}
		weakest = search.Last(weakest, max(weakest, 0.8*likeliest), 0.01, func(theta float64) bool { return m.tooLight(at, theta, pace) })
		tooSlow := func(theta float64) bool { return m.newSurge(at, theta).drift < slowest }
		if tooSlow(strongest) && overloads {
			return nil, true
		}
		if tooSlow(strongest) { // nearly every slot brings a job already
			continue
		}
		weakest = search.Last(weakest, strongest, 0.01, tooSlow)
		if m.slowdown > 1 { // the slow rhythm may be too rare to matter
			inUsualRhythm, _, _ := m.likeliest(at, 1)
			strongest, count = aLittleAbove*inUsualRhythm, count+2
		}
		for i := range count {
			surges = append(surges, m.newSurge(at, weakest*math.Pow(strongest/weakest, float64(i)/float64(count-1))))
		}
	}
	return surges, false
}

// tooLight reports whether a surge leaves its bottleneck idle half the time, and would not fill the
// memory during a refresh either. It could lose nothing that a stronger one does not lose sooner.
func (m *model) tooLight(at bottleneck, theta, pace float64) bool {
	needed := 0.5 * min(1, m.drain*m.slotTime/float64(m.refreshLasts+1))
	below, above := m.newLaw(at, theta), m.newLaw(at, theta+nudge)
	return pace*max(above.growth[0]-below.growth[0], above.growth[1]-below.growth[1])/nudge < needed
}

// canOverload reports whether some jobs go to a bottleneck, and it is not the whole memory again.
func (m *model) canOverload(at bottleneck) bool {
	jobs := slices.Concat(slices.Concat(m.jobs[0]...), slices.Concat(m.jobs[1]...))
	scoring := slices.ContainsFunc(jobs, func(j job) bool { return j.scores[at] > 0 })
	switch at {
	case hotEntries:
		return scoring && !m.Flat() && slices.ContainsFunc(jobs, func(j job) bool { return !j.Hot })
	case oneGroup:
		return scoring && m.groups > 1
	}
	return scoring
}
