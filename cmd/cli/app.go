package cli

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lcsim/lcsim/cmd/internal/files"
	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
)

// app is the state of one invocation.
type app struct {
	stdout, stderr io.Writer
	args           []string
	loader         *settings.Loader
	outputs        files.Outputs
	progress       *progress
	warned         map[string]bool

	flags   *pflag.FlagSet
	format  string
	columns []string // nil for all
	dialect record.Dialect
	// targets holds the files that are being written, by flag.
	targets map[string]io.Writer
}

// outputFlags are the flags that name a file to write.
var outputFlags = []string{"output", "report", "distribution", "export", "export-windows", "answers", "vcd", "pcap", "budget"}

// text returns a flag's value; "" if the command lacks the flag.
func (a *app) text(name string) string {
	if f := a.flags.Lookup(name); f != nil {
		return f.Value.String()
	}
	return ""
}

func (a *app) on(name string) bool { return a.text(name) == "true" }

func (a *app) flagError(name string, err error) error {
	return &settings.Error{Flag: name, Value: a.text(name), Err: err}
}

// begin reads the flags that say how to write, and returns those of the design.
func (a *app) begin(cmd *cobra.Command, usual string) (values settings.Values, err error) {
	a.flags, values = cmd.Flags(), settings.Values{}
	a.flags.Visit(func(f *pflag.Flag) {
		if f.Value.String() == "" && err == nil {
			err = fmt.Errorf("--%s needs a value", f.Name)
		}
		if v, ok := f.Value.(*value); ok && v.replaced {
			a.warn(fmt.Sprintf("--%s is given more than once; only the last, %s, counts", f.Name, v.text))
		}
		if settings.Find(f.Name) != nil {
			values[f.Name] = f.Value.String()
		}
	})
	if err != nil {
		return nil, err
	}
	a.format = usual
	switch ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(a.text("output")), ".")); ending {
	case "csv", "json":
		a.format = ending
	case "xlsx", "xls", "ods":
		return nil, a.flagError("output", errors.New("lcsim writes no workbooks; a spreadsheet opens its .csv"))
	}
	switch strings.ToLower(filepath.Ext(a.text("report"))) {
	case ".pdf", ".docx", ".png", ".svg", ".csv", ".json", ".xlsx":
		return nil, a.flagError("report", errors.New("a report is HTML; name it .html, and print it from a browser for a PDF"))
	}
	if a.columns, err = record.ParseColumns(a.text("columns"), cmd.Name() == "size"); err != nil {
		return nil, a.flagError("columns", err)
	}
	if a.flags.Changed("format") {
		if a.format, err = settings.Choose(a.text("format"), formats...); err != nil {
			return nil, a.flagError("format", err)
		}
	}
	a.dialect = record.Dialect{Semicolon: a.on("semicolon"), BOM: a.on("bom")}
	writesCSV := a.format == "csv" || a.text("distribution")+a.text("export")+a.text("export-windows")+a.text("answers")+a.text("budget") != ""
	if a.dialect != (record.Dialect{}) && !writesCSV {
		return nil, errors.New("--semicolon and --bom are for CSV; add --format csv")
	}
	return values, nil
}

// guard refuses an output that is also an input, or another output.
func (a *app) guard(values []string) error {
	var inputs, written []string
	for _, value := range values {
		inputs = append(inputs, files.Split(value)...)
	}
	for _, name := range outputFlags {
		path := a.text(name)
		if path == "" || path == "-" && name == "output" {
			continue
		}
		same := func(other string) bool { return files.Same(other, path) }
		if slices.ContainsFunc(inputs, same) {
			return a.flagError(name, errors.New("this file is an input, and would be overwritten; choose another name"))
		}
		if slices.ContainsFunc(written, same) {
			return a.flagError(name, errors.New("another output has this name"))
		}
		written = append(written, path)
	}
	return nil
}

// create starts the output files, so that a bad path is found before the work is done.
func (a *app) create(inputs []string, except ...string) error {
	if err := a.guard(inputs); err != nil {
		return err
	}
	a.targets = map[string]io.Writer{"output": standardOutput{a.stdout}}
	for _, name := range outputFlags {
		if path := a.text(name); path != "" && !(path == "-" && name == "output") && !slices.Contains(except, name) {
			var err error
			if a.targets[name], err = a.outputs.Create(path); err != nil {
				return err
			}
		}
	}
	return nil
}

// standardOutput marks its errors as failures of output.
type standardOutput struct{ io.Writer }

func (w standardOutput) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	return n, files.Fault("standard output", err)
}

// A result is what a command has found, in each form that may be asked for.
type result struct {
	rows    []record.Row
	asArray bool // in JSON, which otherwise has the first row alone
	text    func() string
	page    func() (page.Page, error) // nil if the command has no --report
	failed  bool                      // under --check
}

// conclude writes a result, and finishes.
func (a *app) conclude(r result) error {
	if err := a.writeResult(r); err != nil {
		return err
	}
	return a.finish(r.failed)
}

// writeResult writes the report, and then the rows in the chosen format.
func (a *app) writeResult(r result) error {
	if err := a.writeReport(r.page); err != nil {
		return err
	}
	a.progress.clear()
	out, rows := a.targets["output"], r.rows
	if a.columns != nil {
		rows = rowsOf(rows, func(row record.Row) record.Row { return row.Only(a.columns) })
		r.text = func() string { return terminal.Table(rows, terminal.Filled(rows, a.columns)...) }
	}
	switch {
	case a.format == "table":
		_, err := io.WriteString(out, r.text())
		return err
	case a.format == "csv":
		return record.WriteAll(record.NewCSV(out, a.dialect, rows[0].Names()), rows)
	case r.asArray:
		return record.WriteAll(record.NewJSON(out), rows)
	}
	return record.WriteJSON(out, rows[0])
}

func rowsOf[T any](items []T, row func(T) record.Row) []record.Row {
	rows := make([]record.Row, len(items))
	for i, item := range items {
		rows[i] = row(item)
	}
	return rows
}

// writeReport writes the HTML page, if one was asked for.
func (a *app) writeReport(build func() (page.Page, error)) error {
	out := a.targets["report"]
	if out == nil {
		return nil
	}
	p, err := build()
	if err == nil {
		p.Footer = "Made by lcsim " + version + ", with the command:\n" + a.command()
		_, err = p.WriteTo(out)
	}
	return err
}

// warn writes each warning once, and no more than fit a screen.
func (a *app) warn(warnings ...string) {
	const most = 20
	for _, w := range warnings {
		if !a.warned[w] && len(a.warned) < most {
			a.warned[w] = true
			a.say("warning: " + w)
		}
	}
}

// finish puts the files in place, and applies --check.
func (a *app) finish(failed bool) error {
	if err := a.outputs.Commit(); err != nil {
		return err
	}
	if failed && a.on("check") {
		return infeasible
	}
	return nil
}

// command is the command line, as a shell would take it again.
func (a *app) command() string {
	words := []string{"lcsim"}
	for _, word := range a.args {
		words = append(words, quoted(word))
	}
	return strings.Join(words, " ")
}

// quoted returns a word as a shell would take it.
func quoted(word string) string {
	if strings.ContainsAny(word, " \t\"'`$&;|<>()*?[]{}#~!\\") {
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return word
}
