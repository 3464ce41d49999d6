package optimizer

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
)

// ErrUnreachable is wrapped by Size's error when no hardware meets the target.
var ErrUnreachable = errors.New("no hardware meets the target")

// Hardware is the three resources that Size chooses.
type Hardware struct {
	Access  hwmodel.Time // of one flat memory, or of the slowest that was held
	Records int          // Tmax, or the counters of a scheme without records
	FIFO    int
}

// A Sizing is the least hardware that meets a target.
type Sizing struct {
	Hardware
	// Step is what the next slower memory would add to Access: one in its third
	// digit, or 0 if no flat memory was sought. Records and FIFO step by one.
	Step hwmodel.Time
	// TableSized is false if the target holds at any table size, so that Records
	// is the one given.
	TableSized bool
	// Problem is the one given, on that hardware, and Verdict its execution.
	// NeedsRun says that Optimize alone gives another grade.
	Problem  Problem
	Verdict  *Verdict
	NeedsRun bool
	// Error is the relative error that the proposal's bound allows; 0 if it has none.
	Error float64
	// Executed is the root-mean-square relative error on the target over Seeds runs, and
	// Missed says that it is above the target by more than chance. Without an error
	// target, Seeds is 0.
	Executed float64
	Seeds    int
	Missed   bool
	// ByRuns says that the error was found by execution, and not by a bound. Records is then
	// the least to within a tenth, as far as a few runs of each card can tell. If the
	// task has a free rate, so is Access, and the FIFO is not made shallower.
	ByRuns bool
	// ByFIFO and ByRecords show the trade-off: the slowest memory for other FIFOs
	// and, with an error target, for other tables. They are empty if ByRuns.
	ByFIFO, ByRecords []Hardware
	// Parts holds every catalogue part, tried in place of the flat memory: those that
	// qualify first, and the widest margin first among each.
	Parts []PartFit
}

// A Target is what SizeFor is to meet. The zero Target is the rates that the problem gives.
type Target struct {
	// Error, if above 0, is the most relative standard deviation of θ̂k at the safe rates
	// or, with Query, of the first query's packets. With Heavy it is the most mean
	// relative error of the heavy hitters' packets.
	Error        float64
	Query, Heavy bool
	// HoldMemory keeps the problem's memories, and sizes the rest. Without an Error,
	// rates that are not given are those that the problem would get as it stands.
	HoldMemory bool
	// Brief leaves out the trade-offs and the parts, as HoldMemory does.
	Brief bool
	// Progress, if set, is called for each card that is tried, from any goroutine.
	Progress func()
}

// Size is SizeFor a relative error of θ̂k or, if maxError is 0, for the problem's rates.
func Size(ctx context.Context, p Problem, maxError float64) (*Sizing, error) {
	return SizeFor(ctx, p, Target{Error: maxError})
}

// SizeFor finds the slowest flat memory that meets a target with the problem's FIFO,
// then the smallest table, then the shallowest FIFO. One step less of any of them
// fails. The loss and the refusals must be within MaxLoss, on the given traffic and
// under the stresses that safe rates are for.
//
// An error is sought by the Cramér-Rao bound, and confirmed by execution. Where there
// is no bound, or the runs do not bear it out, it is sought by execution.
func SizeFor(ctx context.Context, p Problem, target Target) (*Sizing, error) {
	hasRate := p.PPR != 0 || p.ESR != 0 || slices.ContainsFunc(rates[:], func(rate schemes.Param) bool { return p.Params.Rate(rate) != 0 })
	if err := target.Validate(p); err != nil {
		return nil, err
	}
	if target.Error == 0 && !target.HoldMemory && !hasRate && hasFreeRate(p) {
		return nil, fmt.Errorf("no target; give a rate of %s, such as --%s 0.05, or --target-error 5%%", p.Scheme.Name, p.Scheme.Params[0])
	}
	z := newSizer(ctx, []Problem{p}, []Target{target})
	z.seeksFlat = !target.HoldMemory
	found, sizings, err := z.find()
	if err != nil {
		return nil, err
	}
	s := sizings[0]
	if s.Verdict, err = Evaluate(ctx, s.Problem, linecard.Options{Timeline: true}); err != nil {
		return nil, err
	}
	s.NeedsRun = s.Verdict.Grade != s.Verdict.execution.plans[0].Grade
	if target.HoldMemory {
		return s, nil
	}
	s.Step = search.AccessAt(search.AccessIndex(s.Access)+1) - s.Access
	if target.Brief {
		return s, nil
	}
	return s, z.describe(found, s)
}

// SizeCard is SizeFor for all of a card's tasks, as in OptimizeCard, with a target for each. It keeps
// the parts, and finds the fewest copies of each, or the slowest time if it is flat; then the smallest
// tables, the shallowest FIFOs and the least sizes. Every stress must hold, and a memory gets a larger
// coalescing cache if hot flows need it. A task without an Error keeps the rates that it has on the
// card as it stands.
//
// Each Sizing's Problem is a task of the card that was found, for EvaluateCard. It has no Verdict,
// trade-offs or parts.
func SizeCard(ctx context.Context, problems []Problem, targets []Target) ([]*Sizing, error) {
	if len(problems) == 0 || len(targets) != len(problems) {
		return nil, errors.New("a card needs a task, and each task its target")
	}
	for n, p := range problems {
		if p.Card.Sharing == nil {
			return nil, errNoSharing
		}
		if err := targets[n].Validate(p); err != nil {
			return nil, fmt.Errorf("task %s: %w", p.Card.Sharing.Name, err)
		}
	}
	z := newSizer(ctx, problems, targets)
	z.wholeCard = true
	_, sizings, err := z.find()
	return sizings, err
}

// describe adds the trade-offs and the parts, each found by a sizer of its own.
func (z *sizer) describe(found setting, s *Sizing) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	start := func(work func(own *sizer)) {
		own := *z
		group.Go(func() error {
			work(&own)
			return own.err
		})
	}
	tradeOff := func(varied resource, amounts ...int) []Hardware {
		entries := make([]Hardware, len(amounts))
		for i, amount := range amounts {
			other := maps.Clone(found)
			other[knob{resource: varied}], other[knob{resource: speed}] = amount, instant
			start(func(own *sizer) {
				if own.meets(other) {
					own.lower(other, knob{resource: speed})
					entries[i] = hardwareOf(own.on(other)[0])
				}
			})
		}
		return entries
	}
	if !s.ByRuns {
		s.ByFIFO = tradeOff(places, 2, 4, 8, 16, 32, 64, 128)
	}
	if n := s.Records; !s.ByRuns && z.aims[0].Error > 0 {
		s.ByRecords = tradeOff(entries, n/4, n/2, n, 2*n, 4*n, 8*n)
	}
	parts := memory.Catalogue()
	s.Parts = make([]PartFit, len(parts))
	for i, part := range parts {
		start(func(own *sizer) { s.Parts[i] = own.tryPart(s, part) })
	}
	err := group.Wait()
	unmet := func(h Hardware) bool { return h.Access == 0 }
	s.ByFIFO, s.ByRecords = slices.DeleteFunc(s.ByFIFO, unmet), slices.DeleteFunc(s.ByRecords, unmet)
	rankParts(s.Parts)
	return err
}

// Validate reports a problem that is invalid, or that has no such error to be sized by.
func (t Target) Validate(p Problem) error {
	if err := p.Validate(); err != nil {
		return err
	}
	name, bySizes := p.Scheme.Name, !t.Query && !t.Heavy
	switch {
	case !(t.Error >= 0):
		return errors.New("the target error cannot be negative")
	case t.Query && t.Heavy:
		return errors.New("the target is a query or the heavy hitters, not both")
	case t.Error == 0 && !bySizes:
		return errors.New("that target needs its error, such as --target-error 5%")
	case t.Error == 0:
		return nil
	case isForwarding(p):
		return fmt.Errorf("%s measures nothing, so it has no error", name)
	case t.Query && len(p.Queries) == 0:
		return fmt.Errorf("%s answers no query on this traffic, so it cannot be sized by one", name)
	case p.Traffic.Steady() && !(bySizes && p.Scheme.HasBound()):
		return fmt.Errorf("%s traffic has no flows to measure the error of %s on, and no bound stands in for them", p.Traffic.Pattern, name)
	case !bySizes:
		return nil
	case shareAtTarget(p) == 0:
		return fmt.Errorf("no flow has %d packets, so there is no relative error at that size", p.TargetSize)
	case p.Scheme.RecordBytes == 0 && !p.Scheme.HasBound():
		return fmt.Errorf("%s gives no size distribution to size by; add --target heavy, for the error of the heavy hitters' counts", name)
	}
	if why := p.Scheme.Gaps(p.Params).Sizes; why != "" {
		return fmt.Errorf("%s gives no size distribution to size by (%s); add --target heavy or --target query", name, why)
	}
	return nil
}
