package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/settings"
)

// MaxRows is the most rows of one sweep.
const MaxRows = 1_000_000_000

// An Axis is a flag with several values.
type Axis struct {
	Flag   string
	Values []string
	// tasks, if set, gives the task of each value of an axis of cards.
	tasks []string
}

// A Grid is every combination of its axes' values. The last axis varies fastest.
type Grid struct {
	Fixed settings.Values
	Axes  []Axis
}

// NewGrid returns the grid with the given axes, beside flags that do not vary.
func NewGrid(fixed settings.Values, axes ...Axis) *Grid { return &Grid{fixed, axes} }

// ExpandGrid reads lists and ranges. The axes come in the order of
// settings.Flags, whatever order they were typed in. The user's own schemes are among "all".
func ExpandGrid(lists settings.Values, own ...string) (*Grid, error) {
	g, rows := &Grid{Fixed: settings.Values{}}, 1.0
	for _, f := range settings.Flags {
		list, given := lists[f.Name]
		if !given {
			continue
		}
		values, err := f.Expand(list, own...)
		if err != nil {
			return nil, err
		}
		if rows *= float64(len(values)); len(values) == 1 {
			g.Fixed[f.Name] = values[0]
		} else {
			g.Axes = append(g.Axes, Axis{Flag: f.Name, Values: values})
		}
	}
	if rows > MaxRows {
		return nil, fmt.Errorf("the lists make %.3g rows, past the limit of %g", rows, float64(MaxRows))
	}
	return g, nil
}

// Len is the number of combinations.
func (g *Grid) Len() int64 {
	n := int64(1)
	for _, axis := range g.Axes {
		n *= int64(len(axis.Values))
	}
	return n
}

// at returns the values of one combination, and the flags that make it differ.
func (g *Grid) at(index int64) (settings.Values, string) {
	values, flags := maps.Clone(g.Fixed), make([]string, len(g.Axes))
	for i, axis := range slices.Backward(g.Axes) {
		n := int64(len(axis.Values))
		values[axis.Flag] = axis.Values[index%n]
		flags[i] = "--" + axis.Flag + " " + values[axis.Flag]
		if axis.tasks != nil {
			values["task"] = axis.tasks[index%n]
			flags[i] += " --task " + values["task"]
		}
		index /= n
	}
	return values, strings.Join(flags, " ")
}

func (g *Grid) varies(flag string) bool {
	return slices.ContainsFunc(g.Axes, func(a Axis) bool { return a.Flag == flag || flag == "task" && a.tasks != nil })
}

func (g *Grid) has(flag string) bool { return g.Fixed[flag] != "" || g.varies(flag) }

// optional lists the grid's flags whose use depends on something that varies.
func (g *Grid) optional(varies func(string) bool) (names []string) {
	for _, f := range settings.Flags {
		if g.has(f.Name) && slices.ContainsFunc(f.Needs, varies) {
			names = append(names, f.Name)
		}
	}
	return names
}

// Jobs yields the combinations numbered from to until.
func (g *Grid) Jobs(from, until int64) iter.Seq[Job] {
	optional := g.optional(g.varies)
	return func(yield func(Job) bool) {
		for i := from; i < until; i++ {
			values, flags := g.at(i)
			locate := func(err error) error { return fmt.Errorf("row %d (%s): %w", i+1, flags, err) }
			if !yield(Job{Values: values, Optional: optional, Locate: locate}) {
				return
			}
		}
	}
}

// CheckValues finds a value that is malformed whatever stands beside it.
func (g *Grid) CheckValues(loader *settings.Loader) error {
	const tried = 1000 // of each axis, and its last: a longer one is a range
	for _, f := range settings.Flags {
		values := []string{g.Fixed[f.Name]}
		if i := slices.IndexFunc(g.Axes, func(a Axis) bool { return a.Flag == f.Name }); i >= 0 {
			values = g.Axes[i].Values
		}
		for i, value := range values {
			if value == "" || i >= tried && i < len(values)-1 {
				continue
			}
			if err := loader.CheckValue(&f, value, g.Fixed); err != nil {
				return err
			}
		}
	}
	return nil
}

// Check finds a malformed value, a fault that rows all over the grid share, or a flag
// that no row uses, before any row is run. Values that are sound but do not go
// together are left to their rows.
func (g *Grid) Check(loader *settings.Loader) error {
	if err := g.CheckValues(loader); err != nil {
		return err
	}
	const tried = 1000
	optional := g.optional(g.varies)
	var first error
	for i := range min(g.Len(), tried) {
		values, _ := g.at(i * g.Len() / min(g.Len(), tried))
		_, err := loader.Build(values, optional...)
		if first = cmp.Or(first, err); err == nil {
			first = nil
			break
		}
	}
	for _, name := range optional {
		first = cmp.Or(first, g.checkUsed(loader, name, optional))
	}
	return first
}

// checkUsed tries the combinations that decide whether a flag has an effect.
func (g *Grid) checkUsed(loader *settings.Loader, name string, optional []string) error {
	deciding := &Grid{}
	deciding.Fixed, _ = g.at(0)
	for _, axis := range g.Axes {
		if slices.Contains(settings.Find(name).Needs, axis.Flag) {
			deciding.Axes = append(deciding.Axes, axis)
		}
	}
	for job := range deciding.Jobs(0, deciding.Len()) {
		if setup, err := loader.Build(job.Values, optional...); err != nil || setup.Given[name] != "" {
			return nil
		}
	}
	return &settings.Error{Flag: name, Value: deciding.Fixed[name], Err: errors.New("no row would use it")}
}

// Files lists the values that may name an input file.
func (g *Grid) Files() []string {
	paths := g.Fixed.Files()
	for _, axis := range g.Axes {
		for _, value := range axis.Values {
			paths = append(paths, settings.Values{axis.Flag: value}.Files()...)
		}
	}
	return paths
}
