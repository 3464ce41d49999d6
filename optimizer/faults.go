package optimizer

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/schemes"
)

const ofPackets, ofFlows = "of the selected packets", "of the flows due a record"

// excessive words a loss with its margin over the bound.
func excessive(loss float64, of string, maxLoss hwmodel.Probability) string {
	times := fmt.Sprintf("%.3g times", loss/float64(maxLoss))
	switch ratio := loss / float64(maxLoss); {
	case ratio < 1.01:
		times = "just over"
	case ratio >= 100 && ratio < 1e7:
		times = fmt.Sprintf("%.0f times", ratio)
	}
	return fmt.Sprintf("%.3g%% %s, %s the %g allowed", 100*loss, of, times, maxLoss)
}

func (t *timing) routineNames() string {
	var names []string
	for _, r := range t.Routines() {
		names = append(names, r.Name)
	}
	return strings.Join(names, " with ")
}

// fifo names the FIFO and, if it is shared, its memory and who else is in it.
func (s *solver) fifo() string {
	var shared []string
	for _, m := range s.time.Memories {
		if slices.ContainsFunc(s.time.rivals, func(r *timing) bool { return r.memory(m.Name) >= 0 }) {
			shared = append(shared, m.Name)
		}
	}
	if len(shared) == 0 {
		return "the FIFO"
	}
	return "the FIFO of " + strings.Join(shared, " or ") + "," + s.time.rivalNames() + ","
}

// budgetFaults lists the closed-form limits that a point breaks.
func (s *solver) budgetFaults(point Point) (faults Faults) {
	t, p := s.time, point.Params
	for k, m := range s.memories {
		if load, kind, _ := t.worstLoad(k, p); load > slack {
			what := t.Stresses[kind].Name + " at line rate"
			if share := t.routineLoad(k); share > 0 {
				what += fmt.Sprintf(", with %.3g%% for %s,", 100*share, t.routineNames())
			}
			what += t.rivalNames()
			faults = append(faults, Fault{ByTime, fmt.Sprintf("time: %s load the %s to %s times what it sustains", what, m, aboveOne(load)), s.lossFix(point)})
		}
		if f, full := capacityFault(m, t.bytes(k)); full {
			faults = append(faults, f)
		}
	}
	if t.policerLoad(p, s.givenRate()) > slack {
		faults = append(faults, s.policerFault(point, s.givenRate(), "on this traffic"))
	}
	if mean, tmax := s.table.mean(p), float64(s.table.tmax); s.refuses() && s.recordsStay() && mean > tmax*slack {
		due := "due a record"
		if s.Traffic.Churns() {
			due += " at once"
		}
		problem := fmt.Sprintf("table: %.0f flows are %s, %s times its %.0f", mean, due, aboveOne(mean/tmax), tmax)
		faults = append(faults, Fault{ByTable, problem, s.tableFix(s.table, p)})
	}
	return faults
}

// aboveOne writes a ratio to four digits, rounded up so that it does not read as 1.
func aboveOne(ratio float64) string { return fmt.Sprintf("%.4g", max(ratio, 1.001)) }

// capacityFault reports state that does not fit a memory.
func capacityFault(m linecard.Memory, size hwmodel.Bytes) (Fault, bool) {
	capacity := m.Unit.Capacity()
	if capacity == 0 || size <= capacity {
		return Fault{}, false
	}
	return Fault{
		ByTable,
		fmt.Sprintf("capacity: the state of %.4g MB does not fit the %.4g MB of the %s", float64(size)/1e6, float64(capacity)/1e6, m),
		fmt.Sprintf("needs %g times fewer records or counters, or a larger part", math.Ceil(100*float64(size)/float64(capacity))/100),
	}, true
}

// risks lists what traffic of many flows does to a point within the limits.
func (s *solver) risks(point Point) (risks Faults) {
	t, p := s.time, point.Params
	if f, _ := t.worst(p, t.manyFlowTrials()...); f.against(t.maxLoss) == fails {
		risks = append(risks, Fault{ByTime, "time: under the worst traffic " + s.fifo() + " loses " + excessive(f.loss, ofPackets, s.MaxLoss), s.lossFix(point)})
	} else if t.routineShare(p) > slack {
		risks = append(risks, s.routineFault(t, point))
	}
	if t.policerLoss(p, s.givenRate()) > t.maxLoss {
		risks = append(risks, s.policerFault(point, s.givenRate(), "with no margin for chance"))
	}
	if s.refuses() && s.recordsStay() && s.table.refusal(p) > t.maxLoss*slack {
		risks = append(risks, s.refusalFault(s.table, p))
	}
	return risks
}

func (s *solver) refusalFault(table occupancy, p schemes.Params) Fault {
	return Fault{ByTable, "table: on average it refuses " + excessive(table.refusal(p), ofFlows, s.MaxLoss), s.tableFix(table, p)}
}

func (s *solver) stressFault(point Point, name string, loss float64) Fault {
	if s.lab != s.time {
		name += " in a burst at line rate"
	}
	return Fault{ByTime, fmt.Sprintf("time: under %s %s loses %s", name, s.fifo(), excessive(loss, ofPackets, s.MaxLoss)), s.stressFix(point)}
}

func (s *solver) routineFault(t *timing, point Point) Fault {
	problem := fmt.Sprintf("time: beside the costliest packets, %s needs %s times its period", t.routineNames(), aboveOne(t.routineShare(point.Params)))
	if math.IsInf(t.routineShare(point.Params), 1) {
		problem = "time: the costliest packets leave no time for " + t.routineNames()
	}
	return Fault{ByTime, problem, needs(append(s.lowerRates(point), "a longer interval or timeout", "a faster memory"))}
}

func (s *solver) headroomFault(t *timing, p schemes.Params) Fault {
	const problem = "adaptation: under a SYN flood the scan of the table falls behind, and flows are refused"
	if need := t.headroom(p); need <= mostHeadroom {
		return Fault{BySweep, problem, fmt.Sprintf("needs headroom ≥ %g", math.Ceil(1000*need)/1000)}
	}
	return Fault{BySweep, problem, "needs a faster memory, a larger table, or a lower " + string(s.Scheme.FilledBy)}
}

// lostFault says why some runs lost packets.
func (s *solver) lostFault(seen tally) Fault {
	point, loss := s.plan.Chosen, excessive(float64(seen.lost)/float64(seen.selected), ofPackets, s.MaxLoss)
	switch {
	case 2*seen.policed > seen.lost:
		return Fault{ByPolicer, "policer: it dropped " + loss, s.policerFault(point, s.policedRate(), "").Fix}
	case 2*seen.overflows > seen.lost:
		return Fault{ByTime, fmt.Sprintf("time: the %d-bit hybrid counters overflowed, losing %s", s.time.NarrowBits, loss), "needs wider hybrid counters, or a faster DRAM"}
	case !s.time.adaptsAside() && 2*seen.lostAdapting > seen.lost:
		return Fault{BySweep, "adaptation: stalls lost " + loss, needs(append([]string{"background adaptation"}, s.lowerRates(point)...))}
	}
	return Fault{ByTime, "time: " + s.fifo() + " lost " + loss, s.lossFix(point)}
}

// refusedFault says why some runs refused flows.
func (s *solver) refusedFault(seen tally) Fault {
	p, problem := s.plan.Chosen.Params, "it refused "+excessive(float64(seen.refused)/float64(seen.refused+seen.admitted), ofFlows, s.MaxLoss)
	switch {
	case s.time.Adapts:
		return Fault{BySweep, "adaptation: while the table was scanned " + problem, s.headroomFault(s.given, p).Fix}
	case s.fills() && s.offered().refusal(p) > s.time.maxLoss:
		return Fault{ByTable, "table: " + problem, s.tableFix(s.offered(), p)}
	}
	return Fault{ByTable, "table: " + problem, fmt.Sprintf("needs a table of about %d records", int64(s.table.tmax)+seen.refused/seen.intervals)}
}
