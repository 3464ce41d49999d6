package optimizer

import (
	"cmp"
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/schemes"
)

// holds runs the traffic at a point, and reports whether it met MaxLoss and how
// many packets were selected.
func (s *solver) holds(d linecard.Design) (ok bool, selected int64) {
	if s.err != nil {
		return true, 0 // ends any search
	}
	r, err := linecard.Run(s.ctx, d, linecard.Options{TimingOnly: true})
	if s.err = err; err != nil {
		return true, 0
	}
	return r.Loss() <= s.MaxLoss && r.Refusal() <= s.MaxLoss, r.Selected
}

// lowerForWholeFlows finds the safe pf of a scheme that selects by hash.
//
// Its share of the packets is pf only on average, since it takes whole flows. So
// pf is first lowered until that share is safe at three standard deviations
// above its mean. Real flows also come in bursts, so the rate is then run on the
// traffic, and lowered until it holds there.
func (s *solver) lowerForWholeFlows(point *Point) {
	if !point.free(schemes.PF) {
		return
	}
	independent := *point
	independent.set(schemes.PF, 1, ByNothing)
	independent.limit(schemes.PF, s.time.limitRate(0), ByTime)
	if s.time.lowerToSafe(&independent); independent.PF == 1 {
		if s.time.worstLoss(independent.Params) == 0 && s.time.singleFlowLoss(independent.Params) == 0 {
			return
		}
	} else {
		var squares float64
		sizes := s.table.pop.Sizes
		for i, share := range sizes.Shares {
			squares += share * float64(i+1) * float64(i+1)
		}
		// The share has variance pf·spread²/9, so pf + spread·√pf is to be safe.
		spread := 3 * math.Sqrt(squares/float64(s.table.pop.Flows)) / sizes.Mean()
		root := (math.Sqrt(spread*spread+4*float64(independent.PF)) - spread) / 2
		point.limit(schemes.PF, hwmodel.Probability(root*root), ByTime)
	}
	if s.Analytic || s.Traffic.Steady() { // on steady traffic every flow is selected, whatever pf is
		return
	}
	var shown int64
	fits := func(pf float64) bool {
		d := s.design(*point)
		if d.Params.PF = hwmodel.Probability(pf); d.Traffic.Trace == nil {
			d.Traffic.Packets = min(d.Traffic.Packets, d.Traffic.Flows*int64(math.Ceil(d.Traffic.Sizes.Mean())))
		}
		ok, selected := s.holds(d)
		if ok {
			shown = selected
		}
		return ok
	}
	high := float64(point.PF)
	if !fits(high) {
		low := high * 0.9
		for fall := 0.7; low > float64(schemes.MinRate) && !fits(low); fall *= fall {
			high, low = low, low*max(fall, 0.1)
		}
		point.limit(schemes.PF, hwmodel.Probability(bisect(low, high, 0.05, fits)), ByTime)
	}
	s.executed(shown)
}

// trafficPoint finds the most accurate rates that hold on the given traffic. It
// raises the first path's rate as far as it goes. If the scheme has a second,
// it does so for a few values of that, and takes the lowest bound.
func (s *solver) trafficPoint(start Point) Point {
	top, safe := s.withSafeTable(start), s.safePoint(start)
	first, last := s.Scheme.Paths[0].Gate, s.Scheme.Paths[len(s.Scheme.Paths)-1].Gate
	if !top.free(first) {
		first = last
	}
	seconds := []hwmodel.Probability{1}
	if first != last && top.free(last) {
		seconds = []hwmodel.Probability{top.Rate(last)}
		for _, lower := range []hwmodel.Probability{(top.Rate(last) + safe.Rate(last)) / 2, safe.Rate(last), safe.Rate(last) / 2} {
			if lower < 0.9*seconds[len(seconds)-1] && seconds[0] > safe.Rate(last) {
				seconds = append(seconds, lower)
			}
		}
	}
	best, least, shown := safe, math.Inf(1), int64(-1)
	for _, second := range seconds {
		from := top
		if first != last {
			from.limit(last, second, ByTime)
		}
		point, selected, ok := s.raise(from, first, safe.Rate(first))
		if bound := s.bound(point.Params); ok && (shown < 0 || bound.Missing == "" && bound.Variance < least) {
			best, least, shown = point, cmp.Or(bound.Variance, least), selected
		}
	}
	if shown >= 0 {
		s.executed(shown)
	}
	return best
}

// raise returns the point with one rate as high as holds, up to its present
// value. It looks no lower than a hundredth of the safe value.
func (s *solver) raise(from Point, rate schemes.Param, safe hwmodel.Probability) (best Point, selected int64, found bool) {
	best = from
	try := func(r float64) bool {
		point := from
		point.limit(rate, hwmodel.Probability(r), ByTime)
		point = s.complete(point, !s.Scheme.Adaptive || rate != schemes.PStart)
		ok, n := s.holds(s.design(point))
		if ok {
			best, selected, found = point, n, true
		}
		return ok
	}
	if !from.free(rate) {
		try(1)
		return best, selected, found
	}
	low, high := float64(min(safe, from.Rate(rate))), float64(from.Rate(rate))
	if try(high) {
		return best, selected, true
	}
	if !try(low) {
		if low, high = low/100, low; !try(low) {
			return best, 0, false
		}
	}
	bisect(low, high, 0.02, func(r float64) bool { return r < high && try(r) })
	return best, selected, true
}
