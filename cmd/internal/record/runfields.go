package record

import (
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

func fromRun(name, meaning string, get func(*Outcome, *linecard.Result, *optimizer.Trials) Cell) Field {
	return Field{Name: name, Meaning: meaning, get: func(o *Outcome) Cell {
		if o.Verdict == nil {
			return Cell{}
		}
		return get(o, o.Verdict.Run, &o.Verdict.Trials)
	}}
}

// The parameters that the getters below take.
type (
	out    = *Outcome
	run    = *linecard.Result
	trials = *optimizer.Trials
)

func mean(m optimizer.Mean) Cell   { return Number(m.Value).If(m.Count > 0) }
func margin(m optimizer.Mean) Cell { return Number(m.Margin).If(m.Count > 1) }

func export(name, meaning string, get func(*linecard.ExportResult) Cell) Field {
	return fromRun(name, meaning, func(_ out, r run, _ trials) Cell {
		if r.Export == nil {
			return Cell{}
		}
		return get(r.Export)
	})
}

var runFields = []Field{
	always("packets", "", func(o out, d *linecard.Design) Cell {
		if o.Verdict != nil {
			return mean(o.Verdict.Trials.Packets)
		}
		return Number(d.Traffic.Packets).NonZero()
	}),
	fromRun("selected", "packets that became jobs", func(_ out, _ run, t trials) Cell { return mean(t.Selected) }),
	fromRun("lost", "selected packets that found a FIFO full", func(_ out, _ run, t trials) Cell { return mean(t.Lost) }),
	fromRun("loss", "lost / selected", func(_ out, _ run, t trials) Cell { return Number(t.Lost.Value / max(t.Selected.Value, 1e-9)) }),
	fromRun("loss_ci", "half-width of its 95% confidence interval over trials, as in each _ci field", func(_ out, _ run, t trials) Cell { return margin(t.Loss) }),
	fromRun("utilization", "busy share of the busiest memory; for a part, of the jobs that it can have under way", func(_ out, _ run, t trials) Cell { return Number(t.Utilization) }),
	fromRun("accesses_per_s", "that memory's bursts", func(_ out, r run, _ trials) Cell { return Number(r.Busiest().Accesses) }),
	fromRun("fifo_peak", "the most jobs that waited", func(_ out, _ run, t trials) Cell { return Number(t.FIFOPeak) }),
	fromRun("latency_p50_ns", "median time from arrival to the end of the job", func(_ out, r run, _ trials) Cell { return Number(r.Latency.P50.Nanoseconds()).If(r.Served > 0) }),
	fromRun("latency_p99_ns", "its 99th percentile", func(_ out, r run, _ trials) Cell { return Number(r.Latency.P99.Nanoseconds()).If(r.Served > 0) }),
	fromRun("latency_p999_ns", "its 99.9th percentile", func(_ out, r run, _ trials) Cell { return Number(r.Latency.P999.Nanoseconds()).If(r.Served > 0) }),
	fromRun("latency_max_ns", "its maximum", func(_ out, r run, _ trials) Cell { return Number(r.Latency.Max.Nanoseconds()).If(r.Served > 0) }),
	fromRun("elapsed_s", "simulated time", func(_ out, r run, _ trials) Cell { return Number(r.Elapsed.Seconds()) }),
	fromRun("intervals", "measurement intervals that had packets", func(_ out, r run, _ trials) Cell { return Number(r.Intervals) }),
	fromRun("table_peak", "the most records held", func(o out, _ run, t trials) Cell { return Number(t.TablePeak).If(o.Scheme.RecordBytes > 0) }),
	fromRun("table_refused", "flows that a full table turned away", func(o out, _ run, t trials) Cell { return mean(t.Refused).If(o.Scheme.RecordBytes > 0) }),
	fromRun("counters_used", "counters above 0", func(o out, _ run, t trials) Cell { return Number(t.TablePeak).If(o.Scheme.RecordBytes == 0) }),
	fromRun("counters_saturated", "counters that reached their largest value", func(o out, r run, _ trials) Cell { return Number(r.Table.Saturated).If(o.Scheme.Keeps(schemes.Array)) }),
	fromRun("counter_overflows", "lost packets whose hybrid counter could not carry", func(o out, r run, _ trials) Cell { return Number(r.Overflows).If(o.Card.State == linecard.Hybrid) }),
	fromRun("coalesced", "packets that the coalescing cache absorbed", func(o out, r run, _ trials) Cell { return Number(r.Coalesced).If(o.Card.Coalesce > 0) }),

	fromRun("adaptations", "times that the rate fell", func(o out, _ run, t trials) Cell { return mean(t.Adaptations).If(o.Adapts()) }),
	fromRun("adaptation_ns", "time during which a scan was under way", func(o out, r run, _ trials) Cell { return Number(r.AdaptationTime.Nanoseconds()).If(o.Adapts()) }),
	fromRun("adaptation_lost", "packets lost in that time", func(o out, r run, _ trials) Cell { return Number(r.AdaptationLost).If(o.Adapts()) }),
	fromRun("final_rate", "the sampling rate at the end", func(_ out, r run, _ trials) Cell { return Number(r.Table.Rate).NonZero() }),
	fromRun("step_count_bytes", "the most memory that step counts took", func(o out, r run, _ trials) Cell { return Number(r.Table.StepBytes).If(o.Scheme.Keeps(schemes.Log)) }),

	export("export_offered", "records that reached the export stage", func(x *linecard.ExportResult) Cell { return Number(x.Offered) }),
	export("export_records", "records that it sent", func(x *linecard.ExportResult) Cell { return Number(x.Exported) }),
	export("export_threshold", "its last threshold: in bytes, or packets if the scheme gives no bytes", func(x *linecard.ExportResult) Cell { return Number(x.Threshold) }),
	export("export_peak_load", "the highest volume of a window, over its target", func(x *linecard.ExportResult) Cell { return Number(x.PeakLoad) }),
	export("export_std_error", "estimated relative standard error that it adds to the total; conservative unless independent", func(x *linecard.ExportResult) Cell { return Number(x.StdError) }),
	export("export_error", "relative error that it did add", func(x *linecard.ExportResult) Cell { return Number(x.Error) }),
}
