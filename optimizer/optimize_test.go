package optimizer

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/internal/theory/queue"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

const ns = hwmodel.Nanosecond

type rate = hwmodel.Probability

func problem(link string, access hwmodel.Time, scheme string) Problem {
	card := linecard.NewCard(testkit.Must(hwmodel.ParseLink(link)))
	card.DRAM = memory.Flat(access)
	return NewProblem(card, testkit.Must(schemes.Lookup(scheme)))
}

func withSizes(p Problem, spec string, flows int64) Problem {
	p.Traffic.Sizes, p.Traffic.Flows = testkit.Must(workloads.ParseSizes(spec, 0)), flows
	return p
}

func optimize(t *testing.T, p Problem) *Plan {
	t.Helper()
	plan, err := Optimize(context.Background(), p)
	require.NoError(t, err)
	return plan
}

func TestThePapersWorkedExamples(t *testing.T) {
	for _, c := range []struct {
		link   string
		tau    hwmodel.Time
		tmax   int
		pf, pp rate
	}{{"oc192", 200 * ns, 100_000, 0.1, 0.08}, {"oc768", 200 * ns, 10_000, 0.01, 0.02}, {"oc768", 5 * ns, 10_000, 0.01, 0.8}} {
		p := problem(c.link, c.tau, "ds")
		p.Card.Tmax = c.tmax
		limit := optimize(t, p).Limit
		assert.Equal(t, [2]rate{c.pf, c.pp}, [2]rate{limit.PF, limit.PP})
		assert.Equal(t, [2]Constraint{ByTable, ByTime}, [2]Constraint{limit.Binding(schemes.PF), limit.Binding(schemes.PP)})
	}
	assert.Equal(t, rate(1), optimize(t, problem("oc192", 5*ns, "ds")).Limit.PP)
}

func TestReferenceSafeRates(t *testing.T) {
	for _, row := range testkit.ReadRows(t, "testdata/safe-rate.csv") {
		p := problem("oc768", hwmodel.Time(row.Number(t, "service_slots"))*4*ns, "ps")
		p.Traffic.Flows = 1000
		p.Card.FIFO, p.MaxLoss = int(row.Number(t, "fifo")), rate(row.Number(t, "max_loss"))
		plan := optimize(t, p)
		assert.InEpsilon(t, row.Number(t, "p"), float64(plan.Safe.PP), 1e-6, row)
		assert.Empty(t, plan.Risks)
	}
}

func TestSafeRatesHoldForEveryShareOfSYNs(t *testing.T) {
	for _, c := range []struct {
		link   string
		access hwmodel.Time
		fifo   int
		pp     rate
	}{{"oc768", 100 * ns, 16, 0}, {"oc768", 100 * ns, 2, 0}, {"oc768", 100 * ns, 5, 0}, {"oc768", 7 * ns, 8, 0}, {"100ge", 20 * ns, 4, 0}, {"oc768", 100 * ns, 16, 0.02}} {
		p := withSizes(problem(c.link, c.access, "ds"), "uniform:5", 1000)
		p.Card.FIFO, p.Params.PP = c.fifo, c.pp
		chosen := optimize(t, p).Chosen
		for i := range 101 {
			share := math.Pow(float64(i)/100, 2)
			loss := queue.Loss(p.Card.Link.Slots(c.access), c.fifo, 0,
				queue.Class{Rate: (1 - share) * float64(chosen.PP), Accesses: 2}, queue.Class{Rate: share * float64(chosen.PF), Accesses: 1})
			require.LessOrEqual(t, loss, 1e-6, "%+v", c)
		}
	}
}

func TestTheSafePairOfDSIsTheMostAccurate(t *testing.T) {
	p := problem("oc768", 100*ns, "ds")
	best := optimize(t, p)
	assert.Less(t, best.Bound.Variance, 4.3e-4)
	for _, p.Params.PP = range []rate{0.018, 0.02, 0.022, 0.024, 0.026} {
		assert.Greater(t, optimize(t, p).Bound.Variance, 0.99*best.Bound.Variance, p.Params.PP)
	}
	p.Params = schemes.Params{PF: 1.01 * best.Safe.PF, PP: best.Safe.PP}
	assert.NotEqual(t, Feasible, optimize(t, p).Grade, "pf is needlessly low")
}

func TestTableRefusalIsTheBinomialTail(t *testing.T) {
	p := withSizes(problem("oc3", ns, "sh"), "0.5,0.5", 3000)
	p.Card.Tmax = 200
	plan := optimize(t, p)
	pp := float64(plan.Safe.PP)
	records := distuv.Binomial{N: 3000, P: 0.5*pp + 0.5*(1-(1-pp)*(1-pp))}
	var refused float64
	for x := 201.0; x <= 3000; x++ {
		refused += (x - 200) * records.Prob(x)
	}
	assert.InEpsilon(t, 1e-6, refused/records.Mean(), 1e-6)
	assert.Equal(t, ByTable, plan.Safe.Binding(schemes.PP))
}

func TestEverySchemeGetsOrderedRates(t *testing.T) {
	for _, s := range schemes.All() {
		p := withSizes(problem("oc192", 60*ns, s.Name), "tg:20:50", 50_000)
		p.Card.Tmax = 5000
		plan := optimize(t, p)
		assert.Equal(t, s.Relief == "", plan.HasSafe, s.Name)
		assert.Equal(t, plan.HasSafe, plan.WithinBudget(), s.Name)
		for _, name := range rates {
			if s.Uses(name) {
				assert.True(t, plan.Safe.Rate(name) > 0 && plan.Safe.Rate(name) <= plan.Limit.Rate(name), "%s %s", s.Name, name)
				assert.NotEmpty(t, plan.Chosen.Binding(name), "%s %s", s.Name, name)
			}
		}
	}
}

func TestOFSS(t *testing.T) {
	p := withSizes(problem("oc768", 2*ns, "ofss"), "tg:50:1000", 1e7)
	plan := optimize(t, p)
	assert.InDelta(t, 0.9529, plan.AlphaStar, 5e-5)
	assert.InDelta(t, 0.009529, float64(plan.Chosen.PF), 5e-7)
	assert.Equal(t, ByAlpha, plan.Chosen.Binding(schemes.PF))
	assert.Equal(t, 1.0, plan.CapCost)

	p = withSizes(problem("oc768", 100*ns, "ofss"), "tg:50:1000", 1e6)
	p.Policy, p.Analytic = Limit, true
	plan = optimize(t, p)
	assert.Equal(t, rate(0.04), plan.Chosen.PF)
	assert.Equal(t, ByTime, plan.Chosen.Binding(schemes.PF))
	assert.Greater(t, plan.CapCost, 1.0)
	assert.InDelta(t, 0.96, float64(plan.WorstLoss), 1e-9, "one selected flow defeats any pf")
}

func TestESkBracketsOFSSAsInThePaper(t *testing.T) {
	bound := func(scheme string, classes int) *Plan {
		p := withSizes(problem("oc768", 2*ns, scheme), "uniform:50", 1e7)
		p.Params.Classes = classes
		return optimize(t, p)
	}
	ofss := bound("ofss", 0).Bound.Variance
	assert.Greater(t, bound("esk", 32).Bound.Variance, ofss)
	assert.Less(t, bound("esk", 64).Bound.Variance, ofss)
	assert.Equal(t, 64, bound("esk", 0).Chosen.Classes)
}

func TestNormalization(t *testing.T) {
	for _, c := range []struct{ alpha, beta, epsilon float64 }{{1.1, 0.75, 0.162}, {1.1, 1, 0.0777}, {2, 0.75, 0.531}, {2, 1, 0.278}} {
		p := withSizes(problem("oc48", ns, "sgs"), "uniform:50", 1000)
		p.ESR, p.Params.Beta = rate(1/c.alpha), c.beta
		assert.Equal(t, fmt.Sprint(c.epsilon), fmt.Sprintf("%.3g", optimize(t, p).Chosen.Epsilon()))
	}
	five := func(scheme string) Problem {
		return withSizes(problem("oc48", ns, scheme), "0.22,0.21,0.2,0.19,0.18", 1000)
	}
	sh := five("sh")
	sh.PPR = 0.005
	assert.InDelta(t, 0.0021851, float64(optimize(t, sh).Chosen.PP), 5e-8)

	ds := five("ds") // Tables I and II
	ds.PPR, ds.Params.PP = 0.005, 0.002
	assert.InEpsilon(t, 0.005*2.9-0.002*1.9, float64(optimize(t, ds).Chosen.PF), 1e-9)
	ds.PPR, ds.ESR = 0, 0.005
	assert.InEpsilon(t, 0.005*2.9/(0.002*1.9+1), float64(optimize(t, ds).Chosen.PF), 1e-9)
	syn := five("ps-syn")
	syn.ESR = 0.005
	assert.InEpsilon(t, (math.Sqrt(1+4*0.005*2.9*1.9)-1)/(2*1.9), float64(optimize(t, syn).Chosen.PP), 1e-9)

	ds.ESR, ds.PPR, ds.Params.PP = 0, 0.005, 0.5
	_, err := Optimize(context.Background(), ds)
	assert.ErrorContains(t, err, "no pf gives ds the ppr 0.005")
}

func TestEqualMemoryCountsEveryBit(t *testing.T) {
	for scheme, entries := range map[string]int{"fs": 40_000, "sk": 250_000, "cm": 250_000, "esk": 8_000_000 / 38, "sgs": 1_000_000 / (25 + 6*4)} {
		p := withSizes(problem("oc48", ns, scheme), "uniform:5", 1000)
		if p.MemoryBytes = 1e6; scheme == "esk" {
			p.Params.Classes = 64
		}
		assert.Equal(t, entries, optimize(t, p).Design.Card.Tmax, scheme)
	}
}

func ExampleOptimize() {
	link, _ := hwmodel.ParseLink("oc768")
	ds, _ := schemes.Lookup("ds")
	plan, _ := Optimize(context.Background(), NewProblem(linecard.NewCard(link), ds))
	fmt.Printf("limit pf %g, pp %g; safe pf %.3f, pp %.3f\n", plan.Limit.PF, plan.Limit.PP, plan.Safe.PF, plan.Safe.PP)
	// Output: limit pf 0.08, pp 0.04; safe pf 0.050, pp 0.021
}
