package record

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
)

func stdError(name, of string, get func(trials) optimizer.ErrorMean) Field {
	return measured(name, "standard error of one run's "+of+", from its own sample", func(_ accuracy, t trials) Cell { return mean(get(t).Mean) })
}

func queryError(t trials) optimizer.ErrorMean {
	if len(t.Answers) == 0 {
		return optimizer.ErrorMean{}
	}
	return t.Answers[0].StdError
}

// scoreFields are the columns on accuracy that follow release 1.0.0's.
var scoreFields = []Field{
	stdError("theta_std_error", "theta_estimate", func(t trials) optimizer.ErrorMean { return t.TargetError }),
	stdError("packets_std_error", "estimated_packets", func(t trials) optimizer.ErrorMean { return t.StdErrors.Packets }),
	stdError("bytes_std_error", "estimated_bytes", func(t trials) optimizer.ErrorMean { return t.StdErrors.Bytes }),
	stdError("flows_std_error", "estimated_flows", func(t trials) optimizer.ErrorMean { return t.StdErrors.Flows }),
	stdError("query_std_error", "query_estimate", queryError),
	fromRun("std_error_note", "which of those are empty or not to be trusted, and why", func(o out, _ run, _ trials) Cell {
		return Text(strings.Join(o.StdErrorNotes(true), "; "))
	}),
	measured("l2_error_of_zero", "the l2_error of answering 0 for every size", func(_ accuracy, t trials) Cell { return Number(floats.Norm(t.Shares, 2)).NonZero() }),
	measured("seq_packet_bias", "what wrong inference from sequence numbers adds to estimated_packets, as a share of the truth", func(_ accuracy, t trials) Cell {
		return Number(t.Misread.Value / t.Truth.Packets.Value).If(t.Misread.Count > 0)
	}),
	measured("seq_theta_bias", "what it adds to theta_estimate", func(_ accuracy, t trials) Cell { return mean(t.MisreadShare) }),
	{Name: "cut_packet_share", Meaning: "share of the packets that are in flows larger than max_size", get: func(o out) Cell { return Number(o.Traffic.Sizes.CutPackets) }},
	fixed(input("estimator", "", func(_ out, d *linecard.Design) Cell { return Text(cmp.Or(d.Estimator, linecard.Closed)) })),
	word("positions"),
}

// NoBetterThanZero reports whether the estimated distribution is as far from the
// truth as 0 for every size would be.
func (o *Outcome) NoBetterThanZero() bool {
	t := &o.Verdict.Trials
	return t.L2Error.Count > 0 && t.L2Error.Value >= floats.Norm(t.Shares, 2)
}

// StdErrorNotes names the estimates of an executed design whose standard errors are
// missing or doubtful, with one note for each reason. That of θ is among them only withSizes.
func (o *Outcome) StdErrorNotes(withSizes bool) (notes []string) {
	a, t := o.Verdict.Run.Accuracy, &o.Verdict.Trials
	if a == nil || a.Flows == 0 {
		return nil
	}
	var doubts []linecard.Doubt
	names := map[linecard.Doubt][]string{}
	add := func(name, gap string, e optimizer.ErrorMean) {
		if gap != "" || e.Doubt == "" {
			return
		}
		if names[e.Doubt] = append(names[e.Doubt], name); !slices.Contains(doubts, e.Doubt) {
			doubts = append(doubts, e.Doubt)
		}
	}
	if withSizes {
		add(strconv.Itoa(o.TargetSize)+"-packet flows", "", t.TargetError)
	}
	add("packets", "", t.StdErrors.Packets)
	add("bytes", a.Gaps.Bytes, t.StdErrors.Bytes)
	add("flows", a.Gaps.Flows, t.StdErrors.Flows)
	for _, answer := range t.Answers {
		add(answer.Query.String(), "", answer.StdError)
	}
	for _, doubt := range doubts {
		notes = append(notes, "standard error of "+strings.Join(names[doubt], ", ")+": "+string(doubt))
	}
	return notes
}
