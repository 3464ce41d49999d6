package optimizer

import (
	"cmp"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
)

// A Grade is the verdict on a design in one word: the first of these that applies.
type Grade string

// The grades.
const (
	// Infeasible fails on the given traffic, or does not fit.
	Infeasible Grade = "infeasible"
	// Unproven is shown to hold by neither a calculation nor enough execution.
	Unproven Grade = "unproven"
	// ThisTrafficOnly holds on the given traffic, and fails a stress.
	ThisTrafficOnly Grade = "this-traffic-only"
	// Feasible holds on the given traffic and under every stress.
	Feasible Grade = "feasible"
)

// A Stress is what one of a test lab's traffics does to a design. Each is at line
// rate, with the smallest packets and any background work under way.
type Stress struct {
	Name string
	// Measure says what Value and Limit are: "loss", the share of the selected
	// packets; "refused", that of the flows due a record;
	// "headroom", the share of the table that an adaptation needs; or
	// "time", the share of its period that read-out or ageing needs.
	Measure      string
	Value, Limit float64
	// Evidence is 0 if Value was calculated. Else it is the least loss that the
	// run would have seen, 19 times in 20.
	Evidence hwmodel.Probability
	// Grade is Feasible if High is within the Limit, Infeasible if Low is past it, and else Unproven.
	Grade Grade
	// The true value lies from Low to High, at least 19 times in 20. Method says how they were
	// found: by "calculation", a "bound", importance "sampling" or a plain "count".
	Low, High float64
	Method    string
}

// Stresses is a design's table of stresses.
type Stresses []Stress

// Binding returns the stress that is nearest to its limit, or furthest past it.
func (table Stresses) Binding() Stress {
	if len(table) == 0 {
		return Stress{}
	}
	order := []Grade{Feasible, Unproven, Infeasible}
	return slices.MaxFunc(table, func(a, b Stress) int {
		return cmp.Or(slices.Index(order, a.Grade)-slices.Index(order, b.Grade), cmp.Compare(a.Value/a.Limit, b.Value/b.Limit))
	})
}
