package record

import (
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

// underChurn is a figure of the flow table: as executed or, under churn, as calculated.
func underChurn(name, meaning string, executed func(trials) optimizer.Mean, calculated func(*optimizer.Plan) float64) Field {
	return fromPlan(name, meaning, func(o out, p *optimizer.Plan) Cell {
		if o.Verdict != nil {
			return mean(executed(&o.Verdict.Trials)).If(o.Scheme.Keeps(schemes.FlowTable) && !o.Traffic.Steady())
		}
		return Number(calculated(p)).If(p.RecordRate > 0)
	})
}

var cacheFields = []Field{
	underChurn("table_mean", "mean number of records; without execution, as calculated for churn and a table with no bound",
		func(t trials) optimizer.Mean { return t.MeanRecords }, func(p *optimizer.Plan) float64 { return p.Records }),
	underChurn("records_per_s", "records opened in a second of trace time, and so exported; likewise",
		func(t trials) optimizer.Mean { return t.RecordRate }, func(p *optimizer.Plan) float64 { return float64(p.RecordRate) }),
	fromRun("table_evicted", "records that a full table ended early", func(o out, _ run, t trials) Cell { return mean(t.Evicted).If(o.Evict) }),
	fromRun("policed", "lost packets that the policer dropped", func(o out, r run, _ trials) Cell { return Number(r.Policed).If(o.MaxSamples > 0) }),
	fromRun("warm_up_s", "simulated time before elapsed_s, in which churn fills the table", func(_ out, r run, _ trials) Cell { return Number(r.WarmUp.Seconds()).NonZero() }),

	input("packet-rate", "", func(_ out, d *linecard.Design) Cell { return Number(d.Card.Link.PacketRate).NonZero() }),
	input("flow-rate", "", func(_ out, d *linecard.Design) Cell { return Number(d.Traffic.Settled(d.Card.Link).FlowRate) }),
	input("flow-duration", "s", func(_ out, d *linecard.Design) Cell {
		return Number(d.Traffic.Settled(d.Card.Link).FlowDuration.Seconds())
	}),
	input("duration", "s", func(_ out, d *linecard.Design) Cell {
		if !d.Traffic.Churns() {
			return Cell{}
		}
		_, measured := d.Pipeline().Span()
		return Number(measured.Seconds())
	}),
	input("packet-sizes", "", func(o out, _ *linecard.Design) Cell { return Text(o.Given["packet-sizes"]) }),
	input("burst", "", func(o out, _ *linecard.Design) Cell { return Number(o.Traffic.Shape.Burst).NonZero() }),
	input("train", "", func(o out, _ *linecard.Design) Cell { return Number(o.Traffic.Shape.Train).NonZero() }),
	input("active-timeout", "s", func(_ out, d *linecard.Design) Cell { return Number(d.ActiveTimeout.Seconds()).NonZero() }),
	word("when-full"),
	input("max-samples", "", func(_ out, d *linecard.Design) Cell { return Number(d.MaxSamples).NonZero() }),
}

// ageingFields came after release 1.1.
var ageingFields = []Field{
	{Name: "ports", Meaning: "ports of the link, which feed one pipeline", get: func(o *Outcome) Cell { return Number(max(o.Card.Link.Ports, 1)) }},
	input("ageing", "s", func(_ out, d *linecard.Design) Cell { return Number(d.Pipeline().Tasks[0].AgeingPeriod().Seconds()) }),
	word("end-on-fin"),
}
