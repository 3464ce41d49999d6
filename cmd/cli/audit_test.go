package cli

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

var (
	auditFrom  = flag.Int("audit.from", 0, "the first card that TestAudit, and each test of a law, draws")
	auditCards = flag.Int("audit.cards", 0, "how many cards each draws; 0 for a few quick ones")
	auditStep  = flag.Int("audit.step", 1, "2 for every second of them: the flat ones, from an even number")
)

// cardsAskedFor yields each card with its number. Every second one has a banked or pipelined memory, and
// takes seconds. So the quick ones are flat, but for one small card with two copies of a part.
func cardsAskedFor(yield func(n int, card drawnCard) bool) {
	const quick = 4
	count, step := *auditCards, *auditStep
	if count == 0 {
		count, step = quick, 2
	}
	for n := *auditFrom; n < *auditFrom+count; n += step {
		if !yield(n, newDrawer(n).card(n%2 == 0)) {
			return
		}
	}
	if *auditCards == 0 {
		yield(1, drawnCard{
			top:      settings.Values{"link": "oc768", "max-loss": "1e-2", "flows": "2000", "sizes": "uniform:8", "strict": "true"},
			memories: []settings.Values{{"part": "2x40ns", "outstanding": "4", "fifo": "8"}},
			tasks:    []settings.Values{{"scheme": "nf", "in": "m0", "tmax": "2000"}, {"scheme": "nf", "in": "m0", "tmax": "2000"}},
		})
	}
}

// forEachCard runs a test on each of those cards, with a drawer for what else it needs.
func forEachCard(t *testing.T, test func(t *testing.T, d *drawer, card drawnCard)) {
	t.Parallel()
	for n, card := range cardsAskedFor {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			t.Parallel()
			d := newDrawer(-n - 1)
			d.slot = testkit.Must(hwmodel.ParseLink(card.top["link"])).SlotNanoseconds()
			test(t, d, card)
		})
	}
}

// TestAudit tries to prove each verdict wrong with the engine, which shares none of the optimizer's
// calculations and none of its sampling. It is the law that the engine agrees.
func TestAudit(t *testing.T) {
	var counts tallies
	t.Cleanup(func() { t.Log(counts.seen) })
	forEachCard(t, func(t *testing.T, d *drawer, card drawnCard) {
		tasks := card.answer(t, false)
		if slices.ContainsFunc(tasks, awaitsARun) {
			tasks = card.answer(t, true)
		}
		counts.add(fmt.Sprintf("flat %t: %s", card.flat, tasks[0].CardGrade()))
		t.Log(tasks[0].CardGrade(), card)
		audited := map[string]bool{}
		for _, task := range tasks {
			//lint:ignore SA1019 it is deprecated for users, and kept for this.
			pipeline, _ := task.Final().Contenders()
			if !audited[task.TaskName()] {
				audit{t, d, card, tasks, &counts}.run(pipeline)
			}
			for _, each := range pipeline.Tasks {
				audited[each.Name] = true
			}
		}
	})
}

// awaitsARun reports whether a task is unproven for a reason that a run might remove.
func awaitsARun(task *record.Outcome) bool {
	inDoubt := func(s optimizer.Stress) bool { return s.Grade == optimizer.Unproven }
	return task.CardGrade() == optimizer.Unproven && task.Plan.Grade == optimizer.Unproven && !slices.ContainsFunc(task.Plan.Stresses, inDoubt)
}

type tallies struct {
	sync.Mutex
	seen map[string]int
}

func (c *tallies) add(what string) {
	c.Lock()
	defer c.Unlock()
	if c.seen == nil {
		c.seen = map[string]int{}
	}
	c.seen[what]++
}

type audit struct {
	*testing.T
	drawer   *drawer
	card     drawnCard
	outcomes []*record.Outcome
	counts   *tallies
}

func (a audit) outcomeOf(task linecard.Task) *record.Outcome {
	return a.outcomes[slices.IndexFunc(a.outcomes, func(o *record.Outcome) bool { return o.TaskName() == task.Name })]
}

// A promise says which of a task's figures its verdict vouches for in some runs.
type promise func(linecard.Task) (loss, refusals, periods, bytes bool)

// run executes tasks that share memories: on the given traffic, and at line rate under each stress.
func (a audit) run(p linecard.Pipeline) {
	graded := func(grades ...optimizer.Grade) bool {
		return slices.ContainsFunc(p.Tasks, func(t linecard.Task) bool { return slices.Contains(grades, a.outcomeOf(t).Plan.Grade) })
	}
	if !graded(optimizer.Feasible, optimizer.ThisTrafficOnly) {
		return
	}
	a.onTheGivenTraffic(p)
	if graded(optimizer.Feasible) {
		a.stress(p)
	}
}

// onTheGivenTraffic checks every figure. A run of several tasks under churn has no warm-up, and all the live
// flows open their records at its start. So a table that a fixed rate fills is then judged in a run of its own.
func (a audit) onTheGivenTraffic(p linecard.Pipeline) {
	passed := func(t linecard.Task) bool {
		return slices.Contains([]optimizer.Grade{optimizer.Feasible, optimizer.ThisTrafficOnly}, a.outcomeOf(t).Plan.Grade)
	}
	needsWarmUp := func(t linecard.Task) bool {
		return p.Traffic.Churns() && len(p.Tasks) > 1 && t.Scheme.Keeps(schemes.FlowTable) && !t.Scheme.Uses(schemes.Mu)
	}
	a.holds("the given traffic", p, func(t linecard.Task) (loss, refusals, periods, bytes bool) {
		return passed(t), passed(t) && !needsWarmUp(t), passed(t), passed(t)
	})
	for _, t := range p.Tasks {
		if passed(t) && needsWarmUp(t) {
			a.holds("the given traffic, alone", a.outcomeOf(t).Final().Pipeline(), func(linecard.Task) (loss, refusals, periods, bytes bool) {
				return false, true, false, false
			})
		}
	}
}

func (a audit) stress(p linecard.Pipeline) {
	feasible := func(t linecard.Task) bool { return a.outcomeOf(t).Plan.Grade == optimizer.Feasible }
	inTime := func(t linecard.Task) (loss, refusals, periods, bytes bool) {
		return feasible(t), false, feasible(t), false
	}
	p.Link.Load, p.Traffic = 1, workloads.Traffic{Pattern: workloads.SYNFlood, Packets: 100_000, Flows: p.Traffic.Flows, Sizes: p.Traffic.Sizes}
	var kinds int
	var wholeFlows bool
	for _, t := range p.Tasks {
		declared := testkit.Must(t.Scheme.Declaration(t.Config))
		kinds, wholeFlows = max(kinds, len(declared.Stresses)), wholeFlows || declared.WholeFlows
		p.Traffic.Packets = max(p.Traffic.Packets, int64(2.1*p.Link.Slots(max(t.Interval, t.Timeout()))))
	}
	a.holds("a SYN flood", p, func(t linecard.Task) (loss, refusals, periods, bytes bool) {
		return feasible(t), feasible(t) && t.Scheme.Uses(schemes.Mu), feasible(t), false
	})
	if len(p.Tasks) > 1 { // a task that comes later in a FIFO loses more, but background work has no order
		reversed := p
		reversed.Tasks = slices.Clone(p.Tasks)
		slices.Reverse(reversed.Tasks)
		a.holds("a SYN flood, with the tasks reversed", reversed, func(t linecard.Task) (loss, refusals, periods, bytes bool) {
			return false, feasible(t) && t.Scheme.Uses(schemes.Mu), feasible(t), false
		})
	}
	var cache, banks int
	for _, m := range p.Memories {
		cache, banks = max(cache, m.Coalesce), max(banks, m.Part.Spec().Banks)
	}
	if wholeFlows && cache > 0 {
		return // steady traffic selects every flow, which the verdict does not suppose
	}
	p.Traffic.Pattern = workloads.Worst
	shapes, drain := []workloads.Shape{{}, {Train: 32}}, a.drain(p)
	for range 2 * (kinds - 1) {
		shapes = append(shapes, workloads.Shape{Run: int(drain*a.drawer.between(0.5, 4)) + 1, SYNRun: int(drain*a.drawer.between(0.3, 1.5)) + 1})
	}
	for _, p.Traffic.Shape = range shapes {
		a.holds(fmt.Sprintf("%+v", p.Traffic.Shape), p, inTime)
	}
	for _, flows := range slices.Compact([]int{1, cache + 1}) {
		p.Traffic.Shape = workloads.Shape{HotFlows: flows}
		if banks > 1 {
			a.holdsInAnyBanks(p, banks, int64(30*drain), feasible)
		} else {
			a.holds(fmt.Sprint(flows, " hot flows"), p, inTime)
		}
	}
}

// drain is about the slots in which the first task's busiest memory empties.
func (a audit) drain(p linecard.Pipeline) float64 {
	var selected float64
	for _, t := range p.Tasks {
		selected += float64(testkit.Must(t.Scheme.Declaration(t.Config)).Stresses[0].Selected())
	}
	m := record.Busiest(a.outcomeOf(p.Tasks[0]).Plan)
	return float64(m.Unit.FIFO+m.Outstanding) * m.Load / max(selected, 1e-6)
}

// byChance is the most that is lost, in bursts of some length, in all but one run of a million.
func byChance(mean, burst float64) float64 {
	return math.Pow(math.Sqrt(mean)+math.Sqrt(burst*math.Log(1e6)), 2)
}

func mostLost(p linecard.Pipeline, selected, limit float64) float64 {
	var places int
	for _, m := range p.Memories {
		places = max(places, m.FIFO+m.InFlight())
	}
	return byChance(limit*selected, 1+float64(places)/math.Log(1/limit))
}

// holds runs other seeds until a task's limit would show 100 times, or for a million packets.
func (a audit) holds(name string, p linecard.Pipeline, promised promise) {
	type sums struct{ selected, lost, due, refused, overruns float64 }
	seen, packets, shown := make([]sums, len(p.Tasks)), 0.0, false
	if p.Traffic.Churns() && len(p.Tasks) > 1 { // which are otherwise run together for one task's span
		for _, t := range p.Tasks {
			p.Traffic.Duration = max(p.Traffic.Duration, 2*(p.Traffic.FlowDuration+max(t.Interval, t.Timeout())))
		}
	}
	for p.Seed = 5000; packets < 1e6 && !shown; p.Seed++ {
		results := testkit.Must(p.Run(a.Context(), linecard.Options{TimingOnly: true}))
		packets += float64(results[0].Packets) + 2e4 // which stand for setting a run up
		for i, r := range results {
			s := &seen[i]
			s.selected, s.lost, s.overruns = s.selected+float64(r.Selected), s.lost+float64(r.Lost), s.overruns+float64(r.Overruns)
			s.due, s.refused = s.due+float64(r.Table.Admitted+r.Table.Refused), s.refused+float64(r.Table.Refused)
			shown = shown || s.selected*float64(a.outcomeOf(p.Tasks[i]).MaxLoss) >= 100
			if p.Tasks[i].Scheme.Keeps(schemes.FlowTable) {
				assert.LessOrEqual(a, r.Table.Peak, p.Tasks[i].Records, "%s overfills t%d: %s", name, i, a.card)
			}
			if _, _, _, bytes := promised(p.Tasks[i]); bytes {
				a.fits(p, p.Tasks[i], results)
			}
		}
	}
	a.counts.add("long runs")
	for i, t := range p.Tasks {
		s, limit := seen[i], float64(a.outcomeOf(t).MaxLoss)
		loss, refusals, periods, _ := promised(t)
		assert.False(a, loss && s.lost > mostLost(p, s.selected, limit), "%s: %s loses %g: %s", name, t.Name, s.lost/s.selected, a.card)
		assert.False(a, periods && s.overruns > 0, "%s: %s overruns %g times: %s", name, t.Name, s.overruns, a.card)
		mostRefused := byChance(limit*s.due, 1+math.Sqrt(float64(t.Records))/4)
		assert.False(a, refusals && s.refused > mostRefused, "%s: %s refuses %g: %s", name, t.Name, s.refused/s.due, a.card)
	}
}

// fits checks that a task's memories hold all the tasks' structures, and the step counts of a run.
func (a audit) fits(p linecard.Pipeline, own linecard.Task, results []*linecard.Result) {
	for _, m := range p.Memories {
		var bytes hwmodel.Bytes
		for i, t := range p.Tasks {
			o := a.outcomeOf(t)
			card := o.Final().Card
			card.RecordBytes = t.Scheme.RecordSize(t.Config) // with any timestamps
			sizes, homes := card.StateBytes(t.Scheme, t.Params), card.Memories(t.Scheme)
			if k := slices.IndexFunc(homes, func(home linecard.Memory) bool { return home.Unit.Name == m.Name }); k >= 0 {
				bytes += sizes[k]
			}
			if t.In[len(t.In)-1] == m.Name { // a log is a scheme's last structure
				bytes += results[i].Table.StepBytes
			}
		}
		assert.False(a, own.Uses(m.Name) && m.Capacity() > 0 && bytes > m.Capacity(), "%s holds %s: %s", m.Name, bytes, a.card)
	}
}

// holdsInAnyBanks runs hot flows on enough seeds for two entries to share a bank several times. Only a
// share max-loss of the seeds may place them worse than the verdict allows for.
func (a audit) holdsInAnyBanks(p linecard.Pipeline, banks int, packets int64, promised func(linecard.Task) bool) {
	seeds, bad := min(6*banks, 200), make([]float64, len(p.Tasks))
	p.Traffic.Packets = min(max(packets, 2000), 50_000)
	for seed := range seeds {
		p.Seed = uint64(seed)
		for i, r := range testkit.Must(p.Run(a.Context(), linecard.Options{TimingOnly: true})) {
			if float64(r.Lost) > mostLost(p, float64(r.Selected), float64(a.outcomeOf(p.Tasks[i]).MaxLoss)) {
				bad[i]++
			}
		}
	}
	a.counts.add("placements")
	for i, t := range p.Tasks {
		unlucky := distuv.Poisson{Lambda: float64(seeds) * float64(a.outcomeOf(t).MaxLoss)}
		assert.False(a, promised(t) && unlucky.Survival(bad[i]-1) < 1e-4, "%+v: %s loses on %g of %d seeds: %s", p.Traffic.Shape, t.Name, bad[i], seeds, a.card)
	}
}
