package page

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func render(t *testing.T, p Page) string {
	var b strings.Builder
	n, err := p.WriteTo(&b)
	require.NoError(t, err)
	require.EqualValues(t, b.Len(), n)
	return b.String()
}

func TestAllTextIsEscaped(t *testing.T) {
	const s = `"><script>&`
	axis := Axis{Label: s}
	html := render(t, Page{Title: s, Subtitle: s, Verdict: s, Diagram: Diagram{{{Title: s, Lines: []string{s}}}}, Lead: []string{s}, Footer: s, Sections: []Section{{
		Heading: s, Text: []string{s}, Notes: []Note{{s, []string{s}}}, Facts: []Fact{{s, s}},
		Table: &Table{Header: []string{s}, Rows: [][]string{{s}}},
		Charts: []Chart{
			{Title: s, Caption: s, X: axis, Y: axis, Series: []Series{{Name: s, Points: []Point{{1, 1}}}}},
			{Bars: []Bar{{Label: s, Value: 1}}},
		},
	}}})
	// Fourteen places in the page, two in the diagram, seven in the first chart, one in the second.
	assert.Equal(t, 24, strings.Count(html, "&#34;&gt;&lt;script&gt;&amp;"))
	for _, banned := range []string{"<script", "src=", "href=", "url(", "@import"} {
		assert.NotContains(t, html, banned)
	}
}

func TestEmptyPartsAreLeftOut(t *testing.T) {
	html := render(t, Page{Sections: []Section{{}}})
	for _, tag := range []string{"<h1", "<h2", "<p", "<dl", "<table", "<figure", "<footer"} {
		assert.NotContains(t, html, tag)
	}
}

func TestNumericColumnsAlignRight(t *testing.T) {
	g := (&Table{
		Header: []string{"part", "time", "loss"},
		Rows: [][]string{
			{"ddr4-3200", "45.75 ns", "1.2e-06", strings.Repeat("why ", 10)},
			{"100ns", "1,200ns", "—"},
			{"hbm2"},
		},
	}).grid()
	assert.Equal(t, []cell{{"part", ""}, {"time", "num"}, {"loss", "num"}, {}}, g.Header)
	assert.Equal(t, []cell{{"100ns", ""}, {"1,200ns", "num"}, {"—", "num"}, {}}, g.Rows[1])
	assert.Equal(t, "prose", g.Rows[0][3].Class)
	assert.Len(t, g.Rows[2], 4)
}

func TestErrors(t *testing.T) {
	r, w := io.Pipe()
	require.NoError(t, r.Close())
	_, err := Page{}.WriteTo(w)
	assert.ErrorIs(t, err, io.ErrClosedPipe)
}
