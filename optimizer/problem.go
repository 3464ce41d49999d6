package optimizer

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A Policy picks the operating point for the parameters that are not given.
type Policy string

// The policies.
const (
	// Limit runs at the closed-form limits, p̂f and p̂p.
	Limit Policy = "limit"
	// Safe runs at the highest rates whose worst-case loss is within MaxLoss.
	Safe Policy = "safe"
	// Traffic runs at the most accurate rates that meet MaxLoss when executed on
	// the given traffic. They may pass the limits, and fail on other traffic.
	Traffic Policy = "traffic"
)

// MaxTrials is the most seeds that Evaluate runs.
const MaxTrials = 1_000_000

// A Problem is a design whose unset parameters are to be chosen. Start from NewProblem.
type Problem struct {
	linecard.Design
	Policy Policy
	// MaxLoss bounds both the share of selected packets that the FIFO loses and
	// the share of flows that the table refuses.
	MaxLoss hwmodel.Probability
	// TargetSize is the k whose θk the bound and α* are for.
	TargetSize int
	// PPR or ESR, if set, fixes the scheme's mean sampling rate; see
	// schemes.Scheme.PacketRates.
	PPR, ESR hwmodel.Probability
	// MemoryBytes, if set, replaces Tmax and Counters by as many as fit in it.
	MemoryBytes hwmodel.Bytes
	// Trials is the number of consecutive seeds that Evaluate runs.
	Trials int
	// Analytic forbids running the traffic. Safe rates that no calculation
	// shows to hold on it then go unconfirmed.
	Analytic bool
	// Strict makes the safe rates hold under every stress, and not only under
	// those of many flows at the link's given load.
	Strict bool
	// Stress, if set, gives Worst traffic the shape of that stress, as it is
	// hardest on the chosen rates: Alternation, HotFlows or Trains.
	Stress string
	// OtherLoad, if set, puts lookups beside the task that take this share of what
	// its memory sustains: of the DRAM, if it uses two.
	OtherLoad hwmodel.Probability

	// Share notes the problems of the whole card, and this one's place among them.
	card  []Problem
	place int
}

// The stresses that can be run as traffic, beside workloads.Worst and SYNFlood.
const (
	Alternation = offer.Alternation
	HotFlows    = offer.HotFlows
	Trains      = offer.Trains
)

// NewProblem returns the problem with the command line's defaults: safe rates
// for a loss of 1e-6, on a mix of a million flows of Pareto 1.1 sizes.
func NewProblem(card linecard.Card, scheme *schemes.Scheme) Problem {
	sizes, _ := workloads.ParseSizes("pareto:1.1", 0) // a constant that parses
	return Problem{
		Design: linecard.Design{
			Card: card, Scheme: scheme, Seed: 1,
			Traffic: workloads.Traffic{Pattern: workloads.Mix, Flows: 1e6, Sizes: sizes},
		},
		Policy: Safe, MaxLoss: 1e-6, TargetSize: 1, Trials: 1,
	}
}

// Validate reports a problem whose parts are invalid or do not go together.
func (p Problem) Validate() error {
	if err := p.Design.Validate(); err != nil {
		return err
	}
	switch {
	case p.Policy != Limit && p.Policy != Safe && p.Policy != Traffic:
		return fmt.Errorf("unknown policy %q", p.Policy)
	case !(p.MaxLoss >= 1e-15 && p.MaxLoss < 1):
		return errors.New("max-loss must be from 1e-15 to below 1")
	case p.TargetSize < 1:
		return errors.New("target-size must be at least 1")
	case p.Trials < 1 || p.Trials > MaxTrials:
		return fmt.Errorf("trials must be from 1 to %d", MaxTrials)
	case p.PPR != 0 && p.ESR != 0:
		return errors.New("ppr and esr each fix the sampling rate; give one")
	case p.Analytic && p.Policy == Traffic:
		return errors.New("the traffic policy finds its rates by execution, so it cannot be analytic")
	case p.Stress != "" && (p.Traffic.Pattern != workloads.Worst || !slices.Contains([]string{Alternation, HotFlows, Trains}, p.Stress)):
		return fmt.Errorf("the stress %q cannot be run as %s traffic", p.Stress, p.Traffic.Pattern)
	case p.Strict && p.Policy == Traffic:
		return errors.New("strict rates hold on any traffic, and the traffic policy's on the given one; choose one")
	case !(p.OtherLoad >= 0 && p.OtherLoad < 1):
		return errors.New("other-load must be below 100%")
	case p.OtherLoad > 0 && p.Card.Sharing != nil:
		return errors.New("other-load is for one task; give a card a task of lookups")
	case p.Analytic && p.Trials > 1:
		return errors.New("trials are executions, so they cannot be analytic")
	}
	return nil
}
