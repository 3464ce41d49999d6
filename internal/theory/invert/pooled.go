package invert

import "math"

// LikeliestDS is [DS] by maximum likelihood over shares that are not negative. The
// two agree whenever DS gives no negative share.
func LikeliestDS(o Observed, pp float64) ([]float64, error) {
	pooled, err := pool(o, pp, 0)
	if err != nil {
		return nil, err
	}
	return clamped(DS(pooled, pp))
}

// LikeliestSH is [SH] by maximum likelihood over shares that are not negative.
func LikeliestSH(o Observed, pp float64) ([]float64, error) {
	unseen, _, err := o.unseen()
	if err != nil {
		return nil, err
	}
	// Read backwards, a held flow is a dual-sampled one, and an unseen flow one of size 1.
	pooled, err := pool(o, pp, unseen)
	if err != nil {
		return nil, err
	}
	return clamped(DS(pooled, pp))
}

// clamped removes what rounding leaves below 0.
func clamped(theta []float64, err error) ([]float64, error) {
	for i := range theta {
		theta[i] = max(0, theta[i])
	}
	return theta, err
}

// pool returns the likeliest mean counts of dual sampling, with so many more records of size 1.
func pool(o Observed, pp, more float64) (Observed, error) {
	if _, err := o.total(); err != nil {
		return o, err
	}
	if err := checkRate("packet sampling rate", pp); err != nil {
		return o, err
	}
	counts := append([]float64{0, o.Counts[1] + more}, o.Counts[2:]...)
	o.Counts = poolViolators(counts, pp, 1)
	return o, nil
}

// poolViolators fits counts Mⱼ with means pp·Tⱼ, or first·T₁ for j = 1, where
// Tⱼ = nⱼ + q·Tⱼ₊₁ and no number of flows nⱼ is negative. So qʲ·Tⱼ must not rise,
// and one pass of pooling adjacent violators maximizes the likelihood. All of a
// pool's flows have its largest size.
func poolViolators(counts []float64, pp, first float64) []float64 {
	// A pool ends at a size, where T is count/exposure.
	type pooled struct {
		end             int
		count, exposure float64
	}
	var pools []pooled
	for j := 1; j < len(counts); j++ {
		next := pooled{j, counts[j], chanceOf(j, pp, first)}
		for len(pools) > 0 {
			last := pools[len(pools)-1]
			fade := math.Pow(1-pp, float64(j-last.end))
			if last.count/last.exposure >= fade*next.count/next.exposure {
				break
			}
			next.count, next.exposure = next.count+last.count, next.exposure+fade*last.exposure
			pools = pools[:len(pools)-1]
		}
		pools = append(pools, next)
	}
	fitted, start := make([]float64, len(counts)), 1
	for _, p := range pools {
		for j, t := p.end, max(0, p.count/p.exposure); j >= start; j, t = j-1, t*(1-pp) {
			fitted[j] = chanceOf(j, pp, first) * t
		}
		start = p.end + 1
	}
	return fitted
}

// Held takes sample and hold's unbiased estimates of the number of flows of each
// size, at rate pp, and returns the likeliest numbers that are not negative. With
// counted, flows[1] was worked out from the true number of flows.
func Held(flows []float64, pp float64, counted bool) []float64 {
	first := pp
	if counted {
		first = 1
	}
	counts := make([]float64, len(flows))
	for j, t := len(flows)-1, 0.0; j >= 1; j-- {
		t = flows[j] + (1-pp)*t
		counts[j] = chanceOf(j, pp, first) * t
	}
	fitted := poolViolators(counts, pp, first)
	for j, next := len(fitted)-1, 0.0; j >= 1; j-- {
		t := fitted[j] / chanceOf(j, pp, first)
		if fitted[j] = t - (1-pp)*next; fitted[j] < 1e-12*t {
			fitted[j] = 0
		}
		next = t
	}
	return fitted
}

func chanceOf(j int, pp, first float64) float64 {
	if j == 1 {
		return first
	}
	return pp
}
