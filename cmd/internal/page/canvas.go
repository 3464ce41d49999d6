package page

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"
)

// canvas is a vg.Canvas that writes small SVG: coordinates have one decimal,
// and consecutive paths of one style share an element.
type canvas struct {
	// Charts use no transforms or images, and their text comes by way of
	// typography. The recorder supplies those methods.
	recorder.Canvas

	width, height vg.Length
	body          bytes.Buffer
	open          string // attributes of the path element being written, if any

	colour color.Color
	pen    vg.Length // the width of a line
	dashes []vg.Length
}

func (c *canvas) SetColor(colour color.Color)                 { c.colour = colour }
func (c *canvas) SetLineWidth(width vg.Length)                { c.pen = width }
func (c *canvas) SetLineDash(dashes []vg.Length, _ vg.Length) { c.dashes = dashes }

func (c *canvas) Fill(p vg.Path) { c.path(paint("fill", c.colour), p) }

func (c *canvas) Stroke(p vg.Path) {
	attributes := fmt.Sprintf(`fill="none" %s stroke-width="%s"`, paint("stroke", c.colour), short(c.pen))
	if len(c.dashes) > 0 {
		attributes += fmt.Sprintf(` stroke-dasharray="%s"`, strings.Trim(fmt.Sprint(c.dashes), "[]"))
	}
	c.path(attributes, p)
}

func (c *canvas) path(attributes string, p vg.Path) {
	// Translucent shapes stay apart, or their overlap would not show.
	if attributes != c.open || strings.Contains(attributes, "opacity") {
		c.closePath()
		c.open = attributes
		fmt.Fprintf(&c.body, `<path %s d="`, attributes)
	}
	var last string
	for _, step := range p {
		at := short(step.Pos.X) + " " + short(c.height-step.Pos.Y)
		switch step.Type {
		case vg.MoveComp:
			c.body.WriteString("M" + at)
		case vg.LineComp:
			if at != last {
				c.body.WriteString("L" + at)
			}
		case vg.ArcComp: // a disc's outline, begun at its right
			fmt.Fprintf(&c.body, "a%[1]s %[1]s 0 1 0 0 .01", short(step.Radius))
		case vg.CloseComp:
			c.body.WriteByte('Z')
		}
		last = at
	}
}

func (c *canvas) closePath() {
	if c.open != "" {
		c.body.WriteString("\"/>\n")
		c.open = ""
	}
}

// text writes a line whose baseline passes through at. Any rotation is a
// quarter turn.
func (c *canvas) text(s string, style text.Style, at vg.Point) {
	c.closePath()
	x, y := short(at.X), short(c.height-at.Y)
	fmt.Fprintf(&c.body, `<text x="%s" y="%s" font-size="%s" %s`, x, y, short(style.Font.Size), paint("fill", style.Color))
	switch style.XAlign {
	case text.XCenter:
		c.body.WriteString(` text-anchor="middle"`)
	case text.XRight:
		c.body.WriteString(` text-anchor="end"`)
	}
	if style.Font.Weight == bold {
		c.body.WriteString(` font-weight="bold"`)
	}
	if style.Rotation != 0 {
		fmt.Fprintf(&c.body, ` transform="rotate(-90 %s %s)"`, x, y)
	}
	base := strings.TrimRight(s, raised)
	c.body.WriteString(">" + escape(base))
	if base != s {
		fmt.Fprintf(&c.body, `<tspan dy="-4" font-size="80%%">%s</tspan>`, transcribe(s[len(base):], raised, ordinary))
	}
	c.body.WriteString("</text>\n")
}

// document returns the finished file.
func (c *canvas) document(title, description string) []byte {
	c.closePath()
	var b bytes.Buffer
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]s" height="%[2]s" viewBox="0 0 %[1]s %[2]s"`, short(c.width), short(c.height))
	fmt.Fprintf(&b, ` role="img" aria-label="%s" font-family="Arial, Liberation Sans, Helvetica, sans-serif" stroke-linejoin="round">`+"\n", escape(title))
	if description != "" {
		fmt.Fprintf(&b, "<desc>%s</desc>\n", escape(description))
	}
	b.WriteString(`<rect width="100%" height="100%" fill="#fff"/>` + "\n")
	b.Write(c.body.Bytes())
	b.WriteString("</svg>\n")
	return b.Bytes()
}

// escape makes s safe as text or as an attribute, in XML and HTML alike.
// Unlike HTML escaping, it also replaces the characters that XML forbids.
func escape(s string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(s)) // a Builder never fails
	return b.String()
}

// paint returns the attributes that give a fill or a stroke its colour.
func paint(property string, c color.Color) string {
	n := color.NRGBAModel.Convert(c).(color.NRGBA)
	s := fmt.Sprintf(`%s="#%02x%02x%02x"`, property, n.R, n.G, n.B)
	if n.A < 0xff {
		s += fmt.Sprintf(` %s-opacity="%.2f"`, property, float64(n.A)/0xff)
	}
	return s
}

func short(l vg.Length) string {
	return strconv.FormatFloat(math.Round(float64(l)*10)/10, 'f', -1, 64)
}
