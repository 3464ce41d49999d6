package flowsizes

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lcsim/lcsim/internal/format/texttable"
)

// peek returns the first n rows of data, or all there are, without consuming them.
func (rd *reading) peek(n int) ([]texttable.Row, error) {
	for len(rd.pending) < n {
		row, err := rd.fetch()
		if err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		rd.pending = append(rd.pending, row)
	}
	return rd.pending, nil
}

// eachRow consumes the rows of data, until they end or take fails.
func (rd *reading) eachRow(take func(texttable.Row) error) error {
	for {
		row, err := rd.next()
		if err == io.EOF {
			return nil
		}
		if err == nil {
			err = take(row)
		}
		if err != nil {
			return err
		}
	}
}

// next consumes a row of data.
func (rd *reading) next() (texttable.Row, error) {
	if len(rd.pending) == 0 {
		return rd.fetch()
	}
	row := rd.pending[0]
	rd.pending = rd.pending[1:]
	return row, nil
}

// fetch reads a row of data from the sheet. It passes over totals, nfdump's
// summary, and the header where exports were joined.
func (rd *reading) fetch() (texttable.Row, error) {
	var afterSummary, afterNames bool
	for {
		row, err := rd.sheet.Next()
		if err != nil {
			return row, err
		}
		var label string
		if i := slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" }); i >= 0 {
			label = strings.ToLower(strings.TrimSuffix(row.Cells[i], ":"))
		}
		switch {
		case label == "summary": // then a row of names, and one of totals
			afterSummary = true
		case afterSummary && strings.IndexFunc(label, unicode.IsLetter) == 0:
			afterSummary, afterNames = false, true
		case afterNames:
			afterNames = false
		case label == "total", label == "sum", label == "grand total", label == "no matching flows":
		case row.Err != nil:
			return row, fmt.Errorf("row %d: %w", row.Line, row.Err)
		case !slices.Equal(row.Cells, rd.sheet.Header()):
			return row, nil
		}
	}
}

// number parses text from column c. It reports a percent sign, and leaves the
// value as written.
func (rd *reading) number(row texttable.Row, c column, text string) (v float64, percent bool, err error) {
	plain, err := rd.sheet.Number(text)
	if err != nil {
		return 0, false, fmt.Errorf("row %d, %s: %w", row.Line, c, err)
	}
	plain, percent = strings.CutSuffix(plain, "%")
	v, err = strconv.ParseFloat(strings.TrimSpace(plain), 64)
	const most = 1e30 // keeps every sum finite
	switch {
	case text == "":
		err = fmt.Errorf("row %d, %s is empty; fill it in or delete the row", row.Line, c)
	case err != nil || math.IsNaN(v) || math.IsInf(v, 0) || strings.ContainsAny(plain, "xX_"):
		err = cellError(row, c, "is not a number; correct it or delete the row")
	case v < 0:
		err = cellError(row, c, "is negative; correct it or delete the row")
	case v > most:
		err = cellError(row, c, "is past the limit of 1e30; correct it or delete the row")
	}
	return v, percent, err
}

func cellError(row texttable.Row, c column, fault string) error {
	return fmt.Errorf("row %d, %s: %.40q %s", row.Line, c, row.Cells[c.index], fault)
}

// flowSize parses a size, in packets or bytes.
func (rd *reading) flowSize(row texttable.Row, c column, text string) (float64, error) {
	v, percent, err := rd.number(row, c, text)
	if c.scale > 0 {
		v = math.Round(v * c.scale)
	}
	switch {
	case err != nil:
	case percent:
		err = cellError(row, c, "is a share, not a size; name the columns in a header, such as size,share")
	case v > maxFlowSize:
		err = cellError(row, c, "is past the limit of 1e15 for a size; correct it or delete the row")
	}
	return v, err
}

func isWhole(v float64) bool { return v == math.Trunc(v) }

func notWhole(line int, size float64) error {
	return fmt.Errorf("row %d: the size %v is not a whole number; correct it, or check --decimal and --sizes-format", line, size)
}

func raggedError(row texttable.Row, width int) error {
	return fmt.Errorf("row %d has %d columns, but earlier rows have %d; correct it, or add a header that names the columns",
		row.Line, len(row.Cells), width)
}

// A layout says which columns of a table to read.
type layout struct {
	size, weight             column
	high, packetSum, byteSum *column // may be nil
	width                    int     // of a table with no header
}

// An entry is one row of a histogram or a cumulative distribution.
type entry struct {
	line               int
	size, high         float64 // high equals size unless the row is a bin
	weight             float64 // a percent sign is already applied
	packetSum, byteSum float64
}

var sizeRange = regexp.MustCompile(`^(.*\d) *(?:-|–|\.\.|to) *(\d.*)$`)

// readEntries returns the rows in order of size.
func (rd *reading) readEntries(l layout) ([]entry, error) {
	entries := make([]entry, 0, rd.rows)
	err := rd.eachRow(func(row texttable.Row) error {
		if l.width > 0 && len(row.Cells) != l.width {
			return raggedError(row, l.width)
		}
		if len(entries) == shortTable && rd.rows == 0 {
			return rd.countRest(len(entries) + 1)
		}
		e, err := rd.parseEntry(row, l)
		entries = append(entries, e)
		return err
	})
	if err != nil {
		return nil, err
	}
	sortBySize(entries)
	rd.spans = make([]span, 0, len(entries))
	return entries, nil
}

// sortBySize first turns a table that runs from large to small, so that rows of
// the same size keep their order along the distribution.
func sortBySize(entries []entry) {
	if len(entries) > 0 && entries[0].size > entries[len(entries)-1].size {
		slices.Reverse(entries)
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.size, b.size) })
}

func (rd *reading) parseEntry(row texttable.Row, l layout) (e entry, err error) {
	e.line = row.Line
	low, high, highColumn := row.Cells[l.size.index], row.Cells[l.size.index], l.size
	if l.high != nil {
		high, highColumn = row.Cells[l.high.index], *l.high
	} else if strings.ContainsAny(low, "-–.t") { // spares plain numbers the search
		if m := sizeRange.FindStringSubmatch(low); m != nil {
			low, high = m[1], m[2]
		}
	}
	if e.size, err = rd.flowSize(row, l.size, low); err != nil {
		return e, err
	}
	if e.high, err = rd.flowSize(row, highColumn, high); err != nil {
		return e, err
	}
	var percent bool
	if e.weight, percent, err = rd.number(row, l.weight, row.Cells[l.weight.index]); percent {
		e.weight /= 100
	}
	if err == nil && l.packetSum != nil {
		e.packetSum, _, err = rd.number(row, *l.packetSum, row.Cells[l.packetSum.index])
	}
	if err == nil && l.byteSum != nil && row.Cells[l.byteSum.index] != "" {
		e.byteSum, _, err = rd.number(row, *l.byteSum, row.Cells[l.byteSum.index])
	}
	return e, err
}
