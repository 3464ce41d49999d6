// Package record holds lcsim's results as flat rows of named cells, and writes
// them as CSV or JSON. One table of fields stands behind both formats, the list
// of fields, and the reading of lcsim's own output as a scenario sheet.
package record

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
)

type kind uint8

const (
	null kind = iota
	number
	text
	quantity // text that is numbers with units
	truth
)

// A Cell is a number, a text, a truth value or, as the zero Cell, nothing.
type Cell struct {
	kind   kind
	number float64
	text   string // of a number, its Note
	down   bool   // the number is a rate that must not be exceeded
}

// Number returns a cell for v, or an empty one if v is not finite.
func Number[T ~int | ~int64 | ~uint8 | ~uint16 | ~uint64 | ~float64](v T) Cell {
	f := float64(v)
	switch {
	case math.IsNaN(f) || math.IsInf(f, 0):
		return Cell{}
	case math.Abs(f) < 1e-300: // spreadsheets take smaller numbers for text
		f = 0
	}
	return Cell{kind: number, number: f}
}

// Rate returns a cell for a sampling rate, or an empty one for 0. Wherever it is
// shortened it is rounded down, so that what is printed can be typed back in.
func Rate(v hwmodel.Probability) Cell {
	c := Number(v).NonZero()
	c.down = c.kind == number
	return c
}

// Digits returns the cell's number, to so many significant digits.
func (c Cell) Digits(n int) float64 {
	text := strconv.FormatFloat(c.number, 'e', n-1, 64)
	if digits, exponent, _ := strings.Cut(strconv.FormatFloat(c.number, 'e', -1, 64), "e"); c.down {
		text = digits[:min(n+len("."), len(digits))] + "e" + exponent
	}
	v, _ := strconv.ParseFloat(text, 64) // it was just formatted
	return v
}

// Text returns a cell for s, or an empty one if s is.
func Text[T ~string](s T) Cell {
	if s == "" {
		return Cell{}
	}
	return Cell{kind: text, text: string(s)}
}

var numbersWithUnits = regexp.MustCompile(`^([\d.]+ ?\pL+/?)+$`)

// Quantity is Text, but for a value such as "2.5ns" it follows a CSV's decimal mark.
func Quantity(s string) Cell {
	if numbersWithUnits.MatchString(s) && !strings.HasSuffix(strings.ToLower(s), ".ini") {
		return Cell{kind: quantity, text: s}
	}
	return Text(s)
}

// Bool returns a cell for b.
func Bool(b bool) Cell { return Cell{kind: truth, text: strconv.FormatBool(b)} }

// If returns c, or an empty cell if the condition is false.
func (c Cell) If(condition bool) Cell {
	if condition {
		return c
	}
	return Cell{}
}

// NonZero returns c, or an empty cell if c is the number 0.
func (c Cell) NonZero() Cell { return c.If(c.kind != number || c.number != 0) }

// WithNote returns a number's cell with words that a person reads beside it. CSV and JSON leave them out.
func (c Cell) WithNote(note string) Cell {
	c.text = note
	return c.If(c.kind == number)
}

// Note returns those words.
func (c Cell) Note() string { return c.If(c.kind == number).text }

// Float returns the cell's number, if it holds one.
func (c Cell) Float() (float64, bool) { return c.number, c.kind == number }

// String writes a number with a decimal point and the 15 digits that a
// spreadsheet keeps, and an empty cell as "".
func (c Cell) String() string {
	if c.kind != number {
		return c.text
	}
	if c.down {
		c.number = c.Digits(15)
	}
	return strconv.FormatFloat(c.number, 'g', 15, 64)
}

// An Entry is a named cell.
type Entry struct {
	Name string
	Cell
}

// A Row is one record.
type Row []Entry

// Add appends a cell.
func (r *Row) Add(name string, c Cell) { *r = append(*r, Entry{name, c}) }

// Get returns the last cell with a name, or an empty one.
func (r Row) Get(name string) Cell {
	for i := len(r) - 1; i >= 0; i-- {
		if r[i].Name == name {
			return r[i].Cell
		}
	}
	return Cell{}
}

// Names returns the row's column names.
func (r Row) Names() []string {
	names := make([]string, len(r))
	for i, e := range r {
		names[i] = e.Name
	}
	return names
}

// Set replaces the cells with a name.
func (r Row) Set(name string, c Cell) {
	for i := range r {
		if r[i].Name == name {
			r[i].Cell = c
		}
	}
}
