package record

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

var verdictFields = []Field{
	fromPlan("verdict", "infeasible, unproven, this-traffic-only or feasible", func(_ out, p *optimizer.Plan) Cell { return Text(p.Grade) }),
	fromPlan("doubt", "why the verdict is unproven", func(_ out, p *optimizer.Plan) Cell { return Text(strings.Join(p.Doubts, "; ")) }),
	fromPlan("binding_stress", "the stress that is nearest to its limit, or furthest past it", func(_ out, p *optimizer.Plan) Cell { return Text(p.Stresses.Binding().Name) }),
	fromPlan("stress_loss", "the highest loss under any stress, at line rate", func(o out, _ *optimizer.Plan) Cell { return Number(o.StressLoss()) }),
	fromPlan("assumes", "what the answer rests on that a real card might not grant", func(o out, _ *optimizer.Plan) Cell { return Text(strings.Join(o.Assumes(), "; ")) }),
	fromPlan("background_load", "the part of worst_case_load that read-out and ageing take", func(_ out, p *optimizer.Plan) Cell { return Number(Busiest(p).Background) }),
	fixed(input("strict", "", func(o out, _ *linecard.Design) Cell { return Bool(o.Strict) })),
}

// StressLoss is the highest loss under any stress.
func (o *Outcome) StressLoss() (most float64) {
	for _, s := range o.Plan.Stresses {
		if s.Measure == "loss" {
			most = max(most, s.Value)
		}
	}
	return most
}

var widthFields = []Field{
	input("dram-width", "bytes", func(_ out, d *linecard.Design) Cell { return burst(d.Card.DRAM, d.Card.DRAMWidth) }),
	input("sram-width", "bytes", func(_ out, d *linecard.Design) Cell { return burst(d.Card.SRAM, d.Card.SRAMWidth) }),
	input("sram-size", "bytes", func(_ out, d *linecard.Design) Cell { return Number(d.Card.SRAMSize).NonZero() }),
	input("key", "", func(_ out, d *linecard.Design) Cell {
		if d.Card.KeyBytes == schemes.IPv6Key {
			return Text("ipv6")
		}
		return Text("ipv4")
	}),
	input("record-bytes", "", func(_ out, d *linecard.Design) Cell {
		return Number(d.Scheme.RecordSize(d.Pipeline().Tasks[0].Config))
	}),
}

func burst(part memory.Part, width hwmodel.Bytes) Cell {
	if part != nil {
		width = memory.Unit{Part: part, Width: width}.BurstBytes()
	}
	return Number(width).NonZero()
}

// Assumes is the plan's list, with what follows from the clock, of which the plan does not know.
func (o *Outcome) Assumes() []string {
	link := o.Card.Link
	link.Load = 1
	if link.Cycles(o.Clock) >= 1 {
		return o.Plan.Assumes
	}
	return append(slices.Clone(o.Plan.Assumes), fmt.Sprintf("more than one packet in each cycle of the %s clock", o.Clock))
}
