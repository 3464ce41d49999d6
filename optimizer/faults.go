package optimizer

import (
	"fmt"
	"math"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/schemes"
)

// slack forgives the rounding in a rate that lies exactly on a limit.
const slack = 1 + 1e-9

// fits reports whether every mean load is within 1.
func (s *solver) fits(p schemes.Params) bool {
	for k := range s.time.memories {
		if load, _ := s.time.worstLoad(k, p); load > slack {
			return false
		}
	}
	return true
}

// budgetFaults lists the closed-form limits that a point breaks.
func (s *solver) budgetFaults(point Point) (faults Faults) {
	p := point.Params
	sizes := s.Card.StateBytes(s.Scheme, p)
	for k, m := range s.time.memories {
		for i, path := range s.Scheme.Paths {
			if load, _ := s.time.pathLoad(k, p, i); load > slack {
				problem := fmt.Sprintf("time: %s at line rate load the %s to %.4g times what it sustains", path.Name, m, load)
				faults = append(faults, Fault{ByTime, problem, s.timeFix(point, k)})
				break
			}
		}
		if f, ok := capacityFault(m, sizes[k]); ok {
			faults = append(faults, f)
		}
	}
	// Records that expire or are flushed are not all held at once.
	if mean := s.table.mean(p); !s.Scheme.Adaptive && s.recordsStay() && mean > float64(s.Card.Tmax)*slack {
		problem := fmt.Sprintf("table: %.0f flows are due a record, %.4g times its %d", mean, mean/float64(s.Card.Tmax), s.Card.Tmax)
		faults = append(faults, Fault{ByTable, problem, s.tableFix(point)})
	}
	return faults
}

func (s *solver) recordsStay() bool { return s.Interval == 0 && s.IdleTimeout == 0 }

// capacityFault reports state that does not fit a memory.
func capacityFault(m linecard.Memory, size hwmodel.Bytes) (Fault, bool) {
	capacity := m.Part.Spec().Capacity
	if capacity == 0 || size <= capacity {
		return Fault{}, false
	}
	return Fault{
		ByTable,
		fmt.Sprintf("capacity: the state of %.4g MB does not fit the %.4g MB of the %s", float64(size)/1e6, float64(capacity)/1e6, m),
		fmt.Sprintf("needs %.3g times fewer records or counters, or a larger part", float64(size)/float64(capacity)),
	}, true
}

// risks lists the calculated losses above MaxLoss of a point within the limits.
func (s *solver) risks(point Point) (risks Faults) {
	if loss := s.time.worstLoss(point.Params); loss > float64(s.MaxLoss) {
		problem := "time: under the worst traffic the FIFO loses " + excessive(loss, "of the selected packets", s.MaxLoss)
		risks = append(risks, Fault{ByTime, problem, s.lossFix(point)})
	}
	if refusal := s.table.refusal(point.Params); !s.Scheme.Adaptive && s.recordsStay() && refusal > float64(s.MaxLoss) {
		problem := "table: on average it refuses " + excessive(refusal, "of the flows due a record", s.MaxLoss)
		risks = append(risks, Fault{ByTable, problem, s.tableFix(point)})
	}
	return risks
}

// excessive words a loss with its margin over the bound.
func excessive(loss float64, of string, maxLoss hwmodel.Probability) string {
	times := fmt.Sprintf("%.3g", loss/float64(maxLoss))
	if ratio := loss / float64(maxLoss); ratio >= 100 && ratio < 1e7 {
		times = fmt.Sprintf("%.0f", ratio)
	}
	return fmt.Sprintf("%.3g%% %s, %s times the %g allowed", 100*loss, of, times, maxLoss)
}

// roundDown keeps the leading digits of v, so that a suggested bound still holds.
func roundDown(v float64, digits int) float64 {
	scale := math.Pow(10, float64(digits-1)-math.Floor(math.Log10(v)))
	return math.Floor(v*scale*(1+1e-12)) / scale
}

func needs(options []string) string { return "needs " + strings.Join(options, ", or ") }

// lossFix mends the memory that loses most.
func (s *solver) lossFix(point Point) string {
	worst, most := 0, -1.0
	for k := range s.time.memories {
		if loss, _ := s.time.worstShare(k, point.Params); loss > most {
			worst, most = k, loss
		}
	}
	return s.timeFix(point, worst)
}

// timeFix lists the changes, each enough by itself, that make memory k safe.
func (s *solver) timeFix(point Point, k int) string {
	others := s.lowerRates(point)
	if len(others) == 0 {
		others = s.relief()
	}
	return needs(append(s.hardwareFixes(point.Params, k), others...))
}

func (s *solver) hardwareFixes(p schemes.Params, k int) []string {
	t := s.time
	if t.sweeps(k) && s.Card.FIFO == 0 {
		return []string{"a FIFO of at least 1, where a packet can wait for a background access"}
	}
	var options []string
	switch load, binding := t.worstLoad(k, p); {
	case t.flat(k):
		access := t.slowestSafe(k, p)
		if own := access - s.Card.Overhead; own > 0 {
			options = append(options, fmt.Sprintf("memory of %g ns or less", own.Nanoseconds()))
		} else {
			options = append(options, fmt.Sprintf("access and overhead of %g ns or less together", access.Nanoseconds()))
		}
		if fifo, ok := t.shallowestSafe(k, p); ok {
			options = append(options, fmt.Sprintf("a FIFO of %d", fifo))
		}
	case load > 1:
		options = append(options, fmt.Sprintf("a part more than %.3g times as fast (%s binds)", load, binding))
	default:
		options = append(options, "a deeper FIFO")
	}
	if s.Card.State == linecard.Hybrid && k == 1 {
		options = append(options, "wider hybrid counters")
	}
	return options
}

// lowerRates offers the safe rates, if there are any and they are lower.
func (s *solver) lowerRates(point Point) []string {
	var lower []string
	for _, rate := range rates {
		if safe := s.plan.Safe.Rate(rate); s.plan.HasSafe && safe < point.Rate(rate) {
			lower = append(lower, fmt.Sprintf("%s ≤ %g", rate, roundDown(float64(safe), 4)))
		}
	}
	if len(lower) == 0 {
		return nil
	}
	return []string{strings.Join(lower, " and ")}
}

// relief offers a lighter scheme with its limit and, on flat memory, its safe rate.
func (s *solver) relief() []string {
	scheme, err := schemes.Lookup(s.Scheme.Relief)
	if err != nil {
		return nil
	}
	p := s.Problem
	p.Scheme, p.Params = scheme, schemes.Params{}
	other := &solver{Problem: p, ctx: s.ctx, time: newTiming(s.ctx, p), table: newOccupancy(p), bestRate: 1}
	other.Analytic = true
	gate := scheme.Paths[0].Gate
	offer := fmt.Sprintf("%s with %s ≤ %g", scheme.Name, gate, roundDown(float64(other.time.limitRate(0)), 4))
	if other.time.allFlat() {
		offer += fmt.Sprintf(" (safe at %g)", roundDown(float64(other.safePoint(other.start(p.Params)).Rate(gate)), 4))
	}
	return []string{offer}
}

func (s *solver) tableFix(point Point) string {
	table, rate := s.table, s.Scheme.FilledBy
	records := leastWhole(1, int(table.pop.Flows), func(n int) bool {
		table.tmax = n
		return table.refusal(point.Params) <= float64(s.MaxLoss)
	})
	safe := s.table.highestRate(point.Params, point.Rate(rate), float64(s.MaxLoss), s.table.refusal)
	return fmt.Sprintf("needs a table of %d records, or %s ≤ %g", records, rate, roundDown(float64(safe), 4))
}
