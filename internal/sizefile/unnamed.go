package sizefile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/internal/textfile"
)

// readUnnamed reads a file of bare numbers, whose values must show the format.
func (rd *reading) readUnnamed() error {
	if rd.Format == nfdump {
		return errors.New("an nfdump export needs its header, with ipkt or packets; export it without -q")
	}
	if err := rd.setSize(column{}); err != nil {
		return err
	}
	for _, title := range rd.sheet.Titles() {
		if !strings.HasPrefix(title, "#") {
			rd.warn("%.60q is taken as a title and skipped", title)
		}
	}
	var first []textfile.Row
	for len(first) < 2 {
		row, err := rd.next(nil)
		if err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		first = append(first, row)
	}
	if len(first) == 0 {
		return nil
	}
	meanFirst := len(first) == 2 && len(first[0].Cells) == 1 && len(first[1].Cells) > 1
	if meanFirst {
		first = first[1:]
	}

	width := len(first[0].Cells)
	fits := map[string]bool{"": width <= 3, list: width == 1, histogram: width == 2, bins: width == 2 || width == 3, cdf: width == 2 || width == 3}
	if !fits[rd.Format] || meanFirst && rd.Format != "" && rd.Format != cdf {
		return fmt.Errorf("row %d has %d columns, which does not fit %s; add a header that names them, such as size,count",
			first[0].Line, width, map[bool]string{true: "any format", false: "--sizes-format " + rd.Format}[rd.Format == ""])
	}
	if width == 1 {
		return rd.readFlows(list, nil, first)
	}
	l := layout{weight: column{index: width - 1}, width: width}
	if width == 3 {
		l.high = &column{index: 1}
	}
	entries, err := rd.readEntries(l, first)
	if err != nil {
		return err
	}
	format := rd.Format
	if format == "" {
		if format, err = guessFormat(entries, width, meanFirst); err != nil {
			return err
		}
	}
	switch {
	case format == cdf:
		return rd.fromCDF(entries, l.weight)
	case width == 3:
		return rd.fromBins(entries, l.weight)
	}
	return rd.fromHistogram(entries, l.weight)
}

// guessFormat judges two or three columns of numbers.
func guessFormat(entries []entry, width int, meanFirst bool) (string, error) {
	every := func(test func(entry) bool) bool {
		return !slices.ContainsFunc(entries, func(e entry) bool { return !test(e) })
	}
	whole := every(func(e entry) bool { return isWhole(e.weight) })
	other := histogram
	if width == 3 {
		other = bins
	}
	couldBeOther := (whole || sumsToWhole(entries)) && !meanFirst &&
		(width == 2 || every(func(e entry) bool { return e.size <= e.high }))
	// No one lists an empty size first in a histogram, and then ends on 100.
	startsAtZero := entries[0].weight == 0 && isTotal(entries[len(entries)-1].weight)
	switch cumulative := looksCumulative(entries); {
	case cumulative && !couldBeOther, startsAtZero && !sumsToWhole(entries):
		return cdf, nil
	case cumulative:
		return "", fmt.Errorf("the last column may be counts or cumulative shares; give --sizes-format %s or --sizes-format cdf", other)
	case couldBeOther:
		return other, nil
	}
	return "", fmt.Errorf("the columns are neither sizes with counts or shares, nor a distribution that rises to 1 or 100; "+
		"add a header that names them, or give --sizes-format %s or --sizes-format cdf", other)
}
