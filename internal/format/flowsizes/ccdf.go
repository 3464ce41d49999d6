package flowsizes

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// looksComplementary reports whether the weights fall from 1 or 100 and never
// rise, and are too many to be shares.
func looksComplementary(entries []entry) bool {
	neverRise := slices.IsSortedFunc(entries, func(a, b entry) int { return cmp.Compare(b.weight, a.weight) })
	return neverRise && len(entries) > 1 && isTotal(entries[0].weight) && !sumsToWhole(entries)
}

// fromCCDF takes the share of flows from each size up or, if it ends at 0, above
// each size. Every flow has one of the listed sizes.
func (rd *reading) fromCCDF(entries []entry, weight column) error {
	if len(entries) == 0 {
		return nil
	}
	for i, e := range entries {
		if !isWhole(e.size) {
			return notWhole(e.line, e.size)
		}
		if i > 0 && e.weight > entries[i-1].weight {
			return fmt.Errorf("row %d: the complementary distribution rises from %v to %v; correct it, or give --sizes-format cdf",
				e.line, entries[i-1].weight, e.weight)
		}
	}
	first, last := entries[0], entries[len(entries)-1]
	startsWhole := isTotal(first.weight)
	rd.counted = !startsWhole && first.weight > 100
	above := last.weight == 0 && (first.size == 0 || !startsWhole && !rd.counted)
	if !above && !startsWhole && !rd.counted {
		return errors.New("the complementary distribution neither starts at 1 or 100 nor ends at 0; add its first or its last rows")
	}
	before := first.weight
	if !startsWhole && !rd.counted {
		if before = 1; first.weight > 1 {
			before = 100
		}
	}
	for i, e := range entries {
		share := before - e.weight
		if !above {
			if share = e.weight; i+1 < len(entries) {
				share -= entries[i+1].weight
			}
		}
		rd.spans, before = append(rd.spans, span{int64(e.size), int64(e.size), share}), e.weight
	}
	relation := "from each size up"
	if above {
		relation = "above each size"
	} else if last.weight == 0 {
		rd.warn("%s is read as the flows from each size up; if it counts those above each size, start it with a row for size 0", weight)
	}
	rd.file.Format = ccdf
	rd.file.Understood = fmt.Sprintf("a complementary cumulative distribution with sizes in %s and the flows %s in %s", rd.size, relation, weight)
	return nil
}
