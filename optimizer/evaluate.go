package optimizer

import (
	"context"
	"fmt"
	"math"

	"github.com/lcsim/lcsim/internal/cost"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A Verdict is a plan, its execution, and the judgement on both.
type Verdict struct {
	*Plan
	Run    *linecard.Result // of the first seed
	Trials Trials           // over all seeds
	// Reasons lists why the design is infeasible.
	Reasons Faults
}

// Feasible reports whether the card can run the scheme on the given traffic.
// Other traffic may still defeat it if the plan has Risks.
func (v *Verdict) Feasible() bool { return len(v.Reasons) == 0 }

// Evaluate optimizes a problem, executes it, and judges the result. The options
// apply to the first seed's run.
//
// A design is feasible if its rates are within the closed-form limits and its
// executed loss and refusals are within MaxLoss. Where a calculation covers the
// traffic, it has the last word both ways: chance losses do not fail a safe
// design, and a run too short to lose anything does not pass an unsafe one. Under
// the Traffic policy, execution alone decides.
func Evaluate(ctx context.Context, p Problem, o linecard.Options) (*Verdict, error) {
	s, err := solve(ctx, p)
	if err != nil {
		return nil, err
	}
	plan := s.plan
	v := &Verdict{Plan: &plan}
	if v.Run, v.Trials, err = runTrials(ctx, plan.Design, p.Trials, p.TargetSize, o); err != nil {
		return nil, err
	}
	v.Reasons = s.judge(v)
	if n := v.Run.Table.Saturated; n > 0 {
		v.Warnings = append(v.Warnings, fmt.Sprintf("%d counters reached the largest value of their %d bits, so the estimates run low", n, p.Card.CounterBits))
	}
	if x := v.Run.Export; x != nil && x.Exported == 0 && x.Offered > 0 {
		v.Warnings = append(v.Warnings, "the export rate allows no record in this span of trace time; raise it, or lengthen --interval")
	}
	return v, nil
}

func (s *solver) judge(v *Verdict) (reasons Faults) {
	broken := map[Constraint]bool{}
	add := func(f Fault) {
		if !broken[f.Limit] {
			reasons, broken[f.Limit] = append(reasons, f), true
		}
	}
	if s.Policy != Traffic {
		for _, f := range v.Faults {
			reasons, broken[f.Limit] = append(reasons, f), true
		}
	}
	for _, m := range v.Memories {
		size := m.Bytes
		if m.Role.Holds(cost.Table) {
			size += v.Run.Table.StepBytes
		}
		if f, ok := capacityFault(m.Memory, size); ok {
			add(f)
		}
	}
	if f, ok := s.lossFault(v); ok {
		add(f)
	}
	if f, ok := s.refusalFault(v); ok && !(f.Limit == BySweep && broken[ByTime]) { // an overloaded memory has no time to sweep
		add(f)
	}
	for _, risk := range v.Risks {
		onPackets := risk.Limit == ByTime && s.knownLoss(v) > float64(s.MaxLoss)
		onFlows := risk.Limit == ByTable && s.Traffic.Trace == nil && s.Traffic.Pattern == workloads.Mix
		if s.Policy != Traffic && (onPackets || onFlows) {
			add(risk)
		}
	}
	return reasons
}

// knownLoss is the long-run loss on the given traffic, if that traffic sends every
// packet down one path; else 0.
func (s *solver) knownLoss(v *Verdict) float64 {
	p, pattern := v.Chosen.Params, s.Traffic.Pattern
	switch {
	case s.Traffic.Trace != nil || v.Trials.Adaptations.Value > 0:
		return 0
	case pattern == workloads.SingleFlow:
		return float64(v.SingleFlowLoss)
	case pattern == workloads.Worst:
		return s.time.pureLoss(p, 0)
	case pattern == workloads.SYNFlood && len(s.Scheme.Paths) > 1:
		return s.time.pureLoss(p, 1)
	case s.Scheme.EvenCost && s.Card.Coalesce == 0 && s.Card.BucketSize == 0:
		return s.time.pureLoss(p, 0)
	}
	return 0
}

// vouched reports whether the design is known to be within MaxLoss on the given
// traffic in the long run, so that a few losses are chance.
func (s *solver) vouched(v *Verdict) bool {
	p, synthetic := v.Chosen.Params, s.Traffic.Trace == nil
	const spread = 10_000 // records enough to load a part's banks evenly
	switch {
	case s.time.worstLoss(p) > float64(s.MaxLoss), s.stalled(v):
		return false
	case s.Scheme.ByHash:
		return synthetic && !s.Traffic.Steady() && p.PF <= s.surePF
	}
	return s.time.allFlat() || synthetic && s.Traffic.Pattern == workloads.Worst && s.Card.Tmax >= spread
}

func (s *solver) stalled(v *Verdict) bool {
	return s.Card.Adaptation == linecard.Stall && v.Trials.Adaptations.Value > 0
}

// byChance is the most losses that a design at MaxLoss has, but for one run in a
// million. Losses come in bursts of geometric length, for which Chernoff's bound
// is P(X > x) ≤ exp(−(√x − √mean)²/burst).
func byChance(mean, burst float64) float64 {
	root := math.Sqrt(mean) + math.Sqrt(burst*math.Log(1e6))
	return root * root
}

func (s *solver) lossFault(v *Verdict) (Fault, bool) {
	p, trials := v.Chosen.Params, float64(v.Trials.Count)
	lost, selected := v.Trials.Lost.Value*trials, v.Trials.Selected.Value*trials
	allowed := float64(s.MaxLoss) * selected

	if s.vouched(v) {
		// Each place in the queue divides the loss by the same factor, which sets
		// how long a burst lasts.
		places := float64(s.Card.FIFO + v.Memories[0].Outstanding)
		allowed = byChance(allowed, 1+places/math.Log(1/float64(s.MaxLoss)))
	}
	if lost <= allowed {
		return Fault{}, false
	}
	f := Fault{Limit: ByTime, Problem: "time: the FIFO lost " + excessive(lost/selected, "of the selected packets", s.MaxLoss)}
	switch r := v.Run; {
	case 2*r.Overflows > r.Lost:
		f.Problem = fmt.Sprintf("time: the %d-bit hybrid counters overflowed, losing ", s.Card.HybridBits) + excessive(lost/selected, "of the selected packets", s.MaxLoss)
		f.Fix = "needs wider hybrid counters, or a faster DRAM"
	case s.stalled(v) && 2*r.AdaptationLost > r.Lost:
		f.Limit, f.Problem = BySweep, "adaptation: stalls lost "+excessive(lost/selected, "of the selected packets", s.MaxLoss)
		f.Fix = needs(append([]string{"background adaptation"}, s.lowerRates(v.Chosen)...))
	case s.time.worstLoss(p) > float64(s.MaxLoss) && !(s.Scheme.ByHash && s.Traffic.Steady()):
		f.Fix = s.lossFix(v.Chosen)
	case s.Scheme.ByHash && s.Traffic.Trace == nil && s.Traffic.Pattern == workloads.Worst:
		f.Fix = "no pf helps when every flow is selected; " + needs(s.hardwareFixes(p.With(schemes.PF, 1), 0))
	case s.Card.Coalesce == 0:
		f.Fix = needs(append([]string{"a coalescing cache (--coalesce) to absorb hot flows", "a faster memory"}, s.lowerRates(v.Chosen)...))
	default:
		f.Fix = needs(append([]string{"a larger coalescing cache", "a faster memory"}, s.lowerRates(v.Chosen)...))
	}
	return f, true
}

func (s *solver) refusalFault(v *Verdict) (Fault, bool) {
	refused, due := v.Trials.Refused.Value, v.Trials.Refused.Value+v.Trials.Admitted.Value
	if refused <= float64(s.MaxLoss)*due {
		return Fault{}, false
	}
	problem := "it refused " + excessive(refused/due, "of the flows due a record", s.MaxLoss)
	if s.Scheme.Adaptive {
		return Fault{BySweep, "adaptation: while the cache was swept " + problem, "needs more headroom, or a lower pstart"}, true
	}
	// A table that is safe on average still overflows in a rare interval.
	const deviations = 6
	perInterval := due / float64(v.Run.Intervals)
	if v.Refusal <= s.MaxLoss && perInterval <= v.Records+deviations*math.Sqrt(v.Records)+deviations {
		return Fault{}, false
	}
	f := Fault{ByTable, "table: " + problem, s.tableFix(v.Chosen)}
	if v.Refusal <= s.MaxLoss || !s.recordsStay() {
		rate := s.Scheme.FilledBy
		f.Fix = fmt.Sprintf("needs a table of about %.0f records, or a lower %s, or an adaptive scheme", float64(s.Card.Tmax)+refused/float64(v.Run.Intervals), rate)
	}
	return f, true
}
