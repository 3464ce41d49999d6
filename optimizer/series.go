package optimizer

import (
	"context"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/lcsim/lcsim/linecard"
)

// A series is the runs of some tasks together on consecutive seeds, to which more can be added.
// Its lists are by task.
type series struct {
	designs []linecard.Design
	options []linecard.Options // of the first run
	count   int
	first   []*linecard.Result
	sums    []Trials // whose means are not yet taken
	values  samples
}

func newSeries(designs []linecard.Design, options []linecard.Options) *series {
	s := &series{designs: designs, options: options, values: samples{}}
	for _, d := range designs {
		s.sums = append(s.sums, Trials{Answers: make([]AnswerMeans, len(d.Queries))})
	}
	return s
}

// runTo runs seeds until there are so many: in parallel, and a few at a time so that memory stays flat.
func (s *series) runTo(ctx context.Context, count int) error {
	const forEachCore = 8
	cores := runtime.GOMAXPROCS(0)
	for s.count < count {
		runs := make([][]*linecard.Result, min(forEachCore*cores, count-s.count))
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(cores)
		for i := range runs {
			group.Go(func() (err error) {
				runs[i], err = s.run(ctx, s.count+i)
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
		if s.count == 0 {
			s.first = runs[0]
		}
		for _, results := range runs {
			for i, r := range results {
				s.sums[i].add(r, s.designs[i].ErrorSize, s.values)
			}
		}
		s.count += len(runs)
	}
	return nil
}

func (s *series) run(ctx context.Context, trial int) ([]*linecard.Result, error) {
	designs, options := slices.Clone(s.designs), slices.Clone(s.options)
	for i := range designs {
		designs[i].Seed += uint64(trial)
		if trial > 0 {
			options[i] = linecard.Options{TimingOnly: options[i].TimingOnly}
		}
	}
	return linecard.RunTogether(ctx, designs, options)
}

// trials returns one task's means so far.
func (s *series) trials(task int) Trials {
	for mean, values := range s.values {
		*mean = meanOf(values)
	}
	t := s.sums[task]
	t.Count = s.count
	t.Shares, t.Estimates, t.Answers = slices.Clone(t.Shares), slices.Clone(t.Estimates), slices.Clone(t.Answers)
	floats.Scale(1/float64(max(t.TargetTrue.Count, 1)), t.Shares)
	floats.Scale(1/float64(max(t.L2Error.Count, 1)), t.Estimates)
	return t
}
