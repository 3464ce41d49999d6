package room

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// The flow cache under churn. A flow's k packets fall independently and uniformly
// within D of its start, and the last of two or more is a FIN.

// cacheModel is how a scheme's records come and go, as far as its declaration tells.
type cacheModel struct {
	// A packet of a flow that has no record opens one with the chance first if it is
	// the SYN, and else later. One of a flow that has a record is counted with the
	// chance counts. Only the share flows of the flows are looked at.
	first, later, counts, flows float64
	// life is D. A record is kept for timeout after its last packet, and then until
	// the scan comes by, which it does with the period ageing. All are in seconds.
	life, timeout, ageing float64
	closes                bool // a counted FIN ends it at once
	// activeSplits is the most records that the active timeout ends in each second of a flow.
	activeSplits float64
}

func newCacheModel(t offer.Task, traffic workloads.Traffic) cacheModel {
	m := cacheModel{first: t.Opens(), counts: float64(t.Kinds[0].Selected()), flows: 1, life: traffic.FlowDuration.Seconds(), timeout: t.Config.Timeout().Seconds()}
	if t.SelectsWholeFlows() {
		m.flows, m.first, m.counts = m.counts, 1, 1
	}
	if t.Scheme.Sees != workloads.SYNFlows {
		m.later = m.first
	}
	// With another structure in the way, a selected packet may not reach the record.
	m.closes = t.Config.EndsOnFIN() && len(t.Layout.Structures) == 1
	m.ageing = t.Config.AgeingPeriod().Seconds()
	if active := t.Config.ActiveTimeout.Seconds(); active > 0 && active < m.life {
		m.activeSplits = 1 / active
	}
	return m
}

// A flowClass is the flows of one size, and what the scheme makes of each on average.
type flowClass struct {
	share, packets float64
	open           float64 // the chance that it gets a record
	closed         float64 // the chance that its FIN ends one
	followed       float64 // its packets after the one that first opens a record
	span           float64 // seconds from that one to the last that is counted
}

// classes returns the flows by size. Past exactSizes, the classes are 1% apart and each
// size is shared between the two around it, which is right to about 1e-5.
func (m cacheModel) classes(sizes workloads.Sizes) (classes []flowClass) {
	const exactSizes = 1000
	var open, followed, uncounted float64 // the last are those of followed since one was counted
	var flows, further float64            // since the last class: the flows, and their packets beyond its size
	last := 0
	for i, share := range sizes.Shares {
		k, closed := i+1, 0.0
		followed, uncounted = followed+open, (1-m.counts)*(uncounted+open)
		if k == 1 {
			open = m.first
		} else {
			closed, open = open*m.counts+(1-open)*m.later, open+(1-open)*m.later
		}
		flows, further = flows+share, further+share*float64(k-last)
		if k > exactSizes && k < last+last/100 && k < len(sizes.Shares) {
			continue
		}
		own := further / float64(k-last)
		if last > 0 {
			classes[len(classes)-1].share += flows - own
		}
		if !m.closes {
			closed = 0
		}
		classes = append(classes, flowClass{own, float64(k), open, closed, followed, m.life * (followed - uncounted) / float64(k+1)})
		flows, further, last = 0, 0, k
	}
	return classes
}

// steady returns the records that a flow opens, and the seconds for which it holds
// them in all, on average over sizes. The scan makes a record's timeout uniform over
// one period, which Gauss's rule averages in pieces that are smooth.
func (m cacheModel) steady(sizes workloads.Sizes) (opened, held float64) {
	classes := m.classes(sizes)
	var timeouts, weights [4]float64
	end := max(m.timeout+m.ageing, m.timeout*(1+1e-9)) // so that rounding leaves a piece
	for from := m.timeout; from < end; {
		until := end
		if from < m.life {
			until = min(end, 2*from, m.life)
		}
		quad.Legendre{}.FixedLocations(timeouts[:], weights[:], from, until)
		for i, timeout := range timeouts {
			for _, c := range classes {
				records, seconds := m.ofFlow(c, timeout)
				weight := m.flows * c.share * weights[i] / (end - m.timeout)
				opened, held = opened+weight*records, held+weight*seconds
			}
		}
		from = until
	}
	return opened, held
}

// ofFlow returns the records that a flow opens under a timeout T, and the seconds for which it holds them.
//
// For plain packet sampling that is exact. With r = max(0, 1 − T/D), a flow of which
// m ≥ 1 packets are sampled opens 1 + (m − 1)·rᵐ records and holds them for
// (m − 1)·D·(1 − rᵐ⁺¹)/(m + 1) + T·(1 − f), where f is the chance that its FIN is
// among them. For other schemes the time between the first counted packet and the
// last is bounded by its mean, and by T for each that follows the first.
func (m cacheModel) ofFlow(c flowClass, timeout float64) (records, seconds float64) {
	const lowestExact = 1e-6 // below this rate the exact form cancels
	r, p, k := max(0, 1-timeout/m.life), m.counts, c.packets
	between, records := min(timeout*p*c.followed, c.span), c.open+r*m.later*c.followed
	plain := m.first == p && m.later == p && p > lowestExact
	if plain && r > 0 && c.share > 0 {
		// The mean, over m ≥ 1, of (m − 1)·xᵐ⁺¹/(m + 1).
		mean := func(x float64) float64 {
			all, none := math.Pow(1-p+p*x, k), math.Pow(1-p, k)
			return x*(all+none) - 2*(all*(1-p+p*x)-none*(1-p))/((k+1)*p)
		}
		between = m.life * (mean(1) - mean(r))
		afterIdling := 1 + math.Pow(1-p+p*r, k-1)*(k*p*r-(1-p+p*r))
		records = min(records, afterIdling+c.span*m.activeSplits)
	}
	return records, between + timeout*(c.open-c.closed)
}

// inWindow returns the records that one flow a second opens in a window of so many
// seconds, if none ends.
func (m cacheModel) inWindow(sizes workloads.Sizes, window float64) (records float64) {
	if m.later == 0 {
		return m.flows * m.first * window
	}
	// A flow has from none to a share most of its life in the window.
	most := min(1, window/m.life)
	miss := math.Log1p(-m.later * most)
	for i, share := range sizes.Shares {
		k := float64(i + 1)
		partly := most + math.Expm1((k+1)*miss)/(m.later*(k+1))
		records += share * (math.Abs(m.life-window)*-math.Expm1(k*miss) + 2*m.life*max(partly, 0))
	}
	return m.flows * records
}

// Churned returns the mean number of records under churn, when they are most, and
// how many are opened in a second.
func (table Table) Churned(p schemes.Params) (records, perSecond float64) {
	t, traffic := table.task.At(p), table.card.Traffic
	m, sizes, rate := newCacheModel(t, traffic), traffic.Sizes, float64(traffic.FlowRate)
	admitted, interval := rate*float64(t.Scheme.Admits(p, sizes)), t.Config.Interval.Seconds()
	switch opened, held := m.steady(sizes); {
	case m.timeout == 0 && interval == 0: // eq. 34
		return admitted * m.life, admitted
	case m.timeout == 0:
		records = rate * m.inWindow(sizes, interval)
		return records, records / interval
	case t.Config.IdleTimeout == 0 && m.timeout >= m.life && interval == 0:
		return admitted * (m.timeout + m.ageing/2), admitted
	case interval == 0:
		return rate * held, rate * opened
	default:
		window := rate * m.inWindow(sizes, interval)
		return min(rate*held, window), max(rate*opened, window/interval)
	}
}
