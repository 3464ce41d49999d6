package optimizer

import (
	"cmp"
	"slices"

	"github.com/lcsim/lcsim/memory"
)

// PartFit says whether a part runs the proposal's rates, with its table and FIFO.
type PartFit struct {
	Part     memory.Part
	Shortage string // why not; "" if it does
	// Margin is the rate of jobs that the part sustains, over the most that those rates bring.
	Margin float64
}

func rankParts(parts []PartFit) {
	slices.SortStableFunc(parts, func(a, b PartFit) int {
		return cmp.Or(min(len(a.Shortage), 1)-min(len(b.Shortage), 1), cmp.Compare(b.Margin, a.Margin))
	})
}

// tryPart puts a part in place of the proposal's flat memory, at the proposal's rates.
func (z *sizer) tryPart(proposal *Sizing, part memory.Part) PartFit {
	p, fit := onPart(proposal.Problem, part), PartFit{Part: part}
	p.PPR, p.ESR, z.aims = 0, 0, []*aim{{}}
	for _, rate := range rates {
		p.Params = p.Params.With(rate, proposal.Verdict.Chosen.Rate(rate))
	}
	for _, g := range z.settle([]Problem{p}) {
		j := g.chooser.At(g.choice.Points)
		fit.Margin = 1 / j.AtUsualShares().HighestLoad()
		if short := z.shortageOf(g); short != nil {
			fit.Shortage = short.why
		}
	}
	return fit
}
