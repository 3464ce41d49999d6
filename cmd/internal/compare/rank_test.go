package compare

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/optimizer"
)

func TestMeansDifferPastStudentsLimit(t *testing.T) {
	// Two samples of 6 with equal variances have 10 degrees of freedom, and a limit of 2.228.
	mean := func(value float64) optimizer.Mean { return optimizer.Mean{Value: value, Variance: 3, Count: 6} }
	assert.False(t, differ(mean(0), mean(2.22)))
	assert.True(t, differ(mean(0), mean(2.24)))
	assert.False(t, differ(optimizer.Mean{Count: 1}, optimizer.Mean{Value: 1e-16, Count: 1}))
}

func TestANoisySchemeFarDownIsNoTie(t *testing.T) {
	c := &Comparison{Measure: BySizes}
	for _, score := range []optimizer.Mean{{Value: 1, Variance: 0.01}, {Value: 1.1, Variance: 0.01}, {Value: 3, Variance: 0.01}, {Value: 4, Variance: 9}} {
		score.Count = 2
		plan := &optimizer.Plan{Grade: optimizer.Feasible}
		c.Outcomes = append(c.Outcomes, &record.Outcome{Plan: plan, Verdict: &optimizer.Verdict{Plan: plan, Trials: optimizer.Trials{L2Error: score, Shares: []float64{2}}}})
	}
	c.rank()
	assert.Equal(t, c.Outcomes[:2], c.Recommended())
	assert.Contains(t, c.contenders(), c.Outcomes[3], "more seeds may yet show it to be the best")
	c.Outcomes[1].Verdict.Trials.Shares = []float64{1}
	assert.Equal(t, c.Outcomes[:1], c.Recommended(), "one that is no better than answering 0 is not recommended")
}
