package page

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Dimensions of a bar chart, in pixels.
const (
	barPitch      vg.Length = 26
	barThickness  vg.Length = 16
	barLabelWidth vg.Length = 170
	barAxisHeight vg.Length = 48
)

// addBars adds the bars, each with its value in figures, and returns the
// height that they need. A value that the axis cannot show keeps its row.
func (c Chart) addBars(p *plot.Plot, typo typography) vg.Length {
	p.Y.Tick.Label.Color, p.Y.Tick.Label.Font.Size, p.Y.Tick.Length = ink, 12, 0
	values := newExtent()
	rows := make([]plot.Tick, len(c.Bars))
	var labelWidth vg.Length
	for i, b := range c.Bars {
		if c.X.shows(b.Value) {
			values.add(b.Value)
		}
		rows[i].Value = 1 - (float64(i)+0.5)/float64(len(rows))
		rows[i].Label = fit(p.Y.Tick.Label, b.Label, barLabelWidth)
		labelWidth = max(labelWidth, p.Y.Tick.Label.Width(rows[i].Label))
	}
	// Bars grow from zero, or on a log axis from a power of ten below them all.
	if !c.X.Log {
		values.add(0)
	} else if base := math.Pow(10, math.Floor(math.Log10(values.lo/2))); c.X.shows(base) {
		values.add(base)
	}
	x := newScale(c.X, values)
	origin := 0.0
	if !c.X.Log {
		origin = min(max(x.place(0), 0), 1)
	}
	ticks := x.ticks(across(p.X.Tick.Label, innerWidth-labelWidth-50))
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.ConstantTicks(ticks), plot.ConstantTicks(rows)

	p.Add(gridLines(ticks, nil), painter(func(area draw.Canvas) {
		for i, b := range c.Bars {
			end := origin
			if c.X.shows(b.Value) {
				end = min(max(x.place(b.Value), 0), 1)
			}
			if len(b.Parts) == 0 {
				fillBar(area, lookOf(0, Area), area.X(origin), area.X(end), area.Y(rows[i].Value))
			}
			var sum float64
			for n, part := range b.Parts {
				from, to := area.X(min(x.place(sum), 1)), area.X(min(x.place(sum+part), 1))
				if sum += part; part > 0 {
					fillBar(area, lookOf(n, Area), from, to, area.Y(rows[i].Value))
				}
			}
			paintValue(area, typo, area.X(origin), area.X(end), area.Y(rows[i].Value), figure(b.Value, 3))
		}
	}))
	return barAxisHeight + barPitch*vg.Length(len(c.Bars))
}

// partCurves returns a legend's entries for the parts that some bar shows.
func (c Chart) partCurves() (curves []curve) {
	for n, name := range c.Parts {
		if slices.ContainsFunc(c.Bars, func(b Bar) bool { return n < len(b.Parts) && b.Parts[n] > 0 }) {
			curves = append(curves, curve{Series{Name: name, Style: solid}, lookOf(n, Area)})
		}
	}
	return curves
}

// solid is the style of a part of a bar.
const solid = Faint + 1

func fillBar(c draw.Canvas, l look, from, to, y vg.Length) {
	low, high := y-barThickness/2, y+barThickness/2
	from, to = min(from, to), max(from, to)
	c.FillPolygon(l.colour, []vg.Point{{X: from, Y: low}, {X: to, Y: low}, {X: to, Y: high}, {X: from, Y: high}})
}

// paintValue writes a bar's value to the right of it, or inside it if there is no room.
func paintValue(c draw.Canvas, typo typography, from, to, y vg.Length, value string) {
	left, right := min(from, to), max(from, to)
	style, at := typo.style(11, ink, draw.XLeft, draw.YCenter), vg.Point{X: right + 5, Y: y}
	if width := style.Width(value); at.X+width > c.Max.X+margin {
		style.XAlign, at.X = draw.XRight, left-5
		if right-left > width+10 {
			style.Color, at.X = white, right-5
		}
	}
	c.FillText(style, at, value)
}
