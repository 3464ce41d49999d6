package sweep

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"

	"github.com/lcsim/lcsim/cmd/internal/files"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/internal/format/texttable"
)

// A Sheet is a file with one card to a row. Each row is run with every
// combination of a grid, whose flags fill in the cells that the row leaves empty.
type Sheet struct {
	path    string
	input   *files.Input
	text    texttable.Options
	grid    *Grid
	columns []column
	rows    int64

	// Files lists the values in the sheet that name existing files.
	Files    []string
	Warnings []string
}

// OpenSheet reads a sheet once through, to count its rows.
func OpenSheet(loader *settings.Loader, path string, grid *Grid) (*Sheet, error) {
	reading, err := settings.ReadingOptions(grid.Fixed)
	if err != nil {
		return nil, err
	}
	s := &Sheet{path: path, grid: grid, text: texttable.Options{Decimal: texttable.Decimal(reading.Decimal), Encoding: reading.Encoding}}
	if s.input, err = loader.Input(path); err != nil {
		return nil, err
	}
	if err := s.scan(loader); err != nil {
		return nil, files.Fault(path, err)
	}
	for _, c := range s.columns {
		if c.flag != nil && grid.varies(c.flag.Name) {
			return nil, fmt.Errorf("--%s lists values, but the sheet has a column %q too; keep one of them", c.flag.Name, c.header)
		}
		if c.flag != nil && grid.has(c.flag.Name) && c.flag.Name != "decimal" && c.flag.Name != "encoding" {
			s.Warnings = append(s.Warnings, fmt.Sprintf("--%s applies only where the sheet's column %q is empty, or was filled in by lcsim", c.flag.Name, c.header))
		}
	}
	if float64(s.rows)*float64(grid.Len()) > MaxRows {
		return nil, fmt.Errorf("the sheet and the lists make more than the limit of %g rows", float64(MaxRows))
	}
	return s, nil
}

func (s *Sheet) open() (*texttable.Sheet, error) {
	return texttable.OpenSheet(s.input.Reader(), s.text, func(header string) bool {
		f, _ := flagOf(header)
		return f != nil
	})
}

func (s *Sheet) scan(loader *settings.Loader) error {
	table, err := s.open()
	if err != nil {
		return err
	}
	if err := s.assignColumns(loader); err != nil {
		return err
	}
	defer func() {
		if warning := table.CodePageWarning(); warning != "" {
			s.Warnings = slices.Insert(s.Warnings, 0, s.path+": "+warning)
		}
		s.Warnings = append(s.Warnings, table.Warnings()...)
	}()
	for {
		row, err := table.Next()
		if err == nil && row.Err == nil && !totalLabel.MatchString(row.Cells[0]) {
			if err := s.checkNearNames(loader, row.Cells); err != nil {
				return err
			}
		}
		switch {
		case errors.Is(err, io.EOF) && s.rows == 0:
			return errors.New("the sheet has a header but no cards")
		case errors.Is(err, io.EOF):
			return nil
		case err != nil: // the rows before it still run; this one carries the error
			s.rows++
			return nil
		case !s.isCard(row):
			if len(s.Warnings) < 100 {
				s.Warnings = append(s.Warnings, fmt.Sprintf("%s: row %d is a total or gives no flag, and is passed over", s.path, row.Line))
			}
			continue
		}
		s.rows++
		paths := s.read(table, row).Values.Files()
		if row.Err != nil { // its cells may be in any column
			paths = row.Cells
		}
		for _, path := range paths {
			if files.Exists(files.Split(path)[0]) && !slices.Contains(s.Files, path) {
				s.Files = append(s.Files, path)
			}
		}
	}
}

var totalLabel = regexp.MustCompile(`(?i)^((grand |sub-?)?totals?|sum|average):?$`)

// isCard tells a card from a heading, a total or a signature.
func (s *Sheet) isCard(row texttable.Row) bool {
	if row.Err == nil && totalLabel.MatchString(row.Cells[0]) {
		return false
	}
	for i, c := range s.columns {
		if row.Err != nil || c.flag != nil && row.Cells[i] != "" {
			return true
		}
	}
	return false
}

// Len is the number of jobs.
func (s *Sheet) Len() int64 { return s.rows * s.grid.Len() }

// Extras lists the columns that pass through, and Flags the flags that have columns.
func (s *Sheet) Extras() (extras, flags []string) {
	for _, c := range s.columns {
		if c.output != "" {
			extras = append(extras, c.output)
		} else if c.flag != nil {
			flags = append(flags, c.flag.Name)
		}
	}
	return extras, flags
}

// optional lists the grid's flags that not every job need use.
func (s *Sheet) optional() []string {
	_, flags := s.Extras()
	return s.grid.optional(func(name string) bool { return s.grid.varies(name) || slices.Contains(flags, name) })
}

// Jobs yields the jobs numbered from to until.
func (s *Sheet) Jobs(from, until int64) iter.Seq[Job] {
	optional := s.optional()
	return func(yield func(Job) bool) {
		table, err := s.open()
		each := s.grid.Len()
		for first := int64(0); first < until; first += each {
			var row texttable.Row
			for found := false; err == nil && !found; found = err == nil && s.isCard(row) {
				row, err = table.Next()
			}
			if err != nil {
				yield(Job{Err: err, Locate: func(err error) error { return files.Fault(s.path, err) }})
				return
			}
			for i := max(from-first, 0); i < min(until-first, each); i++ {
				if !yield(s.withGrid(s.read(table, row), i, optional)) {
					return
				}
			}
		}
	}
}

// withGrid fills a row's empty cells from one combination of the grid.
func (s *Sheet) withGrid(job Job, combination int64, optional []string) Job {
	values, _ := s.grid.at(combination)
	for _, f := range settings.Flags {
		_, inRow := job.Values[f.Name]
		if inRow && slices.ContainsFunc(f.Needs, s.grid.varies) || !inRow && slices.Contains(optional, f.Name) {
			job.Optional = append(job.Optional, f.Name)
		}
		if value := values[f.Name]; !inRow && value != "" {
			job.Values[f.Name] = value
		}
	}
	return job
}

// read turns a row into a job.
func (s *Sheet) read(table *texttable.Sheet, row texttable.Row) Job {
	job := Job{Values: settings.Values{}, Err: row.Err}
	job.Locate = func(err error) error {
		place := fmt.Sprintf("row %d", row.Line)
		if fault, ok := errors.AsType[*settings.Error](err); ok {
			if i := slices.IndexFunc(s.columns, func(c column) bool { return c.flag != nil && c.flag.Name == fault.Flag }); i >= 0 {
				place += ", column " + s.columns[i].header
			}
		}
		return &RowError{s.path, place, err}
	}
	if row.Err != nil {
		return job
	}
	var derived map[string]string
	if i := slices.IndexFunc(s.columns, func(c column) bool { return c.field == record.Derived }); i >= 0 {
		derived = record.ParseDerived(row.Cells[i])
	}
	for i, c := range s.columns {
		cell := record.Unguard(row.Cells[i])
		if c.output != "" {
			job.Extra.Add(c.output, record.Text(cell))
		}
		if was, listed := derived[c.field]; listed && c.flag == nil && cell != "" && job.Err == nil {
			if value, _ := table.Number(cell); !unchanged(value, was) {
				job.Err = fmt.Errorf("%s was changed from %s, but is a result; change %s instead", c.header, was, record.SetBy[c.field])
			}
		}
		if c.flag == nil || cell == "" {
			continue
		}
		value, err := s.value(table, c, cell)
		if err != nil && job.Err == nil {
			job.Err = &settings.Error{Flag: c.flag.Name, Value: cell, Err: err}
		}
		if was, filled := derived[c.field]; !filled || !unchanged(value, was) {
			if _, err := settings.ParseNumber(value); err == nil {
				value += c.unit
			}
			job.Values[c.flag.Name] = value
		}
	}
	return job
}

// A RowError is a fault in one row of a sheet.
type RowError struct {
	Path, Place string
	Err         error
}

func (e *RowError) Error() string { return fmt.Sprintf("%s: %s: %v", e.Path, e.Place, e.Err) }
func (e *RowError) Unwrap() error { return e.Err }
