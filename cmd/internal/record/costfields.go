package record

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/memorycost"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer"
)

// Figure returns a cell for a cost, or an empty one if it is unknown.
func Figure[T hwmodel.Area | hwmodel.Power | hwmodel.Energy](f hwmodel.Figure[T]) Cell {
	return Number(f.Value).If(f.Known)
}

var costFields = []Field{
	fromPlan("area_mm2", "area of the whole card's memories on the chip, without logic, controllers or I/O", func(_ out, p *optimizer.Plan) Cell { return Figure(p.Cost.Area) }),
	fromPlan("power_w", "power of all its memories under the costliest stress at line rate; likewise", func(_ out, p *optimizer.Plan) Cell { return Figure(p.Cost.Power) }),
	fromPlan("executed_power_w", "their power as executed", func(_ out, p *optimizer.Plan) Cell { return Figure(p.Cost.ExecutedPower) }),
	fromPlan("cost_note", "why those are empty, or which memory they leave out", func(o out, _ *optimizer.Plan) Cell { return Text(o.CostNote()) }),
	fixed(input("node", "", func(_ out, d *linecard.Design) Cell {
		return Text(cmp.Or(d.Card.Node, memorycost.DefaultNode).String())
	})),
	input("max-area", "mm2", func(_ out, d *linecard.Design) Cell { return Number(d.Card.MaxArea).NonZero() }),
	input("max-power", "W", func(_ out, d *linecard.Design) Cell { return Number(d.Card.MaxPower).NonZero() }),
}

// CostNote is the plan's note, and names the memories of a card file that a comparison set aside.
func (o *Outcome) CostNote() string {
	note := o.Plan.Cost.Note
	for _, name := range o.SetAside() {
		note += "; the memory " + name + " is left out, since this task has no bearing on it"
	}
	return strings.TrimPrefix(note, "; ")
}

// SetAside lists the memories of a card file that are no part of the question.
func (o *Outcome) SetAside() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(o.Parts)), func(name string) bool {
		return slices.ContainsFunc(o.Card.AllMemories(), func(m memory.Unit) bool { return m.Name == name })
	})
}

// CopiesRow holds the last columns of a sizing: each part's fewest copies, and their power where it is known.
func CopiesRow(z *optimizer.Sizing) Row {
	var copies, watts []string
	for i := 0; z != nil && i < len(z.Parts); i++ {
		fit := z.Parts[i]
		if fit.Copies > 0 {
			copies = append(copies, fmt.Sprintf("%s=%d", fit.Part.Spec().Name, fit.Copies))
		}
		if fit.Power.Known {
			watts = append(watts, fmt.Sprintf("%s=%.3g", fit.Part.Spec().Name, float64(fit.Power.Value)))
		}
	}
	return Row{{"size_copies", Text(strings.Join(copies, " "))}, {"size_power_w", Text(strings.Join(watts, " "))}}
}
