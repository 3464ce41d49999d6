package terminal

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/schemes"
)

// CardSubject names the card.
func CardSubject(o *record.Outcome) string {
	return Printable(fmt.Sprintf("%s on %s", filepath.Base(o.Text("card")), o.Card.Link.Name))
}

var moreOfATask = Block{"More", []string{"--task NAME gives one task's stresses, execution, accuracy and assumptions"}}

// Card returns the report of a whole card: each task in a line, why any fails, and the budget.
func Card(o *record.Outcome) string {
	return wholeCard(o) + moreOfATask.String()
}

func wholeCard(o *record.Outcome) string {
	return fmt.Sprintf("%s: %s\n%s\n%s", Verdict(o.CardGrade()), CardSubject(o), Text(CardFaults(o)...), Text(Block{"Tasks", Columns(Tasks(o))}, Shares(o), Cost(o)))
}

// CardFaults is Faults for every task.
func CardFaults(o *record.Outcome) []Block {
	ofCost := costFaults(o)
	blocks := slices.Clone(ofCost)
	for _, task := range o.All() {
		for _, b := range Faults(task) {
			if slices.ContainsFunc(ofCost, func(told Block) bool { return told.Lines[0] == b.Lines[0] }) {
				continue
			}
			if b.Label != "Fix" {
				b.Lines[0] = task.TaskName() + ": " + b.Lines[0]
			}
			blocks = append(blocks, b)
		}
	}
	return blocks
}

// Tasks returns a header and a row for each task.
func Tasks(o *record.Outcome) [][]string {
	cells := [][]string{{"", "scheme", "verdict", "rates", "lost", "tightest stress"}}
	for _, task := range o.All() {
		lost := "not run"
		if v := task.Verdict; v != nil {
			lost = Percent(v.Trials.Loss.Value)
		}
		cells = append(cells, []string{task.TaskName(), SchemeName(task.Setup), string(task.Plan.Grade), ratesInUse(task, " "), lost, Tightest(task)})
	}
	return cells
}

// Shares returns each memory's budget.
func Shares(o *record.Outcome) Block { return Block{"Memories", Columns(Budgets(o))} }

// Budgets returns a header, and rows for each memory.
func Budgets(o *record.Outcome) [][]string {
	cells := [][]string{{"", "", "worst case" + atLoad(o), "executed", "bytes"}}
	for _, b := range o.Budgets() {
		name := strings.TrimPrefix(MemoryName(o, b.Memory), "memory ")
		for _, item := range append(b.Items, b.Left()) {
			row := []string{name, ItemName(o, item), Load(item.Worst), "-", ""}
			if b.Executed {
				row[3] = Load(item.Executed)
			}
			switch capacity := b.Unit.Capacity(); {
			case item.Bytes < 0:
				row[4] = Size(-item.Bytes) + " too many"
			case item.Bytes > 0 && capacity > 0:
				row[4] = fmt.Sprintf("%s (%s)", Size(item.Bytes), Percent(float64(item.Bytes)/float64(capacity)))
			case item.Bytes > 0:
				row[4] = Size(item.Bytes)
			}
			cells, name = append(cells, row), ""
		}
	}
	return cells
}

// Load writes a share of a memory's time.
func Load(part float64) string {
	const least = 1e-4
	part = denoised(part)
	if part > 0 && part < least {
		return "<0.01%"
	}
	return Percent(part)
}

// Explanation returns what --explain adds on some tasks: the figures that they are not meant for,
// and the arithmetic behind their limits.
func Explanation(tasks ...*record.Outcome) (also, arithmetic Block) {
	also.Label, arithmetic.Label = "Also", "Arithmetic"
	for _, task := range tasks {
		add := func(b *Block, lines []string) {
			for _, line := range lines {
				if len(tasks) > 1 {
					line = task.TaskName() + ": " + line
				}
				b.Lines = append(b.Lines, line)
			}
		}
		_, more := accuracy(task)
		add(&also, more.Lines)
		add(&arithmetic, task.Plan.Arithmetic)
	}
	return also, arithmetic
}

// contention says what the short run with all tasks showed.
func contention(o *record.Outcome) (b Block) {
	if b.Label = "Contention"; o.Verdict != nil && o.Verdict.Run.Window != nil {
		w := o.Verdict.Run.Window
		b.addf("%s selected and %s lost in %s with all tasks, which also gives the memory's figures and the latency; the rest is of this task alone", Num(w.Selected), Num(w.Lost), duration(w.Elapsed))
	}
	return b
}

// Measures reports whether the scheme has any accuracy to speak of.
func Measures(o *record.Outcome) bool { return !o.Scheme.Keeps(schemes.External) }
