package record

import (
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

// An Outcome is a question with as much of its answer as was asked for.
type Outcome struct {
	*settings.Setup
	Plan    *optimizer.Plan    // nil before the question is answered
	Verdict *optimizer.Verdict // nil unless the design was executed
	Whole   []*Outcome         // every task of a card file; else nil
	Rank    int                // in a comparison; else 0
}

// Final returns the design with whatever the optimizer has chosen.
func (o *Outcome) Final() *linecard.Design {
	if o.Plan != nil {
		return &o.Plan.Design
	}
	return &o.Design
}

// Adapts reports whether the scheme lowers its rate as its table fills.
func (o *Outcome) Adapts() bool { return o.Scheme.Uses(schemes.Mu) }

// Reasons lists why the design is infeasible.
func (o *Outcome) Reasons() optimizer.Faults { return o.Plan.Why }

// HeldWhenRun reports whether the design was executed, and is not infeasible.
func (o *Outcome) HeldWhenRun() bool { return o.Verdict != nil && o.Verdict.Feasible() }

// Weaknesses lists how other traffic defeats a design that has no Reasons.
func (o *Outcome) Weaknesses() optimizer.Faults { return o.Plan.Beware }

// FailsCheck reports whether the design fails --check.
func (o *Outcome) FailsCheck() bool { return !o.Plan.Passes }

// Cautions lists the warnings of the inputs and of the answer.
func (o *Outcome) Cautions() []string { return slices.Concat(o.Warnings, o.Plan.Warnings) }

// A Field is one column of the result record.
type Field struct {
	Name, Meaning string
	// Flag is the input that the field repeats, and Unit what a bare number in it
	// is in. Flag is nil for a result.
	Flag *settings.Flag
	Unit string
	// fixed marks an input whose default is the same whatever the others are.
	fixed bool
	get   func(*Outcome) Cell
}

// Derived names the column that lists the inputs which lcsim filled in.
const Derived = "derived"

// SetBy names the inputs behind the results that a reader may take for inputs.
// Derived lists those results too, so that an edit of one is noticed.
var SetBy = map[string]string{"link_bps": "link", "slot_ns": "link", "access_ns": "dram or sram"}

// Fields lists the columns of the result record. A release's columns keep their
// order, so new ones go at the end.
var Fields = slices.Concat(firstReleaseFields, verdictFields, widthFields, cacheFields, cardFields, fileFields, heavyFields, scoreFields, ageingFields, costFields)

// firstReleaseFields are the columns of release 1.0.0.
var firstReleaseFields = slices.Concat(leadFields, planFields, runFields, accuracyFields, inputFields, []Field{
	fromPlan("warnings", "what was written to standard error, and how a feasible design fails on other traffic", func(o *Outcome, _ *optimizer.Plan) Cell {
		warnings := o.Cautions()
		for _, f := range o.Weaknesses() {
			warnings = append(warnings, f.Problem)
		}
		return Text(strings.Join(warnings, "; "))
	}),
	{Name: Derived, Meaning: "the inputs that lcsim filled in; as a scenario, those still unchanged are filled in afresh", get: func(*Outcome) Cell { return Cell{} }},
})

// Names returns the names of the fields.
func Names() []string {
	names := make([]string, len(Fields))
	for i, f := range Fields {
		names[i] = f.Name
	}
	return names
}

// Row returns the result record. Before the question is answered, it holds the
// inputs alone.
func (o *Outcome) Row() Row {
	row := make(Row, 0, len(Fields))
	var derived []string
	for i := range Fields {
		f := &Fields[i]
		cell := f.get(o)
		if cell.kind != null && o.derives(f) {
			derived = append(derived, f.Name+"="+cell.String())
		}
		row.Add(f.Name, cell)
	}
	row.Set(Derived, Text(strings.Join(derived, " ")))
	return row
}

// derives reports whether a field is an input that lcsim or a card file filled in, or may be taken for one.
func (o *Outcome) derives(f *Field) bool {
	if f.Flag == nil {
		return SetBy[f.Name] != ""
	}
	defaultVaries := !f.fixed || o.Tasks != nil
	return o.Filed(f.Flag.Name) || defaultVaries && o.Given[f.Flag.Name] == ""
}

// ParseDerived returns the values that a cell of the Derived column lists, by field.
func ParseDerived(cell string) map[string]string {
	values := map[string]string{}
	for item := range strings.FieldsSeq(cell) {
		name, value, _ := strings.Cut(item, "=")
		values[name] = value
	}
	return values
}

// InFirstRelease reports whether release 1.0.0 had a flag. In its sheets, a column
// with the name of any other passed through.
func InFirstRelease(flag *settings.Flag) bool {
	return flag.Name == "packets" || slices.ContainsFunc(firstReleaseFields, func(f Field) bool { return f.Flag == flag })
}

// With returns a row with a command's own columns. They follow the first release's
// fields, as they did in it.
func (r Row) With(own Row) Row { return slices.Insert(r, len(firstReleaseFields), own...) }
