package optimizer

import (
	"cmp"
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
	"github.com/lcsim/lcsim/optimizer/internal/search"
)

// PartFit says whether a part runs the proposal's rates, with its table and FIFO.
type PartFit struct {
	Part     memory.Part
	Shortage string // why one copy does not; "" if it does
	// Margin is the rate of jobs that one copy sustains, over the most that those rates bring.
	Margin float64
	// Copies is the fewest that do, or 0 if no number does. Power is theirs under the costliest
	// stress, and OverBudget says that it is not shown to be within the card's MaxPower.
	Copies     int
	Power      hwmodel.Figure[hwmodel.Power]
	OverBudget bool
}

func rankParts(parts []PartFit) {
	slices.SortStableFunc(parts, func(a, b PartFit) int {
		return cmp.Or(min(len(a.Shortage), 1)-min(len(b.Shortage), 1), cmp.Compare(b.Margin, a.Margin))
	})
}

// tryPart puts a part in place of the proposal's flat memory, at the proposal's rates.
func (z *sizer) tryPart(proposal *Sizing, part memory.Part) PartFit {
	z.aims = []*aim{{}}
	fit, g := PartFit{Part: part}, z.onCopies(proposal, part, 1)
	if g == nil {
		return fit
	}
	fit.Margin, fit.Copies = 1/g.chooser.At(g.choice.Points).AtUsualShares().HighestLoad(), 1
	if short := z.shortageOf(g); short != nil {
		fit.Shortage, fit.Copies = short.why, z.fewestCopies(proposal, part, fit.Margin)
		g = z.onCopies(proposal, part, fit.Copies)
	}
	if g == nil {
		return fit
	}
	costing, err := newCosting(g)
	if err != nil {
		z.err = err
		return fit
	}
	fit.Power = costing.bill.Power()
	fit.OverBudget = !judge.Checks(slices.Values(judge.Costs(costing.bill, 0, proposal.Problem.Card.MaxPower))).Hold()
	return fit
}

// onCopies returns the proposal on so many copies of a part, or nil if there is no such memory.
func (z *sizer) onCopies(proposal *Sizing, part memory.Part, count int) *group {
	several, err := memory.Copies(part, count)
	if err != nil {
		return nil
	}
	p := onPart(proposal.Problem, several)
	p.PPR, p.ESR = 0, 0
	for _, rate := range rates {
		p.Params = p.Params.With(rate, proposal.Verdict.Chosen.Rate(rate))
	}
	groups := z.settle([]Problem{p})
	if len(groups) == 0 {
		return nil
	}
	return groups[0]
}

// fewestCopies is for a part of which one is too few. The search starts where the mean load fits.
func (z *sizer) fewestCopies(proposal *Sizing, part memory.Part, margin float64) int {
	qualifies := func(count int) bool {
		g := z.onCopies(proposal, part, count)
		return g != nil && z.shortageOf(g) == nil
	}
	tooFew := int(min(max(1, math.Floor(1/margin)), memory.MaxCopies))
	failed, passed, found := search.Spread(tooFew, 1, memory.MaxCopies, qualifies)
	if !found {
		return 0
	}
	return search.LeastWhole(failed+1, passed, qualifies)
}
