package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lcsim/lcsim/cmd/internal/files"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/report"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/cmd/internal/sweep"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
)

func (a *app) sweepCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "sweep", Short: "Give one row for each combination of listed values, or each row of a sheet", Args: noArguments,
		Long: "Any card, traffic or scheme flag takes a list (oc48,oc192) or a range: 1..8,\n" +
			"50ns..200ns:4 (four points), 1e3..1e6:4:log or 0..64:+16. --scheme takes all.",
		Example: `  lcsim sweep --link oc48,oc192,oc768 --dram 50ns,100ns --scheme ds,sh --output cards.csv
  lcsim sweep --dram 10ns..200ns:20 --fifo 4,16,64 --analytic --report curves.html
  lcsim sweep --card old.yaml,new.yaml --format table
  lcsim sweep --scenarios sites.csv --output answers.csv --resume
  lcsim sweep --sram 2ns --scheme all --memory 100kB,1MB --max-area 20mm2 --pareto l2_error,area_mm2`,
		RunE: a.sweep,
	}
	addFlag(cmd, ownGroup, "scenarios", "a sheet with one card to a row, and columns named like the flags")
	addSwitch(cmd, ownGroup, "analytic", "optimize only; do not run the traffic")
	addFlag(cmd, ownGroup, "shard", "run only part I of N, written I/N")
	addSwitch(cmd, ownGroup, "resume", "carry on after the rows that the CSV of --output already has")
	addFlag(cmd, ownGroup, "pareto", "keep only the rows that pass --check, and that no other beats in all these fields, as NAME,…")
	addVerdictFlags(cmd, "csv", "any design is infeasible or, with --pareto, no row is kept")
	return cmd
}

// sweepRun is one sweep under way.
type sweepRun struct {
	*app
	source      sweep.Source
	from, until int64
	extras      []string // the columns that pass through
	inputs      []string // files
	page        report.Sweep
	front       *sweep.Front // nil without --pareto

	width     int // the output's columns, unless some are chosen
	chosen    []string
	rows      record.Writer // nil while the rows of an earlier run are read
	status    exit
	failed    bool
	lastFault string
	unused    settings.Values // the flags that no row has used yet
}

func (a *app) sweep(cmd *cobra.Command, _ []string) error {
	values, err := a.begin(cmd, "csv")
	if err != nil {
		return err
	}
	s := &sweepRun{app: a, unused: values}
	if err := s.plan(values); err != nil {
		return err
	}
	if a.on("resume") && (a.text("output") == "" || a.text("output") == "-" || a.format != "csv") {
		return errors.New("--resume carries on a CSV file; name it with --output FILE.csv")
	}
	if a.on("resume") && a.columns != nil {
		return errors.New("--resume checks every input of the rows so far, so it needs all columns")
	}
	if err := s.planFront(); err != nil {
		return err
	}
	if err := a.create(s.inputs, s.inPlace()...); err != nil {
		return err
	}
	runner := sweep.Runner{Loader: a.loader, Analytic: a.on("analytic")}
	if runner.Analytic {
		// Such rows keep so little that the collector would run every few of them. It waits for the
		// heap to double, so a block that is never touched spaces its runs out.
		const ballastBytes = 12 << 20
		defer runtime.KeepAlive(make([]byte, ballastBytes))
	}
	a.track("rows", s.until-s.from)
	closeFile, err := s.open(cmd.Context(), runner)
	if err != nil {
		return err
	}
	err = runner.Run(cmd.Context(), s.source.Jobs(s.from, s.until), s.emit)
	a.progress.clear()
	if err == nil && s.front != nil {
		err = s.writeFront()
	}
	if err := cmp.Or(err, s.rows.Close(), closeFile()); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(s.unused)) {
		if a.text("shard") == "" && s.status == answered {
			a.warn("no row used --" + name)
		}
	}
	if err := a.writeReport(s.reportPage); err != nil {
		return err
	}
	if err := a.finish(s.failed && s.status == answered); err != nil || s.status == answered {
		return err
	}
	return s.status
}

// plan works out the rows.
func (s *sweepRun) plan(values settings.Values) error {
	grid, err := sweep.ExpandGrid(values, s.loader.OwnNames()...)
	if err != nil {
		return err
	}
	s.source, s.inputs = grid, grid.Files()
	if values["card"] != "" {
		named, err := grid.OverTasks(s.loader)
		if s.inputs = append(s.inputs, named...); err != nil {
			return err
		}
	}
	var flags []string
	if path := s.text("scenarios"); path != "" {
		sheet, err := sweep.OpenSheet(s.loader, path, grid)
		if err != nil {
			return err
		}
		s.warn(sheet.Warnings...)
		s.source, s.inputs = sheet, slices.Concat(s.inputs, sheet.Files, []string{path})
		s.extras, flags = sheet.Extras()
		if err := grid.CheckValues(s.loader); err != nil {
			return err
		}
	} else if err := grid.Check(s.loader); err != nil {
		return err
	}
	for _, axis := range grid.Axes {
		flags = append(flags, axis.Flag)
	}
	s.page.Results, s.page.Schemes = report.Results, s.loader.Schemes()
	if slices.Contains(flags, "card") && values["card"] != "" {
		flags, s.page.Results = append(flags, "task"), report.Review
	}
	s.page.Keys = keys(s.extras, flags)
	if s.from, s.until, err = sweep.Shard(cmp.Or(s.text("shard"), "1/1"), s.source.Len()); err != nil {
		return s.flagError("shard", err)
	}
	return nil
}

// keys picks the columns that tell the rows of a table apart.
func keys(extras, flags []string) []string {
	const most = 6
	names := slices.Clone(extras[:min(len(extras), 2)])
	for _, f := range record.Fields {
		if f.Flag != nil && slices.Contains(flags, f.Flag.Name) && len(names) < most {
			names = append(names, f.Name)
		}
	}
	if len(names) == 0 {
		return []string{"scheme", "link"}
	}
	return names
}

// inPlace lists the outputs that are written in place, so that an interrupt leaves the
// rows so far. A front is not known until the last row, and appears whole or not at all.
func (s *sweepRun) inPlace() []string {
	if s.front != nil {
		return nil
	}
	return []string{"output"}
}

// open readies the writer of rows.
func (s *sweepRun) open(ctx context.Context, runner sweep.Runner) (closeFile func() error, err error) {
	out, closeFile := s.targets["output"], func() error { return nil }
	names := slices.Concat(s.extras, record.Names())
	if s.width = len(names); s.columns != nil {
		if names = record.Merge(s.extras, s.columns); strings.Contains(strings.ToLower(s.text("columns")), "summary") {
			names = record.Merge(s.extras, record.Subject, s.page.Keys, s.columns, s.aims()) // with what varies
		}
		s.chosen = names
	}
	if path := s.text("output"); path != "" && path != "-" && s.front == nil {
		var keep int64
		if s.on("resume") {
			if keep, err = s.readEarlier(ctx, runner, path, names); err != nil {
				return nil, err
			}
		}
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
		if err != nil {
			return nil, err
		}
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			if err := file.Truncate(keep); err != nil {
				return nil, errors.Join(err, file.Close())
			}
		}
		if out, closeFile = file, file.Close; keep > 0 {
			names = nil
		}
	}
	switch s.format {
	case "csv":
		s.rows = record.NewCSV(out, s.dialect, names)
	case "json":
		s.rows = record.NewJSON(out)
	default:
		columns := s.chosen
		if columns == nil && s.front != nil {
			columns = report.FrontColumns(s.page.Keys, s.front)
		} else if columns == nil {
			columns = record.Merge(s.page.Keys, s.page.Results)
		}
		s.rows = terminal.NewTable(out, columns)
	}
	return closeFile, nil
}

// readEarlier passes over the rows that a file already has, and returns their bytes.
func (s *sweepRun) readEarlier(ctx context.Context, runner sweep.Runner, path string, names []string) (int64, error) {
	file, err := os.Open(path)
	if errors.Is(err, os.ErrNotExist) {
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	defer file.Close()
	earlier, err := runner.Resume(ctx, file, s.dialect, names, s.source.Jobs(s.from, s.until), s.emit)
	if err != nil {
		return 0, cmp.Or(ctx.Err(), files.Fault(path, fmt.Errorf("cannot resume: %s", err)))
	}
	s.from, s.width = s.from+earlier.Jobs, earlier.Columns
	return earlier.Bytes, nil
}

// emit takes one result. A row that fails is reported, and costs no other.
func (s *sweepRun) emit(r sweep.Result) error {
	defer s.progress.step()
	if r.Err != nil {
		if r.Err.Error() == s.lastFault { // a sheet's row meets every combination of the lists
			return nil
		}
		s.lastFault = r.Err.Error()
		var inSheet *sweep.RowError
		if s.status = s.complain(r.Err); errors.As(r.Err, &inSheet) {
			s.status = failedIO
		}
		return nil
	}
	s.warn(r.Warnings...)
	maps.DeleteFunc(s.unused, func(name, _ string) bool { return r.Used[name] != "" })
	if s.front != nil {
		s.front.Add(r)
		return nil
	}
	if s.failed = s.failed || r.Failed; s.targets["report"] != nil {
		s.page.Add(terminal.AsTyped(r.Row, r.Used))
	}
	if s.rows == nil {
		return nil
	}
	if s.text("output") == "" {
		s.progress.clear()
	}
	return s.write(r)
}

func (s *sweepRun) write(r sweep.Result) error {
	row := r.Row
	if s.format == "table" {
		row = terminal.AsTyped(row, r.Used)
	}
	if s.chosen != nil {
		return s.rows.Write(row.Only(s.chosen))
	}
	return s.rows.Write(row[:s.width])
}
