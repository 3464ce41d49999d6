package terminal

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

var headlines = map[optimizer.Grade]string{
	optimizer.Infeasible: "INFEASIBLE", optimizer.Unproven: "UNPROVEN",
	optimizer.ThisTrafficOnly: "FEASIBLE ON THIS TRAFFIC ONLY", optimizer.Feasible: "FEASIBLE",
}

// Verdict is a report's first word.
func Verdict(grade optimizer.Grade) string { return headlines[grade] }

// Subject names the design.
func Subject(o *record.Outcome) string {
	return Printable(fmt.Sprintf("%s on %s with %s", SchemeName(o.Setup), o.Card.Link.Name, memoryNames(o)))
}

// Run returns the whole report of one design.
func Run(o *record.Outcome) string {
	blocks := Blocks(o)
	afterWorstCase := 1 + slices.IndexFunc(blocks, func(b Block) bool { return b.Label == worstCaseLabel })
	blocks = slices.Insert(blocks, afterWorstCase, Block{"Stresses", Columns(Stresses(o))})
	return fmt.Sprintf("%s: %s\n%s\n%s", Verdict(o.Plan.Grade), Subject(o), Text(Faults(o)...), Text(blocks...))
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
	blocks := []Block{rates(o), worstCase(o), budget(o), Cost(o)}
	if o.Verdict != nil {
		blocks = append(blocks, executed(o), contention(o), adaptations(o), export(o))
	}
	shown, _ := accuracy(o)
	blocks = append(blocks, shown, Block{"Assumes", []string{strings.Join(o.Assumes(), "; ")}})
	return slices.DeleteFunc(blocks, func(b Block) bool { return len(b.Lines) == 0 })
}

// Slot words the time between smallest packets at line rate.
func Slot(link hwmodel.Link) string { return Num(atLineRate(link).SlotNanoseconds()) + " ns" }

func atLineRate(link hwmodel.Link) hwmodel.Link {
	link.Load = 1
	return link
}

// atLoad qualifies a figure that would be worse at line rate. It is "" on a full link.
func atLoad(o *record.Outcome) string {
	if o.Card.Link.Load < 1 {
		return " at " + Percent(o.Card.Link.Load) + " load"
	}
	return ""
}

func budget(o *record.Outcome) Block {
	b, d := Block{Label: "Budget"}, o.Final()
	link := atLineRate(d.Card.Link)
	b.addf("slot %s = %s cycles at %s, for %d-byte packets at %s", Slot(link), Num(link.Cycles(o.Clock)), o.Clock, link.MinPacket, link.Rate)
	if link.PacketRate > 0 {
		b.Lines[0] += ", or " + perSecond(link.PacketRate, "packets")
	}
	if given := d.Card.Link; given.Load < 1 {
		b.addf("at %s load, one of those comes every %s ns", Percent(given.Load), Num(given.SlotNanoseconds()))
	}
	for _, m := range o.Plan.Memories {
		spec := m.Part.Spec()
		access := spec.Access + m.Unit.Overhead
		line := fmt.Sprintf("an access takes %s slots", Num(link.Slots(access)))
		if spec.Kind != memory.KindFlat {
			line = fmt.Sprintf("a read takes %s, up to %d jobs at once", duration(access), m.Outstanding)
		}
		if burst := m.Unit.BurstBytes(); burst > 0 {
			line += fmt.Sprintf(", %d-byte bursts", burst)
		}
		line += fmt.Sprintf("; FIFO of %d", m.Unit.FIFO)
		if m.Bytes > 0 {
			line += "; " + Size(m.Bytes) + " of state"
		}
		if m.LogBytes > 0 {
			line += ", and up to " + Size(m.LogBytes) + " of step counts"
		}
		b.addf("%s: %s", MemoryName(o, m.Memory), line)
	}
	if !Measures(o) {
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
		b.addf("at the rates in use, %s flows need a record at once, and %s new ones a second", Num(o.Plan.Records), Num(o.Plan.RecordRate))
	}
	if cut := o.Traffic.Sizes.Cut; cut > 0 && !o.Traffic.Steady() {
		b.addf("--max-size cuts the flows above %s packets: %s of flows, %s of packets", Num(o.MaxSize), Percent(cut), Percent(o.Traffic.Sizes.CutPackets))
	}
	return b
}

var heldBy = map[optimizer.Constraint]string{
	optimizer.ByTime: "set by the memory's speed", optimizer.ByTable: "set by the table's size", optimizer.ByPolicer: "set by the policer", optimizer.ByAlpha: "set by α*",
	optimizer.BySweep: "set by the cost of adapting", optimizer.ByNothing: "at its highest",
	optimizer.AsGiven: "as given", optimizer.Normalized: "set by --ppr or --esr",
}

var sampled = map[schemes.Param]string{
	schemes.PF: "share of flows sampled", schemes.PP: "share of packets sampled",
	schemes.PBase: "share of packets processed", schemes.PStart: "share of packets sampled at first",
}

// noRateFits reports whether a memory is overloaded though every rate is within its limit, as
// when a scheme looks every packet up. Such a limit is only the table's.
func noRateFits(o *record.Outcome) bool {
	pastLimit := func(name schemes.Param) bool { return o.Plan.Chosen.Rate(name) > o.Plan.Limit.Rate(name) }
	return !o.Plan.HasSafe && record.Busiest(o.Plan).Load > 1 && !slices.ContainsFunc(o.Scheme.Params, pastLimit)
}

// safeMayFail reports whether there are safe rates that are not shown to pass every stress.
func safeMayFail(o *record.Outcome) bool {
	passed := o.Plan.Safe.Params == o.Plan.Chosen.Params && o.Plan.Stresses.Binding().Grade == optimizer.Feasible
	return o.Plan.HasSafe && !o.Strict && !passed
}

func rates(o *record.Outcome) Block {
	plan, p := o.Plan, o.Plan.Chosen
	cells := [][]string{{"", "limit", "safe", "in use"}}
	var others []string
	for _, name := range o.Scheme.Params {
		switch binding := p.Binding(name); {
		case binding != "":
			limit, safe, meaning := Rate(plan.Limit.Rate(name)), "none", sampled[name]
			if noRateFits(o) {
				limit = "none"
			}
			if plan.HasSafe {
				safe = Rate(plan.Safe.Rate(name))
			}
			if rate := plan.Safe.Rate(name); plan.HasSafe && showsRatio(o, name) && ratio(rate) != ratio(p.Rate(name)) {
				others = append(others, fmt.Sprintf("the safe %s is %s", name, ratio(rate)))
			}
			if !Measures(o) {
				meaning = "share of packets looked up"
			}
			cells = append(cells, []string{string(name), limit, safe, rateInUse(o, name), meaning + "; " + heldBy[binding]})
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
	if len(cells) > 1 && safeMayFail(o) {
		b.addf("the safe rates%s may fail a stress; --strict looks for ones that do not", atLoad(o))
	}
	if plan.CapCost > 1 {
		b.addf("at this pf the variance is %s times that at α*", Num(plan.CapCost))
	}
	return b
}
