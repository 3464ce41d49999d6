package sweep

import (
	"slices"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/internal/support/suggest"
)

// take removes a flag from the grid, and returns the values that it had.
func (g *Grid) take(flag string) (values []string) {
	if g.Fixed[flag] != "" {
		values = []string{g.Fixed[flag]}
	}
	if i := slices.IndexFunc(g.Axes, func(a Axis) bool { return a.Flag == flag }); i >= 0 {
		values = g.Axes[i].Values
		g.Axes = slices.Delete(g.Axes, i, i+1)
	}
	delete(g.Fixed, flag)
	return values
}

// OverTasks gives a grid with card files a row for each of their tasks, unless some are named. Of
// several cards, a task's rows come together, and a card that lacks the task has none. It returns
// the values in the files that may name other files.
func (g *Grid) OverTasks(loader *settings.Loader) (files []string, _ error) {
	cards, named := g.take("card"), g.take("task")
	var all []string
	tasksOf := map[string][]string{}
	for _, card := range cards {
		values, _ := g.at(0)
		values["card"] = card
		setup, err := loader.Build(values, g.optional(g.varies)...)
		if err != nil {
			return nil, err
		}
		files = append(files, setup.Files()...)
		for _, task := range setup.Tasks {
			tasksOf[card] = append(tasksOf[card], task.Text("task"))
		}
		all = record.Merge(all, tasksOf[card])
	}
	if named == nil {
		named = all
	}
	pairs := Axis{Flag: "card"}
	for _, task := range named {
		if !slices.Contains(all, task) {
			return nil, &settings.Error{Flag: "task", Value: task, Err: suggest.Unknown("task", task, all)}
		}
		for _, card := range cards {
			if slices.Contains(tasksOf[card], task) {
				pairs.Values, pairs.tasks = append(pairs.Values, card), append(pairs.tasks, task)
			}
		}
	}
	if len(cards) == 1 {
		g.Fixed["card"], pairs = cards[0], Axis{Flag: "task", Values: named}
	}
	g.Axes = append(g.Axes, pairs)
	return files, nil
}
