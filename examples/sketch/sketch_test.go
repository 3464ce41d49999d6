package sketch

import (
	"context"
	"fmt"
	"testing"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/linecard/linecardtest"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/schemes/schemetest"
)

func TestItKeepsToItsDeclaration(t *testing.T) { schemetest.Check(t, Scheme(), schemes.Params{}) }

func TestTheDefaultCardRunsItAtALowRate(t *testing.T) {
	p := optimizer.NewProblem(linecard.NewCard(linecardtest.Link(t, "oc768")), Scheme())
	p.Params.PP = 0.008
	linecardtest.Strict(t, p)
	p.Params.PP = 0.012
	linecardtest.Infeasible(t, p, optimizer.ByTime)
}

func TestItsCardFileIsFeasible(t *testing.T) {
	linecardtest.CardWith(t, []*schemes.Scheme{Scheme()}, "card.yaml")
}

// Six accesses of 100 ns take 75 slots of 8 ns.
func Example() {
	link, _ := hwmodel.ParseLink("oc768")
	plan, err := optimizer.Optimize(context.Background(), optimizer.NewProblem(linecard.NewCard(link), Scheme()))
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("limit 1 in %.0f, safe 1 in %.0f: %s\n", 1/plan.Limit.PP, 1/plan.Safe.PP, plan.Grade)
	// Output: limit 1 in 75, safe 1 in 113: feasible
}
