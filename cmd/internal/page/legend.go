package page

import (
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Dimensions of a legend entry, in pixels.
const (
	swatchWidth vg.Length = 26
	swatchGap   vg.Length = 6
	entryGap    vg.Length = 16
)

// legend lists the named curves below the plot: in one centred row if they
// fit, and otherwise in columns.
type legend struct {
	style   text.Style
	entries []entry
	rows    int
}

type entry struct {
	curve
	x   vg.Length
	row int
}

func newLegend(curves []curve, typo typography) legend {
	l := legend{style: typo.style(11.5, ink, draw.XLeft, draw.YCenter)}
	var total, widest vg.Length
	for _, s := range curves {
		if s.Name = fit(l.style, s.Name, innerWidth-swatchWidth-swatchGap); s.Name == "" {
			continue
		}
		width := swatchWidth + swatchGap + l.style.Width(s.Name) + entryGap
		l.entries = append(l.entries, entry{curve: s, x: total})
		total, widest = total+width, max(widest, width)
	}
	if total > innerWidth+entryGap {
		columns := max(1, int((innerWidth+entryGap)/widest))
		total = vg.Length(columns) * widest
		for i := range l.entries {
			l.entries[i].x, l.entries[i].row = vg.Length(i%columns)*widest, i/columns
		}
	}
	for i, e := range l.entries {
		l.entries[i].x += (chartWidth - total + entryGap) / 2
		l.rows = e.row + 1
	}
	return l
}

func (l legend) height() vg.Length {
	if l.rows == 0 {
		return 0
	}
	return vg.Length(l.rows)*lineHeight + margin
}

// draw puts the legend at the foot of the canvas.
func (l legend) draw(c draw.Canvas) {
	for _, e := range l.entries {
		y := margin + (vg.Length(l.rows-e.row)-0.5)*lineHeight
		swatch := c
		swatch.Min, swatch.Max = vg.Point{X: e.x, Y: y - 5}, vg.Point{X: e.x + swatchWidth, Y: y + 5}
		e.paintSwatch(swatch)
		c.FillText(l.style, vg.Point{X: swatch.Max.X + swatchGap, Y: y}, e.Name)
	}
}

// paintSwatch draws a sample of the curve's look across the canvas.
func (s curve) paintSwatch(c draw.Canvas) {
	if s.Style == solid || s.Style == hollow {
		s.paintBar(c, c.Min.X+swatchWidth-barThickness, c.Max.X, c.Y(0.5))
		return
	}
	if s.Style == Area {
		s.Points = []Point{{0, 0}, {1, 0}, {1, 1}, {0, 1}}
		s.paint(c)
		return
	}
	if !s.Style.symbolsOnly() {
		c.StrokeLine2(draw.LineStyle{Color: s.colour, Width: 1.8, Dashes: s.dashes}, c.Min.X, c.Y(0.5), c.Max.X, c.Y(0.5))
	}
	if s.Style.symbolsOnly() || s.Style == LinePoints {
		s.paintSymbols(c, []vg.Point{c.Center()})
	}
}
