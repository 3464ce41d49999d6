package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
	"github.com/lcsim/lcsim/optimizer"
)

// diagram draws the link, the tasks that it feeds, and the memories that they use.
func diagram(o *record.Outcome) page.Diagram {
	var names []string
	var tasks, memories []page.Box
	for _, task := range o.All() {
		names, tasks = append(names, task.TaskName()), append(tasks, taskBox(task))
	}
	for k, b := range o.Budgets() {
		memories = append(memories, memoryBox(o, b))
		for _, item := range b.Items {
			if !slices.Contains(names, item.Task) { // the forwarding of --other-load
				names, tasks = append(names, item.Task), append(tasks, page.Box{Title: item.Task})
			}
			task := &tasks[slices.Index(names, item.Task)]
			task.To = append(task.To, k)
		}
	}
	link := o.Card.Link
	feed := page.Box{Title: "link " + terminal.LinkLabel(link.Name), Lines: []string{
		fmt.Sprintf("%s at %s load", link.Rate, terminal.Percent(link.Load)), "slot " + terminal.Slot(link),
	}}
	for n := range tasks {
		feed.To = append(feed.To, n)
	}
	return page.Diagram{{feed}, tasks, memories}
}

func taskBox(o *record.Outcome) page.Box {
	box := page.Box{Title: terminal.TaskName(o), Tone: tones[string(o.Plan.Grade)]}
	box.Lines = []string{terminal.WithRates(o), "verdict: " + string(o.Plan.Grade)}
	for _, f := range o.Reasons() {
		limit, _, _ := strings.Cut(f.Problem, ":") // which, unlike f.Limit, tells capacity from the table
		box.Lines = record.Merge(box.Lines, []string{"past its limit on " + limit})
	}
	if o.Plan.Stresses.Binding().Grade != optimizer.Feasible {
		box.Lines = append(box.Lines, terminal.Tightest(o))
	}
	return box
}

func memoryBox(o *record.Outcome, b record.Budget) page.Box {
	left := b.Left()
	load := "mean load " + terminal.Load(1-left.Worst) + " worst"
	if b.Executed {
		load += ", " + terminal.Load(1-left.Executed) + " as run"
	}
	bytes := terminal.Size(b.Bytes()) + " of state; no size given"
	if capacity := b.Unit.Capacity(); capacity > 0 {
		bytes = terminal.Size(b.Bytes()) + " of " + terminal.Size(capacity)
	}
	box := page.Box{Title: terminal.MemoryName(o, b.Memory), Lines: []string{load, bytes, terminal.Spending(o, b.Spent())}}
	mark := func(tone page.Tone, line string) {
		box.Tone, box.Lines = max(box.Tone, tone), record.Merge(box.Lines, []string{line})
	}
	if left.Bytes < 0 {
		mark(page.Bad, "the state does not fit")
	}
	for _, task := range o.All() {
		when := map[optimizer.Grade]string{optimizer.ThisTrafficOnly: " under a stress"}[task.Plan.Grade]
		for _, f := range slices.Concat(task.Reasons(), task.Weaknesses()) {
			if line := blame(b, task, f); line != "" {
				mark(tones[string(task.Plan.Grade)], line+when)
			}
		}
	}
	return box
}

// blame says what part a memory has in a task's fault; "" if none. A fault of time does not name
// its memory, so it goes to those of the task that are overloaded or, with none, to them all.
func blame(b record.Budget, task *record.Outcome, f optimizer.Fault) string {
	suspects := task.Plan.Memories
	if record.Busiest(task.Plan).Load > 1 {
		suspects = slices.DeleteFunc(slices.Clone(suspects), func(m optimizer.MemoryPlan) bool { return m.Load <= 1 })
	}
	suspected := slices.ContainsFunc(suspects, func(m optimizer.MemoryPlan) bool { return m.Unit.Name == b.Unit.Name })
	switch {
	case f.Limit == optimizer.ByArea && b.Spent().Area.Value > 0, f.Limit == optimizer.ByPower:
		return "the card is past its limit on " + string(f.Limit)
	case f.Limit != optimizer.ByTime || !suspected:
		return ""
	case len(suspects) > 1:
		return "this or another memory is too slow for " + terminal.TaskName(task)
	}
	return "too slow for " + terminal.TaskName(task)
}
