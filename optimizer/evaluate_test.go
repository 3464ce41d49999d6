package optimizer

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

func evaluate(t *testing.T, p Problem) *Verdict {
	t.Helper()
	v, err := Evaluate(context.Background(), p, linecard.Options{})
	require.NoError(t, err)
	return v
}

func on(p Problem, pattern workloads.Pattern, packets int64) Problem {
	p.Traffic.Pattern, p.Traffic.Packets = pattern, packets
	return p
}

// fourErrors is four standard errors of a mean.
func fourErrors(m Mean) float64 { return 4 * math.Sqrt(m.Variance/float64(m.Count)) }

func TestExecutionAgreesWithTheCalculatedLoss(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		link, scheme string
		pattern      workloads.Pattern
		bucket       int
	}{{"oc768", "ds", workloads.Worst, 0}, {"100ge", "ps", workloads.Worst, 0}, {"oc768", "ds", workloads.Worst, 2}} {
		p := on(problem(c.link, 100*ns, c.scheme), c.pattern, 10_000_000)
		p.Policy, p.Trials, p.Card.BucketSize, p.Traffic.Flows = Limit, 16, c.bucket, 1000
		v := evaluate(t, p)
		assert.True(t, v.WithinBudget())
		assert.False(t, v.Feasible())
		if c.bucket > 0 { // the calculation walks whole chains
			assert.Less(t, v.Trials.Loss.Value, float64(v.WorstLoss))
			continue
		}
		assert.InDelta(t, float64(v.WorstLoss), v.Trials.Loss.Value, fourErrors(v.Trials.Loss), "%+v", c)
	}
}

func TestTheVerdictDoesNotFlipWithTheSeed(t *testing.T) {
	t.Parallel()
	safe := on(problem("oc768", 100*ns, "ds"), workloads.Worst, 1_000_000)
	safe.MaxLoss, safe.Card.Tmax = 1e-4, 1000
	unsafe := safe
	unsafe.Params.PP, unsafe.Traffic.Packets = 0.033, 5000
	tight := withSizes(problem("oc3", ns, "ds"), "uniform:3", 5000)
	tight.MaxLoss, tight.Card.Tmax = 1e-3, 200
	whole := withSizes(problem("oc768", 100*ns, "fs"), "pareto:1.1", 20_000)
	whole.MaxLoss = 1e-3

	var above, without, overflowed int
	for seed := range uint64(40) {
		safe.Seed, unsafe.Seed, tight.Seed, whole.Seed = seed, seed, seed, seed
		v, w, x := evaluate(t, safe), evaluate(t, unsafe), evaluate(t, tight)
		assert.True(t, v.Feasible() && x.Feasible() && evaluate(t, whole).Feasible(), seed)
		assert.False(t, w.Feasible(), seed)
		if v.Run.Loss() > safe.MaxLoss {
			above++
		}
		if w.Run.Lost == 0 {
			without++
		}
		if x.Run.Refusal() > tight.MaxLoss {
			overflowed++
		}
	}
	assert.True(t, above > 0 && without > 0 && overflowed > 0, "chance alone would have flipped each: %d %d %d", above, without, overflowed)
}

func TestHeadroomHoldsWhenAdaptationsOverlap(t *testing.T) {
	t.Parallel()
	p := withSizes(problem("oc768", 100*ns, "hybrid-ssh"), "tg:20:500", 200_000)
	p.Card.Tmax, p.Trials = 2000, 100
	v := evaluate(t, p)
	assert.Greater(t, v.Trials.Adaptations.Value, 10.0)
	assert.Zero(t, v.Trials.Refused.Value)
}

func TestABankedMemorySweepsInTimeUnderAFlood(t *testing.T) {
	t.Parallel()
	p := on(withSizes(problem("oc768", 100*ns, "hybrid-ssh"), "uniform:5", 1000), workloads.SYNFlood, 1_000_000)
	p.Card.DRAM, p.Card.Tmax, p.MaxLoss, p.Analytic = testkit.Must(memory.Parse("ddr4-3200")), 10_000, 1e-4, true
	r := testkit.Must(linecard.Run(context.Background(), optimize(t, p).Design, linecard.Options{}))
	assert.Positive(t, r.Adaptations)
	assert.Zero(t, r.Table.Refused)
}

func TestAShortRunDoesNotPassAKnownLoss(t *testing.T) {
	t.Parallel()
	even := withSizes(problem("oc768", 100*ns, "ps"), "uniform:5", 1000)
	even.Params.PP = 0.03
	flood := on(problem("oc768", 100*ns, "ds"), workloads.SYNFlood, 2000)
	flood.Params = schemes.Params{PF: 0.06, PP: 0.01}
	for _, p := range []Problem{even, flood} {
		v := evaluate(t, p)
		assert.Zero(t, v.Run.Lost)
		assert.False(t, v.Feasible(), p.Scheme.Name)
	}
}

func TestWholeFlowRatesHoldOnOtherSeeds(t *testing.T) {
	t.Parallel()
	p := withSizes(problem("oc768", 100*ns, "fs"), "pareto:1.1", 10_000)
	p.MaxLoss, p.Analytic = 1e-4, true
	p.Params = optimize(t, p).Safe.Params
	p.Analytic, p.Trials = false, 400
	v := evaluate(t, p)
	assert.Greater(t, p.Params.PF, rate(0.005))
	assert.LessOrEqual(t, v.Trials.Lost.Value, 1e-4*v.Trials.Selected.Value)
}

func TestSafeRatesAllowForHotBanks(t *testing.T) {
	t.Parallel()
	few := on(withSizes(problem("oc768", 100*ns, "ps"), "pareto:1.1", 1000), workloads.Mix, 500_000)
	small := on(problem("oc768", 100*ns, "hybrid-sh"), workloads.Worst, 500_000)
	small.Card.Tmax = 30
	for _, p := range []Problem{few, small} {
		p.Card.DRAM, p.MaxLoss = testkit.Must(memory.Parse("hbm2")), 1e-4
		v := evaluate(t, p)
		assert.True(t, v.Feasible(), p.Scheme.Name)
		assert.LessOrEqual(t, v.Run.Loss(), p.MaxLoss)
	}
}

func TestHybridCounterLossCountsRetries(t *testing.T) {
	t.Parallel()
	for bits, fifo := range map[int]int{5: 2, 4: 16} {
		p := on(problem("oc768", 100*ns, "sk"), workloads.Worst, 3_000_000)
		p.Card.SRAM, p.Card.State, p.Card.HybridBits, p.Card.FIFO, p.Card.Tmax = memory.Flat(2*ns), linecard.Hybrid, bits, fifo, 2000
		v := evaluate(t, withSizes(p, "uniform:5", 1000))
		assert.InEpsilon(t, float64(v.WorstLoss), float64(v.Run.Loss()), 0.1, bits)
	}
}

func TestSampleAndHoldNeedsSRAM(t *testing.T) {
	t.Parallel()
	p := withSizes(problem("oc768", 100*ns, "sh"), "pareto:1.1", 50_000)
	v := evaluate(t, p)
	assert.False(t, v.HasSafe || v.WithinBudget() || v.Feasible())
	assert.Equal(t, "needs memory of 4 ns or less, or hybrid-sh with pbase ≤ 0.02686", v.Reasons[0].Fix)
	p.Card.DRAM = memory.Flat(4 * ns)
	assert.True(t, evaluate(t, p).Feasible())
	p.Card.DRAM = memory.Flat(4*ns + 1)
	assert.False(t, evaluate(t, p).Feasible())
}

func TestSuggestedFixesWork(t *testing.T) {
	t.Parallel()
	tried := 0
	for _, given := range []schemes.Params{{PF: 0.08, PP: 0.04}, {PF: 0.06, PP: 0.03}, {PF: 0.5, PP: 0.05}, {PF: 0.01, PP: 0.3}} {
		p := withSizes(problem("oc768", 100*ns, "ds"), "uniform:5", 1000)
		p.Params = given
		plan := optimize(t, p)
		fix := append(plan.Faults, plan.Risks...)[0].Fix
		for _, m := range regexp.MustCompile(`(memory|FIFO) of ([\d.]+)`).FindAllStringSubmatch(fix, -1) {
			mended := p
			if m[1] == "FIFO" {
				mended.Card.FIFO = testkit.Must(strconv.Atoi(m[2]))
			} else {
				mended.Card.DRAM = testkit.Must(memory.Parse(m[2] + "ns"))
			}
			after := optimize(t, mended)
			assert.Empty(t, append(after.Faults, after.Risks...), fix)
			tried++
		}
	}
	assert.Equal(t, 5, tried)
}

func TestTheTrafficPolicyUsesTheHeadroom(t *testing.T) {
	t.Parallel()
	p := withSizes(problem("oc768", 100*ns, "ds"), "pareto:1.1", 100_000)
	p.Card.Tmax, p.Policy = 3000, Traffic
	v := evaluate(t, p)
	assert.True(t, v.Feasible())
	assert.Zero(t, v.Run.Lost)
	assert.Greater(t, v.Chosen.PP, v.Limit.PP)
	assert.Less(t, v.Bound.Variance, p.Scheme.Bound(v.Safe.Params, p.Traffic.Population(0), 0, 1).Variance)
	assert.Contains(t, v.Warnings[0], "may fail on others")
}

func TestBankedDRAM(t *testing.T) {
	t.Parallel()
	p := on(problem("oc768", 100*ns, "ds"), workloads.Worst, 6_000_000)
	p.Card.DRAM, p.MaxLoss = testkit.Must(memory.Parse("ddr4-3200")), 1e-5
	v := evaluate(t, p)
	assert.True(t, v.Feasible())
	assert.LessOrEqual(t, v.Run.Loss(), p.MaxLoss)
	assert.True(t, v.Safe.PP > 5*0.04 && v.Safe.PP < v.Limit.PP, v.Safe.PP)
	assert.InEpsilon(t, 1e-7, float64(v.Evidence), 1e-3)
	assert.Equal(t, "tFAW", v.Memories[0].Binding)
	assert.Greater(t, v.SingleFlowLoss, rate(0.5))
	oneFlow := v.Design
	oneFlow.Traffic = on(p, workloads.SingleFlow, 100_000).Traffic
	assert.Greater(t, testkit.Must(linecard.Run(t.Context(), oneFlow, linecard.Options{TimingOnly: true})).Loss(), rate(0.5))

	p.Card.DRAM, p.Card.SRAM, p.Card.Tmax = nil, testkit.Must(memory.Parse("qdr2plus")), 10_000_000
	assert.Contains(t, optimize(t, p).Faults.String(), "does not fit")
}

func TestEstimatesAreUnbiasedAndMeetTheBound(t *testing.T) {
	t.Parallel()
	const trials, flows = 600, 10_000
	for scheme, given := range map[string]schemes.Params{"ds": {PF: 0.2, PP: 0.3}, "fs": {PF: 0.1}, "sh": {PP: 0.1}, "ofss": {}} {
		p := withSizes(problem("oc768", ns, scheme), "0.22,0.21,0.2,0.19,0.18", flows)
		p.Params, p.Trials, p.Card.Counters, p.TargetSize = given, trials, 2000, 2
		v := evaluate(t, p)
		estimate := v.Trials.TargetShare
		assert.InDelta(t, 0.21, estimate.Value, fourErrors(estimate), scheme)
		assert.InEpsilon(t, v.Bound.Variance, estimate.Variance, 4*math.Sqrt(2.0/trials), scheme)

		p.Card.DRAM, p.Params, p.Trials = memory.Flat(100*ns), v.Chosen.Params, 30
		estimate = evaluate(t, p).Trials.TargetShare
		assert.Greater(t, math.Abs(estimate.Value-0.21), fourErrors(estimate), "%s on an overloaded card", scheme)
	}
}

func TestAdaptiveSchemesOrderAsInThePaper(t *testing.T) {
	t.Parallel()
	answers, adaptations := map[string]AnswerMeans{}, map[string]float64{}
	for _, name := range []string{"anf", "ash", "snf", "ssh", "ssh at 0.5"} {
		p := withSizes(problem("oc48", ns, name[:3]), "pareto:1.1", 5000)
		p.Card.Tmax, p.Params, p.Trials = 400, schemes.Params{PStart: 1, Mu: 0.9}, 300
		if len(name) > 3 {
			p.Params.Mu = 0.5
		}
		p.Queries = []linecard.Query{testkit.Must(linecard.ParseQuery("top:64")), testkit.Must(linecard.ParseQuery("smallest:50%"))}
		v := evaluate(t, p)
		assert.True(t, v.Feasible(), name)
		assert.InDelta(t, v.Trials.Truth.Packets.Value, v.Trials.Estimate.Packets.Value, fourErrors(v.Trials.Estimate.Packets), name)
		answers[name], adaptations[name] = v.Trials.Answers[0], v.Trials.Adaptations.Value
		if small := v.Trials.Answers[1]; name == "anf" || name == "ash" {
			assert.InDelta(t, small.Truth.Packets.Value, small.Tight.Value, fourErrors(small.Tight), "%s: §9 with discretized rates", name)
		} else {
			assert.Zero(t, small.Tight.Count)
		}
	}
	top := func(name string) float64 { return answers[name].Error.Value }
	assert.True(t, top("ssh") < top("ash") && top("ash") < top("anf") && top("snf") < top("anf"), fmt.Sprint(top("ssh"), top("ash"), top("snf"), top("anf")))
	assert.Less(t, answers["ssh"].ReferenceError.Value, top("ssh"))
	assert.Less(t, answers["ash"].TightError.Value, top("anf"))
	assert.Less(t, adaptations["ssh at 0.5"], adaptations["ssh"]/4)
}

func TestAdaptiveSchemesRideOutAFlood(t *testing.T) {
	t.Parallel()
	ssh := evaluate(t, withSizes(problem("oc768", 100*ns, "ssh"), "pareto:1.1", 20_000))
	assert.Contains(t, ssh.Reasons.String(), "hybrid-ssh with pbase ≤ 0.026")

	for _, name := range []string{"anf", "snf", "hybrid-ash", "hybrid-ssh", "ash", "ssh", "nf"} {
		p := withSizes(problem("oc768", 100*ns, name), "pareto:1.1", 100_000)
		if p.Card.Tmax = 2000; name == "ash" || name == "ssh" {
			p.Card.SRAM = memory.Flat(4 * ns)
			p.Card.State = map[string]linecard.Placement{"ash": linecard.InSRAM, "ssh": linecard.Auto}[name]
		}
		assert.True(t, evaluate(t, p).Feasible(), name)
		v := evaluate(t, on(p, workloads.SYNFlood, 1_500_000))
		assert.LessOrEqual(t, v.Run.Table.Peak, 2000, name)
		assert.Equal(t, name != "nf", v.Feasible(), name)
		assert.Equal(t, name != "nf", v.Run.Adaptations > 0, name)
		assert.Equal(t, name == "nf", v.Run.Table.Refused > 0, name)

		if p.Card.Adaptation = linecard.Stall; name != "nf" {
			assert.True(t, evaluate(t, p).Feasible(), "%s with stalls", name)
			assert.Contains(t, evaluate(t, on(p, workloads.SYNFlood, 1_500_000)).Reasons.String(), "stalls lost", name)
		}
	}
}
