package main

import (
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/lcsim/lcsim/cmd/internal/record"
)

const (
	fisherPaper    = "Tune and Veitch 2011"
	ofssPaper      = "Tune and Veitch 2014"
	stepPaper      = "Cohen et al."
	thresholdPaper = "threshold sampling of flow records"
)

// A figure is a number that a paper prints, and how lcsim arrives at it.
type figure struct {
	paper, name string
	printed     float64
	flags       string
	execute     bool
	get         func(*record.Outcome) float64
	note        string
}

func field(name string) func(*record.Outcome) float64 {
	return func(o *record.Outcome) float64 { return number(o.Row(), name) }
}

func figures() []figure {
	const (
		five    = " --sram 1ns --sizes 0.22;0.21;0.2;0.19;0.18"
		uniform = " --sram 1ns --sizes uniform:50"
		ofss    = "--scheme ofss --sram 2ns --flows 1e7 --sizes "
	)
	list := []figure{
		{fisherPaper, "§VI, OC-192: limit on pf", 0.1, "--link oc192 --overhead 100ns", analytic, field("pf_hat"), ""},
		{fisherPaper, "§VI, OC-192: limit on pp", 0.08, "--link oc192 --overhead 100ns", analytic, field("pp_hat"), ""},
		{fisherPaper, "§VI, OC-768: limit on pf", 0.01, "--overhead 100ns --tmax 1e4", analytic, field("pf_hat"), ""},
		{fisherPaper, "§VI, OC-768: limit on pp", 0.02, "--overhead 100ns --tmax 1e4", analytic, field("pp_hat"), ""},
		{fisherPaper, "§VI, OC-768 with SRAM: limit on pp", 0.8, "--sram 5ns --tmax 1e4", analytic, field("pp_hat"), ""},
		{fisherPaper, "§IV: mean of the five sizes", 2.90, five, analytic, field("mean_flow_size"), "the last share is printed as 0.08; only 0.18 sums to 1"},
		{fisherPaper, "§IV: SH's pp at PPR 0.005", 0.0021845, "--scheme sh --ppr 0.005" + five, analytic, field("pp"), "the root of the paper's own Table I differs in the fifth digit"},
		{fisherPaper, "Figure 3: DS's pp at pf 0.001 and PPR 0.005", 0.0443, "--pf 0.001 --ppr 0.005" + five, analytic, field("pp"), "the printed pair does not satisfy Table I, which lcsim follows"},
		{ofssPaper, "Figure 1: α* for uniform sizes", 0.9998, ofss + "uniform:50", analytic, field("alpha_star"), ""},
		{ofssPaper, "Figure 2a: α* for TG(50, 1000)", 0.9529, ofss + "tg:50:1000", analytic, field("alpha_star"), ""},
		{ofssPaper, "Figure 2b: α* for TG(1000, 1000)", 0.9529, ofss + "tg:1000:1000", analytic, field("alpha_star"), "the legend repeats that of Figure 2a"},
		{ofssPaper, "Figure 1a: OFSS's pf at α = 1.1", 0.9089, "--scheme ofss --flows 110000" + uniform, analytic, field("pf"), ""},
		{ofssPaper, "Figure 1d: OFSS's pf at α = 100", 0.009998, ofss + "uniform:50", analytic, field("pf"), ""},
		{ofssPaper, "§4.1: ESk's classes that just beat OFSS at α = 100", 64, "--scheme esk --flows 1e7" + uniform, analytic, field("classes"), ""},
		{ofssPaper, "§4.1: ESk's extra memory then", 0.19, "--scheme esk --flows 1e7" + uniform, analytic, func(o *record.Outcome) float64 {
			return field("sram_bytes")(o)/(4*field("counters")(o)) - 1
		}, ""},
		{stepPaper, "§3: packets of 100 that ASH counts at rate 0.1", 91, "--scheme sh --sram 1ns --pp 0.1 --sizes tg:100:1e-100", analytic, func(o *record.Outcome) float64 {
			return 100 * field("mean_esr")(o)
		}, "ASH counts as SH does at its final rate"},
	}
	for _, e := range []struct{ alpha, beta, epsilon float64 }{{1.1, 0.75, 0.162}, {1.1, 1, 0.0777}, {2, 0.75, 0.531}, {2, 1, 0.278}} {
		name := fmt.Sprintf("Figure 1: SGS's ε at α = %g and β = %g", e.alpha, e.beta)
		list = append(list, figure{ofssPaper, name, e.epsilon, fmt.Sprintf("--scheme sgs --esr 1/%g --beta %g%s", e.alpha, e.beta, uniform), analytic, field("epsilon"), ""})
	}
	return append(list,
		figure{stepPaper, "§4: flows in the final sketch, k(1 + μ)/2, for k = 400 and μ = 0.9", 380,
			"--scheme anf --link oc3 --sram 1ps --tmax 401 --headroom 1e-6 --flows 5000 --mu 0.9 --pstart 1 --export-rate 1e12", executed, field("export_offered"),
			"one run; the count lies anywhere from about μk to k"},
		figure{thresholdPaper, "§V-E: relative spread of a window's volume, 1/√M, for M = 100", 0.1,
			"--scheme ps --pp 1 --sram 1ns --traffic syn-flood --flows 4e5 --idle-timeout 1us --ageing 1ns --export-rate 1e7 --export-sampler independent --export-emergency off", executed, volumeSpread,
			"the paper's figure is an upper bound, for a fixed threshold"},
	)
}

func volumeSpread(o *record.Outcome) float64 {
	const settling = 5
	windows := o.Verdict.Run.Export.Windows
	var volumes []float64
	for _, w := range windows[settling : len(windows)-settling] {
		volumes = append(volumes, float64(w.Exported)/w.Target)
	}
	return stat.StdDev(volumes, nil)
}

func papersTable() table {
	t := table{file: "papers.csv", stride: 1}
	for _, f := range figures() {
		t.rows = append(t.rows, func() (record.Row, error) {
			o, err := ask(f.flags, f.execute)
			if err != nil {
				return nil, err
			}
			var row record.Row
			row.Add("paper", record.Text(f.paper))
			row.Add("figure", record.Text(f.name))
			row.Add("printed", record.Number(f.printed))
			row.Add("lcsim", record.Number(f.get(o)))
			row.Add("note", record.Text(f.note))
			return row, nil
		})
	}
	return t
}
