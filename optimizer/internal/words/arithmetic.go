package words

import (
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/numeral"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/room"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
)

// Arithmetic says how each limit follows from the card's numbers. The task's rates are to be at their
// limits, and most gives the highest rate that a memory allows a kind of packet.
func (w Task) Arithmetic(most func(k, kind int) hwmodel.Probability) []string {
	lines := []string{w.slot()}
	for _, m := range w.Own {
		k := w.Place(m.Unit.Name)
		for kind := range w.Kinds() {
			if line := w.packets(k, kind, most(k, kind)); line != "" && !slices.Contains(lines, line) {
				lines = append(lines, line)
			}
		}
		lines = append(lines, w.routines(k)...)
		for _, h := range slices.Concat(w.Tasks[w.Number].Layout.Homes...) {
			if h.Memory == k && h.Bytes() > 0 {
				lines = append(lines, fmt.Sprintf("%s, %s: %s entries × %g B = %s", m.Unit.Name, h.Name, count(h.Entries), float64(h.Bits)/8, h.Bytes()))
			}
		}
	}
	return append(lines, w.tableAndPolicer()...)
}

// slot gives the slot, which is at line rate, and how far apart a lower load puts the packets.
func (w Task) slot() string {
	full := w.Link
	full.Load = 1
	slot, perSecond, gbps := full.SlotNanoseconds(), full.PacketsPerSecond(0), float64(full.Rate)/1e9
	line := fmt.Sprintf("slot: %.4g bytes on the wire × 8 ÷ %s Gb/s = %s ns", slot*gbps/8, number(gbps), number(slot))
	if full.PacketRate > 0 && perSecond*search.Slack >= full.PacketRate {
		line = fmt.Sprintf("slot: 1 ÷ %s packets a second = %s ns", count(perSecond), number(slot))
	}
	if w.Link.Load < 1 {
		line += fmt.Sprintf("; at %s load, a packet every %s ns", numeral.Percent(float64(w.Link.Load), 4), number(w.Link.SlotNanoseconds()))
	}
	return line
}

// packets is the load of one kind of packet on memory k, if all were selected.
func (w Task) packets(k, kind int, most hwmodel.Probability) string {
	t, unit, declared, slot := w.Tasks[w.Number], w.Memories[k], w.KindFor(w.Number, kind), w.Link.SlotNanoseconds()
	at := func(rate hwmodel.Probability) *offer.Card { return w.WithRates(w.Number, t.With(declared.Rate, rate)) }
	load := at(1).TaskLoad(w.Number, k, offer.Pure(kind))
	if load.Mean == 0 {
		return ""
	}
	each, accesses := "", "accesses"
	if unit.FlatBurst() == 0 {
		each = " at the rate that the part sustains"
	}
	if load.Bursts == 1 {
		accesses = "access"
	}
	line := fmt.Sprintf("%s, %s: %.4g %s × %s ns%s ÷ %s ns = %s", unit.Name, declared.Name, load.Bursts, accesses, number(load.Mean*slot/load.Bursts), each, number(slot), number(load.Mean))
	if taken := at(0).Load(k, kind).Mean; taken > 0 && declared.Rate != "" && load.Mean+taken > 1 {
		line += fmt.Sprintf(", and %s of the time is taken at any %s", numeral.Percent(taken, 3), declared.Rate)
	}
	switch {
	case declared.Rate != "" && most > 0:
		return line + fmt.Sprintf("; so %s ≤ %g", declared.Rate, search.Printed(most))
	case load.Mean > 1 || declared.Rate != "":
		return line + "; so no rate fits"
	}
	return line + ", which must be at most 1"
}

func (w Task) routines(k int) (lines []string) {
	t := w.Tasks[w.Number]
	for _, r := range t.Layout.Routines() {
		var accesses int
		for _, chore := range t.Round(r) {
			if chore.Memory == k {
				accesses += (chore.Reads + chore.Writes) * chore.Bursts
			}
		}
		if load := w.RoutineLoad(w.Number, k, r); accesses > 0 {
			each := load * r.Period.Nanoseconds() / float64(accesses)
			lines = append(lines, fmt.Sprintf("%s, %s: %s accesses × %s ns ÷ %s = %s of the time", w.Memories[k].Name, r.Name, count(accesses), number(each), r.Period, numeral.Percent(load, 3)))
		}
	}
	return lines
}

func (w Task) tableAndPolicer() (lines []string) {
	t, table := w.Tasks[w.Number], room.Planned(w.Card, w.Number)
	if rate := t.Scheme.FilledBy; table.Fills() && t.Scheme.Uses(rate) {
		lines = append(lines, w.table(table, t.With(rate, table.LimitRate(t.Params))))
		if !table.RecordsStay() {
			lines = append(lines, "table: that is if no record ends before all the flows have come; the verdict credits those that do")
		}
	}
	if table.Fills() && table.HoldsExport() {
		_, ending := table.Churned(t.Params)
		lines = append(lines, fmt.Sprintf("export: at the rates' limits, %s records a second ÷ %s that may leave = %s, which must be at most 1", number(ending), number(float64(t.Export.Rate)), number(table.ExportLoad(t.Params))))
	}
	if samples, packets := float64(t.MaxSamples), float64(room.GivenRate(w.Card)); samples > 0 {
		lines = append(lines, fmt.Sprintf("policer: %s samples a second ÷ %s packets a second = %.4g, the most that may be selected", number(samples), number(packets), samples/packets))
	}
	return lines
}

func (w Task) table(table room.Table, p schemes.Params) string {
	rate, records, flows := w.Tasks[w.Number].Scheme.FilledBy, table.Mean(p), float64(table.Flows.Flows)
	product := fmt.Sprintf("%s flows × a chance of %.4g of a record", count(flows), records/flows)
	if w.Traffic.Churns() {
		_, opened := table.Churned(p)
		product = fmt.Sprintf("%s records a second × %s s each", number(opened), number(records/opened))
	}
	return fmt.Sprintf("table: at %s = %g, %s = %s of %s; so %[1]s ≤ %[2]g", rate, search.Printed(p.Rate(rate)), product, count(records), count(table.Size))
}
