package sweep

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/internal/format/texttable"
)

// In a sheet written for the first release, a header that names a later flag is a label. The
// sheet does not say which release it is for, so a column is a label if no row can use it.

// assignColumns gives each column its role.
func (s *Sheet) assignColumns(loader *settings.Loader) error {
	table, err := s.open()
	if err != nil {
		return err
	}
	const sample = 1000
	var rows []texttable.Row
	for row, err := table.Next(); err == nil && len(rows) < sample; row, err = table.Next() {
		if row.Err == nil {
			rows = append(rows, row)
		}
	}
	labels := s.withoutValues(loader, table, rows)
	for {
		if s.columns, s.Warnings, err = readColumns(table.Header(), labels); err != nil {
			return err
		}
		i := slices.IndexFunc(s.columns, func(c column) bool {
			why := s.withoutEffect(loader, table, rows, c.flag)
			if why != "" {
				labels[c.header] = fmt.Sprintf("cannot be --%s in any row (%s)", c.flag.Name, why)
			}
			return why != ""
		})
		if i < 0 {
			return nil
		}
	}
}

// withoutEffect says why a later flag has no effect in any row that gives it; "" if it may
// have one. A row that is bad in another way does not count.
func (s *Sheet) withoutEffect(loader *settings.Loader, table *texttable.Sheet, rows []texttable.Row, f *settings.Flag) (why settings.NoEffect) {
	if f == nil || record.InFirstRelease(f) {
		return ""
	}
	optional := s.optional()
	for _, row := range rows {
		if job := s.read(table, row); job.Values[f.Name] != "" {
			job = s.withGrid(job, 0, optional)
			_, err := loader.Build(job.Values, job.Optional...)
			var idle *settings.Flag
			reason, _ := errors.AsType[settings.NoEffect](err)
			if fault, ok := errors.AsType[*settings.Error](err); ok && reason != "" {
				idle = settings.Find(fault.Flag)
			}
			switch {
			case idle == f:
				why = reason
			case err == nil, idle != nil && !record.InFirstRelease(idle): // which may be a label, and is settled first
				return ""
			}
		}
	}
	return why
}

// withoutValues finds the headers that name a later flag above cells of which none is a value for it.
func (s *Sheet) withoutValues(loader *settings.Loader, table *texttable.Sheet, rows []texttable.Row) map[string]string {
	labels := map[string]string{}
	hasCards := s.grid.has("card")
	for _, cardsKnown := range []bool{false, true} {
		for i, header := range table.Header() {
			f, unit := flagOf(header)
			if f == nil || record.InFirstRelease(f) || cardsKnown == (f.Name == "card") {
				continue
			}
			var filled, sound bool
			for _, row := range rows {
				if cell := record.Unguard(row.Cells[i]); cell != "" && !sound {
					value, err := s.value(table, column{flag: f}, cell)
					checked := value
					if _, notBare := settings.ParseNumber(value); notBare == nil {
						checked += unit
					}
					filled, sound = true, err == nil && loader.CheckValue(f, checked, nil) == nil
					sound = sound && (hasCards || !slices.Contains(f.Needs, "card")) && (f.Name != "card" || settings.IsCardFile(value))
				}
			}
			if hasCards = hasCards || f.Name == "card" && sound; filled && !sound {
				labels[header] = "holds no values of --" + f.Name
			}
		}
	}
	return labels
}
