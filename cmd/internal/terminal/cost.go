package terminal

import (
	"cmp"
	"slices"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/memorycost"
	"github.com/lcsim/lcsim/optimizer"
)

// CostCaution says how far a cost can be trusted.
const CostCaution = "Costs are of the memories alone, without logic, controllers or I/O. The model's may be a factor of two from a real chip's."

// rough writes a cost to two digits, which is all that the model is good for.
func rough[T hwmodel.Area | hwmodel.Power | hwmodel.Energy](f hwmodel.Figure[T], unit string) string {
	if !f.Known {
		return "unknown"
	}
	return Num(record.Number(f.Value).Digits(2)) + " " + unit
}

func area(f hwmodel.Figure[hwmodel.Area]) string   { return rough(f, "mm²") }
func power(f hwmodel.Figure[hwmodel.Power]) string { return rough(f, "W") }

// Cost is the whole card's, in one line; or in none, if nothing is known of it.
func Cost(o *record.Outcome) Block {
	b, c := Block{Label: "Cost"}, o.Plan.Cost
	if !c.Area.Known && !c.Power.Known {
		return b
	}
	b.addf("%s; memories only, model good to 2×", Spending(o, c.Spending))
	return b
}

// Spending words an area and a power.
func Spending(o *record.Outcome, s optimizer.Spending) string {
	areaText, powerText := "area unknown", "power unknown"
	if s.Area == hwmodel.Known[hwmodel.Area](0) {
		areaText = "off the chip"
	} else if s.Area.Known {
		areaText = area(s.Area) + " at " + cmp.Or(o.Card.Node, memorycost.DefaultNode).String()
	}
	if s.Power.Known {
		powerText = power(s.Power) + " worst"
	}
	if s.ExecutedPower.Known {
		powerText += ", " + power(s.ExecutedPower) + " as run"
	}
	return areaText + "; " + powerText
}

// costFaults returns those of the Faults that are the whole card's, and so every task's.
func costFaults(o *record.Outcome) (blocks []Block) {
	for _, doubt := range o.Plan.Doubts {
		lacksIt := func(task *record.Outcome) bool { return !slices.Contains(task.Plan.Doubts, doubt) }
		if o.Plan.CostUnproven() && !slices.ContainsFunc(o.All(), lacksIt) {
			blocks = append(blocks, Block{"Doubt", []string{doubt}})
		}
	}
	for _, f := range o.Reasons() {
		if f.Limit == optimizer.ByArea || f.Limit == optimizer.ByPower {
			blocks = append(blocks, Block{"Why", []string{f.Problem}}, Block{"Fix", []string{f.Fix}})
		}
	}
	return blocks
}

// Costs returns a header, rows for each memory, and one for the card.
func Costs(o *record.Outcome) [][]string {
	cells := [][]string{{"", "", "area", "power at worst", "executed"}}
	add := func(memory, item string, s optimizer.Spending) {
		row := []string{memory, item, area(s.Area), power(s.Power), power(s.ExecutedPower)}
		cells = append(cells, row)
	}
	for _, m := range o.Plan.Cost.Memories {
		name := m.Name
		for _, item := range m.Items {
			add(name, cmp.Or(ItemName(o, record.Item{Task: item.Task, Work: item.Work}), "standby, and bytes left"), item.Spending)
			name = ""
		}
	}
	add("the card", "", o.Plan.Cost.Spending)
	for i := 0; o.Verdict == nil && i < len(cells); i++ {
		cells[i] = slices.Delete(cells[i], len(cells[i])-1, len(cells[i]))
	}
	return cells
}

// UnitCosts returns each memory's figures, and where they come from.
func UnitCosts(o *record.Outcome) (blocks []Block) {
	for _, m := range o.Plan.Cost.Memories {
		b := Block{Label: m.Name}
		b.addf("area %s, idle %s, a burst read %s, written %s", area(m.Area), power(m.IdlePower), rough(m.ReadEnergy, "pJ"), rough(m.WriteEnergy, "pJ"))
		if m.Activate > 0 {
			b.Lines[0] += ", an activate " + rough(hwmodel.Known(m.Activate), "pJ")
		}
		if m.Source != "" {
			b.addf("source: %s", m.Source)
		}
		blocks = append(blocks, b)
	}
	return blocks
}
