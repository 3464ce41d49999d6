package terminal

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

var headlines = map[optimizer.Grade]string{
	optimizer.Infeasible: "INFEASIBLE", optimizer.Unproven: "UNPROVEN",
	optimizer.ThisTrafficOnly: "FEASIBLE ON THIS TRAFFIC ONLY", optimizer.Feasible: "FEASIBLE",
}

// Verdict is the report's first word.
func Verdict(o *record.Outcome) string { return headlines[o.Plan.Grade] }

// Subject names the design.
func Subject(o *record.Outcome) string {
	var memories []string
	for _, m := range o.Plan.Memories {
		memories = append(memories, m.String())
	}
	return Printable(fmt.Sprintf("%s on %s with %s", o.Scheme.Name, o.Card.Link.Name, strings.Join(memories, " and ")))
}

// Run returns the whole report of one design.
func Run(o *record.Outcome) string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s: %s\n", Verdict(o), Subject(o))
	for _, b := range Faults(o) {
		out.WriteString(b.String())
	}
	out.WriteString("\n")
	for _, b := range Blocks(o) {
		if out.WriteString(b.String()); b.Label == worstCaseLabel {
			out.WriteString(Block{"Stresses", Columns(Stresses(o))}.String())
		}
	}
	return out.String()
}

// Faults returns why a design fails, or may on other traffic, and the fixes.
func Faults(o *record.Outcome) (blocks []Block) {
	for _, doubt := range o.Plan.Doubts {
		blocks = append(blocks, Block{"Doubt", []string{doubt}})
	}
	label := "Beware"
	if o.Plan.Grade == optimizer.Infeasible {
		label = "Why"
	}
	for _, f := range slices.Concat(o.Reasons(), o.Weaknesses()) {
		blocks = append(blocks, Block{label, []string{f.Problem}}, Block{"Fix", []string{f.Fix}})
	}
	return blocks
}

// Blocks returns the report below the verdict, but for the table of Stresses.
func Blocks(o *record.Outcome) []Block {
	blocks := []Block{rates(o), worstCase(o), budget(o), cost(o)}
	if o.Verdict != nil {
		blocks = append(blocks, executed(o), contention(o), adaptations(o), export(o))
	}
	if measures(o) {
		blocks = append(blocks, accuracy(o))
	}
	if o.Verdict != nil && measures(o) {
		blocks = append(blocks, queries(o))
	}
	blocks = append(blocks, Block{"Assumes", []string{strings.Join(o.Assumes(), "; ")}})
	return slices.DeleteFunc(blocks, func(b Block) bool { return len(b.Lines) == 0 })
}

func budget(o *record.Outcome) Block {
	b, d := Block{Label: "Budget"}, o.Final()
	link := d.Card.Link
	b.addf("slot %s ns = %s cycles at %s, for %d-byte packets at %s", Num(link.SlotNanoseconds()), Num(link.Cycles(o.Clock)), o.Clock, link.MinPacket, link.Rate)
	if link.PacketRate > 0 {
		b.Lines[0] += ", or " + scaled(float64(link.PacketRate), "", "thousand", "million", "billion") + " packets/s"
	}
	for _, m := range o.Plan.Memories {
		spec := m.Part.Spec()
		access := spec.Access + m.Unit.Overhead
		line := fmt.Sprintf("%s: an access takes %s slots", m, Num(link.Slots(access)))
		if spec.Kind != memory.KindFlat {
			line = fmt.Sprintf("%s: a read takes %s, %d jobs in flight", m, duration(access), m.Outstanding)
		}
		if burst := m.Unit.BurstBytes(); burst > 0 {
			line += fmt.Sprintf(", %d-byte bursts", burst)
		}
		if line += fmt.Sprintf("; FIFO of %d; %s of state", m.Unit.FIFO, size(m.Bytes)); m.LogBytes > 0 {
			line += ", and up to " + size(m.LogBytes) + " of step counts"
		}
		b.addf("%s", line)
	}
	if !measures(o) {
		return b
	}
	var room []string
	if d.Scheme.RecordBytes > 0 {
		room = append(room, Num(d.Card.Tmax)+" records")
	}
	if d.Scheme.Keeps(schemes.Array) {
		room = append(room, Num(d.Card.CounterCount())+" counters")
	}
	line := fmt.Sprintf("%s for %s flows", strings.Join(room, " and "), Num(d.Traffic.Flows))
	if t := d.Traffic; t.Churns() {
		line += fmt.Sprintf(" at once: %s a second, for %s each", Num(t.FlowRate), duration(t.FlowDuration))
	}
	if d.Scheme.Keeps(schemes.Array) {
		line += ": α = " + Num(o.Plan.Alpha)
	}
	if o.Plan.AlphaStar > 0 {
		line += ", α* = " + Num(o.Plan.AlphaStar)
	}
	b.addf("%s", line)
	if o.Plan.RecordRate > 0 {
		b.addf("%s records are due at once, and %s a second, at the rates in use", Num(o.Plan.Records), Num(o.Plan.RecordRate))
	}
	return b
}

var heldBy = map[optimizer.Constraint]string{
	optimizer.ByTime: "bound by time", optimizer.ByTable: "bound by the table", optimizer.ByPolicer: "bound by the policer", optimizer.ByAlpha: "bound by α*",
	optimizer.BySweep: "bound by the cost of adapting", optimizer.ByNothing: "at its highest",
	optimizer.AsGiven: "as given", optimizer.Normalized: "set by the normalization",
}

var sampled = map[schemes.Param]string{
	schemes.PF: "share of flows sampled", schemes.PP: "share of packets sampled",
	schemes.PBase: "share of packets processed", schemes.PStart: "share of packets sampled at first",
}

func rates(o *record.Outcome) Block {
	plan, p := o.Plan, o.Plan.Chosen
	cells := [][]string{{"", "limit", "safe", "in use"}}
	var others []string
	for _, name := range o.Scheme.Params {
		switch binding := p.Binding(name); {
		case binding != "":
			safe := "none"
			if plan.HasSafe {
				safe = Rate(plan.Safe.Rate(name))
			}
			cells = append(cells, []string{string(name), Rate(plan.Limit.Rate(name)), safe, Rate(p.Rate(name)), sampled[name] + "; " + heldBy[binding]})
		case name == schemes.Headroom && p.Headroom != 0: // rounded up, so that it can be typed back in
			others = append(others, "headroom = "+Num(math.Ceil(1e4*float64(p.Headroom)-1e-9)/1e4))
		case p.Rate(name) != 0:
			others = append(others, fmt.Sprintf("%s = %s", name, Num(p.Rate(name))))
		case name == schemes.Classes:
			others = append(others, fmt.Sprintf("L = %d classes", p.Classes))
		case name == schemes.Reads:
			others = append(others, fmt.Sprintf("reads = %d", p.Reads))
		case name == schemes.Rows:
			others = append(others, fmt.Sprintf("rows = %d", p.Rows))
		case name == schemes.Beta:
			others = append(others, fmt.Sprintf("ε = %s, β = %s", Num(p.Epsilon()), Num(p.Beta)))
		case name == schemes.Seq && p.Seq != schemes.SeqPerfect:
			others = append(others, "seq = "+string(p.Seq))
		}
	}
	b := Block{Label: "Rates"}
	if len(cells) > 1 {
		b.Lines = Columns(cells)
	}
	if len(others) > 0 {
		b.addf("%s", strings.Join(others, ", "))
	}
	if plan.CapCost > 1 {
		b.addf("at this pf the variance is %s times that at α*", Num(plan.CapCost))
	}
	return b
}
