package report

import (
	"context"
	"slices"

	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
)

// Card returns the page of a whole card: every task's result, then the budget, and then each task's details.
func Card(ctx context.Context, o *record.Outcome, explain bool) (page.Page, error) {
	p := page.Page{Title: terminal.CardSubject(o), Diagram: diagram(o), Lead: lead(terminal.CardFaults(o))}
	p.Verdict, p.Tone = terminal.Verdict(o.CardGrade()), tones[string(o.CardGrade())]
	cost := terminal.Cost(o)
	results := []page.Section{{Heading: "Tasks", Notes: notes([]terminal.Block{cost}), Table: table(terminal.Tasks(o))}}
	rest := []page.Section{budgetSection(o), costSection(o)}
	for _, task := range o.All() {
		own := result(task)
		own.Heading = task.TaskName() + ": " + terminal.Verdict(task.Plan.Grade)
		own.Text = []string{terminal.SchemeName(task.Setup) + " is " + task.Scheme.Summary + "."}
		own.Notes = slices.DeleteFunc(own.Notes, func(n page.Note) bool { return n.Label == cost.Label }) // which is the card's
		results = append(results, own)
		sections, err := details(ctx, task, explain)
		if err != nil {
			return p, err
		}
		for _, s := range sections {
			s.Heading = task.TaskName() + ": " + s.Heading
			rest = append(rest, s)
		}
	}
	p.Sections = append(results, rest...)
	return p, nil
}

// budgetSection shows how each memory's time and bytes are spent.
func budgetSection(o *record.Outcome) page.Section {
	time := page.Chart{
		Title: "Time", X: page.Axis{Label: "share of the memory's time (%)", Max: 100},
		Caption: "The worst case is each task's costliest packets at the link's given load, against what the memory sustains. For a banked or pipelined memory, the executed share is of the jobs that it can have under way.",
	}
	room := page.Chart{Title: "Bytes", X: page.Axis{Label: "share of the memory's bytes (%)", Max: 100}}
	budgets := o.Budgets()
	for _, b := range budgets {
		for _, item := range b.Items {
			if name := terminal.ItemName(o, item); !slices.Contains(time.Parts, name) {
				time.Parts = append(time.Parts, name)
			}
		}
	}
	room.Parts = time.Parts
	for _, b := range budgets {
		add := func(c *page.Chart, label string, share func(record.Item) float64) {
			bar := page.Bar{Label: b.Unit.Name + label, Parts: make([]float64, len(c.Parts))}
			for _, item := range b.Items {
				bar.Parts[slices.Index(c.Parts, terminal.ItemName(o, item))] = 100 * share(item)
				bar.Value += 100 * share(item)
			}
			c.Bars, c.X.Max = append(c.Bars, bar), max(c.X.Max, bar.Value)
		}
		if add(&time, ", worst case", func(item record.Item) float64 { return item.Worst }); b.Executed {
			add(&time, ", executed", func(item record.Item) float64 { return item.Executed })
		}
		if size := b.Unit.Capacity(); size > 0 {
			add(&room, "", func(item record.Item) float64 { return float64(item.Bytes) / float64(size) })
		}
	}
	return page.Section{Heading: "Budget of each memory", Table: table(terminal.Budgets(o)), Charts: drawn(time, room)}
}

// costSection breaks the card's area and power down by memory and task.
func costSection(o *record.Outcome) page.Section {
	text := []string{terminal.CostCaution + " The worst power is under " + o.Plan.Cost.Stress + " at line rate."}
	if note := o.CostNote(); note != "" {
		text = append(text, "Note: "+note+".")
	}
	return page.Section{Heading: "Area and power", Text: text, Table: table(terminal.Costs(o)), Notes: notes(terminal.UnitCosts(o))}
}
