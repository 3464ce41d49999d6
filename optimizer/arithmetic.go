package optimizer

import (
	"fmt"

	"github.com/lcsim/lcsim/hwmodel"
)

// arithmetic words how each limit follows from the problem's numbers.
func (s *solver) arithmetic() (lines []string) {
	t, link, limit := s.time, s.time.link, s.plan.Limit.Params
	say := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	slot, perSecond := link.SlotNanoseconds(), float64(link.PacketsPerSecond(0))
	if link.PacketRate > 0 && perSecond >= float64(link.PacketRate*hwmodel.Frequency(link.Load))/slack {
		say("slot: 1 ÷ %.4g packets a second = %.4g ns", perSecond, slot)
	} else {
		gbps := float64(link.Rate) / 1e9 * float64(link.Load)
		say("slot: %.4g bytes on the wire × 8 ÷ %.4g Gb/s = %.4g ns", slot*gbps/8, gbps, slot)
	}
	for k, m := range s.memories {
		for kind, stress := range t.Stresses {
			full := limit.With(stress.Rate, 1)
			load, _ := t.jobLoad(k, t.choices(pure(kind), full))
			if load == 0 {
				continue
			}
			var bursts float64
			for _, d := range t.demands(k, t.choices(pure(kind), full)) {
				bursts += d.rate * float64(d.Bursts)
			}
			each, accesses := "", "accesses"
			if !t.flat(k) {
				each = " at the rate that the part sustains"
			}
			if bursts == 1 {
				accesses = "access"
			}
			line := fmt.Sprintf("%s, %s: %.4g %s × %.4g ns%s ÷ %.4g ns = %.4g", m.Unit.Name, stress.Name, bursts, accesses, load*slot/bursts, each, slot, load)
			if taken, _ := t.load(k, limit.With(stress.Rate, 0), kind); taken > 0 && stress.Rate != "" && load+taken > 1 {
				line += fmt.Sprintf(", and %.3g%% of the time is taken at any %s", 100*taken, stress.Rate)
			}
			switch most := t.limitRateIn(k, limit, kind); {
			case stress.Rate != "" && most > 0:
				line += fmt.Sprintf("; so %s ≤ %.4g", stress.Rate, most)
			case load > 1 || stress.Rate != "":
				line += "; so no rate fits"
			default:
				line += ", which must be at most 1"
			}
			say("%s", line)
		}
		for _, r := range t.Routines() {
			var accesses int
			for _, c := range t.routineChores(r) {
				if c.Memory == k {
					accesses += (c.Reads + c.Writes) * c.Bursts
				}
			}
			if load := t.loadOf(k, r); accesses > 0 {
				say("%s, %s: %d accesses × %.4g ns ÷ %s = %.3g%% of the time", m.Unit.Name, r.Name, accesses, load*r.Period.Nanoseconds()/float64(accesses), r.Period, 100*load)
			}
		}
		for _, homes := range t.Homes {
			for _, h := range homes {
				if h.Memory == k && h.Bytes() > 0 {
					say("%s, %s: %d entries × %g bytes = %s", m.Unit.Name, h.Name, h.Entries, float64(h.Bits)/8, h.Bytes())
				}
			}
		}
	}
	if rate := s.Scheme.FilledBy; s.fills() && s.Scheme.Uses(rate) {
		most := s.table.limitRate(limit)
		records, flows := s.table.mean(limit.With(rate, most)), float64(s.table.pop.Flows)
		if s.Traffic.Churns() {
			_, opened := t.churned(limit.With(rate, most))
			say("table: at %s = %.4g, %.0f records a second × %.4g s each = %.0f of %d; so %[1]s ≤ %.4[2]g", rate, most, opened, records/opened, records, s.table.tmax)
		} else {
			say("table: at %s = %.4g, %.0f flows × a chance of %.4g of a record = %.0f of %d; so %[1]s ≤ %.4[2]g", rate, most, flows, records/flows, records, s.table.tmax)
		}
	}
	if most := float64(s.MaxSamples); most > 0 {
		say("policer: %.6g samples a second ÷ %.4g packets a second = %.4g, the most that may be selected", most, float64(s.givenRate()), most/float64(s.givenRate()))
	}
	if s.plan.HasSafe && s.plan.Safe.Params != limit && !t.scattered() {
		say("safe: those limits are on means; the safe rates are lower, so that chance costs at most %g of the packets or flows", s.MaxLoss)
	}
	return lines
}
