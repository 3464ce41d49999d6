package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/report"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
)

// addDesignOutputs gives a command the outputs that need no run.
func addDesignOutputs(cmd *cobra.Command) {
	addSwitch(cmd, outputGroup, "explain", "show the arithmetic behind each limit, each memory's budget, and what the scheme is not meant to estimate")
	addFlag(cmd, outputGroup, "budget", "write what each task takes of each memory, and its area and power, as CSV")
	addFlag(cmd, outputGroup, "distribution", "write the true share, estimate and bound of each flow size as CSV")
	addFlag(cmd, outputGroup, "pcap", "write the synthetic traffic or the stress as a capture, of --packets packets")
}

func (a *app) runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "lcsim",
		Long: "lcsim says whether a router line card can run a flow-measurement scheme at line rate,\n" +
			"at what sampling rates, and how good the answers will be. With no command it chooses\n" +
			"the rates, executes the scheme packet by packet, and gives the verdict.",
		Example: `  lcsim --link oc768 --dram 100ns --scheme ds
  lcsim --link oc768 --dram 100ns --scheme ds --policy limit --traffic worst
  lcsim --link 400ge --dram hbm2 --scheme hybrid-ssh --report card.html
  lcsim --scheme sh --sram 4ns --traffic capture.pcap --check`,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.runOne(cmd, true) },
	}
	addVerdictFlags(cmd, "table", "the design is infeasible on the given traffic")
	addDesignOutputs(cmd)
	addFlag(cmd, outputGroup, "answers", "write the answer to each query as CSV")
	addFlag(cmd, outputGroup, "export", "write the exported flow records, with their weights, as CSV")
	addFlag(cmd, outputGroup, "export-windows", "write the export volume and threshold of each window as CSV")
	addFlag(cmd, outputGroup, "vcd", "write a waveform for GTKWave")
	addFlag(cmd, outputGroup, "vcd-window", "the simulated time that the waveform covers, as FROM..TO [0..20us]")
	return cmd
}

func (a *app) optimizeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "optimize", Short: "Give the rates and bounds, without the full run", Args: noArguments,
		Example: `  lcsim optimize --link oc192 --overhead 100ns --scheme ds
  lcsim optimize --scheme ofss --sram 2ns --sizes tg:50:1000 --flows 1e7 --counters 1e5`,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.runOne(cmd, false) },
	}
	addVerdictFlags(cmd, "table", "the verdict is anything but feasible")
	addDesignOutputs(cmd)
	return cmd
}

func (a *app) runOne(cmd *cobra.Command, execute bool) error {
	values, err := a.begin(cmd, "table")
	if err != nil {
		return err
	}
	setup, err := a.loader.Build(values)
	if err != nil {
		return err
	}
	if err := cmp.Or(a.checkDetails(setup, execute), a.create(setup.Files())); err != nil {
		return err
	}
	options, records, err := a.runOptions(setup)
	if err != nil {
		return err
	}
	o, err := record.Answer(cmd.Context(), setup, execute, options)
	if err != nil {
		return err
	}
	for _, task := range o.All() {
		a.warn(task.Cautions()...)
	}
	if options.Waveform != nil && options.Waveform.Truncated {
		a.warn("the waveform's window held too many events, and was cut short")
	}
	if records != nil {
		err = records.Close()
	}
	if err := cmp.Or(err, a.writePcap(cmd.Context(), o), a.writeDetails(o), a.writeOutcome(cmd.Context(), o)); err != nil {
		return err
	}
	return a.finish(slices.ContainsFunc(o.All(), (*record.Outcome).FailsCheck))
}

// writeOutcome writes the report and the result: of a whole card, unless one task is named.
func (a *app) writeOutcome(ctx context.Context, o *record.Outcome) error {
	shown, text, html := []*record.Outcome{o}, terminal.Run(o), report.Run
	if o.Whole != nil && a.text("task") == "" {
		shown, text, html = o.Whole, terminal.Card(o), report.Card
	} else if a.on("explain") || o.Final().Card.Sharing != nil {
		text += terminal.Shares(o).String()
	}
	if explanation := terminal.Text(terminal.Explanation(shown...)); a.on("explain") && a.format == "table" {
		text += explanation
	} else if a.on("explain") {
		fmt.Fprint(a.stderr, explanation)
	}
	return a.writeResult(result{
		rows: rowsOf(shown, (*record.Outcome).Row), asArray: o.Whole != nil,
		text: func() string { return text },
		page: func() (page.Page, error) { return html(ctx, o, a.on("explain")) },
	})
}

// checkDetails refuses a file that the run would have nothing to put in.
func (a *app) checkDetails(s *settings.Setup, execute bool) error {
	records := s.Uses(settings.Find("query"))
	for _, flag := range []string{"export", "answers", "export-windows", "distribution", "vcd"} {
		if a.text(flag) != "" && len(s.Tasks) > 1 && a.text("task") == "" {
			return a.flagError(flag, errors.New("this is for one task of the card; name it with --task"))
		}
	}
	for _, need := range []struct {
		flag string
		met  bool
		why  string
	}{
		{"export", records, "this scheme or traffic makes no flow records"},
		{"answers", records, "this scheme or traffic makes no flow records to query"},
		{"export-windows", s.Export.Rate > 0, "it needs --export-rate"},
		{"export-windows", s.Export.HoldRate() == 0, "--export-control hold samples nothing, and so has no windows"},
		{"pcap", s.Traffic.Trace == nil, "the traffic is a capture already"},
		{"vcd-window", a.text("vcd") != "", "it needs --vcd"},
		{"trials", execute || s.Trials == 1, "optimize runs no trials; leave the command out"},
	} {
		if a.text(need.flag) != "" && !need.met {
			return a.flagError(need.flag, errors.New(need.why))
		}
	}
	return nil
}

// runOptions sets up what is written while the run goes on.
func (a *app) runOptions(s *settings.Setup) (o linecard.Options, records record.Writer, err error) {
	o.Timeline = a.text("report") != ""
	if a.track("packets", s.Traffic.Packets); a.progress != nil && s.Trials == 1 {
		o.Progress = a.progress.reach
	}
	if out := a.targets["export"]; out != nil {
		records = record.NewCSV(out, a.dialect, record.ExportedRow(linecard.Exported{}).Names())
		o.Records = func(r linecard.Exported) error { return records.Write(record.ExportedRow(r)) }
	}
	if out := a.targets["vcd"]; out != nil {
		o.Waveform = &linecard.Waveform{Out: out}
		from, until, _ := strings.Cut(cmp.Or(a.text("vcd-window"), "0..20us"), "..")
		var errFrom, errUntil error
		o.Waveform.From, errFrom = hwmodel.ParseTime(from)
		o.Waveform.Until, errUntil = hwmodel.ParseTime(until)
		if errFrom != nil || errUntil != nil || o.Waveform.From >= o.Waveform.Until {
			return o, nil, a.flagError("vcd-window", errors.New("write FROM..TO with units, such as 1ms..1.02ms"))
		}
	}
	return o, records, nil
}

// writeDetails writes the tables that were asked for beside the record.
func (a *app) writeDetails(o *record.Outcome) error {
	write := func(flag string, header record.Row, n int, row func(i int) record.Row) error {
		w := record.NewCSV(a.targets[flag], a.dialect, header.Names())
		for i := range n {
			if err := w.Write(row(i)); err != nil {
				return err
			}
		}
		return w.Close()
	}
	var errs [4]error
	if a.targets["budget"] != nil {
		rows := o.BudgetRows()
		errs[3] = write("budget", rows[0], len(rows), func(i int) record.Row { return rows[i] })
	}
	if a.targets["distribution"] != nil {
		shares, estimates := o.Distributions()
		bounds := o.Bounds()
		errs[0] = write("distribution", record.DistributionRow(1, nil, nil, nil), len(shares), func(i int) record.Row {
			return record.DistributionRow(i+1, shares, estimates, bounds)
		})
	}
	if a.targets["answers"] != nil {
		answers, gaps := o.Verdict.Trials.Answers, o.Verdict.Run.Accuracy.Gaps
		errs[1] = write("answers", record.AnswerRow(optimizer.AnswerMeans{}, gaps), len(answers), func(i int) record.Row {
			return record.AnswerRow(answers[i], gaps)
		})
	}
	if a.targets["export-windows"] != nil {
		windows := o.Verdict.Run.Export.Windows
		errs[2] = write("export-windows", record.WindowRow(linecard.ExportWindow{}), len(windows), func(i int) record.Row {
			return record.WindowRow(windows[i])
		})
	}
	return cmp.Or(errs[:]...)
}
