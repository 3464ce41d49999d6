package sweep

import (
	"bufio"
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/optimizer"
)

// Earlier says how far the run that wrote a file had got.
type Earlier struct {
	Jobs  int64
	Bytes int64 // of the header and the whole rows
	// Columns is how many the file has. An earlier release wrote fewer, and the
	// rows that are added must match.
	Columns int
}

// Resume holds the CSV of an earlier run against the jobs, and hands emit the
// result of each job that the run got through.
//
// It fails if the file is from another sweep, so that rows of two are never mixed.
func (r Runner) Resume(ctx context.Context, file io.Reader, d record.Dialect, names []string, jobs iter.Seq[Job], emit func(Result) error) (e Earlier, err error) {
	lines := bufio.NewReader(file)
	header, whole := readRow(lines)
	if !whole && bytes.HasPrefix(d.Header(names), header) {
		return Earlier{Columns: len(names)}, nil
	}
	for !bytes.Equal(header, d.Header(names)) {
		if names[len(names)-1] == record.Derived { // the last of the first release
			return e, errors.New("its columns are not this sweep's; resume with the same flags, or drop --resume to start again")
		}
		names = names[:len(names)-1]
	}
	e = Earlier{Bytes: int64(len(header)), Columns: len(names)}
	next, stop := iter.Pull(jobs)
	defer stop()
	for row := 1; ; row++ {
		line, whole := readRow(lines)
		if !whole {
			return e, nil
		}
		reader := csv.NewReader(bytes.NewReader(line))
		reader.Comma, reader.FieldsPerRecord = d.Delimiter(), len(names)
		cells, err := reader.Read()
		if err != nil {
			return e, fmt.Errorf("row %d is damaged; drop --resume to start again", row)
		}
		stored := make(record.Row, len(names))
		for i, cell := range cells {
			stored[i] = record.Entry{Name: names[i], Cell: d.Parse(cell)}
		}
		// A job that fails leaves no row, so pass over those.
		for matched := false; !matched; e.Jobs++ {
			job, more := next()
			if !more {
				return e, fmt.Errorf("row %d is past the end of this sweep; resume with the same flags", row)
			}
			result := Result{Row: stored, Failed: r.failed(stored)}
			setup, err := r.setup(job)
			matched = err == nil && r.matches(job, setup, stored, d)
			if matched {
				result.Used = setup.Given
			} else {
				if result = r.answer(ctx, job); result.Err == nil {
					return e, fmt.Errorf("row %d is not this sweep's; resume with the same flags, or drop --resume to start again", row)
				}
			}
			if err := errors.Join(ctx.Err(), emit(result)); err != nil {
				return e, err
			}
		}
		e.Bytes += int64(len(line))
	}
}

// failed reports whether a stored row fails --check.
func (r Runner) failed(stored record.Row) bool {
	for _, cost := range []string{"area_mm2", "power_w"} {
		if stored.Get("max_"+cost).String() != "" && stored.Get(cost).String() == "" {
			return true
		}
	}
	if verdict := stored.Get("verdict").String(); verdict != "" && (r.Analytic || stored.Get("strict").String() == "true") {
		return verdict != string(optimizer.Feasible)
	}
	return stored.Get("feasible").String() == "false"
}

// readRow reads up to a line end outside quotes, and reports whether it found one.
func readRow(lines *bufio.Reader) (row []byte, whole bool) {
	for {
		line, err := lines.ReadBytes('\n')
		if row = append(row, line...); err != nil {
			return row, false
		}
		if bytes.Count(row, []byte(`"`))%2 == 0 {
			return row, true
		}
	}
}

// matches reports whether a stored row answers a job: it has the job's inputs,
// apart from those that the optimizer filled in.
func (r Runner) matches(job Job, setup *settings.Setup, stored record.Row, d record.Dialect) bool {
	if r.Analytic != (stored.Get("selected") == record.Cell{}) {
		return false
	}
	for i, e := range job.Extra {
		if d.Format(e.Cell) != d.Format(stored[i].Cell) {
			return false
		}
	}
	asked, derived := (&record.Outcome{Setup: setup}).Row(), record.ParseDerived(stored.Get(record.Derived).String())
	for i, f := range record.Fields {
		if len(job.Extra)+i >= len(stored) { // a column that the file's release lacked
			if f.Flag != nil && setup.Given[f.Flag.Name] != "" {
				return false
			}
			continue
		}
		differs := d.Format(asked[i].Cell) != d.Format(stored[len(job.Extra)+i].Cell)
		_, filled := derived[f.Name]
		switch {
		case f.Name == "flows" || f.Name == "mean_flow_size": // these change with an input file
		case f.Flag == nil:
			continue
		case filled && !setup.Filed(f.Flag.Name):
			differs = setup.Given[f.Flag.Name] != ""
		}
		if differs {
			return false
		}
	}
	return true
}
