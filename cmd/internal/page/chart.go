package page

import (
	"cmp"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Chart is a plot of series, or else of bars. Values that an axis cannot show
// (NaN, infinities, and on a log axis anything not positive) are dropped.
type Chart struct {
	// Title is part of the drawing. Caption goes under it on a Page.
	Title, Caption string
	X, Y           Axis
	Series         []Series
	// Bars, if set, replace Series: they run along X, the first at the top.
	Bars []Bar
	// Parts, if set, names what the bars are stacked from.
	Parts []string
}

// Axis describes one direction of a Chart.
type Axis struct {
	Label string
	Log   bool
	// Min and Max fix the range, and data outside it is clipped. If both are 0
	// the data decides. So it does for Max alone if that is not above Min, and
	// for either end that the axis cannot show.
	Min, Max float64
	// Names, if set, labels a series' X axis at these values alone.
	Names map[float64]string
}

// Style is a way to draw a Series.
type Style int

// The styles.
const (
	Line       Style = iota
	Dashed           // a dashed line
	Steps            // each value holds until the next point
	Points           // small symbols
	LinePoints       // a line with symbols
	Marker           // large highlighted symbols, above all else
	Area             // a translucent polygon through the points, below all else
	Crosses          // red crosses, over the symbols of other series
	Faint            // small grey symbols, below the other series
)

// Series is a list of points, joined in the order given. A long one is thinned
// to what the eye can tell apart, keeping its extremes.
type Series struct {
	// Name is the entry in the legend; without one the series is not listed.
	Name   string
	Style  Style
	Points []Point
	// Labels, if set, names each point. A label is left out where there is no room for it.
	Labels []string
}

// Point is a position in the units of the axes.
type Point struct{ X, Y float64 }

// Bar is one labelled value.
type Bar struct {
	Label string
	Value float64
	Parts []float64 // which add up to Value, in the order of the chart's
	// Margin is the half-width of the value's interval, if it has one.
	Margin float64
	// Flaw, if set, makes the bar hollow, and is its entry in the legend.
	Flaw string
}

// Dimensions of a chart, in pixels. Title and legend add to its height.
const (
	chartWidth vg.Length = 540
	plotHeight vg.Length = 290
	margin     vg.Length = 8
	lineHeight vg.Length = 18
	innerWidth           = chartWidth - 2*margin
)

// SVG draws the chart as a stand-alone file with a white background. The same
// chart always gives the same bytes.
func (c Chart) SVG() []byte {
	out := &canvas{width: chartWidth}
	typo := typography{out}
	p := newPlot(typo)
	p.X.Label.Text = fit(p.X.Label.TextStyle, c.X.Label, innerWidth*0.8)

	var key legend
	height := plotHeight
	if len(c.Bars) > 0 {
		height, key = c.addBars(p, typo), newLegend(c.barKey(), typo)
	} else {
		key = newLegend(c.addSeries(p, typo), typo)
	}
	p.Y.Label.Text = fit(p.Y.Label.TextStyle, c.Y.Label, height-2*lineHeight)

	heading := typo.style(14, ink, draw.XLeft, draw.YTop)
	heading.Font.Weight = bold
	title := wrap(heading, c.Title, innerWidth)
	bottom := margin + key.height()
	out.height = bottom + height + vg.Length(len(title))*lineHeight + 3*margin

	whole := draw.NewCanvas(out, chartWidth, out.height)
	for i, line := range title {
		whole.FillText(heading, vg.Point{X: margin, Y: out.height - margin - vg.Length(i)*lineHeight}, line)
	}
	p.Draw(draw.Crop(whole, margin, -2*margin, bottom, bottom+height-out.height))
	key.draw(whole)
	return out.document(cmp.Or(c.Title, "Chart"), c.Caption)
}

// newPlot returns an empty plot of the unit square.
func newPlot(typo typography) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Min, a.Max, a.Padding = 0, 1, 0
		a.LineStyle = draw.LineStyle{Color: axisColour, Width: 1}
		a.Tick.LineStyle, a.Tick.Length = a.LineStyle, 5
		a.Tick.Marker = plot.ConstantTicks(nil)
		a.Label.TextStyle = typo.style(12, ink, draw.XCenter, draw.YBottom)
		a.Label.Padding = 10
	}
	p.X.Tick.Label = typo.style(11, muted, draw.XCenter, draw.YTop)
	p.Y.Tick.Label = typo.style(11, muted, draw.XRight, draw.YCenter)
	return p
}

// painter makes a function a plot.Plotter. Since the plot spans the unit
// square, the canvas's X and Y methods place a point.
type painter func(draw.Canvas)

func (f painter) Plot(c draw.Canvas, _ *plot.Plot) { f(c) }

// gridLines draws a faint line at each labelled tick.
func gridLines(xs, ys []plot.Tick) painter {
	return func(c draw.Canvas) {
		faint := draw.LineStyle{Color: gridColour, Width: 1}
		for _, t := range xs {
			if !t.IsMinor() && t.Value > 0 {
				c.StrokeLine2(faint, c.X(t.Value), c.Min.Y+0.5, c.X(t.Value), c.Max.Y)
			}
		}
		for _, t := range ys {
			if !t.IsMinor() && t.Value > 0 {
				c.StrokeLine2(faint, c.Min.X+0.5, c.Y(t.Value), c.Max.X, c.Y(t.Value))
			}
		}
	}
}
