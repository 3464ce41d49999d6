package schemes

// What an Executor may add to its Estimate of the flow-size distribution.

// A Refiner is an Executor whose Estimate may be a closed form: unbiased, and so
// sometimes negative.
type Refiner interface {
	// Likeliest is Estimate by maximum likelihood, over shares that are not negative.
	Likeliest(flows int64, maxSize int, tail bool) ([]float64, error)
}

// A ShareWeigher is an Executor whose weights give the variance of θ̂. For any
// other, that comes from the scheme's Bounds.
type ShareWeigher interface {
	// ShareVariance estimates the variance of θ̂k about the share among these very
	// flows. It is negative if there is no estimate.
	ShareVariance(flows int64, k int) float64
}

// An Inferrer is an Executor that may guess flows' sizes from TCP's byte counts.
type Inferrer interface {
	// WithTrueSpans returns an executor whose estimates of θ are those that the same
	// sample would give if every guess were right; nil if it made none.
	WithTrueSpans() Executor
}

// A Variance is an estimate of the variance that sampling gives some weights.
// Summed over any set of flows, it estimates that of the set's totals.
type Variance struct {
	Packets, Bytes float64
	Known          bool
}

// keptAt is the variance of the weights of a flow that was kept with a chance, and
// whose own totals were estimated with the inner variance.
func (r *Record) keptAt(chance float64, inner Variance) Variance {
	return Variance{
		Packets: r.Packets*r.Packets*(1-chance) + inner.Packets/chance,
		Bytes:   r.Bytes*r.Bytes*(1-chance) + inner.Bytes/chance,
		Known:   true,
	}
}

// keptWhole is the FlowVariance of a scheme that keeps flows at a rate, whatever their size.
func keptWhole(rate Param) func(Params, float64) float64 {
	return func(p Params, packets float64) float64 { return packets * packets * (1/float64(p.Rate(rate)) - 1) }
}

// ofPackets is a variance in packets, with that in bytes for packets whose
// lengths have the given mean square.
func ofPackets(variance, meanSquare float64) Variance {
	return Variance{Packets: variance, Bytes: variance * meanSquare, Known: true}
}

// unseenVariance is the variance of the number of packets that sampling at a rate
// passes over before it takes one.
func unseenVariance(rate float64) float64 { return (1 - rate) / (rate * rate) }

// thinnedVariance takes a variance on the stream sampled at base to the link, where
// the flow is estimated to have so many packets.
func thinnedVariance(variance, packets, base float64) float64 {
	return variance/(base*base) + packets*(1-base)/base
}

// addSampled adds the variance of the packets in some counters, which a flow reached
// with a chance. Their scatter estimates the sum of the squares of the flows' sizes.
// With owners, only the counters of one class count.
func (v *Variance) addSampled(counters, owners []uint32, class int, chance float64) {
	var sum, squares float64
	for i, value := range counters {
		if owners == nil || int(owners[i]) == class {
			sum, squares = sum+float64(value), squares+float64(value)*float64(value)
		}
	}
	n := float64(len(counters))
	v.Packets += (squares - sum*sum/n) * n / max(n-1, 1) * unseenVariance(chance)
	v.Known = n > 1
}
