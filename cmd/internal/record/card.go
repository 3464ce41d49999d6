package record

import (
	"cmp"
	"context"
	"slices"

	"github.com/lcsim/lcsim/cmd/internal/footprint"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
)

// Answer optimizes a setup with any other tasks on its card and, with execute, runs them. The
// options apply to the setup's own task, but all keep a timeline if it does.
func Answer(ctx context.Context, s *settings.Setup, execute bool, o linecard.Options) (*Outcome, error) {
	tasks := s.Tasks
	if tasks == nil {
		tasks = []*settings.Setup{s}
	}
	release, err := footprint.Reserve(ctx, s, execute)
	if err != nil {
		return nil, err
	}
	defer release()
	own := slices.Index(tasks, s)
	problems, options := make([]optimizer.Problem, len(tasks)), make([]linecard.Options, len(tasks))
	for n, task := range tasks {
		task.Analytic = s.Analytic
		problems[n], options[n] = task.Problem, linecard.Options{Timeline: o.Timeline, TimingOnly: o.TimingOnly}
	}
	options[own] = o
	outcomes, err := answerAll(ctx, problems, execute, options)
	if err != nil {
		return nil, err
	}
	for n, each := range outcomes {
		each.Setup = tasks[n]
		if s.Tasks != nil {
			each.Whole = outcomes
		}
	}
	return outcomes[own], nil
}

func answerAll(ctx context.Context, problems []optimizer.Problem, execute bool, options []linecard.Options) (outcomes []*Outcome, _ error) {
	if execute {
		verdicts, err := optimizer.EvaluateCard(ctx, problems, options)
		for _, v := range verdicts {
			outcomes = append(outcomes, &Outcome{Plan: v.Plan, Verdict: v})
		}
		return outcomes, err
	}
	plans, err := optimizer.OptimizeCard(ctx, problems)
	for _, plan := range plans {
		outcomes = append(outcomes, &Outcome{Plan: plan})
	}
	return outcomes, err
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
func (o *Outcome) CardGrade() optimizer.Grade { return o.Plan.CardGrade }

var cardFields = []Field{
	typed("task"),
	fromPlan("card_verdict", "the worst verdict of any task on the card", func(o out, _ *optimizer.Plan) Cell { return Text(o.CardGrade()) }),
	typed("card"), typed("set"),
	input("other-load", "", func(o out, _ *linecard.Design) Cell { return Number(o.OtherLoad).NonZero() }),
	input("reads", "", func(_ out, d *linecard.Design) Cell { return Number(d.Params.Reads).NonZero() }),
}
