// Package page renders a report as one self-contained HTML page, with no
// script and nothing to fetch.
//
// A Page is plain data: a verdict, then sections of text, facts, tables and
// charts. All of its text is escaped. A Chart is mapped onto the unit square
// and thinned, so that gonum/plot never meets an extreme value, and is then
// drawn as compact SVG, inline or as a file of its own.
package page

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"io"
)

// Tone colours a verdict.
type Tone int

// The tones. Each has its own symbol as well, for readers without colour.
const (
	Neutral Tone = iota
	Good
	Doubtful
	Bad
)

// Page is a whole report. Empty parts are left out.
type Page struct {
	Title, Subtitle string
	// Verdict is the conclusion in one line, shown in the given Tone.
	Verdict string
	Tone    Tone
	// Diagram comes under the verdict, and the paragraphs of Lead under that.
	Diagram  Diagram
	Lead     []string
	Sections []Section
	Footer   string
}

// Section is a part of a Page, laid out in the order of its fields.
type Section struct {
	Heading string
	Text    []string
	Notes   []Note
	Facts   []Fact
	Table   *Table
	Charts  []Chart
}

// Fact is a named value.
type Fact struct{ Name, Value string }

//go:embed page.html
var layout string

// WriteTo writes the page as HTML.
func (p Page) WriteTo(w io.Writer) (int64, error) {
	t, err := template.New("page").Funcs(template.FuncMap{
		"svg":  inline,
		"grid": (*Table).grid,
		"tone": Tone.class,
	}).Parse(layout)
	if err != nil {
		return 0, fmt.Errorf("report layout: %w", err)
	}
	var b bytes.Buffer
	if err := t.Execute(&b, p); err != nil {
		return 0, fmt.Errorf("report %q: %w", p.Title, err)
	}
	return b.WriteTo(w)
}

// inline vouches for the markup of a chart or a diagram, whose text the canvas has escaped.
func inline(drawing interface{ SVG() []byte }) template.HTML { return template.HTML(drawing.SVG()) }

func (t Tone) class() string {
	return [...]string{Neutral: "", Good: "good", Doubtful: "doubtful", Bad: "bad"}[t]
}

// Note is a few lines of prose under a label.
type Note struct {
	Label string
	Lines []string
}
