package optimizer

import (
	"context"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/schemes"
)

// WorstLoss returns the share of the selected packets that a design's FIFO loses
// under the worst mix of the scheme's paths, taking packets to be selected
// independently. It is calculated for a flat memory. Any other is run, for long
// enough to show a loss of resolution.
func WorstLoss(ctx context.Context, card linecard.Card, scheme *schemes.Scheme, p schemes.Params, resolution hwmodel.Probability) (hwmodel.Probability, error) {
	problem := NewProblem(card, scheme)
	problem.Params, problem.MaxLoss = p, resolution
	if err := problem.Validate(); err != nil {
		return 0, err
	}
	return hwmodel.Probability(newTiming(ctx, problem).worstLoss(p)), ctx.Err()
}
