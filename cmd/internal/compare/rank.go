package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/optimizer"
)

// rank sorts the outcomes, and gives those that cannot be told from the first of
// their group the same rank.
func (c *Comparison) rank() {
	tier := func(o *record.Outcome) int {
		switch {
		case !o.HeldWhenRun():
			return 2
		case c.Score(o).Count == 0:
			return 1
		}
		return 0
	}
	slices.SortStableFunc(c.Outcomes, func(a, b *record.Outcome) int {
		if tier(a) == 0 && tier(b) == 0 {
			return c.order(a, b)
		}
		return tier(a) - tier(b)
	})
	first := 0
	for i, o := range c.Outcomes {
		if o.Rank = 0; tier(o) > 0 {
			continue
		}
		if !c.tied(c.Outcomes[first], o) {
			first = i
		}
		o.Rank = first + 1
	}
}

func (c *Comparison) tied(a, b *record.Outcome) bool {
	return !differ(c.Score(a), c.Score(b)) &&
		(c.Measure != ByHeavy || !differ(a.Verdict.Trials.PerFlow.HeavyError, b.Verdict.Trials.PerFlow.HeavyError))
}

// differ is Welch's test at 95%. Means that show no scatter differ unless they are equal.
func differ(a, b optimizer.Mean) bool {
	const rounding = 1e-9
	gap := math.Abs(a.Value-b.Value) - rounding
	x, y := a.Variance/float64(max(a.Count, 1)), b.Variance/float64(max(b.Count, 1))
	if x+y < rounding*rounding {
		return gap > 0
	}
	freedom := (x + y) * (x + y) / (x*x/float64(max(a.Count-1, 1)) + y*y/float64(max(b.Count-1, 1)))
	return gap > distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975)*math.Sqrt(x+y)
}

// leaders returns the best ranked outcome of some grades, and all of those grades
// that cannot be told from it. A noisy one may be among them from far down the ranking.
func (c *Comparison) leaders(grades ...optimizer.Grade) (leaders []*record.Outcome) {
	for _, o := range c.Outcomes {
		if o.Rank > 0 && slices.Contains(grades, o.Plan.Grade) && (len(leaders) == 0 || c.tied(leaders[0], o)) {
			leaders = append(leaders, o)
		}
	}
	return leaders
}

// Recommended returns the most accurate scheme whose verdict is feasible, and after it
// any that share its rank, cannot be told from it and are better than answering 0.
func (c *Comparison) Recommended() []*record.Outcome {
	leaders := c.leaders(optimizer.Feasible)
	return slices.DeleteFunc(leaders, func(o *record.Outcome) bool {
		return o != leaders[0] && (o.Rank != leaders[0].Rank || c.Useless(o))
	})
}

// Riskier returns the most accurate scheme that is not shown to pass every stress, if it
// is clearly better than the recommended one or there is none; else nil.
func (c *Comparison) Riskier() *record.Outcome {
	safe, others := c.Recommended(), c.leaders(optimizer.ThisTrafficOnly, optimizer.Unproven)
	if len(others) == 0 || len(safe) > 0 && (c.order(others[0], safe[0]) >= 0 || c.tied(others[0], safe[0])) {
		return nil
	}
	return others[0]
}

// contenders returns the outcomes on which more seeds could change the recommendation.
func (c *Comparison) contenders() []*record.Outcome {
	safe, others := c.leaders(optimizer.Feasible), c.leaders(optimizer.ThisTrafficOnly, optimizer.Unproven)
	switch {
	case len(safe) == 0:
		return others
	case len(others) > 0 && c.tied(others[0], safe[0]):
		return append(safe, others[0])
	}
	return safe
}

// Useless reports whether an outcome scores no better than an answer of 0 would.
func (c *Comparison) Useless(o *record.Outcome) bool {
	switch score := c.Score(o); {
	case score.Count == 0:
		return false
	case c.Measure == BySizes:
		return o.NoBetterThanZero()
	case c.Measure == ByQuery:
		return score.Value >= 1
	default:
		return score.Value == 0
	}
}
