package flowsizes

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// isTotal reports whether v is where a rounded cumulative distribution ends.
func isTotal(v float64) bool { return math.Abs(v-1) <= 1e-3 || math.Abs(v-100) <= 0.1 }

// looksCumulative reports whether the weights never fall, and end at 1 or 100.
func looksCumulative(entries []entry) bool {
	neverFall := slices.IsSortedFunc(entries, func(a, b entry) int { return cmp.Compare(a.weight, b.weight) })
	return neverFall && len(entries) > 0 && isTotal(entries[len(entries)-1].weight)
}

// fromCDF takes the share of flows up to each size. The rise between two rows
// is spread evenly over the sizes above the first, up to the second. In the
// format steps, it belongs to the second alone.
func (rd *reading) fromCDF(entries []entry, weight column, format string) error {
	if len(entries) == 0 {
		return nil
	}
	var last entry
	var lastSize int64
	whole := true
	for i, e := range entries {
		if e.weight < last.weight {
			other := histogram
			if looksComplementary(entries) {
				other = ccdf
			}
			return fmt.Errorf("row %d: the cumulative value falls from %v to %v; correct it, or give --sizes-format %s",
				e.line, last.weight, e.weight, other)
		}
		size := int64(math.Ceil(e.size))
		lo := min(lastSize+1, size)
		if i == 0 || format == steps {
			lo = size
		}
		rd.spans = append(rd.spans, span{lo, size, e.weight - last.weight})
		last, lastSize, whole = e, size, whole && isWhole(e.weight)
	}
	var kind string
	switch {
	case isTotal(last.weight) && last.weight < 2:
		kind = "fractions"
	case isTotal(last.weight):
		kind = "percentages"
	case whole && last.weight > 100:
		kind, rd.counted = "numbers of flows", true
	default:
		return fmt.Errorf("row %d: the cumulative distribution ends at %v, not at 1 or 100; add its last rows", last.line, last.weight)
	}
	rd.file.Format = format
	rd.file.Understood = fmt.Sprintf("a cumulative distribution with sizes in %s and %s in %s", rd.size, kind, weight)
	if format == steps {
		rd.file.Understood += ", which rises in steps"
	}
	return nil
}

// fromCDFWithMean lets the mean that a file states above its rows show whether
// they rise evenly or in steps. A mean that fits neither may be a row that lost a cell.
func (rd *reading) fromCDFWithMean(entries []entry, weight column, stated float64) error {
	var stepped, spread, lastSize, lastWeight float64
	for i, e := range entries {
		size := math.Ceil(e.size)
		lo := min(lastSize+1, size)
		if i == 0 {
			lo = size
		}
		stepped, spread = stepped+(e.weight-lastWeight)*size, spread+(e.weight-lastWeight)*(lo+size)/2
		lastSize, lastWeight = size, e.weight
	}
	stepped, spread = stepped/lastWeight, spread/lastWeight
	const rounding = 0.02
	fits := func(mean float64) bool { return math.Abs(mean-stated) <= rounding*stated+0.5 }
	format, mean := cdf, spread
	if rd.Format == steps || rd.Format == "" && fits(stepped) && math.Abs(stepped-stated) < math.Abs(spread-stated) {
		format, mean = steps, stepped
	}
	if !fits(mean) {
		rd.warn("the lone number %v on the first row is skipped as the mean, but the rows below give %.4g with --sizes-format cdf and %.4g with --sizes-format steps; "+
			"they are read as %s", stated, spread, stepped, format)
	}
	return rd.fromCDF(entries, weight, format)
}
