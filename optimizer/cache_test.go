package optimizer

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/workloads"
)

func seconds(s float64) hwmodel.Time { return hwmodel.Time(s * float64(hwmodel.Second)) }

func churning(scheme, sizes string, flowRate, life float64) Problem {
	p := withSizes(problem("400ge", ns/2, scheme), sizes, 1)
	p.Traffic.Pattern, p.Traffic.FlowRate, p.Traffic.FlowDuration = workloads.Churn, hwmodel.Frequency(flowRate), seconds(life)
	p.Card.Tmax = 1e6
	return p
}

func execute(t *testing.T, d linecard.Design) *linecard.Result {
	r, err := linecard.Run(t.Context(), d, linecard.Options{TimingOnly: true})
	require.NoError(t, err)
	return r
}

// Both figures are in proportion to the flow rate, so a fifth of it will do for the run.
func TestReferenceFlowCaches(t *testing.T) {
	t.Parallel()
	for _, row := range testkit.ReadRows(t, "testdata/flow-cache.csv") {
		p := churning("nf", row["sizes"], row.Number(t, "flows_per_s"), row.Number(t, "flow_duration_s"))
		p.Params.PP, p.IdleTimeout = rate(row.Number(t, "pp")), seconds(row.Number(t, "idle_timeout_s"))
		p.Ageing, p.IgnoreFIN = seconds(row.Number(t, "ageing_s")), row["end_on_fin"] == "off"
		plan := optimize(t, p)
		assert.InEpsilon(t, row.Number(t, "mean_records"), plan.Records, 1e-6, row)
		assert.InEpsilon(t, row.Number(t, "records_per_s"), float64(plan.RecordRate), 1e-6, row)

		plan.Design.Traffic.FlowRate /= 5
		r := execute(t, plan.Design)
		assert.InEpsilon(t, row.Number(t, "mean_records"), 5*r.MeanRecords, 0.02, row)
		assert.InEpsilon(t, row.Number(t, "records_per_s"), 5*float64(r.RecordRate), 0.02, row)
	}
}

func TestTheTableLimitUnderChurnIsEq34(t *testing.T) {
	p := churning("ds", "pareto:1.1", 2e6, 5)
	assert.InEpsilon(t, 1e6/(2e6*5), float64(optimize(t, p).Limit.PF), 1e-9)
}

func TestOtherCachesFillAsCalculated(t *testing.T) {
	t.Parallel()
	for _, scheme := range []string{"nf", "sh", "ds", "fs"} {
		for _, timeouts := range [][2]float64{{2, 0}, {0, 3}, {15, 3}} {
			p := churning(scheme, "uniform:20", 5000, 10)
			p.IdleTimeout, p.ActiveTimeout = seconds(timeouts[0]), seconds(timeouts[1])
			for _, name := range p.Scheme.Params {
				p.Params = p.Params.With(name, 0.25)
			}
			plan := optimize(t, p)
			r := execute(t, plan.Design)
			assert.Less(t, r.MeanRecords, 1.03*plan.Records, "%s %v: the calculation must not promise more room", scheme, timeouts)
			assert.Less(t, r.RecordRate, 1.03*plan.RecordRate, "%s %v: nor less export", scheme, timeouts)
			assert.Greater(t, r.MeanRecords, plan.Records/3, "%s %v", scheme, timeouts)
		}
	}
}

func TestASafeTableAllowsForFlowsThatAFullLinkBunchesUp(t *testing.T) {
	t.Parallel()
	p := withSizes(problem("oc48", 50*ns, "sh"), "pareto:1.1", 600)
	p.Traffic.Pattern, p.Card.Tmax, p.MaxLoss, p.Trials = workloads.Churn, 400, 1e-4, 300
	trials := evaluate(t, p).Trials
	assert.Less(t, trials.Refused.Value/trials.Admitted.Value, 1e-4)
}
