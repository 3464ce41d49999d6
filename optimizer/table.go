package optimizer

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/arith"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// occupancy answers questions about a flow table's room. Each of the interval's
// flows gets a record independently, so their number is binomial. Under churn it is
// Poisson, and more spread out on a full link.
type occupancy struct {
	scheme *schemes.Scheme
	pop    workloads.Population
	tmax   int
	// retries is the mean number of SYNs in a flow, if that is above 1: each is
	// another chance of a record.
	retries float64
	churned func(schemes.Params) (records, perSecond float64) // nil unless flows come and go
	wobble  float64                                           // see loadWobble
}

func newOccupancy(p Problem, t *timing) occupancy {
	o := occupancy{scheme: p.Scheme, pop: p.Traffic.Uncut(), tmax: p.Card.Tmax, retries: 1}
	if trace := p.Traffic.Trace; trace != nil && p.Scheme.Sees == workloads.SYNFlows {
		o.retries = max(1, float64(trace.Summary().SYNPackets)/float64(o.pop.Flows))
	}
	if p.Traffic.Churns() {
		o.churned, o.wobble = t.churned, loadWobble(p.Traffic, p.Card.Link)
	}
	return o
}

// loadWobble is the relative variance of the load that the live flows offer, if that
// can fill the link; else 0. A full link holds packets back, and then brings more new
// flows in a second whenever it has fewer large ones.
func loadWobble(t workloads.Traffic, link hwmodel.Link) float64 {
	squares := arith.MeanSquare(t.Sizes.Shares)
	variance, full := min(1, squares/t.Sizes.Mean()/t.Sizes.Mean()/float64(t.Flows)), t
	if full.FlowRate = 0; float64(t.PacketRate(link))*(1+5*math.Sqrt(variance)) < float64(full.PacketRate(link)) {
		return 0
	}
	return variance
}

// dispersion is the variance of so many records under churn, over their mean.
func (o occupancy) dispersion(mean float64) float64 { return 1 + o.wobble*mean }

func (o occupancy) chance(p schemes.Params) float64 {
	return min(1, o.retries*float64(o.scheme.Admits(p, o.pop.Sizes)))
}

// mean is the mean number of flows due a record.
func (o occupancy) mean(p schemes.Params) float64 {
	if o.churned != nil {
		records, _ := o.churned(p)
		return records
	}
	return float64(o.pop.Flows) * o.chance(p)
}

// atLeast is P(X ≥ k) for X binomial.
func atLeast(k, n, chance float64) float64 {
	switch {
	case k > n || chance == 0:
		return 0
	case k <= 0 || chance == 1:
		return 1
	}
	return mathext.RegIncBeta(k, n-k+1, chance)
}

// overflow is the chance that more than Tmax flows are due a record.
func (o occupancy) overflow(p schemes.Params) float64 {
	if o.churned != nil {
		mean := o.mean(p)
		return mathext.GammaIncReg((float64(o.tmax)+1)/o.dispersion(mean), mean/o.dispersion(mean))
	}
	return atLeast(float64(o.tmax)+1, float64(o.pop.Flows), o.chance(p))
}

// refusal is the mean share of the flows due a record that find the table full,
// E[max(X − Tmax, 0)]/E[X]. Under churn it is at most P(X ≥ Tmax).
func (o occupancy) refusal(p schemes.Params) float64 {
	if mean, tmax := o.mean(p), float64(o.tmax); o.churned != nil {
		spread := o.dispersion(mean)
		return min(mathext.GammaIncReg(tmax/spread, mean/spread), max(0, 1-tmax/mean)+math.Sqrt(spread/tmax))
	}
	n, tmax, chance := float64(o.pop.Flows), float64(o.tmax), o.chance(p)
	switch {
	case n <= tmax || chance == 0:
		return 0
	case chance == 1 || n*chance-tmax > 10*math.Sqrt(n*chance):
		return 1 - tmax/(n*chance)
	}
	// Sum the tail's terms, each from the one before.
	logChoose := -math.Log(n+1) - mathext.Lbeta(n-tmax, tmax+2)
	term, sum := math.Exp(logChoose+(tmax+1)*math.Log(chance)+(n-tmax-1)*math.Log1p(-chance)), 0.0
	for x := tmax + 1; x <= n && term*(x-tmax) > 1e-14*sum; x++ {
		sum += term * (x - tmax)
		term *= (n - x) / (x + 1) * chance / (1 - chance)
	}
	return sum / (n * chance)
}

// highestRate returns the highest value of the rate that fills the table, up to
// most, at which a measure of the table is within a target.
func (o occupancy) highestRate(p schemes.Params, most hwmodel.Probability, target float64, measure func(schemes.Params) float64) hwmodel.Probability {
	return hwmodel.Probability(highest(float64(schemes.MinRate), float64(most), target, 1e-10, func(r float64) float64 {
		return measure(p.With(o.scheme.FilledBy, hwmodel.Probability(r)))
	}))
}

// limitRate is the rate at which the mean occupancy is Tmax.
func (o occupancy) limitRate(p schemes.Params) hwmodel.Probability {
	perFlow := hwmodel.Probability(min(1, float64(o.tmax)/float64(o.pop.Flows)))
	if math.Abs(o.mean(p.With(o.scheme.FilledBy, perFlow))/(float64(o.pop.Flows)*float64(perFlow))-1) < 1e-12 && (o.churned == nil || perFlow < 1) {
		return perFlow // a round figure stays one
	}
	return o.highestRate(p, 1, float64(o.tmax), o.mean)
}
