package queue

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/lcsim/lcsim/internal/support/testkit"
)

func TestReferenceLosses(t *testing.T) {
	for _, row := range testkit.ReadRows(t, "testdata/fifo-loss.csv") {
		slots, depth, p := row.Number(t, "service_slots"), int(row.Number(t, "fifo")), row.Number(t, "p")
		assert.InEpsilon(t, row.Number(t, "loss"), Loss(slots, depth, 0, Class{p, 1}), 1e-6, row)
		assert.InEpsilon(t, row.Number(t, "loss"), Loss(slots/2, depth, 0, Class{p, 2}), 1e-6, row)
	}
}

// byWorkload iterates the chain of unfinished work, slot by slot, for jobs of
// service/slot slots. It shares nothing with the package's method.
func byWorkload(service, slot, depth int, p float64) (loss float64) {
	now := make([]float64, (depth+1)*service+1)
	now[0] = 1
	for range 30_000 {
		next := make([]float64, len(now))
		loss = 0
		for work, mass := range now {
			accepted := 0.0
			if work <= depth*service {
				accepted = p * mass
				next[max(work+service-slot, 0)] += accepted
			} else {
				loss += mass
			}
			next[max(work-slot, 0)] += mass - accepted
		}
		now = next
	}
	return loss
}

func TestServiceThatIsNoWholeNumberOfSlots(t *testing.T) {
	for _, c := range []struct {
		service, slot, depth int
		p                    float64
	}{{25, 2, 8, 0.06}, {25, 4, 4, 0.16}, {5, 4, 16, 0.6}, {625, 21, 3, 0.02}, {125, 84, 5, 0.7}, {7, 3, 1, 0.9}, {7, 3, 0, 0.3}} {
		got := Loss(float64(c.service)/float64(c.slot), c.depth, 0, Class{c.p, 1})
		assert.InEpsilon(t, byWorkload(c.service, c.slot, c.depth, c.p), got, 1e-6, "%+v", c)
	}
}

func TestMixedJobsAgreeWithSimulation(t *testing.T) {
	const access, depth, slots = 6.25, 4, 400_000
	classes := []Class{{0.04, 2}, {0.05, 1}, {0.004, 3}}
	rng, losses := rand.New(rand.NewPCG(1, 2)), make([]float64, 20)
	for i := range losses {
		var ends []float64
		var jobs, lost float64
		for now := range slots {
			for len(ends) > 0 && ends[0] <= float64(now) {
				ends = ends[1:]
			}
			draw := rng.Float64()
			for _, c := range classes {
				if draw -= c.Rate; draw >= 0 {
					continue
				}
				if jobs++; len(ends) > depth {
					lost++
				} else if len(ends) == 0 {
					ends = append(ends, float64(now)+access*float64(c.Accesses))
				} else {
					ends = append(ends, ends[len(ends)-1]+access*float64(c.Accesses))
				}
				break
			}
		}
		losses[i] = lost / jobs
	}
	mean, deviation := stat.MeanStdDev(losses, nil)
	assert.InDelta(t, mean, Loss(access, depth, 0, classes...), 4*stat.StdErr(deviation, 20))
}

func TestAnAwkwardTimeIsRoundedUp(t *testing.T) {
	exact := byWorkload(1009, 331, 3, 0.2)
	got := Loss(1009.0/331, 3, 0, Class{0.2, 1})
	assert.GreaterOrEqual(t, got, exact)
	assert.Less(t, got, Loss(1009.0/331+1.0/32, 3, 0, Class{0.2, 1}))
}

func TestLossIsAShareThatFallsWithDepth(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		access := math.Pow(10, rapid.Float64Range(-1, 4).Draw(t, "access"))
		depth := rapid.IntRange(0, 40).Draw(t, "depth")
		rate := min(1, math.Pow(10, rapid.Float64Range(-3, 2.5).Draw(t, "load"))/access/2)
		share := rapid.Float64Range(0, 1).Draw(t, "share")
		classes := []Class{{rate * (1 - share), 2}, {rate * share, 1}}
		loss := Loss(access, depth, 0, classes...)
		require.True(t, loss >= 0 && loss <= 1, loss)
		require.GreaterOrEqual(t, loss+1e-9, 1-1/(rate*(2-share)*access), "no memory does more than its capacity")
		require.LessOrEqual(t, Loss(access, depth+8, 0, classes...), loss*(1+1e-9)+1e-20)
	})
}

func ExampleLoss() {
	// A lookup and an update of 12.5 slots each, at eq. 34's limit.
	fmt.Printf("%.4f\n", Loss(12.5, 16, 0, Class{Rate: 0.04, Accesses: 2}))
	// Output: 0.0285
}

func TestAJobInEverySlotThatJustFitsStillLoses(t *testing.T) {
	kind := []Class{{0.978, 2}, {0.022, 4}}
	assert.InEpsilon(t, simulated(0.489, 2, 0, [2][]Class{kind, kind}, [2]int{1e5, 1e5}, 4_000_000), Loss(0.489, 2, 0, kind...), 0.05)
}

func BenchmarkLossAtAnAwkwardTime(b *testing.B) {
	q, _, _ := newSteady(4.065, 84, 0, []Class{{0.116, 2}})
	for b.Loop() {
		q.solve()
	}
}
