package terminal

import (
	"math"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer"
)

const worstCaseLabel = "Worst case"

func worstCase(o *record.Outcome) Block {
	b, busiest := Block{Label: worstCaseLabel}, record.Busiest(o.Plan)
	line := "mean load " + Percent(busiest.Load)
	if busiest.Background > 0 {
		line += ", including " + Percent(busiest.Background) + " for read-out and ageing"
	}
	if busiest.Part.Spec().Kind != memory.KindFlat {
		line += " (the part is limited by " + busiest.Binding + ")"
	}
	b.addf("%s", line)
	if o.Card.Link.Load < 1 {
		b.addf("that is with the link%s; the stresses come at line rate", atLoad(o))
	}
	return b
}

// Stresses returns a header and a row for each stress, and marks the one that is nearest to its limit, or furthest past it.
func Stresses(o *record.Outcome) [][]string {
	cells, binding := [][]string{{"", "loss", "interval", "limit", "known by", ""}}, o.Plan.Stresses.Binding()
	for _, s := range o.Plan.Stresses {
		mark := map[optimizer.Grade]string{optimizer.Infeasible: "fails", optimizer.Unproven: "unproven"}[s.Grade]
		if s == binding && s.Value > 0 {
			mark = strings.TrimPrefix(mark+", tightest", ", ")
		}
		cells = append(cells, []string{s.Name, strings.TrimSuffix(found(s), " lost"), interval(s), Percent(s.Limit), s.Method, mark})
	}
	return cells
}

// found words a stress's figure.
func found(s optimizer.Stress) string {
	if math.IsInf(s.Value, 1) { // the packets leave a scan no time
		return "never ends"
	}
	return Percent(s.Value) + " " + map[string]string{"loss": "lost", "refused": "refused", "headroom": "headroom needed", "time": "of its period"}[s.Measure]
}

// Tightest words the stress that is nearest to its limit, or furthest past it.
func Tightest(o *record.Outcome) string {
	if s := o.Plan.Stresses.Binding(); s.Value > 0 {
		return s.Name + ": " + found(s)
	}
	return "no loss found"
}

// interval words where a stress's true loss lies, with its ends rounded outwards.
func interval(s optimizer.Stress) string {
	if s.Low == s.High {
		return "exact"
	}
	rounded := func(v float64, round func(float64) float64) string {
		unit := math.Pow(10, math.Floor(math.Log10(v))-1)
		return Percent(unit * round(v/unit))
	}
	high := rounded(s.High*(1-1e-9), math.Ceil)
	if s.Low == 0 {
		return "at most " + high
	}
	return rounded(s.Low, math.Floor) + " to " + high
}
