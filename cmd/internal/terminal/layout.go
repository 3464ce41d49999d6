// Package terminal words results for a person: as reports that fit a terminal, and as
// the labelled lines that the HTML report repeats.
package terminal

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/numeral"
)

const width, labelWidth = 100, 12

// A Block is a few lines under one label.
type Block struct {
	Label string
	Lines []string
}

// Prose returns the block's lines, with any that are aligned under a header
// written out as phrases.
func (b Block) Prose() (lines []string) {
	var header []string
	for i, line := range b.Lines {
		cells := gap.Split(line, -1)
		if i == 0 && cells[0] == "" {
			header = cells
			continue
		}
		for j := 1; j < len(header) && len(cells) >= len(header); j++ {
			cells[j] = header[j] + " " + cells[j]
		}
		lines = append(lines, strings.Replace(strings.Join(cells, ", "), ", limit", ": limit", 1))
	}
	return lines
}

var gap = regexp.MustCompile(` {2,}`)

func (b *Block) addf(format string, args ...any) {
	b.Lines = append(b.Lines, fmt.Sprintf(format, args...))
}

// Text lays blocks out one below the other.
func Text(blocks ...Block) (text string) {
	for _, b := range blocks {
		text += b.String()
	}
	return text
}

// String lays the block out with its label in the margin.
func (b Block) String() string {
	var out strings.Builder
	label := b.Label
	for _, line := range b.Lines {
		parts := wrap(line, width-labelWidth)
		if gap.MatchString(line) { // a table's row is better too long than broken
			parts = []string{Printable(line)}
		}
		for _, part := range parts {
			fmt.Fprintf(&out, "%-*s%s\n", labelWidth, label, part)
			label = ""
		}
	}
	return out.String()
}

func wrap(line string, width int) (parts []string) {
	line = Printable(line)
	for runes := []rune(line); ; {
		cut := width
		for cut < len(runes) && cut > 0 && runes[cut] != ' ' {
			cut--
		}
		if len(runes) <= width || cut == 0 {
			return append(parts, string(runes))
		}
		parts, runes = append(parts, string(runes[:cut])), runes[cut+1:]
	}
}

// paragraph wraps a line that has no label.
func paragraph(line string) string { return strings.Join(wrap(line, width), "\n") + "\n" }

// Printable replaces what would move a terminal's cursor, in text from a file.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// Columns aligns rows of cells.
func Columns(rows [][]string) []string {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	lines := make([]string, len(rows))
	for i, row := range rows {
		lines[i] = pad(row, widths)
	}
	return lines
}

func pad(row []string, widths []int) string {
	var line strings.Builder
	for i, cell := range row {
		fmt.Fprintf(&line, "%-*s  ", widths[i], Printable(cell))
	}
	return strings.TrimRight(line.String(), " ")
}

// Num writes a number to four digits, and a large one whole, with commas.
func Num[T ~int | ~int64 | ~float64](value T) string {
	v := float64(value)
	switch size := math.Abs(v); {
	case size >= 1000 && size < 1e13:
		return numeral.Commas(strconv.FormatFloat(v, 'f', 0, 64))
	case size != 0 && size < 1e-4 || size >= 1e13:
		return strconv.FormatFloat(v, 'g', 3, 64)
	}
	return strconv.FormatFloat(v, 'g', 4, 64)
}

// denoised returns 0 for a difference of two figures that only their rounding leaves.
func denoised(difference float64) float64 {
	const rounding = 1e-12
	if math.Abs(difference) < rounding {
		return 0
	}
	return difference
}

// shownDigits is how many significant digits Num gives a number below 1.
func shownDigits(v float64) int {
	if v < 1e-4 {
		return 3
	}
	return 4
}

// Rate writes a sampling rate, rounded down.
func Rate(rate hwmodel.Probability) string { return Cell(record.Rate(rate)) }

// Percent writes a share as a percentage, unless it is tiny.
func Percent[T ~float64](share T) string {
	if math.Abs(float64(share)) < 1e-4 {
		return Num(share)
	}
	return inPercent(float64(share))
}

func inPercent(share float64) string {
	if math.Abs(share) >= 9.995 {
		return Num(100*share) + "%"
	}
	return strconv.FormatFloat(100*share, 'g', 3, 64) + "%"
}

func scaled(v float64, units ...string) string {
	for len(units) > 1 && v >= 999.95 {
		v, units = v/1000, units[1:]
	}
	return Num(v) + " " + units[0]
}

func perSecond(rate hwmodel.Frequency, what string) string {
	return strings.TrimSpace(scaled(float64(rate), "", "thousand", "million", "billion")) + " " + what + "/s"
}

func duration(t hwmodel.Time) string { return scaled(t.Nanoseconds(), "ns", "µs", "ms", "s") }

// Size writes bytes with a unit.
func Size(b hwmodel.Bytes) string { return scaled(float64(b), "B", "kB", "MB", "GB", "TB") }

// Cell writes a cell of a record briefly.
func Cell(c record.Cell) string {
	if v, ok := c.Float(); ok {
		if v > 0 && v < 1 {
			v = c.Digits(shownDigits(v))
		}
		if c.Note() != "" {
			return Num(v) + " (" + c.Note() + ")"
		}
		return Num(v)
	}
	if c.String() == "" {
		return "-"
	}
	return c.String()
}

// Cells returns a header and the named columns of some rows.
func Cells(rows []record.Row, names ...string) [][]string {
	cells := [][]string{names}
	for _, row := range rows {
		line := make([]string, len(names))
		for i, name := range names {
			line[i] = Cell(row.Get(name))
		}
		cells = append(cells, line)
	}
	return cells
}

// Table lays out the named columns of some rows.
func Table(rows []record.Row, names ...string) string {
	return strings.Join(Columns(Cells(rows, names...)), "\n") + "\n"
}

// Pairs lays out the cells of one row that are not empty, one to a line.
func Pairs(row record.Row) string {
	var cells [][]string
	for _, e := range row {
		if e.String() != "" {
			cells = append(cells, []string{e.Name, Cell(e.Cell)})
		}
	}
	return strings.Join(Columns(cells), "\n") + "\n"
}
