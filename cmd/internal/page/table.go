package page

import (
	"regexp"
	"strings"
	"unicode/utf8"
)

// Table is a grid of text. Rows may differ in length. A column that holds
// mostly numbers, with or without units, is aligned to the right.
type Table struct {
	Header []string
	Rows   [][]string
	// Tones colours the cells that have one of these texts.
	Tones map[string]Tone
}

// A cell longer than proseLength wraps; a table with more columns than
// wideColumns is printed in landscape.
const (
	proseLength = 32
	wideColumns = 9
)

var quantity = regexp.MustCompile(`^[<>≤≥≈~±]? ?[-+−]?(\d[\d,]*\.?\d*|\.\d+|Inf|∞)([eE][-+]?\d+)? ?[\pL%×/]{0,10}$`)

type cell struct{ Text, Class string }

// grid is a Table made rectangular, with a style class for each cell.
type grid struct {
	Header []cell
	Rows   [][]cell
	Wide   bool
}

func (t *Table) grid() grid {
	columns := len(t.Header)
	for _, row := range t.Rows {
		columns = max(columns, len(row))
	}
	lead := make([]int, columns) // numbers minus words
	for _, row := range t.Rows {
		for i, text := range row {
			switch text = strings.TrimSpace(text); text {
			case "", "-", "–", "—", "n/a":
			default:
				if quantity.MatchString(text) {
					lead[i]++
				} else {
					lead[i]--
				}
			}
		}
	}
	cells := func(row []string) []cell {
		out := make([]cell, columns)
		for i, text := range row {
			out[i].Text = text
			switch {
			case t.Tones[text] != Neutral:
				out[i].Class = t.Tones[text].class()
			case utf8.RuneCountInString(text) > proseLength:
				out[i].Class = "prose"
			case lead[i] > 0:
				out[i].Class = "num"
			}
		}
		return out
	}
	g := grid{Wide: columns > wideColumns}
	if len(t.Header) > 0 {
		g.Header = cells(t.Header)
	}
	for _, row := range t.Rows {
		g.Rows = append(g.Rows, cells(row))
	}
	return g
}
