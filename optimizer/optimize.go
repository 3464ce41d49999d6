package optimizer

import (
	"context"
	"errors"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/schemes"
)

// Optimize chooses the parameters that the problem leaves unset, and gives the verdict as far as it
// is known without a run. An infeasible design is an answer, not an error.
func Optimize(ctx context.Context, p Problem) (*Plan, error) {
	problems, own := p.wholeCard()
	c, err := solve(ctx, problems)
	if err != nil {
		return nil, err
	}
	return c.plans[own], nil
}

// OptimizeCard is Optimize for all of a card's tasks at once. Each problem is one task, on the same
// link and traffic, whose Card.Sharing names it and its memories.
//
// Rates that are given stay. Where tasks share a memory, their free rates are lowered together from
// what each could have alone, until every task keeps within its own MaxLoss.
func OptimizeCard(ctx context.Context, problems []Problem) ([]*Plan, error) {
	c, err := solve(ctx, problems)
	if err != nil {
		return nil, err
	}
	return c.plans, nil
}

// Share settles the rates of a card's tasks as OptimizeCard does. It returns the problems with each
// other's tasks filled in, for Optimize or Evaluate to judge one by one; each of those calls solves
// the card afresh.
//
// Deprecated: OptimizeCard and EvaluateCard solve the card once.
func Share(ctx context.Context, problems []Problem) ([]Problem, error) {
	if slices.ContainsFunc(problems, func(p Problem) bool { return p.Card.Sharing == nil }) {
		return nil, errNoSharing
	}
	plans, err := OptimizeCard(ctx, problems)
	if err != nil {
		return nil, err
	}
	shared, card := slices.Clone(problems), slices.Clone(problems)
	for n := range shared {
		shared[n].Card.Sharing, shared[n].card, shared[n].place = plans[n].Design.Card.Sharing, card, n
	}
	return shared, nil
}

var errNoSharing = errors.New("each task of a card needs a Card.Sharing")

// wholeCard returns the problems of the card that one is a task of, and its place among them.
func (p Problem) wholeCard() ([]Problem, int) {
	if p.card == nil || p.Card.Sharing == nil {
		return []Problem{p}, 0
	}
	problems := slices.Clone(p.card)
	problems[p.place] = p
	return problems, p.place
}

// WorstLoss returns the share of the selected packets that a design's FIFO loses under the worst
// sequence of the scheme's kinds of packet, taking packets to be selected independently. It is
// calculated for a flat memory. Any other is simulated, finely enough to tell a loss of resolution.
func WorstLoss(ctx context.Context, card linecard.Card, scheme *schemes.Scheme, p schemes.Params, resolution hwmodel.Probability) (hwmodel.Probability, error) {
	problem := NewProblem(card, scheme)
	problem.Params, problem.MaxLoss = p, resolution
	if err := problem.Validate(); err != nil {
		return 0, err
	}
	g, err := newGroup(ctx, []*task{{Problem: problem, fixed: p}}, 0)
	if err != nil {
		return 0, err
	}
	worst := g.chooser.Worst(g.chooser.ManyFlows()...)[g.members()[0]]
	return hwmodel.Probability(worst.Value), g.fault(g.chooser.Card)
}
