// Package report lays results out as HTML pages, with the plots that apply.
package report

import (
	"context"
	"slices"

	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
	"github.com/lcsim/lcsim/optimizer"
)

// Run returns the page of one design.
func Run(ctx context.Context, o *record.Outcome) (page.Page, error) {
	p := page.Page{Title: terminal.Subject(o), Subtitle: o.Scheme.Summary, Verdict: terminal.Verdict(o), Tone: tone(o.Plan.Grade), Lead: lead(o, terminal.Faults(o))}
	sections, err := taskSections(ctx, o)
	if err == nil {
		p.Sections = slices.Insert(sections, 2, budgetSection(o), costSection(o))
	}
	return p, err
}

func taskSections(ctx context.Context, o *record.Outcome) ([]page.Section, error) {
	loss, err := LossChart(ctx, o)
	return withContent(
		page.Section{Heading: "Summary", Notes: notes(terminal.Blocks(o)), Text: warnings(o)},
		page.Section{Heading: "Stresses at line rate", Table: table(terminal.Stresses(o))},
		page.Section{Heading: "Limits", Notes: []page.Note{{Label: "Arithmetic", Lines: o.Plan.Arithmetic}}, Charts: drawn(regionChart(o), loss)},
		page.Section{Heading: "Execution", Charts: drawn(append(timelineCharts(o), exportChart(o))...)},
		page.Section{Heading: "Accuracy", Charts: drawn(append(distributionCharts(o), alphaChart(o))...)},
		inputs(o),
	), err
}

func tone(grade optimizer.Grade) page.Tone {
	switch grade {
	case optimizer.Infeasible:
		return page.Bad
	case optimizer.Feasible:
		return page.Good
	}
	return page.Neutral
}

func lead(o *record.Outcome, faults []terminal.Block) (lines []string) {
	for _, b := range faults {
		lines = append(lines, b.Label+": "+b.Lines[0]+".")
	}
	if len(lines) == 0 {
		lines = append(lines, "The rates obey the limits of time and table, and the loss is within the "+terminal.Num(o.MaxLoss)+" allowed under every stress.")
	}
	return lines
}

func warnings(o *record.Outcome) (lines []string) {
	for _, w := range o.Cautions() {
		lines = append(lines, "Warning: "+w+".")
	}
	return lines
}

func notes(blocks []terminal.Block) (list []page.Note) {
	for _, b := range blocks {
		list = append(list, page.Note{Label: b.Label, Lines: b.Prose()})
	}
	return list
}

// inputs lists what was asked, in the given groups of flags or in all.
func inputs(o *record.Outcome, groups ...string) page.Section {
	s, row := page.Section{Heading: "Inputs"}, o.Row()
	for _, f := range record.Fields {
		if cell := row.Get(f.Name); f.Flag != nil && cell.String() != "" && (groups == nil || slices.Contains(groups, f.Flag.Group)) {
			s.Facts = append(s.Facts, page.Fact{Name: f.Name, Value: terminal.Cell(cell)})
		}
	}
	return s
}

func table(cells [][]string) *page.Table {
	if len(cells) < 2 {
		return nil
	}
	return &page.Table{Header: cells[0], Rows: cells[1:]}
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
