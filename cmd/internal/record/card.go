package record

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
)

// answerCard answers every task of a card, and returns the outcome of the given one.
// The options apply to that, but all keep a timeline if it does.
func answerCard(ctx context.Context, s *settings.Setup, execute bool, o linecard.Options) (*Outcome, error) {
	for _, task := range s.Tasks {
		task.Analytic = s.Analytic
	}
	problems, err := optimizer.Share(ctx, s.Problems())
	if err != nil {
		return nil, err
	}
	outcomes := make([]*Outcome, len(problems))
	group, ctx := errgroup.WithContext(ctx)
	for n, task := range s.Tasks {
		options := linecard.Options{Timeline: o.Timeline, TimingOnly: o.TimingOnly}
		if task == s {
			options = o
		}
		group.Go(func() (err error) {
			task.Problem = problems[n]
			if outcomes[n], err = answerOne(ctx, task, execute, options); err != nil {
				return fmt.Errorf("task %s: %w", task.Text("task"), err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for _, each := range outcomes {
		each.Whole = outcomes
	}
	return outcomes[slices.Index(s.Tasks, s)], nil
}

// All returns the outcomes of every task on the card.
func (o *Outcome) All() []*Outcome {
	if o.Whole == nil {
		return []*Outcome{o}
	}
	return o.Whole
}

// TaskName is the task's name in its card file, or else its scheme's.
func (o *Outcome) TaskName() string { return cmp.Or(o.Given["task"], o.Scheme.Name) }

// CardGrade is the worst verdict of any task.
func (o *Outcome) CardGrade() optimizer.Grade {
	for _, grade := range []optimizer.Grade{optimizer.Infeasible, optimizer.Unproven, optimizer.ThisTrafficOnly} {
		if slices.ContainsFunc(o.All(), func(each *Outcome) bool { return each.Plan.Grade == grade }) {
			return grade
		}
	}
	return optimizer.Feasible
}

var cardFields = []Field{
	typed("task"),
	fromPlan("card_verdict", "the worst verdict of any task on the card", func(o out, _ *optimizer.Plan) Cell { return Text(o.CardGrade()) }),
	typed("card"), typed("set"),
	input("other-load", "", func(o out, _ *linecard.Design) Cell { return Number(o.OtherLoad).NonZero() }),
	input("reads", "", func(_ out, d *linecard.Design) Cell { return Number(d.Params.Reads).NonZero() }),
}
