package linecard

import (
	"cmp"
	"slices"
	"strings"
)

// A Doubt is a reason to distrust a standard error, or why there is none.
type Doubt string

// The usual doubts; there are others. Of these three, only FewFlows comes with a Value.
const (
	FewFlows   Doubt = "too few flows were sampled for it to mean anything"
	Unresolved Doubt = "the sample holds too little information to give one"
	NoStdError Doubt = "none is known for this scheme"
)

// These come with a Value, as do the doubts of biasFrom.
const (
	missedLargeFlows Doubt = "it is too small, since the sample missed some of the largest flows"
	tiedRecords      Doubt = "it is too small if timeouts, eviction or intervals split flows, since one hash selects all the parts"
	notExact         Doubt = "it is 0 since the sample shows no scatter, but the estimate is not exact"
	biasFrom         Doubt = "it leaves out the bias from "
)

// Known reports whether there is a Value.
func (e StdError) Known() bool {
	return slices.Contains([]Doubt{"", FewFlows, missedLargeFlows, tiedRecords, notExact}, e.Doubt) || strings.HasPrefix(string(e.Doubt), string(biasFrom))
}

// doubt adds a reason, unless there is one already.
func (e *StdError) doubt(why Doubt) { e.Doubt = cmp.Or(e.Doubt, why) }

const (
	rounding      = 1e-9 // the share of a figure that arithmetic alone may put it out by
	fewestSamples = 30   // for each share that is estimated: the usual rule for a mean to be about normal
)

// widerThan reports whether a standard error is above a share of the estimate or of the
// truth. Near the limit, either alone would let pass just the samples that err to one side.
func (e StdError) widerThan(share, estimate, truth float64) bool {
	return e.Value > share*min(estimate, truth)+rounding
}

// understated reports whether a variance lacks so much that its standard error is below
// four fifths of the real one. Two of those cover less than 9 times in 10.
func understated(variance, lacking float64) bool {
	const least = 0.8
	return variance < least*least*(variance+lacking)
}
