package terminal

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/schemes"
)

// CardVerdict is the first word of a card's report.
func CardVerdict(o *record.Outcome) string { return headlines[o.CardGrade()] }

// CardSubject names the card.
func CardSubject(o *record.Outcome) string {
	return Printable(fmt.Sprintf("%s on %s", filepath.Base(o.Text("card")), o.Card.Link.Name))
}

var moreOfATask = Block{"More", []string{"--task NAME gives one task's stresses, execution, accuracy and assumptions"}}

// Card returns the report of a whole card: each task in a line, why any fails, and the budget.
func Card(o *record.Outcome) string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s: %s\n", CardVerdict(o), CardSubject(o))
	for _, b := range CardFaults(o) {
		out.WriteString(b.String())
	}
	out.WriteString("\n" + Block{"Tasks", Columns(Tasks(o))}.String() + Shares(o).String() + cost(o).String())
	out.WriteString(moreOfATask.String())
	return out.String()
}

// CardFaults is Faults for every task.
func CardFaults(o *record.Outcome) (blocks []Block) {
	ofCost := costFaults(o)
	for _, b := range ofCost {
		blocks = append(blocks, Block{b.Label, []string{Printable(b.Lines[0])}})
	}
	for _, task := range o.All() {
		for _, b := range Faults(task) {
			if slices.ContainsFunc(ofCost, func(told Block) bool { return told.Lines[0] == b.Lines[0] }) {
				continue
			}
			if b.Label != "Fix" {
				b.Lines[0] = task.TaskName() + ": " + b.Lines[0]
			}
			blocks = append(blocks, Block{b.Label, []string{Printable(b.Lines[0])}})
		}
	}
	return blocks
}

// Tasks returns a header and a row for each task.
func Tasks(o *record.Outcome) [][]string {
	cells := [][]string{{"", "scheme", "verdict", "rates", "lost", "binding stress"}}
	for _, task := range o.All() {
		var rates []string
		for _, name := range task.Scheme.Params {
			if task.Plan.Chosen.Binding(name) != "" {
				rates = append(rates, fmt.Sprintf("%s %s", name, Rate(task.Plan.Chosen.Rate(name))))
			}
		}
		lost, binding := "not run", "none"
		if v := task.Verdict; v != nil {
			lost = Percent(v.Trials.Loss.Value)
		}
		if s := task.Plan.Stresses.Binding(); s.Value > 0 {
			binding = fmt.Sprintf("%s: %s %s", s.Name, Percent(s.Value), s.Measure)
		}
		cells = append(cells, []string{task.TaskName(), task.Scheme.Name, string(task.Plan.Grade), strings.Join(rates, ", "), lost, binding})
	}
	return cells
}

// Shares returns each memory's budget.
func Shares(o *record.Outcome) Block { return Block{"Memories", Columns(Budgets(o))} }

// Budgets returns a header, and rows for each memory.
func Budgets(o *record.Outcome) [][]string {
	cells := [][]string{{"", "", "worst case", "executed", "bytes"}}
	for _, b := range o.Budgets() {
		name := b.String()
		for _, item := range append(b.Items, b.Left()) {
			row := []string{name, ItemName(item), share(item.Worst), "", ""}
			if b.Executed {
				row[3] = share(item.Executed)
			}
			switch capacity := b.Unit.Capacity(); {
			case item.Bytes < 0:
				row[4] = size(-item.Bytes) + " too many"
			case item.Bytes > 0 && capacity > 0:
				row[4] = fmt.Sprintf("%s (%s)", size(item.Bytes), Percent(float64(item.Bytes)/float64(capacity)))
			case item.Bytes > 0:
				row[4] = size(item.Bytes)
			}
			cells, name = append(cells, row), ""
		}
	}
	return cells
}

func share(part float64) string {
	if part > 0 && part < 1e-4 {
		return "<0.01%"
	}
	return Percent(part)
}

// ItemName names a task's work.
func ItemName(item record.Item) string { return strings.TrimSpace(item.Task + " " + item.Work) }

// Explanation returns the arithmetic behind the limits of some tasks.
func Explanation(tasks ...*record.Outcome) (b Block) {
	b.Label = "Arithmetic"
	for _, task := range tasks {
		for _, line := range task.Plan.Arithmetic {
			if len(tasks) > 1 {
				line = task.TaskName() + ": " + line
			}
			b.Lines = append(b.Lines, Printable(line))
		}
	}
	return b
}

// contention says what the short run with all tasks showed.
func contention(o *record.Outcome) (b Block) {
	if b.Label = "Contention"; o.Verdict != nil && o.Verdict.Run.Window != nil {
		w := o.Verdict.Run.Window
		b.addf("%s selected and %s lost in %s with all tasks, which also gives the memory's figures and the latency; the rest is of this task alone", Num(w.Selected), Num(w.Lost), duration(w.Elapsed))
	}
	return b
}

// measures reports whether the scheme has any accuracy to speak of.
func measures(o *record.Outcome) bool { return !o.Scheme.Keeps(schemes.External) }
