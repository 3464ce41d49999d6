package terminal

// Things are called what their user called them, where CSV and JSON have one fixed name.

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/schemes"
)

// SchemeName is the name or the alias by which the scheme was asked for.
func SchemeName(s *settings.Setup) string { return typedScheme(s.Given, s.Scheme.Name) }

func typedScheme(given settings.Values, otherwise string) string {
	if typed := given["scheme"]; typed != "" {
		return strings.ToLower(typed)
	}
	return otherwise
}

// TaskName is the task's name in its card file, or else its SchemeName.
func TaskName(o *record.Outcome) string {
	if o.Whole == nil {
		return SchemeName(o.Setup)
	}
	return o.TaskName()
}

// ItemName names a task's work.
func ItemName(o *record.Outcome, item record.Item) string {
	if item.Task == o.TaskName() {
		item.Task = TaskName(o)
	}
	return strings.TrimSpace(item.Task + " " + item.Work)
}

// MemoryName is as in "100ns DRAM" or, for one that a card file named m, "memory m (2ns)".
func MemoryName(o *record.Outcome, m linecard.Memory) string {
	if o.Parts[m.Unit.Name] == "" {
		return m.String()
	}
	return fmt.Sprintf("memory %s (%s)", m.Unit.Name, m.Part.Spec().Name)
}

// memoryNames lists a task's memories.
func memoryNames(o *record.Outcome) string {
	var names []string
	for _, m := range o.Plan.Memories {
		names = append(names, MemoryName(o, m.Memory))
	}
	return strings.Join(names, " and ")
}

// LinkLabel writes a link's name as a data sheet does: 400GE, 9×400GE, OC-768.
func LinkLabel(name string) string {
	if strings.HasSuffix(name, "bps") {
		return name
	}
	return strings.NewReplacer("X", "×", "OC", "OC-").Replace(strings.ToUpper(name))
}

// ratio writes a rate as one in so many, rounded to the sparser side so that it can be typed back in.
func ratio(rate hwmodel.Probability) string {
	const rounding = 1 - 1e-12
	n := 1 / float64(rate)
	if n < 10 { // where a whole number would be far off
		return fmt.Sprintf("1:%g", math.Ceil(100*n*rounding)/100)
	}
	return fmt.Sprintf("1:%.0f", math.Ceil(n*rounding))
}

func typedAsRatio(given settings.Values, rate schemes.Param) bool {
	return strings.ContainsAny(given[string(rate)], ":/")
}

// showsRatio reports whether a rate was typed as a ratio, or is that of a scheme which routers set by one.
func showsRatio(o *record.Outcome, rate schemes.Param) bool {
	return typedAsRatio(o.Given, rate) || rate == schemes.PP && slices.Contains(o.Scheme.Aliases, "netflow")
}

// rateInUse writes one of the chosen rates.
func rateInUse(o *record.Outcome, name schemes.Param) string {
	rate := o.Plan.Chosen.Rate(name)
	if showsRatio(o, name) && rate > 0 {
		return Cell(record.Rate(rate).WithNote(ratio(rate)))
	}
	return Rate(rate)
}

// ratesInUse lists all of them, each after its name and a sign.
func ratesInUse(o *record.Outcome, sign string) string {
	var rates []string
	for _, name := range o.Scheme.Params {
		if o.Plan.Chosen.Binding(name) != "" {
			rates = append(rates, string(name)+sign+rateInUse(o, name))
		}
	}
	return strings.Join(rates, ", ")
}

// AsTyped returns a row for a person to read, with the scheme and the rates as they were given.
func AsTyped(row record.Row, given settings.Values) record.Row {
	row = slices.Clone(row)
	row.Set("scheme", record.Text(typedScheme(given, row.Get("scheme").String())))
	for _, name := range []schemes.Param{schemes.PF, schemes.PP, schemes.PBase, schemes.PStart} {
		cell := row.Get(string(name))
		if rate, isNumber := cell.Float(); isNumber && typedAsRatio(given, name) {
			row.Set(string(name), cell.WithNote(ratio(hwmodel.Probability(rate))))
		}
	}
	return row
}
