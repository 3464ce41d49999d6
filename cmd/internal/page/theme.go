package page

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// colour is a color.Color written as 0xRRGGBB.
type colour uint32

func (c colour) RGBA() (r, g, b, a uint32) { return c.withAlpha(0xff).RGBA() }

func (c colour) withAlpha(a uint8) color.NRGBA {
	return color.NRGBA{R: uint8(c >> 16), G: uint8(c >> 8), B: uint8(c), A: a}
}

const (
	ink        colour = 0x1c2430
	muted      colour = 0x566070
	axisColour colour = 0x8a94a2
	gridColour colour = 0xe8ebef
	badColour  colour = 0xb84a00
	white      colour = 0xffffff
)

// look tells one series from the others.
type look struct {
	colour colour
	dashes []vg.Length
	symbol symbol
}

// The lines and fills of each Tone, as in page.html.
var (
	edges = [...]colour{Neutral: axisColour, Good: 0x007a59, Doubtful: 0xa06c00, Bad: badColour}
	tints = [...]colour{Neutral: 0xf1f3f6, Good: 0xe8f6f1, Doubtful: 0xfdf5dc, Bad: 0xfcefe6}
)

// colours are Okabe and Ito's for colour-blind readers, less the yellow, which is faint on white.
var colours = []colour{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000}

// lookOf returns the look of the i-th series. When the colours run out the dashes
// change, so that 35 series all differ.
func lookOf(i int, style Style) look {
	colours := colours
	dashes := [][]vg.Length{nil, {2, 2}, {9, 2, 2, 2}, {13, 3}, {6, 2, 2, 2, 2, 2}}
	if style == Dashed {
		dashes = [][]vg.Length{{6, 4}, {3, 5}, {9, 4, 2, 4}, {10, 7}, {2, 2, 2, 7}}
	}
	symbols := []symbol{{}, {4, math.Pi / 4}, {3, math.Pi / 2}, {4, 0}, {3, -math.Pi / 2}}
	if style == Faint {
		colours = []colour{axisColour}
	}
	return look{colours[i%len(colours)], dashes[i/len(colours)%len(dashes)], symbols[i%len(symbols)]}
}

// symbol is a filled regular polygon, or a disc if it has no corners.
type symbol struct {
	corners int
	angle   float64 // of the first corner
}

func (s symbol) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	var path vg.Path
	if s.corners == 0 {
		path.Move(at.Add(vg.Point{X: style.Radius}))
		path.Arc(at, style.Radius, 0, 2*math.Pi)
	}
	for i := range s.corners {
		sin, cos := math.Sincos(s.angle + 2*math.Pi*float64(i)/float64(s.corners))
		// The longer reach gives a polygon about the weight of the disc.
		corner := at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(1.3 * style.Radius))
		if i == 0 {
			path.Move(corner)
		} else {
			path.Line(corner)
		}
	}
	path.Close()
	c.SetColor(style.Color)
	c.Fill(path)
}
