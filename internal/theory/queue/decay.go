package queue

import "math"

// A decay says how a steady queue's loss falls with the FIFO's depth, without a chain.
//
// Let a slot bring work X, and let θ > 0 make the mean of exp(θ·(X − 1)) equal 1. In a deep
// FIFO, each place then divides the ratio of the loss to the idle time by the mean of exp(θS)
// over the jobs' lengths S.
//
// With one length, that gives bounds. The mean of exp(θW), for the unfinished work W, changes
// only in a slot in which the memory falls idle, or in which W is above depth·S and a job
// would be lost. In the steady state the two cancel. The first is from 1 − exp(−θ) to θ times
// the idle time, 1 − load·(1 − loss). The second is (1 − exp(−θ))·exp(θW) times the loss,
// with W from depth·S to (depth + 1)·S.
type decay struct {
	steady
	below, above float64 // θ lies between
}

// decay reports false unless some jobs outlast a slot, and all leave some time idle.
func (q steady) decay() (_ decay, ok bool) {
	d := decay{steady: q, above: math.Inf(1)}
	for _, c := range q.classes {
		if q.service(c) > 1 {
			d.above = min(d.above, -math.Log(c.Rate)/(q.service(c)-1))
		}
	}
	if math.IsInf(d.above, 1) || q.load() >= 1 {
		return decay{}, false
	}
	for range 32 {
		if theta := (d.below + d.above) / 2; q.growth(theta) < math.Expm1(theta) {
			d.below = theta
		} else {
			d.above = theta
		}
	}
	return d, true
}

// growth is the mean of exp(θX) − 1.
func (q steady) growth(theta float64) (mean float64) {
	for _, c := range q.classes {
		mean += c.Rate * math.Expm1(theta*q.service(c))
	}
	return mean
}

// lossIf returns the loss that is a given multiple of the idle time.
func (q steady) lossIf(perIdle float64) float64 {
	if !(perIdle < 1) {
		return 1
	}
	return perIdle * (1 - q.load()) / (1 - perIdle*q.load())
}

// bounds brackets the loss. For one class in a deep FIFO, they are a third or so apart.
func (q steady) bounds() (least, most float64) {
	least, most = max(0, 1-1/q.load()), 1
	if len(q.classes) > 1 {
		return least, most
	}
	if d, ok := q.decay(); ok {
		service, depth := q.service(q.classes[0]), float64(q.depth)
		if least = q.lossIf(math.Exp(-d.above * service * (depth + 1))); q.piece == 0 { // background work adds to the loss
			most = q.lossIf(d.above / -math.Expm1(-d.above) * math.Exp(-d.below*service*depth))
		}
	}
	return least, most
}

// from returns about what the loss is, by that of a shallower FIFO.
func (d decay) from(depth int) float64 {
	shallow := d.steady
	shallow.depth = depth
	loss, perPlace := shallow.loss(), 1+d.growth(d.below)/totalRate(d.classes)
	return d.lossIf(loss / (1 - d.load()*(1-loss)) * math.Pow(perPlace, float64(depth-d.depth)))
}

// estimate is loss to within a few parts in a thousand, from a shallower FIFO where that
// will do. Jobs of several lengths take more places to settle into their decay.
func (q steady) estimate() float64 {
	const shallow, agreement = 12, 1e-3
	d, ok := q.decay()
	if !ok || q.depth <= shallow || q.piece > 0 {
		return q.loss()
	}
	if len(q.classes) == 1 {
		return d.from(shallow)
	}
	for depth, last := shallow, d.from(shallow*2/3); depth < q.depth*3/4; depth += depth / 2 {
		loss := d.from(depth)
		if math.Abs(loss-last) <= agreement*loss {
			return loss
		}
		last = loss
	}
	return q.loss()
}
