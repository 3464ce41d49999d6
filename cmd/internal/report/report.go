// Package report lays results out as HTML pages, with the plots that apply.
package report

import (
	"context"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
	"github.com/lcsim/lcsim/optimizer"
)

// Run returns the page of one design. With explain it also has the figures that the scheme is not meant for.
func Run(ctx context.Context, o *record.Outcome, explain bool) (page.Page, error) {
	p := page.Page{Title: terminal.Subject(o), Subtitle: o.Scheme.Summary, Diagram: diagram(o), Lead: lead(terminal.Faults(o))}
	p.Verdict, p.Tone = terminal.Verdict(o.Plan.Grade), tones[string(o.Plan.Grade)]
	more, err := details(ctx, o, explain)
	p.Sections = slices.Concat([]page.Section{result(o), budgetSection(o), costSection(o)}, more)
	return p, err
}

func result(o *record.Outcome) page.Section {
	blocks, stresses := append(terminal.Blocks(o), terminal.Block{Label: "Warnings", Lines: o.Cautions()}), terminal.Stresses(o)
	stresses[0][0] = "stress, at line rate"
	return page.Section{Heading: "Result", Notes: notes(blocks), Table: table(stresses)}
}

func details(ctx context.Context, o *record.Outcome, explain bool) ([]page.Section, error) {
	loss, err := lossChart(ctx, o)
	also, arithmetic := terminal.Explanation(o)
	accuracy := page.Section{Heading: "Accuracy"}
	if explain {
		accuracy.Notes = notes([]terminal.Block{also})
	}
	if explain || terminal.ForSizes(o) {
		accuracy.Charts = drawn(append(distributionCharts(o), alphaChart(o))...)
	}
	return withContent(
		page.Section{Heading: "Limits", Notes: notes([]terminal.Block{arithmetic}), Charts: drawn(regionChart(o), loss)},
		page.Section{Heading: "Execution", Charts: drawn(append(timelineCharts(o), exportChart(o))...)},
		accuracy, inputs(o),
	), err
}

// tones colours verdicts, and the marks of stresses.
var tones = map[string]page.Tone{
	string(optimizer.Feasible): page.Good, string(optimizer.Infeasible): page.Bad,
	string(optimizer.ThisTrafficOnly): page.Doubtful, string(optimizer.Unproven): page.Doubtful,
	"fails": page.Bad, "fails, tightest": page.Bad, "unproven, tightest": page.Doubtful,
}

// flaws words the verdicts that a chart sets apart.
var flaws = map[optimizer.Grade]string{optimizer.Infeasible: "infeasible", optimizer.ThisTrafficOnly: "fails a stress", optimizer.Unproven: "unproven"}

func lead(faults []terminal.Block) (lines []string) {
	for _, b := range faults {
		lines = append(lines, b.Label+": "+b.Lines[0]+".")
	}
	if len(lines) == 0 {
		lines = append(lines, "The state fits, and every loss is within its limit, on the given traffic and under every stress.")
	}
	return lines
}

func notes(blocks []terminal.Block) (list []page.Note) {
	for _, b := range blocks {
		if len(b.Lines) > 0 {
			list = append(list, page.Note{Label: b.Label, Lines: b.Prose()})
		}
	}
	return list
}

// inputs lists what was asked, as it was typed, and the defaults that bear on the task. It keeps to
// some groups of flags, if any are given.
func inputs(o *record.Outcome, groups ...string) page.Section {
	s, row, idle := page.Section{Heading: "Inputs"}, terminal.AsTyped(o.Row(), o.Given), idleFlags(o)
	for _, f := range record.Fields {
		if f.Flag == nil || groups != nil && !slices.Contains(groups, f.Flag.Group) {
			continue
		}
		cell, typed := row.Get(f.Name), o.Given[f.Flag.Name]
		switch {
		case cell.String() == "":
		case typed != "" && cell.Note() == "":
			s.Facts = append(s.Facts, page.Fact{Name: f.Flag.Name, Value: typed})
		case !slices.Contains(idle, f.Flag.Name):
			s.Facts = append(s.Facts, page.Fact{Name: f.Flag.Name, Value: strings.TrimSpace(terminal.Cell(cell) + " " + f.Unit)})
		}
	}
	return s
}

// idleFlags lists those whose defaults are in every record, though they say nothing of this task.
func idleFlags(o *record.Outcome) []string {
	idle := []string{"encoding", "decimal"}
	if o.Scheme.RecordBytes == 0 {
		idle = append(idle, "tmax")
	}
	if !terminal.ForSizes(o) {
		idle = append(idle, "target-size", "estimator")
	}
	if !terminal.Measures(o) {
		idle = append(idle, "heavy", "state", "coalesce")
	}
	return idle
}

func table(cells [][]string) *page.Table {
	if len(cells) < 2 {
		return nil
	}
	return &page.Table{Header: cells[0], Rows: cells[1:], Tones: tones}
}

// drawn leaves out the charts that do not apply.
func drawn(charts ...page.Chart) (kept []page.Chart) {
	for _, c := range charts {
		if len(c.Series)+len(c.Bars) > 0 {
			kept = append(kept, c)
		}
	}
	return kept
}

func withContent(sections ...page.Section) (kept []page.Section) {
	for _, s := range sections {
		if len(s.Text)+len(s.Notes)+len(s.Facts)+len(s.Charts) > 0 || s.Table != nil {
			kept = append(kept, s)
		}
	}
	return kept
}
