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
		for _, v := range []float64{b.Value, b.Value + b.Margin} {
			if c.X.shows(v) {
				values.add(v)
			}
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
	if slices.ContainsFunc(c.Bars, func(b Bar) bool { return b.Margin > 0 || b.Flaw != "" }) {
		const room = 0.3 // of the axis, for figures that could not be read inside such bars
		x.hi += room * (x.hi - x.lo)
	}
	origin := 0.0
	if !c.X.Log {
		origin = min(max(x.place(0), 0), 1)
	}
	ticks := x.ticks(across(p.X.Tick.Label, innerWidth-labelWidth-50))
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.ConstantTicks(ticks), plot.ConstantTicks(rows)

	p.Add(gridLines(ticks, nil), painter(func(area draw.Canvas) {
		at := func(v float64) vg.Length {
			if !c.X.shows(v) {
				return area.X(origin)
			}
			return area.X(min(max(x.place(v), 0), 1))
		}
		for i, b := range c.Bars {
			y := area.Y(rows[i].Value)
			if len(b.Parts) == 0 {
				c.barCurve(b).paintBar(area, area.X(origin), at(b.Value), y)
			}
			var sum float64
			for n, part := range b.Parts {
				if part > 0 {
					curve{look: lookOf(n, Area)}.paintBar(area, at(sum), at(sum+part), y)
				}
				sum += part
			}
			value := figure(b.Value, 3)
			if b.Margin > 0 {
				paintInterval(area, at(b.Value-b.Margin), at(b.Value+b.Margin), y)
				value += " ± " + figure(b.Margin, 2)
			}
			paintValue(area, typo, area.X(origin), at(b.Value+b.Margin), y, value)
		}
	}))
	return barAxisHeight + barPitch*vg.Length(len(c.Bars))
}

// The styles of bars, which no Series has.
const (
	solid = Faint + 1 + iota
	hollow
)

// flaws lists those of the bars, each once.
func (c Chart) flaws() (list []string) {
	for _, b := range c.Bars {
		if b.Flaw != "" && !slices.Contains(list, b.Flaw) {
			list = append(list, b.Flaw)
		}
	}
	return list
}

// barCurve returns the look of a bar that has no parts.
func (c Chart) barCurve(b Bar) curve {
	if b.Flaw == "" {
		return curve{Series{Style: solid}, lookOf(0, Area)}
	}
	return curve{Series{Name: b.Flaw, Style: hollow}, look{colour: badColour, dashes: lookOf(len(colours)*slices.Index(c.flaws(), b.Flaw), Line).dashes}}
}

// barKey returns a legend's entries for the parts and the flaws that some bar shows.
func (c Chart) barKey() (curves []curve) {
	for n, name := range c.Parts {
		if slices.ContainsFunc(c.Bars, func(b Bar) bool { return n < len(b.Parts) && b.Parts[n] > 0 }) {
			curves = append(curves, curve{Series{Name: name, Style: solid}, lookOf(n, Area)})
		}
	}
	for _, flaw := range c.flaws() {
		curves = append(curves, c.barCurve(Bar{Flaw: flaw}))
	}
	return curves
}

func (s curve) paintBar(c draw.Canvas, from, to, y vg.Length) {
	outline := rectangle(min(from, to), y-barThickness/2, max(from, to), y+barThickness/2)
	if s.Style != hollow {
		c.FillPolygon(s.colour, outline)
		return
	}
	c.FillPolygon(tints[Bad], outline)
	c.StrokeLines(draw.LineStyle{Color: s.colour, Width: 1.2, Dashes: s.dashes}, append(outline, outline[0]))
}

func rectangle(left, bottom, right, top vg.Length) []vg.Point {
	return []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}}
}

// paintInterval draws a line with a serif at each end.
func paintInterval(c draw.Canvas, from, to, y vg.Length) {
	const serif = barThickness / 4
	pen := draw.LineStyle{Color: ink, Width: 1.4}
	c.StrokeLine2(pen, from, y, to, y)
	c.StrokeLine2(pen, from, y-serif, from, y+serif)
	c.StrokeLine2(pen, to, y-serif, to, y+serif)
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
