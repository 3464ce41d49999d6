package optimizer

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// together returns tasks that share one memory on OC-768, under the worst traffic.
func together(unit memory.Unit, maxLoss rate, names []string, params ...schemes.Params) []Problem {
	var tasks []Problem
	for i, p := range params {
		task := problem("oc768", ns, names[i%len(names)])
		task.Params, task.MaxLoss, task.Traffic.Pattern, task.Traffic.Packets, task.Traffic.Flows = p, maxLoss, workloads.Worst, 4e6, 1000
		task.Card.Sharing = &linecard.Sharing{Memories: []memory.Unit{unit}, Name: fmt.Sprint("task", i), In: []string{unit.Name}}
		tasks = append(tasks, task)
	}
	return tasks
}

func TestReferenceSharedFIFOs(t *testing.T) {
	t.Parallel()
	for _, row := range testkit.ReadRows(t, "testdata/shared-fifo-loss.csv") {
		var params []schemes.Params
		var all float64
		for text := range strings.SplitSeq(row["rates"], ";") {
			params = append(params, schemes.Params{PP: rate(testkit.Must(strconv.ParseFloat(text, 64)))})
			all += float64(params[len(params)-1].PP)
		}
		unit := memory.Unit{Name: "m", Part: memory.Flat(hwmodel.Time(row.Number(t, "service_slots")) * 4 * ns), FIFO: int(row.Number(t, "fifo"))}
		tasks := testkit.Must(Share(t.Context(), together(unit, 0.5, []string{"ps"}, params...)))
		//lint:ignore SA1019 it is deprecated for users, and kept for this.
		whole, _ := optimize(t, tasks[0]).Design.Contenders()
		whole.Traffic.Packets = int64(max(1e6, 500/row.Number(t, "loss")/all))
		results := testkit.Must(whole.Run(t.Context(), linecard.Options{TimingOnly: true}))

		var lost, selected, mean float64
		for i, task := range tasks {
			plan := optimize(t, task)
			assert.InEpsilon(t, row.Number(t, "loss"), float64(plan.WorstLoss), 1e-6, row)
			mean += float64(params[i].PP) * plan.Stresses[0].Value
			lost, selected = lost+float64(results[i].Lost), selected+float64(results[i].Selected)
			if results[i].Lost > 300 {
				assert.InEpsilon(t, plan.Stresses[0].Value, float64(results[i].Loss()), 0.3, "task %d of %v", i, row)
			}
		}
		assert.InEpsilon(t, row.Number(t, "loss"), mean/all, 1e-6, "the tasks' own losses make up the whole")
		assert.InEpsilon(t, row.Number(t, "loss"), lost/selected, 0.25, row) // 500 losses or more, in bursts
	}
}

// The engine shares none of the optimizer's calculations or probes.
func TestSharedSafeRatesHoldWhenRun(t *testing.T) {
	t.Parallel()
	flat, banked := memory.Unit{Name: "m", Part: memory.Flat(30 * ns), FIFO: 6}, memory.Unit{Name: "m", Part: testkit.Must(memory.Parse("ddr4-3200")), FIFO: 4}
	for _, c := range []struct {
		unit   memory.Unit
		names  []string
		params []schemes.Params
	}{
		{flat, []string{"lookup", "ps"}, []schemes.Params{{PP: 0.02, Reads: 3}, {}}},
		{flat, []string{"ds", "ps", "nitro"}, []schemes.Params{{}, {}, {}}},
		{banked, []string{"lookup", "ps"}, []schemes.Params{{PP: 0.5}, {}}},
	} {
		const allowed = 1e-3
		tasks := together(c.unit, allowed, c.names, c.params...)
		plans := testkit.Must(OptimizeCard(t.Context(), tasks))
		//lint:ignore SA1019 it is deprecated for users, and kept for this.
		whole, _ := plans[0].Design.Contenders()
		whole.Traffic.Packets = 1e6
		var worst rate
		for i, r := range testkit.Must(whole.Run(t.Context(), linecard.Options{TimingOnly: true})) {
			assert.Less(t, r.Loss(), rate(1.5*allowed), "%s beside %v", c.names[i], c.names)
			assert.Contains(t, []Grade{Feasible, ThisTrafficOnly}, plans[i].Grade, "%s beside %v", c.names[i], c.names)
		}
		for n, p := range c.params {
			if p.PP == 0 {
				whole.Tasks[n].PP = min(1, 1.6*whole.Tasks[n].PP)
			}
		}
		for _, r := range testkit.Must(whole.Run(t.Context(), linecard.Options{TimingOnly: true})) {
			worst = max(worst, r.Loss())
		}
		assert.Greater(t, worst, rate(allowed), "%v: the rates are needlessly low", c.names)
	}
}
