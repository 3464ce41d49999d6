package optimizer

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// assess fills in what holds at the chosen point.
func (s *solver) assess() {
	plan, p := &s.plan, s.plan.Chosen.Params
	sizes := s.Card.StateBytes(s.Scheme, p)
	for k, m := range s.time.memories {
		use := MemoryPlan{Memory: m, Bytes: sizes[k]}
		use.Load, use.Binding = s.time.worstLoad(k, p)
		plan.Memories = append(plan.Memories, use)
		if spec := m.Part.Spec(); spec.Kind != memory.KindFlat {
			s.executed(int64(s.time.proof()))
		}
	}
	// One selected flow brings a hash-selected scheme every packet.
	exposed := p
	if s.Scheme.ByHash {
		exposed.PF = 1
	}
	plan.SingleFlowLoss = hwmodel.Probability(s.time.singleFlowLoss(exposed))
	plan.WorstLoss = hwmodel.Probability(s.time.pureLoss(exposed, 0))
	if len(s.time.shares(0, exposed)) > 1 {
		plan.WorstLoss = max(plan.WorstLoss, hwmodel.Probability(s.time.pureLoss(exposed, 1)))
	}
	if s.Scheme.ByHash {
		plan.WorstLoss = max(plan.WorstLoss, plan.SingleFlowLoss)
	}
	plan.MixLoss = max(plan.WorstLoss, hwmodel.Probability(s.time.worstLoss(exposed)))
	if plan.Records = s.table.mean(p); !s.Scheme.Adaptive {
		plan.Refusal = hwmodel.Probability(s.table.refusal(p))
	}
	if plan.Faults = s.budgetFaults(plan.Chosen); plan.WithinBudget() {
		plan.Risks = s.risks(plan.Chosen)
	}
	plan.Bound = s.bound(p)
	if s.Scheme.BestLoad != nil && plan.Bound.Missing == "" {
		plan.CapCost = 1
		if p.PF != s.bestRate {
			plan.CapCost = 0
			if best := s.bound(p.With(schemes.PF, s.bestRate)); best.Variance > 0 {
				plan.CapCost = plan.Bound.Variance / best.Variance
			}
		}
	}
	s.cautions()
}
