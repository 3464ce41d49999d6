// Package linecardtest lets a Go test assert that a card can run a scheme.
//
//	func TestCard(t *testing.T) {
//		card := linecard.NewCard(linecardtest.Link(t, "oc768"))
//		card.DRAM = memory.Flat(100 * hwmodel.Nanosecond)
//		linecardtest.Feasible(t, card, "ds", schemes.Params{PF: 0.04, PP: 0.025})
//	}
//
// A failure names the broken limit, the margin and what would mend it.
package linecardtest

import (
	"context"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/cardfile"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

// T is the part of testing.TB that this package uses.
type T interface {
	Helper()
	Errorf(format string, args ...any)
}

// Link returns the link with a name such as "oc768" or "400ge", or fails the test.
func Link(t T, name string) hwmodel.Link {
	t.Helper()
	link, err := hwmodel.ParseLink(name)
	if err != nil {
		t.Errorf("link %s: %v", name, err)
	}
	return link
}

// Problem returns the problem of a card that runs the named scheme with the given
// parameters, on the default traffic of optimizer.NewProblem. Parameters left zero
// are chosen, and then may be as low as the card needs. An unknown name fails the
// test, and so does every assertion on the result.
func Problem(t T, card linecard.Card, scheme string, params schemes.Params) optimizer.Problem {
	t.Helper()
	s, err := schemes.Lookup(scheme)
	if err != nil {
		t.Errorf("scheme %s: %v", scheme, err)
	}
	p := optimizer.NewProblem(card, s)
	p.Params = params
	return p
}

// Feasible is FeasibleProblem for the Problem with these arguments.
func Feasible(t T, card linecard.Card, scheme string, params schemes.Params) bool {
	t.Helper()
	p := Problem(t, card, scheme, params)
	return p.Scheme != nil && FeasibleProblem(t, p)
}

// FeasibleProblem fails the test unless the design is feasible on the given
// traffic, and the loss under worst-case traffic is within MaxLoss too. The Traffic
// policy waives the second. It means traffic of many flows at the link's given
// load; Strict asks for more. The card's MaxArea and MaxPower must be shown to hold.
func FeasibleProblem(t T, p optimizer.Problem) bool {
	t.Helper()
	v := evaluate(t, p)
	if v == nil {
		return false
	}
	faults := v.Reasons
	if len(faults) == 0 && p.Policy != optimizer.Traffic {
		faults = v.Risks
	}
	if len(faults) > 0 {
		t.Errorf("%s on %s is infeasible: %s", p.Scheme.Name, p.Card.Link.Name, faults)
	} else if v.CostUnproven() {
		t.Errorf("%s on %s is not shown to keep within its budget: %s", p.Scheme.Name, p.Card.Link.Name, v.Cost.Note)
	}
	return len(faults) == 0 && !v.CostUnproven()
}

// Strict fails the test unless the verdict is optimizer.Feasible: the design is
// shown to hold on the given traffic, and under every stress at line rate, hot
// flows included. Rates that are not given are chosen to that end.
func Strict(t T, p optimizer.Problem) bool {
	t.Helper()
	p.Strict = p.Policy != optimizer.Traffic
	v := evaluate(t, p)
	if v != nil && v.Grade != optimizer.Feasible {
		t.Errorf("%s on %s is %s: %s", p.Scheme.Name, p.Card.Link.Name, v.Grade, why(v))
	}
	return v != nil && v.Grade == optimizer.Feasible
}

// Infeasible fails the test unless the design is infeasible because of the given
// limit: optimizer.ByTime, ByTable, BySweep, ByArea or ByPower. A design that cannot be evaluated
// fails it too.
func Infeasible(t T, p optimizer.Problem, limit optimizer.Constraint) bool {
	t.Helper()
	v := evaluate(t, p)
	if v == nil {
		return false
	}
	broken := slices.ContainsFunc(v.Reasons, func(f optimizer.Fault) bool { return f.Limit == limit })
	if !broken {
		t.Errorf("%s on %s does not break the limit %q; it is %s: %s", p.Scheme.Name, p.Card.Link.Name, limit, v.Grade, why(v))
	}
	return broken
}

// evaluate returns nil, and fails the test, if there is no verdict.
func evaluate(t T, p optimizer.Problem) *optimizer.Verdict {
	t.Helper()
	v, err := optimizer.Evaluate(context.Background(), p, linecard.Options{TimingOnly: true})
	if err != nil {
		t.Errorf("the design cannot be evaluated: %v", err)
	}
	return v
}

func why(v *optimizer.Verdict) string {
	switch v.Grade {
	case optimizer.Infeasible:
		return v.Reasons.String()
	case optimizer.Unproven:
		return strings.Join(v.Doubts, "; ")
	case optimizer.ThisTrafficOnly:
		return slices.Concat(v.Faults, v.Risks, v.Weakness).String()
	}
	return "it holds under every stress"
}

// Card fails the test unless the verdict of every task in a card file is
// optimizer.Feasible. Overrides are written as for --set: "hbm.copies=16".
func Card(t T, path string, overrides ...string) (feasible bool) {
	t.Helper()
	return CardWith(t, nil, path, overrides...)
}

// CardWith is Card for a file that may name schemes of your own.
func CardWith(t T, own []*schemes.Scheme, path string, overrides ...string) (feasible bool) {
	t.Helper()
	err := cardfile.UseWith(own, path, overrides, func(tasks []optimizer.Problem) error {
		options := slices.Repeat([]linecard.Options{{TimingOnly: true}}, len(tasks))
		verdicts, err := optimizer.EvaluateCard(context.Background(), tasks, options)
		for n, v := range verdicts {
			feasible = v.CardGrade == optimizer.Feasible
			if v.Grade != optimizer.Feasible {
				t.Errorf("%s: the task %s is %s: %s", path, tasks[n].Card.Sharing.Name, v.Grade, why(v))
			}
		}
		return err
	})
	if err != nil {
		t.Errorf("the card cannot be evaluated: %v", err)
	}
	return feasible
}
