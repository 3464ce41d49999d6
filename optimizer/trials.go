package optimizer

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
)

// A Mean is an average over trials.
type Mean struct {
	Value float64
	// Margin is half the width of its 95% confidence interval, and Variance that
	// of one trial. Both are 0 unless Count is 2 or more.
	Margin, Variance float64
	Count            int // trials that gave a value
}

func meanOf(values []float64) Mean {
	m := Mean{Count: len(values)}
	switch n := float64(m.Count); {
	case n == 1:
		m.Value = values[0]
	case n > 1:
		mean, deviation := stat.MeanStdDev(values, nil)
		student := distuv.StudentsT{Sigma: 1, Nu: n - 1}
		m.Value, m.Variance, m.Margin = mean, deviation*deviation, student.Quantile(0.975)*stat.StdErr(deviation, n)
	}
	return m
}

// Trials sums up the runs of one design over consecutive seeds.
type Trials struct {
	Count int

	Packets, Selected, Lost, Loss    Mean
	Admitted, Refused, Adaptations   Mean
	Evicted, MeanRecords, RecordRate Mean
	Utilization                      hwmodel.Probability // the highest of any run, as are the peaks
	FIFOPeak, TablePeak              int

	Estimate, Truth         TotalMeans
	L2Error                 Mean
	TargetShare, TargetTrue Mean      // θ̂k and θk at the target size
	Shares, Estimates       []float64 // the mean distributions
	Answers                 []AnswerMeans
	PerFlow                 PerFlowMeans

	// TargetError and StdErrors are the standard errors of one trial's θ̂k and totals.
	TargetError ErrorMean
	StdErrors   struct{ Packets, Bytes, Flows ErrorMean }
	// TargetMiss is θ̂k − θk. Misread and MisreadShare are what wrong guesses from
	// sequence numbers added to the packets and to θ̂k, if there was any guessing.
	TargetMiss, Misread, MisreadShare Mean

	tally judge.Tally
}

// TotalMeans averages linecard.Totals.
type TotalMeans struct{ Packets, Bytes, Flows Mean }

// AnswerMeans averages the answers to one query.
type AnswerMeans struct {
	Query           linecard.Query
	Estimate, Truth TotalMeans
	Tight           Mean
	// The relative errors in packets of the estimate, the tight estimate and the
	// weighted sample. An empty subpopulation has none.
	Error, TightError, ReferenceError Mean
	StdError                          ErrorMean // of one trial's estimate of packets
}

// PerFlowMeans averages linecard.PerFlow, each figure over the trials that give it.
type PerFlowMeans struct {
	FlowError, HeavyFlows             Mean
	Precision, Recall, F1, HeavyError Mean
}

// samples collects each Mean's values, in the order of the seeds.
type samples map[*Mean][]float64

func (s samples) add(m *Mean, v float64) { s[m] = append(s[m], v) }

func (s samples) addTotals(m *TotalMeans, t linecard.Totals) {
	s.add(&m.Packets, t.Packets)
	s.add(&m.Bytes, t.Bytes)
	s.add(&m.Flows, t.Flows)
}

func (s samples) addPerFlow(m *PerFlowMeans, f linecard.PerFlow) {
	if f.Missing != "" {
		return
	}
	s.add(&m.FlowError, f.FlowError)
	s.add(&m.HeavyFlows, float64(f.Heavy))
	if f.Reported > 0 {
		s.add(&m.Precision, f.Precision())
	}
	if f.Heavy > 0 {
		s.add(&m.Recall, f.Recall())
		s.add(&m.F1, f.F1())
		s.add(&m.HeavyError, f.HeavyError)
	}
}

func (t *Trials) add(r *linecard.Result, target int, s samples) {
	t.tally.Add(r)
	s.add(&t.Packets, float64(r.Packets))
	s.add(&t.Selected, float64(r.Selected))
	s.add(&t.Lost, float64(r.Lost))
	s.add(&t.Loss, float64(r.Loss()))
	s.add(&t.Admitted, float64(r.Table.Admitted))
	s.add(&t.Refused, float64(r.Table.Refused))
	s.add(&t.Evicted, float64(r.Table.Evicted))
	s.add(&t.MeanRecords, r.MeanRecords)
	s.add(&t.RecordRate, float64(r.RecordRate))
	s.add(&t.Adaptations, float64(r.Adaptations))
	use := r.Busiest()
	t.Utilization, t.FIFOPeak, t.TablePeak = max(t.Utilization, use.Utilization), max(t.FIFOPeak, use.FIFOPeak), max(t.TablePeak, r.Table.Peak)

	a := r.Accuracy
	if a == nil {
		return
	}
	s.addTotals(&t.Estimate, a.Estimate)
	s.addTotals(&t.Truth, a.True)
	s.addError(&t.StdErrors.Packets, a.StdErrors.Packets)
	s.addError(&t.StdErrors.Bytes, a.StdErrors.Bytes)
	s.addError(&t.StdErrors.Flows, a.StdErrors.Flows)
	if a.Inferred {
		s.add(&t.Misread, a.Misread)
		s.add(&t.MisreadShare, a.MisreadShare)
	}
	s.addPerFlow(&t.PerFlow, a.PerFlow)
	at := func(shares []float64) float64 {
		if target > len(shares) {
			return 0
		}
		return shares[target-1]
	}
	if a.Shares != nil {
		t.Shares = accumulate(t.Shares, a.Shares)
		s.add(&t.TargetTrue, at(a.Shares))
	}
	if a.Estimates != nil {
		t.Estimates = accumulate(t.Estimates, a.Estimates)
		s.add(&t.L2Error, a.L2Error)
		s.add(&t.TargetShare, at(a.Estimates))
		s.add(&t.TargetMiss, at(a.Estimates)-at(a.Shares))
		s.addError(&t.TargetError, a.ShareError)
	}
	for i, answer := range a.Answers {
		m := &t.Answers[i]
		m.Query = answer.Query
		s.addTotals(&m.Estimate, answer.Estimate)
		s.addTotals(&m.Truth, answer.True)
		if answer.True.Packets == 0 {
			continue
		}
		s.add(&m.Error, answer.Error(answer.Estimate.Packets))
		s.addError(&m.StdError, answer.StdError)
		s.add(&m.ReferenceError, answer.Error(answer.Reference))
		if answer.HasTight {
			s.add(&m.Tight, answer.Tight)
			s.add(&m.TightError, answer.Error(answer.Tight))
		}
	}
}

func accumulate(sum, values []float64) []float64 {
	if sum == nil {
		sum = make([]float64, len(values))
	}
	floats.Add(sum, values)
	return sum
}
