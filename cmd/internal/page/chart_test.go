package page

import (
	"encoding/xml"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// drawing is a chart's SVG read back.
type drawing struct {
	Width  float64 `xml:"width,attr"`
	Height float64 `xml:"height,attr"`
	Paths  []struct {
		D      string `xml:"d,attr"`
		Stroke string `xml:"stroke,attr"`
	} `xml:"path"`
	Texts []label `xml:"text"`
	bytes int
}

type label struct {
	X    float64 `xml:"x,attr"`
	Y    float64 `xml:"y,attr"`
	Text string  `xml:",chardata"`
}

var vertex = regexp.MustCompile(`[ML]([^ ]+) ([^MLZa]+)`)

func vertices(t *testing.T, d string) (points []Point) {
	for _, m := range vertex.FindAllStringSubmatch(d, -1) {
		x, errX := strconv.ParseFloat(m[1], 64)
		y, errY := strconv.ParseFloat(m[2], 64)
		require.True(t, errX == nil && errY == nil, m[0])
		points = append(points, Point{x, y})
	}
	return points
}

// drawn checks that a chart is well-formed XML that stays inside its frame.
func drawn(t *testing.T, c Chart) drawing {
	svg := c.SVG()
	d := drawing{bytes: len(svg)}
	require.NoError(t, xml.Unmarshal(svg, &d))
	var points []Point
	for _, p := range d.Paths {
		points = append(points, vertices(t, p.D)...)
	}
	for _, l := range d.Texts {
		points = append(points, Point{l.X, l.Y})
	}
	for _, pt := range points {
		if !(pt.X >= 0 && pt.X <= d.Width && pt.Y >= 0 && pt.Y <= d.Height) {
			require.Failf(t, "outside the frame", "%v in %+v", pt, c)
		}
	}
	return d
}

func (d drawing) find(t *testing.T, text string) label {
	i := slices.IndexFunc(d.Texts, func(l label) bool { return l.Text == text })
	require.GreaterOrEqual(t, i, 0, "no text %q", text)
	return d.Texts[i]
}

func TestPointsLandOnTheirTicks(t *testing.T) {
	c := Chart{X: Axis{Log: true}, Series: []Series{{Points: []Point{{10, 0}, {0, 1}, {100, 8}, {5, math.NaN()}, {1e4, 2}}}}}
	d := drawn(t, c)
	line := vertices(t, d.Paths[len(d.Paths)-1].D)
	require.Len(t, line, 3)
	for i, want := range [][2]string{{"10", "0"}, {"100", "8"}, {"10,000", "2"}} {
		assert.InDelta(t, d.find(t, want[0]).X, line[i].X, 0.1)
		// A digit's baseline lies 0.35 of the font's size below its middle.
		assert.InDelta(t, d.find(t, want[1]).Y-0.35*11, line[i].Y, 0.2)
	}
	assert.Equal(t, d, drawn(t, c), "drawing again, from the same input")
}

func TestAwkwardValues(t *testing.T) {
	values := []float64{0, 0, 1, 1 + 1e-15, 1 + 1e-8, -1, 7, 1e-30, 1e300, -1e300, 5e-324, 1e-299, 1e15, 1e15 + 1,
		math.MaxFloat64, -math.MaxFloat64, math.NaN(), math.Inf(1), math.Inf(-1)}
	rng := rand.New(rand.NewPCG(1, 2))
	value := func() float64 { return values[rng.IntN(len(values))] }
	axis := func() Axis {
		a := Axis{Label: "\x00\xff\n<", Log: rng.IntN(2) == 0}
		if rng.IntN(3) == 0 {
			a.Min, a.Max = value(), value()
		}
		return a
	}
	for trial := range 1500 {
		c := Chart{X: axis(), Y: axis(), Series: []Series{{Name: "s", Style: Style(rng.IntN(int(Faint) + 1))}}}
		for range rng.IntN(5) {
			c.Series[0].Points = append(c.Series[0].Points, Point{value(), value()})
			if trial%4 == 0 {
				c.Bars = append(c.Bars, Bar{Label: "b", Value: value()})
			}
		}
		drawn(t, c)
	}
}

func TestTickLabels(t *testing.T) {
	for _, c := range []struct {
		axis   Axis
		lo, hi float64
		want   string
	}{
		{Axis{}, 0, 0.3, "0 0.05 0.1 0.15 0.2 0.25 0.3"},
		{Axis{}, -900, 2900, "−1,000 −500 0 500 1,000 1,500 2,000 2,500 3,000"},
		{Axis{}, 0, 0, "0 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9 1"},
		{Axis{}, 1e-30, 1e300, "0 10²⁹⁹ 2×10²⁹⁹ 3×10²⁹⁹ 4×10²⁹⁹ 5×10²⁹⁹ 6×10²⁹⁹ 7×10²⁹⁹ 8×10²⁹⁹ 9×10²⁹⁹ 10³⁰⁰"},
		{Axis{Min: 2}, 0, 8, "2 3 4 5 6 7 8"},
		{Axis{Log: true}, 1, 50, "1 2 5 10 20 50 100"},
		{Axis{Log: true}, 3, 6, "3 3.5 4 4.5 5 5.5 6"},
		{Axis{Log: true, Max: 1}, 1e-6, 0.01, "10⁻⁶ 10⁻⁵ 10⁻⁴ 10⁻³ 10⁻² 10⁻¹ 10⁰"},
		{Axis{Log: true}, 1e-30, 1e300, "10⁰ 10⁵⁰ 10¹⁰⁰ 10¹⁵⁰ 10²⁰⁰ 10²⁵⁰ 10³⁰⁰"},
	} {
		var labels []string
		for _, tick := range newScale(c.axis, extent{c.lo, c.hi}).ticks(upwards) {
			if !tick.IsMinor() {
				labels = append(labels, tick.Label)
			}
		}
		assert.Equal(t, c.want, strings.Join(labels, " "))
	}
}

func TestEveryRangeHasTwoLabels(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	horizontal := across(newPlot(typography{}).X.Tick.Label, innerWidth-90)
	for trial := range 2000 {
		lo := math.Pow(10, rng.Float64()*60-30)
		hi := lo * math.Pow(10, math.Pow(10, rng.Float64()*8-6))
		s := newScale(Axis{Log: trial%2 == 0, Min: lo, Max: hi}, extent{lo, hi})
		for _, need := range []spacing{upwards, horizontal} {
			distinct := map[string]bool{"": true}
			for _, tick := range s.ticks(need) {
				require.False(t, !tick.IsMinor() && distinct[tick.Label], "%+v repeats %s", s, tick.Label)
				distinct[tick.Label] = true
			}
			require.GreaterOrEqual(t, len(distinct)-1, 2, "%+v", s)
		}
	}
}

func TestThinningKeepsExtremes(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	points := make([]Point, 10_000)
	for i := range points {
		points[i] = Point{float64(i) / 9999, 0.3 + 0.3*rng.Float64()}
	}
	points[1234].Y, points[7777].Y = 1, 0
	backwards := slices.Clone(points)
	slices.Reverse(backwards)
	for _, thinned := range [][]Point{thinLine(points), thinLine(backwards), thinSymbols(points, maxSymbols)} {
		assert.LessOrEqual(t, len(thinned), 1000)
		assert.Subset(t, thinned, []Point{points[1234], points[7777]})
	}
	assert.Subset(t, thinLine(points), []Point{points[0], points[9999]})
	for style := Line; style <= Faint; style++ {
		assert.Less(t, drawn(t, Chart{Series: []Series{{Style: style, Points: points}}}).bytes, 100_000)
	}
}

func TestLegendStaysBelowThePlot(t *testing.T) {
	c := Chart{Title: strings.Repeat("long ", 500), X: Axis{Label: "x"}}
	looks := map[string]bool{}
	for i := range 30 {
		c.Series = append(c.Series, Series{Name: fmt.Sprint("series ", i), Points: []Point{{0, 0}, {1, float64(i)}}})
		looks[fmt.Sprint(lookOf(i, Line).colour, lookOf(i, Line).dashes)] = true
	}
	d := drawn(t, c)
	places := map[Point]bool{}
	for _, s := range c.Series {
		l := d.find(t, s.Name)
		assert.Greater(t, l.Y, d.find(t, "x").Y+12)
		places[Point{l.X, l.Y}] = true
	}
	assert.Len(t, places, 30)
	assert.Len(t, looks, 30)
}

func TestBarsShowTheirValues(t *testing.T) {
	d := drawn(t, Chart{X: Axis{Log: true}, Bars: []Bar{{Label: "a", Value: 0.012345}, {Label: "b", Value: 12345.6}, {Label: "c", Value: math.NaN()}, {Label: "d", Value: -2}}})
	for name, value := range map[string]string{"a": "0.0123", "b": "12,346", "c": "n/a", "d": "−2"} {
		assert.InDelta(t, d.find(t, name).Y, d.find(t, value).Y, 0.5)
	}
	assert.Less(t, d.find(t, "a").Y, d.find(t, "b").Y)
	assert.Less(t, d.find(t, "0.0123").X, d.find(t, "12,346").X)
}

func TestEmptyChartSaysSo(t *testing.T) {
	drawn(t, Chart{Y: Axis{Log: true}, Series: []Series{{Points: []Point{{1, 0}}}}}).find(t, "No data to show")
}
