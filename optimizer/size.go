package optimizer

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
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
	// ByFIFO and ByRecords show the trade-off: the slowest memory for other FIFOs
	// and, with an error target, for other tables.
	ByFIFO, ByRecords []Hardware
	// Parts holds every catalogue part, tried in place of the flat memory.
	Parts []PartFit
}

// PartFit says whether a part meets the target with the proposal's table and FIFO.
type PartFit struct {
	Part     memory.Part
	Shortage string // why not; "" if it does
}

// Size finds the slowest flat memory that meets a target with the problem's FIFO,
// then the smallest table, then the shallowest FIFO. One step less of any of them
// fails.
//
// The target is the rates that the problem gives or, if maxError is above 0, a
// Cramér-Rao standard deviation of at most maxError·θk at the safe rates. Either
// way the worst-case loss and the refusals must be within MaxLoss.
func Size(ctx context.Context, p Problem, maxError float64) (*Sizing, error) {
	z := &sizer{ctx: ctx, problem: p, maxError: maxError}
	if err := z.check(); err != nil {
		return nil, err
	}
	h, err := z.propose()
	if err = errors.Join(z.err, err); err != nil {
		return nil, err
	}
	s := &Sizing{Hardware: h, Step: accessAt(accessIndex(h.Access)+1) - h.Access, TableSized: z.sizesTable(), Problem: z.on(h, memory.Flat(h.Access))}
	if s.Verdict, err = Evaluate(ctx, s.Problem, linecard.Options{Timeline: true}); err != nil {
		return nil, err
	}
	s.Error, _ = z.relativeError(s.Verdict.Bound)

	z.quick = true
	for _, fifo := range []int{2, 4, 8, 16, 32, 64, 128} {
		if other, ok := z.slowest(Hardware{Records: h.Records, FIFO: fifo}); ok {
			s.ByFIFO = append(s.ByFIFO, other)
		}
	}
	for _, scale := range []float64{0.25, 0.5, 1, 2, 4, 8} {
		if records := int(scale * float64(h.Records)); maxError > 0 && records >= 1 && records <= linecard.MaxRecords {
			if other, ok := z.slowest(Hardware{Records: records, FIFO: h.FIFO}); ok {
				s.ByRecords = append(s.ByRecords, other)
			}
		}
	}
	z.quick = false
	for _, part := range memory.Catalogue() {
		s.Parts = append(s.Parts, PartFit{part, z.shortage(z.on(h, part))})
	}
	return s, z.err
}

// accessAt numbers the times of three digits: 1 to 999 ps, then 1.00 ns, 1.01 ns
// and so on.
func accessAt(index int) hwmodel.Time {
	if index < 1000 {
		return hwmodel.Time(index)
	}
	return hwmodel.Time(float64(100+(index-1000)%900) * math.Pow10(1+(index-1000)/900))
}

// slowestAccess is the number of 1 ms.
const slowestAccess = 1000 + 6*900

func accessIndex(t hwmodel.Time) int {
	return leastWhole(1, slowestAccess, func(i int) bool { return accessAt(i) >= t })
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
	case z.maxError == 0 && !hasRate && takesRate:
		return fmt.Errorf("no target; give a rate of %s, such as --%s 0.05, or --target-error 5%%", p.Scheme.Name, p.Scheme.Params[0])
	case z.maxError == 0:
		return nil
	}
	seen := p.Traffic.Population(p.Scheme.Sees)
	if p.TargetSize > len(seen.Sizes.Shares) || seen.Sizes.Shares[p.TargetSize-1] == 0 {
		return fmt.Errorf("no flow has %d packets, so there is no relative error at that size", p.TargetSize)
	}
	z.share = seen.Sizes.Shares[p.TargetSize-1]
	if !p.Scheme.HasBound() {
		return fmt.Errorf("%s has no Cramér-Rao bound to size by; give a rate as the target", p.Scheme.Name)
	}
	return nil
}
