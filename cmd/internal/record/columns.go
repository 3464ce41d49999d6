package record

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/internal/support/suggest"
)

// Summary lists the results that matter most, and Subject the inputs that go with them.
var (
	Subject = []string{"task", "scheme", "link", "dram", "sram"}
	Summary = []string{"verdict", "pf_hat", "pp_hat", "pf_safe", "pp_safe", "alpha_star", "binding", "worst_case_load", "stress_loss", "loss", "l2_error"}
)

// ParseColumns reads a list of fields, in which "summary" stands for Subject and Summary.
// It returns nil for none. With sizing, the fields of SizingRow are known too.
func ParseColumns(list string, sizing bool) (columns []string, err error) {
	known := Names()
	if sizing {
		known = slices.Concat(known, SizingRow(nil, "").Names(), CopiesRow(nil).Names())
	}
	for name := range strings.FieldsFuncSeq(strings.ToLower(list), func(r rune) bool { return r == ',' || r == ' ' }) {
		switch name = strings.ReplaceAll(name, "-", "_"); {
		case name == "summary":
			columns = Merge(columns, Subject, Summary)
		case slices.Contains(known, name):
			columns = Merge(columns, []string{name})
		default:
			nearest, near := suggest.Nearest(name, append(known, "summary"))
			if !near {
				return nil, fmt.Errorf("no field is named %s; lcsim list fields gives all", name)
			}
			return nil, fmt.Errorf("no field is named %s; the nearest is %s, and lcsim list fields gives all", name, nearest)
		}
	}
	return columns, nil
}

// Merge joins lists of names, and keeps the first of each.
func Merge(lists ...[]string) (names []string) {
	for _, name := range slices.Concat(lists...) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// Only returns the named cells.
func (r Row) Only(names []string) (kept Row) {
	for _, name := range names {
		kept.Add(name, r.Get(name))
	}
	return kept
}
