package loss

import (
	"cmp"
	"math"

	"github.com/lcsim/lcsim/hwmodel"
)

// Importance sampling. An episode warms the memory up under the plain law, and from slot 0 on
// runs one surge. What it loses counts for 1/R, where R says how much likelier the surges made its
// path: the likelihood ratio, summed over every slot at which a surge could have begun, and
// averaged over the surges and the groups that they could have picked on. That is Shiryaev and
// Roberts's statistic, and the mean of the episodes is then the loss under the plain law.

// A sampling is the episodes of one model.
type sampling struct {
	*model
	surges []surge
	shares []float64 // of the episodes, by surge
	// A surge may begin once in a block of slots. R is kept from lead slots before it does.
	warmUp, lead, block int64
	enough              float64 // the R at which an episode ends
}

// overshoot is how far R goes past one over the limit. What an episode could add from there on is
// well below the Resolution.
const overshoot = 1000

func newSampling(m *model, surges []surge, shares []float64) *sampling {
	const (
		forgetting = 6 // a start that lies so many e-folds back adds nothing to R
		blockDrift = 2 // e-folds of R in a block, for the usual surge; more would make the weights uneven
	)
	slowest, usual := math.Inf(1), 0.0
	for k, each := range surges {
		slowest, usual = min(slowest, each.drift), usual+shares[k]*math.Log(each.drift)
	}
	s := &sampling{model: m, surges: surges, shares: shares, block: m.inSteps(blockDrift / math.Exp(usual)), enough: overshoot / min(m.Limit(), 1) / min(slowest, 1)}
	s.lead = s.block * int64(math.Ceil(forgetting/math.Exp(usual)/float64(s.block)))
	s.lead = max(s.lead, s.block*int64(min(forgetting/slowest, m.warming())/float64(s.block)))
	s.warmUp = max(m.inSteps(m.warming()), s.lead)
	return s
}

// Most losses follow a refresh. So three surges in four begin within one length of a refresh,
// which ends 0.6 lengths before that refresh does.
const nearRefresh, beforeItsEnd = 0.75, 0.6

// favour is how likely a surge is to begin at a time, scaled to a mean of 1.
func (s *sampling) favour(t hwmodel.Time) float64 {
	if s.refreshLasts == 0 {
		return 1
	}
	if (t-s.favouredFrom()+2*s.refreshEvery)%s.refreshEvery < s.refreshLasts {
		return 1 - nearRefresh + nearRefresh*float64(s.refreshEvery)/float64(s.refreshLasts)
	}
	return 1 - nearRefresh
}

func (s *sampling) favouredFrom() hwmodel.Time {
	return s.refreshEvery - hwmodel.Time((1+beforeItsEnd)*float64(s.refreshLasts))
}

// onset draws the time at which a surge begins, on a bench that is to warm up first.
func (s *sampling) onset(b *bench) hwmodel.Time {
	period := cmp.Or(s.refreshEvery, hwmodel.Time(s.slotTime)+1)
	earliest := b.end() + hwmodel.Time(float64(s.warmUp)*s.slotTime) + 1
	start := (earliest/period + 2) * period
	if s.refreshLasts > 0 && b.random.Float64() < nearRefresh {
		return start + s.favouredFrom() + hwmodel.Time(b.random.Int64N(int64(s.refreshLasts)))
	}
	return start + hwmodel.Time(b.random.Int64N(int64(period)))
}

// A ratio keeps R through an episode.
type ratio struct {
	*sampling
	bench *bench
	from  int64        // the slot at which the block began
	sums  [][]float64  // by surge and group, at that slot
	draws [2][]float64 // scratch

	unscored []lastExp    // by surge
	scored   [][8]lastExp // by surge and score
}

// A lastExp spares an exponential that is the same as the last, as in most blocks it is.
type lastExp struct{ exponent, value float64 }

func (l *lastExp) exp(exponent float64) float64 {
	if exponent != l.exponent || l.value == 0 {
		*l = lastExp{exponent, math.Exp(exponent)}
	}
	return l.value
}

func (s *sampling) newRatio(b *bench) *ratio {
	r := &ratio{sampling: s, bench: b, unscored: make([]lastExp, len(s.surges)), scored: make([][8]lastExp, len(s.surges))}
	r.draws = [2][]float64{make([]float64, len(s.Streams)), make([]float64, len(s.Streams))}
	for _, each := range s.surges {
		r.sums = append(r.sums, make([]float64, len(b.scores[each.bottleneck])))
	}
	return r
}

// after returns R once a stream has had its draw in a slot. With keep, a block ends there.
func (r *ratio) after(slot int64, stream int, keep bool) (mean float64) {
	draws := r.drawsUntil(slot, stream)
	for k, each := range r.surges {
		sums, cost := r.sums[k], 0.0
		for side := range r.sides {
			for i := range draws[side] {
				cost += draws[side][i] * each.odds[side][i].growth
			}
		}
		unscored := r.unscored[k].exp(-cost)
		var sum float64
		for group, score := range r.bench.scores[each.bottleneck] {
			value := sums[group] * unscored
			if score > 0 {
				last := &r.scored[k][int(score)%len(r.scored[k])]
				value = sums[group] * last.exp(min(each.theta*score-cost, largestExponent))
			}
			sum += value
			if keep {
				sums[group] = value
			}
		}
		mean += r.shares[k] * sum / float64(len(sums))
	}
	return mean
}

// drawsUntil counts each stream's draws in the block so far, by side.
func (r *ratio) drawsUntil(slot int64, stream int) [2][]float64 {
	clear(r.draws[0])
	clear(r.draws[1])
	for i := range r.Streams {
		step, until := r.plain.odds[0][i].step, slot
		if i <= stream {
			until++
		}
		for from := r.from; from < until; {
			side, ends := r.bench.turn(from)
			r.draws[side][i] += float64((min(ends, until) - from + step - 1) / step)
			from = ends
		}
	}
	return r.draws
}

// open starts a block, at which a surge could have begun.
func (r *ratio) open(slot int64) {
	r.from = slot
	r.bench.clearScores()
	start := float64(r.block) * r.favour(r.bench.timeOf(slot))
	for _, sums := range r.sums {
		for group := range sums {
			sums[group] += start
		}
	}
}

// episode runs one surge, and returns each stream's weighted loss.
func (r *ratio) episode(during surge) []float64 {
	b := r.bench
	b.begin(r.onset(b), -r.warmUp)
	b.run(-r.warmUp, -r.lead, r.plain)
	for _, sums := range r.sums {
		clear(sums)
	}
	for slot, law := -r.lead, r.plain; ; slot += r.block {
		if slot == 0 {
			law, b.weight = during.law, r.weight
		}
		r.open(slot)
		b.run(slot, slot+r.block, law)
		goesOn := r.after(slot+r.block-1, len(r.Streams), true) <= r.enough
		if !goesOn && slot >= 0 {
			return b.lost
		}
	}
}

func (r *ratio) weight(slot int64, stream int) float64 { return 1 / r.after(slot, stream, false) }
