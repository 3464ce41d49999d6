package optimizer

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/search"
)

// ErrUnreachable is wrapped by Size's error when no hardware meets the target.
var ErrUnreachable = errors.New("no hardware meets the target")

// Hardware is the three resources that Size chooses.
type Hardware struct {
	Access  hwmodel.Time // of one flat memory
	Records int          // Tmax, and as many counters
	FIFO    int
}

// A Sizing is the least hardware that meets a target.
type Sizing struct {
	Hardware
	// Step is what the next slower memory would add to Access: one in its third
	// digit. Records and FIFO step by one.
	Step hwmodel.Time
	// TableSized is false if the target holds at any table size, so that Records
	// is the one given.
	TableSized bool
	// Problem is the one given, on that hardware, and Verdict its execution.
	Problem Problem
	Verdict *Verdict
	// Error is the relative error that the proposal's bound allows; 0 if it has none.
	Error float64
	// Executed is the root-mean-square relative error on the target over Seeds runs, and
	// Missed says that it is above the target by more than chance. Without an error
	// target, Seeds is 0.
	Executed float64
	Seeds    int
	Missed   bool
	// ByRuns says that the hardware was found by execution, and not by a bound. Access
	// and Records are then the least to within a tenth, as far as a few runs of each
	// card can tell, and the FIFO is as given.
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
	// or, with Query, of the first query's packets.
	Error float64
	Query bool
	// Brief leaves out the trade-offs and the parts.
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
// fails. The worst-case loss and the refusals must be within MaxLoss.
//
// An error is sought by the Cramér-Rao bound, and confirmed by execution. Where there
// is no bound, or the runs do not bear it out, it is sought by execution.
func SizeFor(ctx context.Context, p Problem, target Target) (*Sizing, error) {
	z := &sizer{ctx: ctx, problem: p, target: target, maxError: target.Error}
	if err := z.check(); err != nil {
		return nil, err
	}
	z.problem.Scheme = rememberingBestLoad(*p.Scheme)
	s, err := z.find()
	if err != nil {
		return nil, err
	}
	if s.Verdict, err = Evaluate(ctx, s.Problem, linecard.Options{Timeline: true}); err != nil {
		return nil, err
	}
	if s.Error, _ = z.relativeError(s.Verdict.Bound); target.Brief {
		return s, nil
	}
	return s, z.describe(s)
}

// find returns a proposal whose accuracy has been executed.
func (z *sizer) find() (s *Sizing, err error) {
	const attempts, tighter = 3, 0.7
	if z.maxError > 0 && (z.target.Query || !z.problem.Scheme.HasBound()) {
		z.measured = map[measuredKey]measurement{}
	}
	for range attempts {
		propose := z.propose
		if z.measured != nil {
			propose = z.proposeByRuns
		}
		h, err := propose()
		if err = errors.Join(z.err, err); err != nil {
			return nil, err
		}
		s = &Sizing{
			Hardware: h, Step: search.AccessAt(search.AccessIndex(h.Access)+1) - h.Access, TableSized: z.sizesTable(),
			Problem: z.on(h, memory.Flat(h.Access)), ByRuns: z.measured != nil,
		}
		if z.maxError == 0 {
			break
		}
		if err := z.confirm(s); err != nil || !s.Missed {
			return s, err
		}
		if s.ByRuns {
			z.maxError *= tighter
		} else {
			z.measured = map[measuredKey]measurement{}
		}
	}
	return s, nil
}

// describe adds the trade-offs and the parts, each found by a sizer of its own.
func (z *sizer) describe(s *Sizing) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	start := func(work func(own *sizer)) {
		own := *z
		group.Go(func() error {
			work(&own)
			return own.err
		})
	}
	var others []Hardware
	for _, fifo := range []int{2, 4, 8, 16, 32, 64, 128} {
		others = append(others, Hardware{s.Access, s.Records, fifo})
	}
	fifos := len(others)
	for _, scale := range []float64{0.25, 0.5, 1, 2, 4, 8} {
		if records := int(scale * float64(s.Records)); z.maxError > 0 && records >= 1 && records <= linecard.MaxRecords {
			others = append(others, Hardware{s.Access, records, s.FIFO})
		}
	}
	found := make([]bool, len(others))
	for i := 0; i < len(others) && !s.ByRuns; i++ {
		start(func(own *sizer) {
			own.quick = true
			others[i], found[i] = own.slowest(others[i])
		})
	}
	parts := memory.Catalogue()
	s.Parts = make([]PartFit, len(parts))
	for i, part := range parts {
		start(func(own *sizer) { s.Parts[i] = own.tryPart(s, part) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	for i, h := range others {
		if found[i] && i < fifos {
			s.ByFIFO = append(s.ByFIFO, h)
		} else if found[i] {
			s.ByRecords = append(s.ByRecords, h)
		}
	}
	rankParts(s.Parts)
	return nil
}

func (z *sizer) check() error {
	p := z.problem
	if err := p.Validate(); err != nil {
		return err
	}
	hasRate, takesRate := p.PPR != 0 || p.ESR != 0, false
	for _, rate := range rates {
		hasRate, takesRate = hasRate || p.Params.Rate(rate) != 0, takesRate || p.Scheme.Uses(rate)
	}
	switch {
	case !(z.maxError >= 0):
		return errors.New("the target error cannot be negative")
	case z.maxError == 0 && z.target.Query:
		return errors.New("a query as the target needs its error, such as --target-error 5%")
	case z.maxError == 0 && !hasRate && takesRate:
		return fmt.Errorf("no target; give a rate of %s, such as --%s 0.05, or --target-error 5%%", p.Scheme.Name, p.Scheme.Params[0])
	case z.maxError == 0:
		return nil
	case z.target.Query && len(p.Queries) == 0:
		return fmt.Errorf("%s answers no query on this traffic, so it cannot be sized by one", p.Scheme.Name)
	case z.target.Query:
		return nil
	}
	seen := p.Traffic.Population(p.Scheme.Sees)
	if p.TargetSize > len(seen.Sizes.Shares) || seen.Sizes.Shares[p.TargetSize-1] == 0 {
		return fmt.Errorf("no flow has %d packets, so there is no relative error at that size", p.TargetSize)
	}
	z.share = seen.Sizes.Shares[p.TargetSize-1]
	if why := p.Scheme.Gaps(p.Params).Sizes; why != "" {
		return fmt.Errorf("%s gives no size distribution to size by (%s); give a rate or a query as the target", p.Scheme.Name, why)
	}
	if !p.Scheme.HasBound() && p.Scheme.RecordBytes == 0 {
		return fmt.Errorf("%s gives no size distribution to size by: it has neither records nor a bound; give a rate as the target", p.Scheme.Name)
	}
	if !p.Scheme.HasBound() && p.Traffic.Steady() {
		return fmt.Errorf("%s has no Cramér-Rao bound, and %s traffic has no flows to measure its error on; give a rate as the target", p.Scheme.Name, p.Traffic.Pattern)
	}
	return nil
}
