package flowsizes

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

func totalWeight(entries []entry) (total float64) {
	for _, e := range entries {
		total += e.weight
	}
	return total
}

// sumsToWhole reports whether the weights add up to 1 or 100, as far as shares
// rounded for print do.
func sumsToWhole(entries []entry) bool {
	total := totalWeight(entries)
	return math.Abs(total-1) <= 0.02 || math.Abs(total-100) <= 2
}

// weigh decides whether the weights are counts or shares, and describes them.
func (rd *reading) weigh(entries []entry, weight column) string {
	fractional := slices.ContainsFunc(entries, func(e entry) bool { return !isWhole(e.weight) })
	if rd.counted = weight.role != shareRole && !fractional; rd.counted {
		return fmt.Sprintf("numbers of flows in %s", weight)
	}
	if !sumsToWhole(entries) {
		rd.warn("%s is read as shares, but adds up to %.6g, not 1 or 100; it is rescaled", weight, totalWeight(entries))
	}
	return fmt.Sprintf("shares of flows in %s", weight)
}

// fromHistogram takes a weight for each size. Sizes like "2-3" make it bins.
func (rd *reading) fromHistogram(entries []entry, weight column) error {
	if slices.ContainsFunc(entries, func(e entry) bool { return e.high != e.size }) {
		return rd.fromBins(entries, weight)
	}
	if rd.Format == bins {
		return errors.New("--sizes-format bins needs both ends of each bin; name the columns bin_lo, bin_hi and count")
	}
	for _, e := range entries {
		if !isWhole(e.size) {
			return notWhole(e.line, e.size)
		}
		rd.spans = append(rd.spans, span{int64(e.size), int64(e.size), e.weight})
	}
	if repeat := firstRepeat(entries); repeat > 0 {
		a, b := entries[repeat-1].line, entries[repeat].line
		rd.warn("rows %d and %d have the same size; all such rows are added up", min(a, b), max(a, b))
	}
	rd.file.Format = histogram
	rd.file.Understood = fmt.Sprintf("a histogram with sizes in %s and %s", rd.size, rd.weigh(entries, weight))
	return nil
}

// firstRepeat returns the index of the first entry that has the size of the one before, or 0.
func firstRepeat(sorted []entry) int {
	for i := 1; i < len(sorted); i++ {
		if sorted[i].size == sorted[i-1].size {
			return i
		}
	}
	return 0
}

// fromBins takes a weight for each range of sizes.
func (rd *reading) fromBins(entries []entry, weight column) error {
	closed := rd.binsAreClosed(entries)
	for i, e := range entries {
		for _, end := range []float64{e.size, e.high} {
			if !isWhole(end) {
				return notWhole(e.line, end)
			}
		}
		s := span{int64(e.size), int64(e.high), e.weight}
		if !closed {
			s.hi--
		}
		if s.hi < s.lo {
			return fmt.Errorf("row %d: the bin from %d to %.0f holds no size; write the lower end first", e.line, s.lo, e.high)
		}
		if i > 0 && s.lo <= rd.spans[i-1].hi {
			return fmt.Errorf("the bins in rows %d and %d overlap; give each size one bin", entries[i-1].line, e.line)
		}
		rd.spans = append(rd.spans, s)
	}
	ends := "excluded"
	if closed {
		ends = "included"
	}
	rd.file.Format = bins
	rd.file.Understood = fmt.Sprintf("a histogram of bins that start at %s, upper ends %s, with %s",
		rd.size, ends, rd.weigh(entries, weight))
	return nil
}

// binsAreClosed judges from how the bins meet whether they include their upper
// ends: 1-2, 2-4 do not, and 1-1, 2-3 do.
func (rd *reading) binsAreClosed(entries []entry) bool {
	abutting := false
	for i, e := range entries {
		if e.size == e.high {
			return true
		}
		if i > 0 && e.size == entries[i-1].high {
			return false
		}
		abutting = abutting || i > 0 && e.size == entries[i-1].high+1
	}
	if strings.EqualFold(rd.size.name, "bin_lo") { // half-open by definition
		return false
	}
	if !abutting {
		rd.warn("the bins do not show whether they include their upper ends; they are taken not to")
	}
	return abutting
}
