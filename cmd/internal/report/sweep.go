package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

// A Sweep gathers the rows of a sweep for its page. It keeps a bounded number.
type Sweep struct {
	// Keys names the columns that tell the rows apart, and Results the others of its table.
	Keys, Results []string
	Schemes       []*schemes.Scheme // that the rows may name

	rows     []record.Row
	total    int64
	verdicts map[optimizer.Grade]int64
	lossiest record.Row // the row with the highest stress_loss
}

const keptRows, listedRows, mostCurves, mostBars = 20_000, 300, 12, 40

// rowsOnAScreen is the longest table that goes before the charts.
const rowsOnAScreen = 16

// plotted lists the results that get a chart.
var plotted = []struct{ field, title, label string }{
	{"stress_loss", "Loss under the worst stress", "stress_loss (share of selected packets)"},
	{"pp_safe", "Safe packet rate", "pp_safe (share of packets)"},
	{"pf_safe", "Safe flow rate", "pf_safe (share of flows)"},
	{"utilization", "Memory utilization", "utilization (share of time)"},
	{"crlb", "Cramér-Rao bound", "bound on the variance of θ"},
	{"l2_error", "Flow-size error", "ℓ2 error"},
	{"query_error", "Subpopulation error", "relative error"},
}

// stands gives the number that places a named input on an axis.
var stands = map[string]struct{ field, label string }{
	"link": {"link_bps", "link"},
	"dram": {"access_ns", "access time (ns)"},
	"sram": {"access_ns", "access time (ns)"},
}

// Results lists the result columns of a sweep's tables.
var Results = []string{"verdict", "stress_loss", "binding_stress", "pf_hat", "pp_hat", "pf_safe", "pp_safe", "alpha_star", "loss", "l2_error"}

// Review takes their place where the rows are of several card files: each task's verdict, margins and rates, and its card's cost.
var Review = []string{"scheme", "verdict", "stress_loss", "binding_stress", "pf", "pp", "worst_case_load", "loss", "area_mm2", "power_w"}

func verdictOf(row record.Row) optimizer.Grade {
	return cmp.Or(optimizer.Grade(row.Get("verdict").String()), optimizer.Unproven) // release 1.0's rows have none
}

// Add takes in a row.
func (s *Sweep) Add(row record.Row) {
	names := slices.Concat(s.Keys, s.Results, []string{"scheme", "link_bps", "access_ns"})
	for _, y := range plotted {
		names = append(names, y.field)
	}
	row = row.Only(names)
	if s.total == 0 {
		s.verdicts = map[optimizer.Grade]int64{}
	}
	s.total++
	s.verdicts[verdictOf(row)]++
	if cmp.Less(magnitude(s.lossiest, "stress_loss"), magnitude(row, "stress_loss")) {
		s.lossiest = row
	}
	if len(s.rows) < keptRows {
		s.rows = append(s.rows, row)
	}
}

// Page returns the page of the sweep.
func (s *Sweep) Page() page.Page {
	p := page.Page{Title: "Sweep", Subtitle: "over " + strings.Join(s.Keys, ", "), Tone: page.Good}
	p.Verdict = fmt.Sprintf("%s OF %s DESIGNS FEASIBLE", terminal.Num(s.verdicts[optimizer.Feasible]), terminal.Num(s.total))
	for _, grade := range []optimizer.Grade{optimizer.ThisTrafficOnly, optimizer.Unproven, optimizer.Infeasible} {
		if n := s.verdicts[grade]; n > 0 {
			p.Verdict += fmt.Sprintf("; %s %s", terminal.Num(n), strings.TrimPrefix(terminal.Verdict(grade), "FEASIBLE "))
			p.Tone = page.Doubtful
		}
	}
	if s.verdicts[optimizer.Feasible] == 0 {
		p.Tone = page.Bad
	}
	if loss := magnitude(s.lossiest, "stress_loss"); loss > 0 {
		p.Lead = []string{fmt.Sprintf("A stress loses up to %s of the selected packets. That is with %s, where the tightest stress is %s.",
			terminal.Percent(loss), s.name(s.lossiest, ""), s.lossiest.Get("binding_stress"))}
	}
	if s.total > listedRows {
		p.Lead = append(p.Lead, fmt.Sprintf("The table lists the first %d rows, and the plots draw on the first %s.", listedRows, terminal.Num(len(s.rows))))
	}
	var charts []page.Chart
	for _, y := range plotted {
		charts = append(charts, s.chart(y.field, y.title, y.label))
	}
	p.Sections = withContent(
		page.Section{Heading: "Curves", Charts: drawn(charts...)},
		page.Section{Heading: "Rows", Table: table(terminal.Cells(s.rows[:min(len(s.rows), listedRows)], terminal.Filled(s.rows, record.Merge(s.Keys, s.Results))...))},
		schemeNames(s.rows, s.Schemes),
	)
	if len(s.rows) <= rowsOnAScreen && len(drawn(charts...)) > 0 {
		p.Sections[0], p.Sections[1] = p.Sections[1], p.Sections[0]
	}
	return p
}

// schemeNames spells out the schemes that some rows name.
func schemeNames(rows []record.Row, known []*schemes.Scheme) page.Section {
	section := page.Section{Heading: "Schemes"}
	for _, scheme := range known {
		for _, name := range append([]string{scheme.Name}, scheme.Aliases...) {
			if slices.ContainsFunc(rows, func(row record.Row) bool { return row.Get("scheme").String() == name }) {
				section.Notes = append(section.Notes, page.Note{Label: name, Lines: []string{scheme.Summary}})
			}
		}
	}
	return section
}

// axis returns the key with the most distinct numbers, and the field that holds them.
func (s *Sweep) axis() (key, field, label string) {
	most := 1
	for _, k := range s.Keys {
		numeric, distinct, names := cmp.Or(stands[k].field, k), map[float64]bool{}, map[record.Cell]bool{}
		for _, row := range s.rows {
			if v, ok := row.Get(numeric).Float(); ok {
				distinct[v], names[row.Get(k)] = true, true
			}
		}
		if n := min(len(distinct), len(names)); n > most {
			key, field, label, most = k, numeric, cmp.Or(stands[k].label, k), n
		}
	}
	return key, field, label
}

func (s *Sweep) name(row record.Row, without string) string {
	var parts []string
	for _, k := range s.Keys {
		if _, numeric := row.Get(k).Float(); k != without && numeric {
			parts = append(parts, k+" "+terminal.Cell(row.Get(k)))
		} else if k != without && row.Get(k).String() != "" {
			parts = append(parts, row.Get(k).String())
		}
	}
	return strings.Join(parts, ", ")
}

// chart draws a result as curves over the axis or, if the rows form none, as bars.
func (s *Sweep) chart(field, title, label string) page.Chart {
	key, xField, xLabel := s.axis()
	c := page.Chart{Title: title}
	var xs, ys []float64
	var bars []page.Bar
	curves, flawed := map[string]int{}, page.Series{Name: "not feasible", Style: page.Crosses}
	for _, row := range s.rows {
		x, _ := row.Get(xField).Float()
		y, ok := row.Get(field).Float()
		name := cmp.Or(s.name(row, key), field)
		if _, known := curves[name]; !known {
			curves[name], c.Series = len(c.Series), append(c.Series, page.Series{Name: name, Style: page.LinePoints})
		}
		if !ok { // its curve keeps its place, and so its colour, in every chart
			continue
		}
		curve := &c.Series[curves[name]]
		curve.Points, xs, ys = append(curve.Points, page.Point{X: x, Y: y}), append(xs, x), append(ys, y)
		bars = append(bars, page.Bar{Label: s.name(row, ""), Value: y, Flaw: flaws[verdictOf(row)]})
		if verdictOf(row) != optimizer.Feasible && curves[name] < mostCurves {
			flawed.Points = append(flawed.Points, page.Point{X: x, Y: y})
		}
	}
	if len(ys) == 0 || slices.Max(ys)-slices.Min(ys) <= 1e-6*slices.Max(ys) && len(s.rows) > 1 {
		return page.Chart{} // a result that never changes is in the table
	}
	if key == "" || len(c.Series) == len(s.rows) {
		c.Series, c.Bars, c.X = nil, bars[:min(len(bars), mostBars)], page.Axis{Label: label, Log: wide(ys)}
		if len(bars) > mostBars {
			c.Caption = fmt.Sprintf("The first %d rows.", mostBars)
		}
		return c
	}
	if len(c.Series) > mostCurves {
		c.Caption, c.Series = fmt.Sprintf("The first %d of %d curves. ", mostCurves, len(c.Series)), c.Series[:mostCurves]
	}
	for _, curve := range c.Series {
		slices.SortStableFunc(curve.Points, func(a, b page.Point) int { return cmp.Compare(a.X, b.X) })
	}
	c.Series = append(c.Series, flawed)
	c.X, c.Y = page.Axis{Label: xLabel, Log: wide(xs) && slices.Min(xs) > 0, Names: s.namesOnAxis(key, xField)}, page.Axis{Label: label, Log: wide(ys)}
	if field == "stress_loss" && !c.Y.Log { // from 0, so that the least of some large losses does not look small
		c.Y.Max = 1.1 * slices.Max(ys)
	}
	if c.Y.Log && slices.Min(ys) == 0 {
		c.Caption += "Values of 0 are not drawn."
	}
	return c
}

// namesOnAxis labels the links on an axis, or the rates that were typed as ratios. It is nil for plain numbers.
func (s *Sweep) namesOnAxis(key, field string) map[float64]string {
	names := map[float64]string{}
	for _, row := range s.rows {
		x, placed := row.Get(field).Float()
		switch {
		case !placed:
		case key == "link":
			label := terminal.LinkLabel(row.Get(key).String())
			if !slices.Contains(strings.Split(names[x], ", "), label) { // OC-768 and 40GE have one rate
				names[x] = strings.TrimPrefix(names[x]+", "+label, ", ")
			}
		case row.Get(key).Note() == "":
			return nil
		default:
			names[x] = row.Get(key).Note()
		}
	}
	return names
}

// wide reports whether the values above 0 span enough to need a logarithmic axis.
func wide(values []float64) bool {
	top := slices.Max(values)
	return slices.ContainsFunc(values, func(v float64) bool { return v > 0 && top/v >= 30 })
}
