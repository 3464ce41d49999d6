package record

import (
	"cmp"
	"slices"

	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

func fromPlan(name, meaning string, get func(*Outcome, *optimizer.Plan) Cell) Field {
	return Field{Name: name, Meaning: meaning, get: func(o *Outcome) Cell {
		if o.Plan == nil {
			return Cell{}
		}
		return get(o, o.Plan)
	}}
}

// PacketRate names the rate that a scheme's pp fields hold: the one that time limits.
func PacketRate(s *schemes.Scheme) schemes.Param {
	for _, rate := range []schemes.Param{schemes.PBase, schemes.PStart} {
		if s.Uses(rate) {
			return rate
		}
	}
	return schemes.PP
}

func pp(s *schemes.Scheme, p schemes.Params) Cell { return Rate(p.Rate(PacketRate(s))) }

// Busiest returns the memory with the highest worst-case load.
func Busiest(p *optimizer.Plan) optimizer.MemoryPlan {
	return slices.MaxFunc(p.Memories, func(a, b optimizer.MemoryPlan) int { return cmp.Compare(a.Load, b.Load) })
}

func binding(o *Outcome, p *optimizer.Plan) Cell {
	pf, pp := p.Chosen.Binding(schemes.PF), p.Chosen.Binding(PacketRate(o.Scheme))
	if pf != "" && pp != "" && pf != pp {
		return Text("pf:" + pf + " pp:" + pp)
	}
	return Text(cmp.Or(pf, pp))
}

var planFields = []Field{
	fromPlan("feasible", "within budget, and within max_loss when executed; without execution, false or empty", func(o *Outcome, p *optimizer.Plan) Cell {
		failed := len(o.Reasons()) > 0 && p.Grade != optimizer.ThisTrafficOnly
		return Bool(!failed).If(failed || o.Verdict != nil)
	}),
	fromPlan("within_budget", "the rates obey the closed-form limits, the state fits the part, and no cost is past its limit", func(_ *Outcome, p *optimizer.Plan) Cell {
		return Bool(p.WithinBudget())
	}),
	fromPlan("reason", "why the design is infeasible, and what would fix it", func(o *Outcome, _ *optimizer.Plan) Cell {
		return Text(o.Reasons().String())
	}),
	fromPlan("rank", "place in a comparison, from 1", func(o *Outcome, _ *optimizer.Plan) Cell { return Number(o.Rank).NonZero() }),

	fromPlan("link_bps", "the link's rate; with POS, its payload rate", func(o *Outcome, _ *optimizer.Plan) Cell { return Number(o.Card.Link.Rate) }),
	fromPlan("slot_ns", "time between smallest packets at the given load; at a load of 1, the slot", func(o *Outcome, _ *optimizer.Plan) Cell { return Number(o.Card.Link.SlotNanoseconds()) }),
	fromPlan("cycles_per_slot", "that time in clock cycles", func(o *Outcome, _ *optimizer.Plan) Cell { return Number(o.Card.Link.Cycles(o.Clock)) }),
	fromPlan("access_ns", "one access with overhead, to the memory that packets meet first; for a part, an unloaded read", func(o *Outcome, p *optimizer.Plan) Cell {
		return Number((p.Memories[0].Part.Spec().Access + o.Card.Overhead).Nanoseconds())
	}),

	fromPlan("pf_hat", "limit on the flow rate", func(_ *Outcome, p *optimizer.Plan) Cell { return Rate(p.Limit.PF) }),
	fromPlan("pp_hat", "limit on the packet rate: pp, or else pbase, or else pstart", func(o *Outcome, p *optimizer.Plan) Cell { return pp(o.Scheme, p.Limit.Params) }),
	fromPlan("pf_safe", "safe flow rate; empty if no rates are known to be safe", func(_ *Outcome, p *optimizer.Plan) Cell { return Rate(p.Safe.PF).If(p.HasSafe) }),
	fromPlan("pp_safe", "safe packet rate; empty if no rates are known to be safe", func(o *Outcome, p *optimizer.Plan) Cell { return pp(o.Scheme, p.Safe.Params).If(p.HasSafe) }),
	param(schemes.PF),
	always("pp", "", func(_ *Outcome, d *linecard.Design) Cell { return pp(d.Scheme, d.Params) }),
	fromPlan("binding", "what holds the rates in use: time, table, policer, alpha, adaptation, none, given or normalized; pf:… pp:… if they differ", binding),
	fromPlan("safe_method", "how the rates and worst-case losses were found: calculated or executed", func(_ *Outcome, p *optimizer.Plan) Cell {
		if p.Evidence > 0 {
			return Text("executed")
		}
		return Text("calculated")
	}),
	fromPlan("loss_evidence", "if executed, the least loss that those runs would have shown", func(_ *Outcome, p *optimizer.Plan) Cell { return Number(p.Evidence).NonZero() }),
	fromPlan("mean_ppr", "share of the packets that are processed at those rates", func(o *Outcome, p *optimizer.Plan) Cell {
		ppr, _, ok := o.Scheme.PacketRates(p.Chosen.Params, o.Traffic.Sizes)
		return Number(ppr).If(ok)
	}),
	fromPlan("mean_esr", "share of the packets that reach a record or counter", func(o *Outcome, p *optimizer.Plan) Cell {
		_, esr, ok := o.Scheme.PacketRates(p.Chosen.Params, o.Traffic.Sizes)
		return Number(esr).If(ok)
	}),
	fromPlan("alpha", "flows per counter, before sampling", func(_ *Outcome, p *optimizer.Plan) Cell { return Number(p.Alpha).NonZero() }),
	fromPlan("alpha_star", "the load per counter that is best for the target size", func(_ *Outcome, p *optimizer.Plan) Cell { return Number(p.AlphaStar).NonZero() }),
	fromPlan("cap_cost", "OFSS's variance at the pf in use, over that at α*", func(_ *Outcome, p *optimizer.Plan) Cell { return Number(p.CapCost).NonZero() }),

	fromPlan("worst_case_load", "mean load of the busiest memory under worst-case traffic", func(_ *Outcome, p *optimizer.Plan) Cell { return Number(Busiest(p).Load) }),
	fromPlan("binding_timing", "the timing that limits that memory", func(_ *Outcome, p *optimizer.Plan) Cell { return Text(Busiest(p).Binding) }),
	fromPlan("worst_case_loss", "FIFO loss under worst-case traffic; for selection by hash, when every packet is selected", func(_ *Outcome, p *optimizer.Plan) Cell { return Number(p.WorstLoss) }),
	fromPlan("worst_mix_loss", "FIFO loss under the worst mix or alternation of SYN and other packets, which the safe rates allow for", func(_ *Outcome, p *optimizer.Plan) Cell { return Number(p.MixLoss) }),
	fromPlan("single_flow_loss", "FIFO loss under one tracked flow at line rate", func(_ *Outcome, p *optimizer.Plan) Cell { return Number(p.SingleFlowLoss) }),
	fromPlan("expected_refusal", "mean share of the flows that need a record which the table refuses", func(o *Outcome, p *optimizer.Plan) Cell {
		return Number(p.Refusal).If(o.Scheme.Keeps(schemes.FlowTable) && !o.Adapts() && !o.Evict)
	}),
	fromPlan("sram_bytes", "records and counters in SRAM", func(_ *Outcome, p *optimizer.Plan) Cell { return stateBytes(p, true) }),
	fromPlan("dram_bytes", "records and counters in DRAM, without step counts", func(_ *Outcome, p *optimizer.Plan) Cell { return stateBytes(p, false) }),
}

func stateBytes(p *optimizer.Plan, sram bool) Cell {
	for _, m := range p.Memories {
		if m.SRAM == sram {
			return Number(m.Bytes)
		}
	}
	return Cell{}
}
