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

// Feasible fails the test unless the card can run the named scheme with the given
// parameters, on the default traffic of optimizer.NewProblem. Parameters left
// zero are chosen, and then may be as low as the card needs.
func Feasible(t T, card linecard.Card, scheme string, params schemes.Params) bool {
	t.Helper()
	s, err := schemes.Lookup(scheme)
	if err != nil {
		t.Errorf("scheme %s: %v", scheme, err)
		return false
	}
	p := optimizer.NewProblem(card, s)
	p.Params = params
	return FeasibleProblem(t, p)
}

// FeasibleProblem is Feasible for any traffic, loss bound or policy.
//
// Both are stricter than the command's verdict: besides the run on the given
// traffic, the loss under worst-case traffic must be within MaxLoss. The Traffic
// policy waives that. It means traffic of many flows: to hold a card against one
// hot flow, which defeats a banked memory or selection by hash, assert a second
// problem with workloads.SingleFlow.
func FeasibleProblem(t T, p optimizer.Problem) bool {
	t.Helper()
	v, err := optimizer.Evaluate(context.Background(), p, linecard.Options{TimingOnly: true})
	if err != nil {
		t.Errorf("the design cannot be evaluated: %v", err)
		return false
	}
	faults := v.Reasons
	if len(faults) == 0 && p.Policy != optimizer.Traffic {
		faults = v.Risks
	}
	if len(faults) > 0 {
		t.Errorf("%s on %s is infeasible: %s", p.Scheme.Name, p.Card.Link.Name, faults)
	}
	return len(faults) == 0
}
