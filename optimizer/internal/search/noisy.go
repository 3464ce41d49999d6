package search

import (
	"cmp"
	"math"
)

// A Reading is the value of a function that may come from a simulation.
type Reading struct {
	// Value is held to the target. From a simulation it is the upper end of an interval, and Likely is the estimate.
	Value, Likely float64
	// Power is about that of x which a simulated value would go as, if x scaled the whole load; else 0.
	Power float64
}

// A point is a reading in logarithms: of x, of its value over the target, and of its value over the likely one.
type point struct{ x, excess, noise, power float64 }

const (
	// Noise is the share of x below which simulations cannot tell two values apart.
	Noise = 0.004

	longestStep = 0.4 // down by a third, which is about where a safe rate lies below its limit
	// In e-folds: the least that a simulation tells; the most noise that more of it would not remove; and
	// a distance from the target at which a loss may be level, being near 1 or too small to show.
	finest, mostNoise, farOff = 0.05, 1, 3
)

func newPoint(logX float64, r Reading, target float64) point {
	p := point{x: logX, excess: math.Log(r.Value / target), power: r.Power}
	if r.Power > 0 && r.Likely > 0 {
		p.noise = math.Log(r.Value / r.Likely)
	}
	return p
}

// usual is the excess that points nearby will have. A very wide interval is the work of one episode.
func (p point) usual() float64 { return p.excess - max(p.noise-mostNoise, 0) }

func (p point) near() bool { return math.Abs(p.usual()) < farOff }

// closeIn narrows a bracket of simulated points. Each costs much, so it ends on the first that passes
// narrowly, or once the ends are as close as their noise can tell.
func closeIn(passed, failed point, at func(logX float64) point) point {
	for steps := 0; ; {
		from, power := footing(passed, failed, steps)
		shortest := max(Noise, min(from.noise, mostNoise)/2/max(power, cmp.Or(passed.power, failed.power)))
		if !(failed.x-passed.x >= 2*shortest) {
			return passed
		}
		narrowly := min(max(3*Noise*power, from.noise/2, finest), mostNoise)
		next := max(failed.x-longestStep, (passed.x+failed.x)/2)
		if from.near() { // the logarithm of a loss rises about in step with the load
			aim := max(-narrowly, passed.excess) / 2
			next = from.x + math.Log(max(1+(aim-from.usual())/power, leastFactor))
			steps++
		}
		if !(next > passed.x && next < failed.x) {
			next = (passed.x + failed.x) / 2
		}
		p := at(min(max(next, passed.x+shortest), failed.x-shortest))
		switch {
		case !(p.excess <= 0):
			failed = p
		case p.excess > -narrowly:
			return p
		default:
			passed, steps = p, 0
		}
	}
}

// leastFactor keeps one step from taking x to nothing.
const leastFactor = 0.05

// footing returns the end of a bracket that is nearer to the target, and the power of x there.
//
// The line between the ends tells that, as far as neither is level. Beyond that the simulation's own
// figure serves. It is too high for a knob that moves only some of the load, so it is halved for
// each step that has not passed.
func footing(passed, failed point, steps int) (from point, power float64) {
	from = failed
	if -passed.usual() < failed.usual() {
		from = passed
	}
	told := cmp.Or(from.power, passed.power, failed.power, 1)
	line := (failed.excess - passed.excess) * math.Exp(from.x) / (math.Exp(failed.x) - math.Exp(passed.x))
	switch {
	case !passed.near():
		return from, math.Ldexp(told, -steps)
	case !failed.near():
		return from, min(told, 2*line)
	}
	return from, line
}
