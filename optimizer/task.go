package optimizer

import (
	"context"
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer/internal/choose"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/room"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A task is a problem with all settled that does not depend on time: the parameters that are no
// rates, the room that MemoryBytes gives, and the best load on a sketch.
type task struct {
	Problem
	seen  workloads.Population // the flows that the scheme can see
	fixed schemes.Params       // the parameters that are no rates

	alpha, alphaStar float64
	bestPF           hwmodel.Probability // α*/α; 1 for a scheme without an optimum
	warnings         []string
	mostBytes        hwmodel.Bytes // MemoryBytes as it was given, if that holds a log too
}

func newTask(p Problem) (*task, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	p.Traffic = p.Traffic.Settled(p.Card.Link)
	if p.Stress != "" { // its shape follows from the rates
		p.Traffic.Shape.Train = 1
	}
	p.Card.KeyBytes = p.Pipeline().Tasks[0].KeyBytes
	t := &task{Problem: p, seen: p.Traffic.Population(p.Scheme.Sees), bestPF: 1}
	if p.Traffic.Churns() { // the bounds are for the flows that are measured
		_, measured := p.Pipeline().Span()
		t.seen.Flows = int64(max(1, float64(p.Traffic.FlowRate)*measured.Seconds()))
	}
	if err := t.addOtherLoad(); err != nil {
		return nil, err
	}
	return t, t.settleFixed()
}

// addOtherLoad puts the problem's OtherLoad before it, as a task of its own.
func (t *task) addOtherLoad() error {
	if t.OtherLoad == 0 {
		return nil
	}
	alone := t.Pipeline()
	own := alone.Tasks[0]
	other, err := offer.Lookups(alone.Memories[len(alone.Memories)-1], t.OtherLoad, t.Card.Link)
	t.Card.Sharing = &linecard.Sharing{Memories: alone.Memories, Name: own.Name, In: own.In, CarryTo: own.CarryTo, Before: []linecard.Task{other}}
	return err
}

func (t *task) settleFixed() error {
	t.fixed = t.Scheme.WithDefaults(t.Params)
	for _, rate := range rates {
		t.fixed = t.fixed.With(rate, 0)
	}
	if t.Scheme.Uses(schemes.Seq) && t.fixed.Seq == "" {
		t.fixed.Seq = schemes.SeqPerfect
		if t.Traffic.Trace != nil {
			t.fixed.Seq = schemes.SeqInfer
		}
	}
	theta, err := t.Traffic.Sizes.Shares, t.fitMemory()
	if tune := t.Scheme.Theory.Tune; tune != nil && err == nil {
		t.fixed = tune(t.fixed, theta, t.flowsForEachCounter(), t.TargetSize)
		err = t.fitMemory() // what it chose may take room
	}
	if t.Scheme.Keeps(schemes.Array) {
		t.alpha = t.flowsForEachCounter()
	}
	if t.Scheme.BestLoad != nil {
		best, err := t.Scheme.BestLoad(theta, t.TargetSize)
		t.alphaStar = best
		if err != nil {
			best, t.alphaStar = 1, 0
			t.warnings = append(t.warnings, fmt.Sprintf("there is no α* (%v); one flow per counter stands in", err))
		}
		t.bestPF = hwmodel.Probability(min(1, best/t.flowsForEachCounter()))
	}
	return err
}

func (t *task) flowsForEachCounter() float64 {
	flows := t.Traffic.Flows
	if t.Traffic.Churns() {
		flows = t.seen.Flows
	}
	return float64(flows) / float64(t.Card.CounterCount())
}

// fitMemory gives the card as many records and counters as MemoryBytes holds.
func (t *task) fitMemory() error {
	if t.MemoryBytes == 0 {
		return nil
	}
	if t.Scheme.Keeps(schemes.External) {
		t.Card.LookupBytes = t.MemoryBytes
		return t.Design.Validate()
	}
	recordBytes := t.Scheme.RecordSize(t.Pipeline().Tasks[0].Config) // a Card does not know of timestamps
	counters := func(records int) int { return min(records*max(t.Scheme.CountersPerRecord, 1), linecard.MaxRecords) }
	tooMany := func(n int) bool {
		card := t.Card
		card.Tmax, card.Counters, card.State = n, counters(n), linecard.Auto
		card.RecordBytes = recordBytes
		var sum hwmodel.Bytes
		for _, size := range card.StateBytes(t.Scheme, t.fixed) {
			sum += size
		}
		return sum > t.MemoryBytes
	}
	n := search.LeastWhole(1, linecard.MaxRecords+1, tooMany) - 1
	if n == 0 {
		return fmt.Errorf("a memory of %s does not hold one record or counter of %s", t.MemoryBytes, t.Scheme.Name)
	}
	// Any that are left over when they are dealt out to rows go unused. A flow table uses every record.
	fitted := t.structures(n, counters(n))
	if !t.Scheme.Keeps(schemes.FlowTable) {
		n = inUse(n, func(fewer int) bool { return slices.Equal(t.structures(fewer, counters(fewer)), fitted) })
	}
	t.Card.Tmax = n
	t.Card.Counters = inUse(counters(n), func(fewer int) bool { return slices.Equal(t.structures(n, fewer), fitted) })
	if err := t.Design.Validate(); err != nil {
		return fmt.Errorf("a memory of %s is too small: %w", t.MemoryBytes, err)
	}
	return nil
}

// inUse returns the fewest of some entries that suffice, or all if their number has no bearing.
func inUse(entries int, suffice func(int) bool) int {
	if suffice(1) {
		return entries
	}
	return search.LeastWhole(1, entries, suffice)
}

// structures returns what the scheme keeps with so many records and counters.
func (t *task) structures(records, counters int) []schemes.Structure {
	config := t.Pipeline().Tasks[0].Config
	config.Params, config.Records, config.Counters = t.fixed, records, counters
	declared, _ := t.Scheme.Declaration(config) // Validate reports an incomplete scheme
	return declared.Structures
}

func (t *task) bound(p schemes.Params) schemes.Bound {
	return t.Scheme.Bound(p, t.seen, t.Card.CounterCount(), t.TargetSize)
}

func (t *task) wish() choose.Wish {
	return choose.Wish{Given: t.Params, Fixed: t.fixed, BestPF: t.bestPF, PPR: t.PPR, ESR: t.ESR, Bound: t.bound}
}

// newFittedTask is newTask, with MemoryBytes holding the log as well as the table. How long a log gets
// depends on the table and the rates, so the table's part is found by turns. That is done with the
// task alone, whose rates are the highest that it will get.
func newFittedTask(ctx context.Context, p Problem) (*task, error) {
	const turns, filled, aim, fullest = 12, 0.9, 0.95, 0.98 // the rest is for other seeds
	t, err := newTask(p)
	if err != nil || p.MemoryBytes == 0 || !p.Scheme.Keeps(schemes.Log) {
		return t, err
	}
	allowed := float64(p.MemoryBytes)
	var best *task
	for turn := 0; turn < turns && err == nil; turn++ {
		state, log, failure := t.bytesAlone(ctx)
		if failure != nil || log == 0 && turn == 0 {
			return t, failure
		}
		fits := state+log <= fullest*allowed
		if fits && (best == nil || t.Card.Tmax > best.Card.Tmax) {
			best = t
		}
		if fits && (turn >= turns/3 || state+log >= filled*allowed) {
			break
		}
		p.MemoryBytes = max(1, hwmodel.Bytes(aim*allowed*state/(state+log)))
		t, err = newTask(p)
	}
	if best == nil {
		return nil, fmt.Errorf("a memory of %s does not hold a record of %s and its step counts", hwmodel.Bytes(allowed), p.Scheme.Name)
	}
	best.mostBytes = hwmodel.Bytes(allowed)
	return best, nil
}

// bytesAlone returns the bytes of the task's fixed structures, and of its log. The bound on those is
// several times too high, so a run takes its place where one is allowed. Its seed is fixed, so that
// the design is the same for all of the user's.
func (t task) bytesAlone(ctx context.Context) (state, log float64, _ error) {
	if t.Card.Sharing != nil {
		alone := *t.Card.Sharing
		alone.Before, alone.After, t.Card.Sharing, t.OtherLoad = nil, nil, &alone, 0
	}
	g, err := newGroup(ctx, []*task{&t}, 0)
	if err == nil {
		err = g.choose()
	}
	if err != nil {
		return 0, 0, err
	}
	j := g.chooser.At(g.choice.Points)
	for k := range j.Memories {
		state, log = state+float64(room.Bytes(j.Card, k)), log+float64(room.LogBytes(j.Card, 0, k))
	}
	byRuns := t.Policy == Traffic
	if log == 0 || t.Analytic || judge.VerdictOf(j.Everything(byRuns)[0], byRuns) == judge.Infeasible {
		return state, log, nil
	}
	d := g.design(j.Card, 0)
	d.Seed = 1
	r, err := linecard.Run(ctx, d, linecard.Options{TimingOnly: true})
	if err != nil {
		return 0, 0, err
	}
	return state, float64(r.Table.StepBytes), nil
}
