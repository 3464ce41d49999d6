package queue

import "math"

// A decay says how the loss of one class of job falls with the FIFO's depth, without a chain.
//
// Let a job take S slots and come with the chance p, and let θ > 0 solve
// 1 − p + p·exp(θS) = exp(θ). With W the unfinished work, the mean of exp(θW) then changes
// only in a slot in which the memory falls idle, or in which W is above depth·S and a job
// would be lost. In the steady state the two cancel. The first is from 1 − exp(−θ) to θ times
// the idle time, 1 − pS·(1 − loss). The second is (1 − exp(−θ))·exp(θW) times the loss,
// with W from depth·S to (depth + 1)·S.
//
// So each place divides the ratio of the loss to the idle time by nearly exp(θS).
type decay struct {
	service, load float64 // S and pS
	below, above  float64 // θ lies between
}

// decayOf reports false unless there is one class, whose jobs outlast a slot and leave some time idle.
func decayOf(q steady) (_ decay, ok bool) {
	if len(q.classes) != 1 {
		return decay{}, false
	}
	rate, service := q.classes[0].Rate, q.service(q.classes[0])
	d := decay{service: service, load: rate * service, above: -math.Log(rate) / (service - 1)}
	if service <= 1 || d.load >= 1 {
		return decay{}, false
	}
	for range 32 {
		if theta := (d.below + d.above) / 2; math.Log1p(rate*math.Expm1(theta*service)) < theta {
			d.below = theta
		} else {
			d.above = theta
		}
	}
	return d, true
}

// lossIf returns the loss that is a given multiple of the idle time.
func (d decay) lossIf(perIdle float64) float64 {
	if perIdle >= 1 {
		return 1
	}
	return perIdle * (1 - d.load) / (1 - perIdle*d.load)
}

// least and most bound the loss.
func (d decay) least(depth int) float64 {
	return d.lossIf(math.Exp(-d.above * d.service * float64(depth+1)))
}

func (d decay) most(depth int) float64 {
	return d.lossIf(d.above / -math.Expm1(-d.above) * math.Exp(-d.below*d.service*float64(depth)))
}

// deeper returns about what a loss falls to with so many more places.
func (d decay) deeper(loss float64, places int) float64 {
	return d.lossIf(loss / (1 - d.load*(1-loss)) * math.Exp(-d.below*d.service*float64(places)))
}
