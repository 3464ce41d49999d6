package terminal

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/optimizer"
)

// ForSizes reports whether the flow-size distribution is among what a task is for. A scheme whose
// records cannot count flows is not meant to give their shares either, unless its user asks for one.
func ForSizes(o *record.Outcome) bool {
	gaps := o.Scheme.Gaps(o.Final().Params)
	countsFlows := o.Scheme.RecordBytes == 0 || gaps.Flows == ""
	return Measures(o) && (gaps.Sizes == "" && countsFlows || o.Given["target-size"] != "")
}

// accuracy returns how good the answers are that a task is for, and apart from those, what --explain adds.
func accuracy(o *record.Outcome) (shown, more Block) {
	shown.Label = "Accuracy"
	if !Measures(o) {
		return shown, more
	}
	scored, ofSizes := o.Verdict != nil && o.Verdict.Run.Accuracy != nil, &more
	if ForSizes(o) {
		ofSizes = &shown
	}
	switch bound := o.Plan.Bound; {
	case bound.Missing == "":
		ofSizes.addf("at best, the share of %d-packet flows to ± %s (the Cramér-Rao bound)", o.TargetSize, Num(math.Sqrt(bound.Variance)))
	case o.Scheme.HasBound():
		ofSizes.addf("the Cramér-Rao bound on the share of %d-packet flows: %s", o.TargetSize, strings.Replace(bound.Missing, "for float64", "to calculate", 1))
	}
	if scored {
		sizes(ofSizes, &more, o)
		totals(&shown, &more, o)
		heavyHitters(&shown, &more, o)
		queries(&shown, &more, o)
	}
	if scored && o.Verdict.Trials.Count == 1 {
		notes := o.StdErrorNotes(ForSizes(o))
		shown.Lines = append(shown.Lines, notes...)
		more.Lines = append(more.Lines, slices.DeleteFunc(o.StdErrorNotes(true), func(note string) bool { return slices.Contains(notes, note) })...)
	}
	return shown, more
}

// withMargin writes a mean with its confidence interval, if it has one.
func withMargin(m optimizer.Mean, write func(float64) string) string {
	m.Value, m.Margin = denoised(m.Value), denoised(m.Margin)
	switch m.Count {
	case 0:
		return "-"
	case 1:
		return write(m.Value)
	}
	value, margin := write(m.Value), write(m.Margin)
	if strings.HasSuffix(value, "%") != strings.HasSuffix(margin, "%") { // a tiny share is written bare, but not beside a percentage
		value, margin = inPercent(m.Value), inPercent(m.Margin)
	}
	return value + " ± " + margin
}

// stdError writes a single run's standard error, to follow its estimate. The mean of
// several runs has its confidence interval instead.
func stdError(e optimizer.ErrorMean, write func(float64) string) string {
	if e.Count != 1 {
		return ""
	}
	return " (s.e. " + write(e.Value) + ")"
}

// offBy writes how far an estimate is from the truth, and its standard error, in percent.
func offBy(estimate, truth optimizer.Mean, e optimizer.ErrorMean) string {
	return fmt.Sprintf("%+.2f%%", 100*denoised(estimate.Value/truth.Value-1)) + stdError(e, func(v float64) string { return fmt.Sprintf("%.2f%%", 100*v/truth.Value) })
}

func sizes(b, more *Block, o *record.Outcome) {
	t := o.Verdict.Trials
	if t.L2Error.Count == 0 {
		if !o.Scheme.HasBound() { // and so is not meant to give one
			b = more
		}
		b.addf("no size distribution: %s", o.Verdict.Run.Accuracy.Gaps.Sizes)
		return
	}
	line := fmt.Sprintf("%d-packet flows: %s, true %s; over all sizes, ℓ2 error %s", o.TargetSize, withMargin(t.TargetShare, Num)+stdError(t.TargetError, Num), Num(t.TargetTrue.Value), withMargin(t.L2Error, Num))
	if o.Verdict.Run.Export != nil {
		line += ", before export"
	}
	b.addf("%s", line)
	if o.NoBetterThanZero() {
		b.addf("that distribution is no better than answering 0 for every size")
	}
}

func totals(b, more *Block, o *record.Outcome) {
	a, t := o.Verdict.Run.Accuracy, o.Verdict.Trials
	if a.Invisible > 0 {
		b.addf("measured on the %s flows that it can see; %s are not TCP or have no SYN", Num(a.Flows), Num(a.Invisible))
	}
	if a.Flows == 0 {
		return
	}
	line := fmt.Sprintf("totals: %s packets, off by %s", withMargin(t.Estimate.Packets, Num), offBy(t.Estimate.Packets, t.Truth.Packets, t.StdErrors.Packets))
	if a.Gaps.Bytes == "" {
		line += "; bytes " + offBy(t.Estimate.Bytes, t.Truth.Bytes, t.StdErrors.Bytes)
	} else {
		more.addf("no byte count: %s", a.Gaps.Bytes)
	}
	if a.Gaps.Flows == "" {
		line += "; flows " + offBy(t.Estimate.Flows, t.Truth.Flows, t.StdErrors.Flows)
	} else {
		more.addf("no flow count: %s", a.Gaps.Flows)
	}
	b.addf("%s", line)
	if t.Misread.Count > 0 {
		b.addf("inferring sizes from TCP's sequence numbers shifts the packets by %+.2f%%, and the share of %d-packet flows by %+.3f", 100*t.Misread.Value/t.Truth.Packets.Value, o.TargetSize, t.MisreadShare.Value)
	}
}

func heavyHitters(b, more *Block, o *record.Outcome) {
	m := o.Verdict.Trials.PerFlow
	if m.FlowError.Count == 0 {
		more.addf("no figures for single flows: %s", o.HeavyNote())
		return
	}
	more.addf("over all flows, one flow's packets are off by %s on average", withMargin(m.FlowError, Percent))
	if m.F1.Count == 0 {
		b.addf("no flow has the %s of the packets that makes a heavy hitter (--heavy)", Percent(o.HeavyShare()))
		return
	}
	line := fmt.Sprintf("heavy hitters: %s flows have %s of the packets or more", Num(m.HeavyFlows.Value), Percent(o.HeavyShare()))
	if o.Verdict.Run.Intervals > 1 {
		line += ", interval by interval"
	}
	b.addf("%s", line)
	if m.Recall.Value == 0 {
		b.addf("none of them is found")
	} else {
		b.addf("%s of them are found, %s of those reported are real, and sizes are off by %s",
			withMargin(m.Recall, Percent), withMargin(m.Precision, Percent), withMargin(m.HeavyError, Percent))
	}
	more.addf("heavy hitters: precision %s, recall %s, F1 %s", withMargin(m.Precision, Num), withMargin(m.Recall, Num), withMargin(m.F1, Num))
	if note := o.HeavyNote(); note != "" {
		b.addf("%s", note)
	}
}

func queries(b, more *Block, o *record.Outcome) {
	for _, a := range o.Verdict.Trials.Answers {
		if a.Error.Count == 0 {
			b.addf("query %s: no such flows", a.Query)
			continue
		}
		line := fmt.Sprintf("query %s: %s packets%s, true %s; off by %s", a.Query, Num(a.Estimate.Packets.Value), stdError(a.StdError, Num), Num(a.Truth.Packets.Value), withMargin(a.Error, Percent))
		if a.Error.Value >= 1 {
			line += ", no better than answering 0"
		}
		b.addf("%s", line)
		more.addf("query %s: the best sample that the table could hold would be off by %s", a.Query, Percent(a.ReferenceError.Value))
		if a.TightError.Count > 0 {
			more.addf("query %s: the scheme's tighter estimator is off by %s", a.Query, Percent(a.TightError.Value))
		}
	}
}
