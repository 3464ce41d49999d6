package record

import (
	"bytes"
	"encoding/csv"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// A Writer writes rows, each with one call to the underlying writer, so that an
// interrupted file holds only whole rows.
type Writer interface {
	Write(Row) error
	Close() error
}

// WriteAll writes the rows, and closes the writer.
func WriteAll(w Writer, rows []Row) error {
	for _, row := range rows {
		if err := w.Write(row); err != nil {
			return err
		}
	}
	return w.Close()
}

// A Dialect is a kind of CSV.
type Dialect struct {
	Semicolon bool // semicolons between cells, and decimal commas
	BOM       bool // a byte-order mark, without which Excel garbles text outside ASCII
}

// Delimiter is what parts the cells.
func (d Dialect) Delimiter() rune {
	if d.Semicolon {
		return ';'
	}
	return ','
}

var signedNumber = regexp.MustCompile(`^[-+]\d+([.,]\d+)?([eE][-+]?\d+)?$`)

// Guard keeps a spreadsheet from running text as a formula, by an apostrophe
// before it.
func Guard(s string) string {
	if s != "" && strings.ContainsAny(s[:1], "=+-@\t\r") && !signedNumber.MatchString(s) {
		return "'" + s
	}
	return s
}

// Unguard undoes Guard.
func Unguard(s string) string {
	if bare, ok := strings.CutPrefix(s, "'"); ok && Guard(bare) == s {
		return bare
	}
	return s
}

// Format returns a cell as the dialect writes it.
func (d Dialect) Format(c Cell) string {
	switch {
	case c.kind == quantity && d.Semicolon:
		return strings.ReplaceAll(c.text, ".", ",")
	case c.kind == text:
		return Guard(c.text)
	case c.kind == number && d.Semicolon:
		return strings.Replace(c.String(), ".", ",", 1)
	}
	return c.String()
}

// Parse undoes Format, taking whatever looks like a number for one.
func (d Dialect) Parse(s string) Cell {
	plain := s
	if d.Semicolon {
		plain = strings.Replace(s, ",", ".", 1)
	}
	if v, err := strconv.ParseFloat(plain, 64); err == nil && d.Format(Number(v)) == s {
		return Number(v)
	}
	return Text(Unguard(s))
}

// Line returns one line of CSV.
func (d Dialect) Line(cells []string) []byte {
	var line bytes.Buffer
	w := csv.NewWriter(&line)
	w.Comma = d.Delimiter()
	_ = w.Write(cells) // a buffer takes anything
	w.Flush()
	return line.Bytes()
}

// Header returns the start of a file with the given columns.
func (d Dialect) Header(names []string) []byte {
	cells := make([]string, len(names))
	for i, name := range names {
		cells[i] = Guard(name)
	}
	if d.BOM {
		return append([]byte("\ufeff"), d.Line(cells)...)
	}
	return d.Line(cells)
}

type csvWriter struct {
	Dialect
	out io.Writer
	err error
}

// NewCSV writes the header, unless names is nil, and returns a writer of rows.
func NewCSV(out io.Writer, d Dialect, names []string) Writer {
	w := &csvWriter{Dialect: d, out: out}
	if names != nil {
		_, w.err = out.Write(d.Header(names))
	}
	return w
}

func (w *csvWriter) Write(r Row) error {
	cells := make([]string, len(r))
	for i, e := range r {
		cells[i] = w.Format(e.Cell)
	}
	if w.err == nil {
		_, w.err = w.out.Write(w.Line(cells))
	}
	return w.err
}

func (w *csvWriter) Close() error { return w.err }
