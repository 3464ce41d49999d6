package linecardtest_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/linecard/linecardtest"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

// printer stands in for a *testing.T.
type printer struct{}

func (printer) Helper()                           {}
func (printer) Errorf(format string, args ...any) { fmt.Printf(format+"\n", args...) }

func ExampleFeasible() {
	var t printer // in a test, its *testing.T
	card := linecard.NewCard(linecardtest.Link(t, "oc768"))
	card.DRAM = memory.Flat(100 * hwmodel.Nanosecond)
	linecardtest.Feasible(t, card, "ds", schemes.Params{PF: 0.04, PP: 0.025})
	linecardtest.Feasible(t, card, "sh", schemes.Params{})
	// Output: sh on oc768 is infeasible: time: packets of held flows at line rate load the 100ns DRAM to 25 times what it sustains; needs memory of 4 ns or less, or hybrid-sh with pbase ≤ 0.02686
}

type recorder struct {
	printer
	failures string
}

func (r *recorder) Errorf(format string, args ...any) { r.failures += fmt.Sprintf(format, args...) }

func TestFailuresNameTheLimitAndTheMargin(t *testing.T) {
	card := linecard.NewCard(linecardtest.Link(t, "oc768"))
	small := card
	small.Tmax = 10_000
	for message, assertion := range map[string]func(linecardtest.T) bool{
		// Ordinary traffic would pass at this rate.
		"time: under the worst traffic the FIFO loses 0.149%": func(t linecardtest.T) bool {
			return linecardtest.Feasible(t, card, "ds", schemes.Params{PF: 0.01, PP: 0.035})
		},
		"table: 20,000 flows need a record, 2 times the 10,000 that fit": func(t linecardtest.T) bool {
			return linecardtest.Feasible(t, small, "ds", schemes.Params{PF: 0.02})
		},
		"is this-traffic-only: time: under hot flows": func(t linecardtest.T) bool {
			return linecardtest.Strict(t, linecardtest.Problem(t, card, "fs", schemes.Params{}))
		},
		`does not break the limit "time"; it is infeasible: table`: func(t linecardtest.T) bool {
			return linecardtest.Infeasible(t, linecardtest.Problem(t, small, "ds", schemes.Params{PF: 0.02}), optimizer.ByTime)
		},
		"did you mean sh?": func(t linecardtest.T) bool {
			return linecardtest.Infeasible(t, linecardtest.Problem(t, card, "shh", schemes.Params{}), optimizer.ByTime)
		},
		"did you mean ofss?": func(t linecardtest.T) bool {
			return linecardtest.Strict(t, linecardtest.Problem(t, card, "ofsss", schemes.Params{}))
		},
		"the task sizes is infeasible: time": func(t linecardtest.T) bool {
			return linecardtest.Card(t, "../../examples/oc768.yaml", "sizes.scheme=sh")
		},
		"the card cannot be evaluated": func(t linecardtest.T) bool { return linecardtest.Card(t, "missing.yaml") },
		"did you mean ds?":             func(t linecardtest.T) bool { return linecardtest.Feasible(t, card, "dz", schemes.Params{}) },
		"cannot be evaluated":          func(t linecardtest.T) bool { return linecardtest.Feasible(t, linecard.Card{}, "ds", schemes.Params{}) },
	} {
		var r recorder
		assert.False(t, assertion(&r))
		assert.Contains(t, r.failures, message)
	}
}

func TestAssertionsThatHold(t *testing.T) {
	card := linecard.NewCard(linecardtest.Link(t, "oc768"))
	assert.True(t, linecardtest.Strict(t, linecardtest.Problem(t, card, "ds", schemes.Params{PF: 0.043, PP: 0.0235})))
	assert.True(t, linecardtest.Infeasible(t, linecardtest.Problem(t, card, "sh", schemes.Params{}), optimizer.ByTime))
	assert.True(t, linecardtest.Feasible(t, card, "fs", schemes.Params{}), "one hot flow is not its business")
	assert.True(t, linecardtest.Card(t, "../../examples/oc768.yaml"))
}

func TestABudgetMustBeShownToHold(t *testing.T) {
	card := linecard.NewCard(linecardtest.Link(t, "oc768"))
	card.MaxPower = 0.01
	p := linecardtest.Problem(t, card, "ds", schemes.Params{PF: 0.01, PP: 0.01})
	p.Traffic.Flows = 1000
	var unknown, tooMuch recorder
	assert.False(t, linecardtest.FeasibleProblem(&unknown, p))
	assert.Contains(t, unknown.failures, "100ns DRAM lacks")
	p.Card.SRAM = memory.Flat(2 * hwmodel.Nanosecond)
	assert.False(t, linecardtest.FeasibleProblem(&tooMuch, p))
	assert.Contains(t, tooMuch.failures, "the 0.01 allowed")
	linecardtest.Infeasible(t, p, optimizer.ByPower)
	p.Card.MaxPower = 1
	linecardtest.Strict(t, p)
}
