package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/cmd/internal/sweep"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

// costAxes describes the fields that a budget can limit.
var costAxes = map[string]struct{ label, limit, unit string }{
	"area_mm2": {"area of the memories (mm²)", "max_area_mm2", "mm²"},
	"power_w":  {"power under the costliest stress (W)", "max_power_w", "W"},
}

// FrontColumns lists the columns of a front's table, after those that tell its rows apart.
func FrontColumns(keys []string, f *sweep.Front) []string {
	return record.Merge(keys, f.Aims, []string{"area_mm2", "power_w", "verdict", "stress_loss"})
}

// Front returns the page of a Pareto front. The extras are the columns that a sheet passed through.
func Front(f *sweep.Front, extras []string, known []*schemes.Scheme) page.Page {
	p := page.Page{
		Title: "Pareto front", Subtitle: "of " + strings.Join(f.Aims, ", "),
		Verdict: fmt.Sprintf("%s OF %s DESIGNS ON THE FRONT", terminal.Num(len(f.Best)), terminal.Num(f.Rows)),
		Lead:    []string{"In all, " + f.Summary() + "."},
	}
	if len(f.Best) == 0 {
		p.Tone = page.Bad
	}
	var rows []record.Row
	for i, name := range designNames(f.Best, extras) {
		if f.Best[i].Row.Get("card_verdict").String() != string(optimizer.Feasible) {
			p.Tone, p.Lead = page.Doubtful, append(p.Lead[:1], "Some on the front are not shown to hold under every stress; --strict keeps those out.")
		}
		rows = append(rows, append(record.Row{{Name: "design", Cell: record.Text(name)}}, terminal.AsTyped(f.Best[i].Row, f.Best[i].Used)...))
	}
	merit, against := frontAxes(f.Aims)
	slices.SortStableFunc(rows, func(a, b record.Row) int { return cmp.Compare(magnitude(a, merit), magnitude(b, merit)) })
	if record.Better(merit) == record.Higher {
		slices.Reverse(rows)
	}
	var charts []page.Chart
	for _, x := range against {
		charts = append(charts, frontChart(f, rows, x, merit))
	}
	columns := terminal.Filled(rows, FrontColumns([]string{"design", "pf", "pp"}, f))
	p.Sections = withContent(
		page.Section{Heading: "Trade-off", Charts: drawn(charts...)},
		page.Section{Heading: "The front, from the best " + merit, Table: table(terminal.Cells(rows[:min(len(rows), listedRows)], columns...))},
		schemeNames(rows, known),
	)
	return p
}

// frontAxes picks the first aim that is no cost, and the fields to plot it against: the
// other aims, and the costs.
func frontAxes(aims []string) (merit string, against []string) {
	merit = aims[max(0, slices.IndexFunc(aims, func(name string) bool { return costAxes[name].label == "" }))]
	return merit, slices.DeleteFunc(record.Merge(aims, []string{"area_mm2", "power_w"}), func(name string) bool { return name == merit })
}

// designNames names each member by its scheme, the first column that passed through,
// and the inputs that were not given alike to all.
func designNames(members []sweep.Member, extras []string) (names []string) {
	var differing []settings.Flag
	for _, flag := range settings.Flags {
		differs := func(m sweep.Member) bool { return m.Used[flag.Name] != members[0].Used[flag.Name] }
		if flag.Name != "scheme" && slices.ContainsFunc(members, differs) {
			differing = append(differing, flag)
		}
	}
	for _, m := range members {
		words := []string{terminal.AsTyped(m.Row, m.Used).Get("scheme").String()}
		if len(extras) > 0 {
			words = slices.Insert(words, 0, m.Row.Get(extras[0]).String())
		}
		for _, flag := range differing {
			if value := m.Used[flag.Name]; value != "" {
				words = append(words, flag.Name+" "+value)
			}
		}
		names = append(names, strings.Trim(strings.Join(words, ", "), ", "))
	}
	return names
}

func magnitude(row record.Row, field string) float64 {
	v, isNumber := row.Get(field).Float()
	if !isNumber {
		return math.NaN() // which a chart leaves out
	}
	return math.Abs(v)
}

// frontChart draws a front among the other rows, with the budget. The front's rows are
// named in a column "design". It is empty if no row has both fields.
func frontChart(f *sweep.Front, front []record.Row, x, y string) page.Chart {
	series := []page.Series{
		{Name: "on the front", Style: page.Marker}, {Name: "fails a limit", Style: page.Points},
		{Name: "on the front, but not shown to hold under every stress", Style: page.Marker}, {Name: "beaten", Style: page.Faint},
	}
	proven, failing, unproven, beaten := &series[0], &series[1], &series[2], &series[3]
	var xs, ys []float64
	plot := func(s *page.Series, rows ...record.Row) {
		for _, row := range rows {
			point := page.Point{X: magnitude(row, x), Y: magnitude(row, y)}
			if !math.IsNaN(point.X) {
				s.Points, xs, ys = append(s.Points, point), append(xs, point.X), append(ys, point.Y)
				if name := row.Get("design").String(); name != "" {
					s.Labels = append(s.Labels, name)
				}
			}
		}
	}
	plot(beaten, f.Beaten...)
	plot(failing, f.Failing...)
	for _, row := range front {
		if row.Get("card_verdict").String() == string(optimizer.Feasible) {
			plot(proven, row)
		} else {
			plot(unproven, row)
		}
	}
	if len(xs) == 0 {
		return page.Chart{}
	}
	all := slices.Concat(front, f.Beaten, f.Failing)
	xLimits, yLimits := limitsOf(all, x), limitsOf(all, y)
	xs, ys = append(xs, xLimits...), append(ys, yLimits...)
	for _, limit := range xLimits {
		series = append(series, budgetLine(limit, x, page.Point{X: limit, Y: slices.Min(ys)}, page.Point{X: limit, Y: slices.Max(ys)}))
	}
	for _, limit := range yLimits {
		series = append(series, budgetLine(limit, y, page.Point{X: slices.Min(xs), Y: limit}, page.Point{X: slices.Max(xs), Y: limit}))
	}
	xAxis, xZero := frontAxis(x, xs)
	yAxis, yZero := frontAxis(y, ys)
	for _, s := range series {
		for i, point := range s.Points {
			s.Points[i] = page.Point{X: max(point.X, xZero), Y: max(point.Y, yZero)}
		}
	}
	c := page.Chart{Title: y + " against " + x, X: xAxis, Y: yAxis, Series: series}
	if costAxes[x].label != "" {
		c.Caption = terminal.CostCaution
	}
	return c
}

// limitsOf lists the first few budgets that the rows have for a field.
func limitsOf(rows []record.Row, field string) (limits []float64) {
	const most = 3 // more would hide the rows
	for _, row := range rows {
		limit, given := row.Get(costAxes[field].limit).Float()
		if given && len(limits) < most && !slices.Contains(limits, limit) {
			limits = append(limits, limit)
		}
	}
	return limits
}

func budgetLine(limit float64, field string, ends ...page.Point) page.Series {
	return page.Series{Name: fmt.Sprintf("budget of %s %s", terminal.Num(limit), costAxes[field].unit), Style: page.Dashed, Points: ends}
}

// frontAxis also returns where a value of 0 is drawn. A logarithmic axis has no place for
// one, and so it goes a power of ten below all others.
func frontAxis(field string, values []float64) (axis page.Axis, zero float64) {
	axis.Label = cmp.Or(costAxes[field].label, fmt.Sprintf("%s, %s is better", field, record.Better(field)))
	axis.Log = record.Better(field) == record.Lower && wide(values)
	if axis.Log && slices.Min(values) == 0 {
		least := slices.Min(slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v == 0 }))
		zero = math.Pow10(int(math.Round(math.Log10(least))) - 1)
		axis.Label += fmt.Sprintf("; 0 at %g", zero)
	}
	return axis, zero
}
