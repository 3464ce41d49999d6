package sweep

import (
	"slices"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
)

// labels lists the headers that name a flag which the first release lacked, above cells
// of which none is a value for it. Such a column passes through, as it did then.
func (s *Sheet) labels(loader *settings.Loader) (headers []string) {
	table, err := s.open()
	if err != nil {
		return nil
	}
	const sample = 1000
	var rows [][]string
	for row, err := table.Next(); err == nil && len(rows) < sample; row, err = table.Next() {
		if row.Err == nil {
			rows = append(rows, row.Cells)
		}
	}
	hasCards := s.grid.has("card")
	for _, cardsKnown := range []bool{false, true} {
		for i, header := range table.Header() {
			f, unit := flagOf(header)
			if f == nil || record.InFirstRelease(f) || cardsKnown == (f.Name == "card") {
				continue
			}
			var filled, sound bool
			for _, cells := range rows {
				if cell := record.Unguard(cells[i]); cell != "" && !sound {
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
				headers = append(headers, header)
			}
		}
	}
	return headers
}
