// Command results regenerates the tables and plots in results/. Run it from the
// top of the checkout:
//
//	go run ./cmd/results
//	go run ./cmd/results heavy.csv    # only the named tables, and their plots
package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/linecard"
)

func main() {
	if err := regenerate(".", os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "results:", err)
		os.Exit(1)
	}
}

// A table is one CSV file. Its rows are made one by one, so that a test can
// remake a few of a slow table.
type table struct {
	file string
	rows []func() (record.Row, error)
	// stride is how many rows apart the test's samples are.
	stride int
}

func tables(root string) ([]table, error) {
	dram, err := dramTable(root)
	return []table{papersTable(), flatFeasibility(), partFeasibility(), limitTable(), headroomTable(), accuracyTable(), areaTable(), heavyTable(), boundsTable(), dram}, err
}

// regenerate makes the named tables and their plots or, with no names, all.
func regenerate(root string, names []string) error {
	all, err := tables(root)
	if err != nil {
		return err
	}
	for _, name := range names {
		if !slices.ContainsFunc(all, func(t table) bool { return t.file == name }) {
			return fmt.Errorf("%s is no table in results/; name one such as %s", name, all[0].file)
		}
	}
	unwanted := func(table string) bool { return len(names) > 0 && !slices.Contains(names, table) }
	all = slices.DeleteFunc(all, func(t table) bool { return unwanted(t.file) })
	folder := filepath.Join(root, "results")
	for _, t := range all {
		fmt.Fprintln(os.Stderr, t.file)
		rows := make([]record.Row, len(t.rows))
		var group errgroup.Group
		group.SetLimit(runtime.GOMAXPROCS(0))
		for i, make := range t.rows {
			group.Go(func() error {
				row, err := make()
				rows[i] = rounded(row)
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
		var file bytes.Buffer
		_ = record.WriteAll(record.NewCSV(&file, record.Dialect{}, rows[0].Names()), rows) // a buffer takes anything
		if err := os.WriteFile(filepath.Join(folder, t.file), file.Bytes(), 0o666); err != nil {
			return err
		}
	}
	for _, p := range plots {
		if unwanted(p.table) {
			continue
		}
		svg, err := p.draw(folder)
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, p.file), svg, 0o666)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// rounded keeps five digits of each number.
func rounded(row record.Row) record.Row {
	for i, e := range row {
		if _, ok := e.Float(); ok {
			row[i].Cell = record.Number(e.Digits(5))
		}
	}
	return row
}

// How far a question is taken.
const (
	analytic = false
	executed = true
)

// ask answers a command line's flags, as the command does.
func ask(flags string, execute bool) (*record.Outcome, error) {
	values, words := settings.Values{}, strings.Fields(flags)
	for i := 0; i+1 < len(words); i += 2 {
		values[strings.TrimPrefix(words[i], "--")] = words[i+1]
	}
	loader := settings.NewLoader()
	defer loader.Close()
	setup, err := loader.Build(values)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flags, err)
	}
	setup.Analytic = !execute
	return record.Answer(context.Background(), setup, execute, linecard.Options{})
}

// fields makes a row from some fields of the result record.
func fields(flags string, execute bool, names ...string) func() (record.Row, error) {
	return func() (record.Row, error) {
		o, err := ask(flags, execute)
		if err != nil {
			return nil, err
		}
		return o.Row().Only(names), nil
	}
}
