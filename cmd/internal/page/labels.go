package page

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Dimensions of a point's label, in pixels.
const (
	labelSize   vg.Length = 10
	symbolReach vg.Length = 5 // from a point to the edge of its symbol
	labelPlaces           = 5 // tried above a point, and below it, a line apart
)

// labels writes the series' labels beside their points. Each takes the nearest place that
// covers no other label and, if it can, no point. A thin line leads to it.
func (c Chart) labels(x, y scale, typo typography) painter {
	return func(area draw.Canvas) {
		var names []string
		var points []vg.Point
		var taken, unlabelled []vg.Rectangle
		for _, s := range c.Series {
			for i, point := range s.Points {
				at := vg.Point{X: area.X(x.place(point.X)), Y: area.Y(y.place(point.Y))}
				switch {
				case !c.X.shows(point.X) || !c.Y.shows(point.Y):
				case i < len(s.Labels):
					names, points, taken = append(names, s.Labels[i]), append(points, at), append(taken, symbolBox(at))
				case len(unlabelled) < maxSymbols:
					unlabelled = append(unlabelled, symbolBox(at))
				}
			}
		}
		style := typo.style(labelSize, ink, draw.XLeft, draw.YCenter)
		for i, at := range points {
			name := fit(style, names[i], innerWidth/2)
			box, found := freePlace(at, style.Width(name), area, slices.Concat(taken, unlabelled))
			if !found {
				box, found = freePlace(at, style.Width(name), area, taken)
			}
			if name == "" || !found {
				continue
			}
			taken = append(taken, box)
			middle := (box.Min.Y + box.Max.Y) / 2
			area.StrokeLine2(draw.LineStyle{Color: axisColour, Width: 0.6}, at.X, at.Y, min(max(at.X, box.Min.X-1), box.Max.X+1), middle)
			area.FillText(style, vg.Point{X: box.Min.X, Y: middle}, name)
		}
	}
}

func symbolBox(at vg.Point) vg.Rectangle {
	reach := vg.Point{X: symbolReach, Y: symbolReach}
	return vg.Rectangle{Min: at.Sub(reach), Max: at.Add(reach)}
}

// freePlace returns the box nearest to a point that lies within the area, and overlaps none that is taken.
func freePlace(at vg.Point, width vg.Length, area draw.Canvas, taken []vg.Rectangle) (box vg.Rectangle, found bool) {
	const height, gap = labelSize + 2, 2 * symbolReach
	for line := vg.Length(0); line < labelPlaces; line++ {
		for _, bottom := range []vg.Length{at.Y + line*height + 2, at.Y - (line+1)*height - 2} {
			for _, left := range []vg.Length{at.X + gap, at.X - gap - width} {
				box = vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: left + width, Y: bottom + height}}
				inside := area.Contains(box.Min) && area.Contains(box.Max)
				if inside && !slices.ContainsFunc(taken, func(other vg.Rectangle) bool { return overlap(box, other) }) {
					return box, true
				}
			}
		}
	}
	return box, false
}

func overlap(a, b vg.Rectangle) bool {
	across := a.Min.X < b.Max.X && b.Min.X < a.Max.X
	return across && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}
