package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

// Schemes in the place of one task of a card file.

// inPlaceOfATask returns a setup for each scheme that can be laid out there. The first warns of any that cannot.
func inPlaceOfATask(loader *settings.Loader, values settings.Values) (setups []*settings.Setup, _ error) {
	names, err := settings.Find("scheme").Expand(cmp.Or(values["scheme"], "all"), loader.OwnNames()...)
	if err != nil {
		return nil, err
	}
	delete(values, "scheme")
	task, err := loader.Build(values)
	switch {
	case err != nil:
		return nil, err
	case values["task"] == "" && len(task.Tasks) > 1:
		return nil, errors.New("compare ranks schemes for one task of the card; name it with --task")
	case task.Scheme.Keeps(schemes.External):
		return nil, fmt.Errorf("the task %s is forwarding, whose place no scheme can take", task.Text("task"))
	}
	var state hwmodel.Bytes
	for _, bytes := range task.Card.StateBytes(task.Scheme, task.Scheme.WithDefaults(task.Params)) {
		state += bytes
	}
	var unfit []error
	for _, name := range names {
		scheme, err := loader.Scheme(name)
		if err != nil {
			return nil, &settings.Error{Flag: "scheme", Value: name, Err: err}
		}
		setup, err := loader.InPlaceOf(values, task, scheme, cmp.Or(task.MemoryBytes, state))
		if err != nil {
			unfit = append(unfit, fmt.Errorf("%s cannot take the task's place: %w", scheme.Name, err))
			continue
		}
		setup.Given["scheme"] = name
		keepOnly(affected(setup), setup)
		setups = append(setups, setup)
	}
	if len(setups) == 0 {
		return nil, unfit[0]
	}
	for _, why := range unfit {
		setups[0].Warnings = append(setups[0].Warnings, why.Error())
	}
	return setups, nil
}

// affected returns a task, and those of its card that it bears on through their memories. A limit on
// cost makes that all of them.
func affected(task *settings.Setup) []*settings.Setup {
	if task.Card.MaxArea > 0 || task.Card.MaxPower > 0 {
		return task.Tasks
	}
	reached := []*settings.Setup{task}
	for range task.Tasks {
		reached = slices.DeleteFunc(slices.Clone(task.Tasks), func(other *settings.Setup) bool {
			//lint:ignore SA1019 it is deprecated for users, and kept for this.
			return !slices.ContainsFunc(reached, func(s *settings.Setup) bool { return s.Pipeline().Tasks[0].Meets(other.Pipeline().Tasks[0]) })
		})
	}
	return reached
}

// keepOnly takes from a task's card all but some tasks, and with them their memories.
func keepOnly(kept []*settings.Setup, task *settings.Setup) {
	usedBy := func(tasks []*settings.Setup, m memory.Unit) bool {
		return slices.ContainsFunc(tasks, func(s *settings.Setup) bool { return s.Pipeline().Tasks[0].Uses(m.Name) })
	}
	memories := slices.DeleteFunc(slices.Clone(task.Card.Sharing.Memories), func(m memory.Unit) bool { return usedBy(task.Tasks, m) && !usedBy(kept, m) })
	for _, s := range kept {
		s.Tasks, s.Card.Sharing.Memories = kept, memories
	}
}

// answerOf executes a setup. It does not run a scheme that is infeasible without a run on a card under
// churn, where that may be too long to run at all, nor a swamped one of which only the reason is shown.
func answerOf(ctx context.Context, s *settings.Setup, shown Shown) (*record.Outcome, error) {
	churningCard := s.Tasks != nil && s.Traffic.Churns()
	if churningCard || shown == Ranking && swamped(s) {
		planned, err := record.Answer(ctx, s, false, linecard.Options{})
		if err != nil {
			return nil, err
		}
		if planned.Plan.CardGrade == optimizer.Infeasible {
			return withOthers(planned), nil
		}
	}
	executed, err := record.Answer(ctx, s, true, linecard.Options{})
	if err != nil {
		return nil, err
	}
	return withOthers(executed), nil
}

// swamped reports whether a scheme has a job for every packet at any rates, and no memory as fast as the link.
// It decides no verdict, but only that a plan is worth making first: a scheme that passes is planned twice.
func swamped(s *settings.Setup) bool {
	p := s.Pipeline()
	d, _ := s.Scheme.Declaration(p.Tasks[0].Config) // the setup has been validated
	everyPacket := slices.ContainsFunc(d.Stresses, func(stress schemes.Stress) bool { return stress.Selected() >= 1 })
	mayKeepUp := slices.ContainsFunc(p.Memories, func(m memory.Unit) bool { return m.FlatBurst() <= p.Link.Slot() })
	return everyPacket && !mayKeepUp && s.Policy != optimizer.Traffic
}

// withOthers returns a task's outcome with the verdict of the task that fares worst beside it, and
// the reasons for that. A scheme is of no use if it holds at the cost of forwarding.
func withOthers(o *record.Outcome) *record.Outcome {
	if o.Plan.Grade == o.Plan.CardGrade {
		return o
	}
	worst := o.Whole[slices.IndexFunc(o.Whole, func(task *record.Outcome) bool { return task.Plan.Grade == o.Plan.CardGrade })]
	prefix := "for the task " + worst.TaskName() + ", "
	named := func(faults optimizer.Faults) (all optimizer.Faults) {
		for _, f := range faults {
			f.Problem = prefix + f.Problem
			all = append(all, f)
		}
		return all
	}
	plan := *o.Plan
	plan.Grade, plan.Passes, plan.Doubts = worst.Plan.Grade, worst.Plan.Passes, nil
	plan.Why, plan.Beware = named(worst.Plan.Why), named(worst.Plan.Beware)
	for _, doubt := range worst.Plan.Doubts {
		plan.Doubts = append(plan.Doubts, prefix+doubt)
	}
	graded := &record.Outcome{Setup: o.Setup, Plan: &plan, Whole: o.Whole}
	if o.Verdict != nil {
		verdict := *o.Verdict
		verdict.Plan, verdict.Reasons, graded.Verdict = &plan, plan.Why, &verdict
	}
	return graded
}
