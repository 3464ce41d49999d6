package page

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Diagram is columns of boxes, from left to right.
type Diagram [][]Box

// A Box is a title over a few lines of text.
type Box struct {
	Title string
	Lines []string
	Tone  Tone
	// To lists the boxes of the next column that this one is joined to, by lines in its Tone.
	To []int
}

// Dimensions of a diagram, in pixels.
const (
	boxWidth   vg.Length = 310
	boxPadding vg.Length = 10
	columnGap  vg.Length = 80
	rowGap     vg.Length = 14
)

var signs = [...]string{Good: "✓ ", Doubtful: "! ", Bad: "✗ "}

// SVG draws the diagram, with each column centred on the tallest.
func (d Diagram) SVG() []byte {
	out := &canvas{width: vg.Length(len(d))*(boxWidth+columnGap) - columnGap + 2*margin}
	plain := typography{out}.style(13, ink, draw.XLeft, draw.YTop)
	heading := typography{out}.style(14, ink, draw.XLeft, draw.YTop)
	heading.Font.Weight = bold
	const room = boxWidth - 2*boxPadding
	linesOf := func(b Box) (lines []string) {
		for _, line := range b.Lines {
			lines = append(lines, wrap(plain, line, room)...)
		}
		return lines
	}
	places := make([][]vg.Rectangle, len(d)) // about a middle line at 0
	for i, column := range d {
		left, top := margin+vg.Length(i)*(boxWidth+columnGap), vg.Length(0)
		for _, b := range column {
			bottom := top - vg.Length(1+len(linesOf(b)))*lineHeight - 2*boxPadding
			places[i] = append(places[i], vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: left + boxWidth, Y: top}})
			top = bottom - rowGap
		}
		for j := range places[i] {
			places[i][j] = places[i][j].Add(vg.Point{Y: -(top + rowGap) / 2})
		}
		out.height = max(out.height, -top)
	}
	c, middle := draw.NewCanvas(out, out.width, out.height), vg.Point{Y: out.height / 2}
	for i, column := range d {
		for j, b := range column {
			at, pen := places[i][j].Add(middle), draw.LineStyle{Color: edges[b.Tone], Width: 1.6}
			for _, to := range b.To {
				next := places[i+1][to].Add(middle)
				c.StrokeLine2(pen, at.Max.X, (at.Min.Y+at.Max.Y)/2, next.Min.X, (next.Min.Y+next.Max.Y)/2)
			}
			outline := rectangle(at.Min.X, at.Min.Y, at.Max.X, at.Max.Y)
			c.FillPolygon(tints[b.Tone], outline)
			c.StrokeLines(pen, append(outline, outline[0]))
			cursor := vg.Point{X: at.Min.X + boxPadding, Y: at.Max.Y - boxPadding + 2}
			c.FillText(heading, cursor, fit(heading, signs[b.Tone]+b.Title, room))
			for _, line := range linesOf(b) {
				cursor.Y -= lineHeight
				c.FillText(plain, cursor, line)
			}
		}
	}
	return out.document("Block diagram", "")
}
