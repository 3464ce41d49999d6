package flowsizes

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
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
	first, err := rd.peek(2)
	if err != nil || len(first) == 0 {
		return err
	}
	meanFirst := len(first) == 2 && len(first[0].Cells) == 1 && len(first[1].Cells) > 1
	var mean float64
	if meanFirst {
		if mean, err = rd.flowSize(first[0], column{}, first[0].Cells[0]); err != nil {
			return err
		}
		first, rd.pending = first[1:], first[1:]
	}

	width := len(first[0].Cells)
	if width > 3 {
		return fmt.Errorf("row %d has %d columns and there is no known header; add one that names them, such as size,count", first[0].Line, width)
	}
	fits := [][]string{1: {list}, 2: {histogram, bins, cdf, steps, ccdf}, 3: {bins, cdf, steps}}[width]
	if meanFirst {
		fits = []string{cdf, steps}
	}
	if rd.Format != "" && !slices.Contains(fits, rd.Format) {
		return fmt.Errorf("row %d does not fit --sizes-format %s; give %s, or add a header that names the columns",
			first[0].Line, rd.Format, strings.Join(fits, " or "))
	}
	if width == 1 {
		return rd.readList(list)
	}
	l := layout{weight: column{index: width - 1}, width: width}
	if width == 3 {
		l.high = &column{index: 1}
	}
	entries, err := rd.readEntries(l)
	if err != nil {
		return err
	}
	if width == 2 && !meanFirst {
		entries, l.weight = rd.orient(entries, l.weight)
	}
	format := rd.Format
	if format == "" {
		if format, err = guessFormat(entries, width, meanFirst); err != nil {
			return err
		}
		if format == histogram && looksComplementary(entries) {
			rd.warn("%s falls from 100, but is read as counts; if it is a CCDF in percent, give --sizes-format ccdf", l.weight)
		}
	}
	switch {
	case meanFirst:
		return rd.fromCDFWithMean(entries, l.weight, mean)
	case format == cdf, format == steps:
		return rd.fromCDF(entries, l.weight, format)
	case format == ccdf:
		return rd.fromCCDF(entries, l.weight)
	case width == 3:
		return rd.fromBins(entries, l.weight)
	}
	return rd.fromHistogram(entries, l.weight)
}

// orient decides which of two bare columns holds the sizes, and returns the
// entries with the column of their weights.
func (rd *reading) orient(entries []entry, weight column) ([]entry, column) {
	if slices.ContainsFunc(entries, func(e entry) bool { return e.high != e.size || !isWhole(e.weight) || e.weight > maxFlowSize }) {
		return entries, weight
	}
	inFile := slices.SortedFunc(slices.Values(entries), func(a, b entry) int { return a.line - b.line })
	turned := make([]entry, len(entries))
	for i, e := range inFile {
		turned[i] = entry{line: e.line, size: e.weight, high: e.weight, weight: e.size}
	}
	sortBySize(turned)
	fractional := slices.ContainsFunc(entries, func(e entry) bool { return !isWhole(e.size) })
	ascending := slices.IsSortedFunc(inFile, func(a, b entry) int { return cmp.Compare(a.size, b.size) })
	var swap bool
	switch {
	case looksCumulative(entries):
		return entries, weight
	case fractional:
		swap = looksCumulative(turned) || sumsToWhole(turned)
	case len(entries) < 2 || firstRepeat(turned) > 0:
		return entries, weight
	case ascending:
		swap = looksCumulative(turned) && !sumsToWhole(turned)
	default: // most flows are small, so the counts are the larger numbers
		swap = firstRepeat(entries) > 0 || turned[0].size <= entries[0].size && totalWeight(turned) > totalWeight(entries)
	}
	switch {
	case swap && (rd.Format == "" || fractional):
		rd.warn("the two columns have no header, and look swapped, so column 2 is read as the size; settle it with a header like count,size or cdf,size")
		rd.size.index = 1
		return turned, column{}
	case !fractional && (swap || rd.Format == ""):
		rd.warn("the two columns have no header, and column 1 is read as the size; settle it with a header like size,count or count,size")
	}
	return entries, weight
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
	case width == 2 && !meanFirst && looksComplementary(entries):
		return ccdf, nil
	}
	return "", fmt.Errorf("the columns are neither sizes with counts or shares, nor a distribution that rises to 1 or 100; "+
		"add a header that names them, or give --sizes-format %s, cdf or ccdf", other)
}
