package background

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A read-out uses idle time, so it lasts the longer the less of that a pattern leaves.
func TestMoreJobsMeetAReadOutBesideTheDeepestChain(t *testing.T) {
	link, unit := testkit.Must(hwmodel.ParseLink("oc768")), memory.Unit{Name: "m", Part: memory.Flat(20 * hwmodel.Nanosecond), FIFO: 4}
	task := linecard.Task{Scheme: testkit.Must(schemes.Lookup("nf")), In: []string{"m"}}
	task.PP, task.Records, task.BucketSize, task.KeyBytes, task.Interval, task.TableFill = 0.035, 10_000, 1, 13, 10*hwmodel.Millisecond, 0.8
	traffic := workloads.Traffic{Pattern: workloads.Worst, Flows: 10_000, Sizes: workloads.Sizes{Shares: []float64{1}}}
	card := testkit.Must(offer.New(link, traffic, []memory.Unit{unit}, []offer.Task{{Task: task, MaxLoss: 1e-6}}))
	spread, deepest := offer.Pattern{}, offer.Pattern{HotFlows: 1, Deepest: true, Uncached: true}
	assert.Greater(t, card.JobLoad(0, deepest).Mean, 2*card.JobLoad(0, spread).Mean)
	for _, pat := range []offer.Pattern{spread, deepest} {
		idle := 1 - card.JobLoad(0, pat).Mean
		assert.InEpsilon(t, card.RoutinesLoad(0, 0)/idle, Work{Card: card}.Meeting(0, pat), 1e-9)
	}
}
