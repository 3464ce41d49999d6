package page

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// curve is a Series ready to draw: its points are in the unit square's terms.
type curve struct {
	Series
	look
}

// addSeries scales the axes to the series and adds those that have points.
func (c Chart) addSeries(p *plot.Plot, typo typography) []curve {
	var curves []curve
	xs, ys := newExtent(), newExtent()
	for i, s := range c.Series {
		s.Points = slices.DeleteFunc(slices.Clone(s.Points), func(pt Point) bool {
			return !c.X.shows(pt.X) || !c.Y.shows(pt.Y)
		})
		for _, pt := range s.Points {
			xs.add(pt.X)
			ys.add(pt.Y)
		}
		if len(s.Points) > 0 {
			curves = append(curves, curve{s, lookOf(i, s.Style)})
		}
	}
	if len(curves) == 0 {
		p.Add(painter(func(c draw.Canvas) {
			c.FillText(typo.style(12, muted, draw.XCenter, draw.YCenter), c.Center(), "No data to show")
		}))
		return nil
	}

	x, y := newScale(c.X, xs), newScale(c.Y, ys)
	xTicks, yTicks := x.ticks(across(p.X.Tick.Label, innerWidth-90)), y.ticks(upwards)
	if c.X.Names != nil {
		xTicks = x.namedTicks(c.X.Names, across(p.X.Tick.Label, innerWidth-90))
	}
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.ConstantTicks(xTicks), plot.ConstantTicks(yTicks)
	p.Add(gridLines(xTicks, yTicks))
	for _, s := range curves {
		for i, pt := range s.Points {
			s.Points[i] = Point{x.place(pt.X), y.place(pt.Y)}
		}
	}
	layers := slices.Clone(curves)
	slices.SortStableFunc(layers, func(a, b curve) int { return a.depth() - b.depth() })
	for _, s := range layers {
		p.Add(painter(s.paint))
	}
	p.Add(c.labels(x, y, typo))
	return curves
}

func (s Style) symbolsOnly() bool { return s == Points || s == Marker || s == Crosses || s == Faint }

func (s curve) depth() int {
	switch s.Style {
	case Area, Faint:
		return -1
	case Marker, Crosses:
		return 1
	}
	return 0
}

// paint draws the curve, clipped to the canvas.
func (s curve) paint(c draw.Canvas) {
	onCanvas := func(points []Point) []vg.Point {
		out := make([]vg.Point, len(points))
		for i, pt := range points {
			out[i] = vg.Point{X: c.X(pt.X), Y: c.Y(pt.Y)}
		}
		return out
	}
	// The slack keeps a line that runs along an edge from being clipped away.
	clip := draw.Crop(c, -0.01, 0.01, -0.01, 0.01)
	stroke := draw.LineStyle{Color: s.colour, Width: 1.8, Dashes: s.dashes}
	if len(s.Points) > maxLinePoints {
		stroke.Width = 1.2
	}
	// A line with no length would be invisible, so it gets a symbol.
	lone := !slices.ContainsFunc(s.Points, func(pt Point) bool { return pt != s.Points[0] })

	switch {
	case lone || s.Style.symbolsOnly():
	case s.Style == Area:
		outline := onCanvas(thinLine(s.Points))
		c.FillPolygon(s.colour.withAlpha(0x2b), clip.ClipPolygonXY(outline))
		stroke.Width = 1
		c.StrokeLines(stroke, clip.ClipLinesXY(append(outline, outline[0]))...)
	case s.Style == Steps:
		c.StrokeLines(stroke, clip.ClipLinesXY(onCanvas(thinLine(staircase(s.Points))))...)
	default:
		c.StrokeLines(stroke, clip.ClipLinesXY(onCanvas(thinLine(s.Points)))...)
	}

	switch {
	case s.Style == LinePoints:
		s.paintSymbols(c, onCanvas(thinSymbols(s.Points, maxLineSymbols)))
	case lone || s.Style.symbolsOnly():
		s.paintSymbols(c, onCanvas(thinSymbols(s.Points, maxSymbols)))
	}
}

func (s curve) paintSymbols(c draw.Canvas, points []vg.Point) {
	layer := func(fill colour, radius vg.Length) {
		for _, pt := range points {
			c.DrawGlyphNoClip(draw.GlyphStyle{Color: fill, Radius: radius, Shape: s.symbol}, pt)
		}
	}
	switch {
	case s.Style == Crosses:
		for _, pt := range points {
			const arm = 5
			c.StrokeLine2(draw.LineStyle{Color: badColour, Width: 1.6}, pt.X-arm, pt.Y-arm, pt.X+arm, pt.Y+arm)
			c.StrokeLine2(draw.LineStyle{Color: badColour, Width: 1.6}, pt.X-arm, pt.Y+arm, pt.X+arm, pt.Y-arm)
		}
	case s.Style == Marker:
		layer(white, 7.5)
		layer(s.colour, 5.5)
	case len(points) > maxLineSymbols:
		layer(s.colour, 1.8)
	default:
		layer(s.colour, 2.8)
	}
}

// staircase adds the corner at which each value gives way to the next.
func staircase(points []Point) []Point {
	stairs := []Point{points[0]}
	for i, pt := range points[1:] {
		stairs = append(stairs, Point{pt.X, points[i].Y}, pt)
	}
	return stairs
}
