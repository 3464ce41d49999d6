package invert

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

var (
	// ErrEmpty means that the card collected no packet of any flow.
	ErrEmpty = errors.New("nothing to estimate from: no flow was observed")
	// ErrSaturated means that no record or counter has a usable value.
	ErrSaturated = errors.New("nothing to estimate from: every value observed is saturated or out of range")
)

// Observed is the histogram of a card's flow records or counters.
type Observed struct {
	// Counts[j] is the number of records with observed size j, or of counters
	// that hold j. It may be shorter or longer than W. Counts[0] is the number
	// of empty counters, and is ignored for records.
	Counts []float64
	// Over is the number of records or counters that are saturated or whose
	// value is len(Counts) or more.
	Over float64
	// Flows is the number of flows on the link, Nf. SH, PS, PSSeq and SGS need it.
	Flows float64
	// W is the largest size to estimate.
	W int
	// Tail says that the traffic has flows larger than W.
	Tail bool
}

// total checks o and returns the number of records or non-empty counters.
func (o Observed) total() (float64, error) {
	if o.W < 1 {
		return 0, fmt.Errorf("largest flow size %d: must be at least 1", o.W)
	}
	for j, n := range o.Counts {
		if !isCount(n) {
			return 0, fmt.Errorf("count %g of value %d: must be finite and not negative", n, j)
		}
	}
	known := o.between(1, len(o.Counts))
	switch {
	case !isCount(o.Over) || !isCount(known+o.Over):
		return 0, fmt.Errorf("count %g of saturated values: must be finite and not negative", o.Over)
	case known > 0:
		return known + o.Over, nil
	case o.Over > 0:
		return 0, ErrSaturated
	}
	return 0, ErrEmpty
}

// unseen returns the number of flows that left no record, and the number of records.
// Split flows can make more records than flows; then none is taken as unseen.
func (o Observed) unseen() (unseen, records float64, err error) {
	if records, err = o.total(); err != nil {
		return 0, 0, err
	}
	if o.Flows == 0 || !isCount(o.Flows) {
		return 0, 0, fmt.Errorf("number of flows %g: must be finite and positive", o.Flows)
	}
	return max(0, o.Flows-records), records, nil
}

// between is the number of values j with lo ≤ j < hi, leaving out Over.
func (o Observed) between(lo, hi int) float64 {
	return floats.Sum(o.Counts[min(lo, len(o.Counts)):min(hi, len(o.Counts))])
}

// known returns n, or less if Over hides how often the values up to n occur.
func (o Observed) known(n int) int {
	if o.Over > 0 {
		return min(n, len(o.Counts)-1)
	}
	return n
}

func isCount(n float64) bool { return n >= 0 && !math.IsInf(n, 1) }

func checkRate(name string, p float64) error {
	if p > 0 && p <= 1 {
		return nil
	}
	return fmt.Errorf("%s %g: must be above 0 and at most 1", name, p)
}
