package room

import (
	"math"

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
	// life is D, and a record is kept for timeout after its last packet, in seconds.
	life, timeout float64
	closes        bool // a counted FIN ends it at once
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
	m.closes = t.Config.IdleTimeout > 0 && len(t.Layout.Structures) == 1
	return m
}

// steady returns the records that a flow opens, and the seconds for which it holds
// them in all, on average over sizes.
//
// For plain packet sampling that is exact. With r = max(0, 1 − T/D), a flow of which
// m ≥ 1 packets are sampled opens 1 + (m − 1)·rᵐ records and holds them for
// (m − 1)·D·(1 − rᵐ⁺¹)/(m + 1) + T·(1 − f), where f is the chance that its FIN is
// among them. For other schemes the time between the first counted packet and the
// last is bounded by its mean, and by T for each that follows the first.
func (m cacheModel) steady(sizes workloads.Sizes) (opened, held float64) {
	r, p := max(0, 1-m.timeout/m.life), m.counts
	plain := m.first == p && m.later == p && p > 1e-6 // below which the exact form cancels
	// Over the packets so far: the chance that one has opened a record, the mean number
	// that have followed it, and of those the number since the last that was counted.
	var open, followed, uncounted float64
	for i, share := range sizes.Shares {
		k, fin := float64(i+1), 0.0
		followed, uncounted = followed+open, (1-p)*(uncounted+open)
		if i == 0 {
			open = m.first
		} else if fin, open = open*p+(1-open)*m.later, open+(1-open)*m.later; !m.closes {
			fin = 0
		}
		between, records := min(m.timeout*p*followed, m.life*(followed-uncounted)/(k+1)), open+r*m.later*followed
		if plain && r > 0 && share > 0 {
			// The mean, over m ≥ 1, of (m − 1)·xᵐ⁺¹/(m + 1).
			mean := func(x float64) float64 {
				all, none := math.Pow(1-p+p*x, k), math.Pow(1-p, k)
				return x*(all+none) - 2*(all*(1-p+p*x)-none*(1-p))/((k+1)*p)
			}
			between = m.life * (mean(1) - mean(r))
			records = 1 + math.Pow(1-p+p*r, k-1)*(k*p*r-(1-p+p*r))
		}
		opened, held = opened+share*records, held+share*(between+m.timeout*(open-fin))
	}
	return m.flows * opened, m.flows * held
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
		return admitted * m.timeout, admitted
	case interval == 0:
		return rate * held, rate * opened
	default:
		window := rate * m.inWindow(sizes, interval)
		return min(rate*held, window), max(rate*opened, window/interval)
	}
}
