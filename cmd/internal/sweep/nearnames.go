package sweep

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/files"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/internal/support/suggest"
)

var (
	camelHump = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	remark    = regexp.MustCompile(`[(\[].*`)
	notAWord  = regexp.MustCompile(`[^\pL\pN]+`)
)

// nearFlag returns the flag that a header may be meant for: the one that it is a
// slip for, or else the first and longest that it holds among other words.
func nearFlag(header string) (near *settings.Flag) {
	words := func(text string) string {
		return strings.Trim(notAWord.ReplaceAllString(strings.ToLower(text), "-"), "-")
	}
	bare, all := words(remark.ReplaceAllString(header, "")), "-"+words(camelHump.ReplaceAllString(header, "$1 $2"))+"-"
	earliest := len(all)
	for i := range settings.Flags {
		f := &settings.Flags[i]
		if f.Kind == settings.Node { // in a sheet of sites a node is a router, and one slip from a note or a mode
			continue
		}
		if bare == f.Name || len(f.Name) > 3 && suggest.Slip(bare, f.Name) {
			return f
		}
		if at := strings.Index(all, "-"+f.Name+"-"); at >= 0 && (at < earliest || at == earliest && len(f.Name) > len(near.Name)) {
			near, earliest = f, at
		}
	}
	return near
}

// checkNearNames refuses a row that would run on a flag's default, while a column
// that nearly names the flag holds what may be a value for it.
func (s *Sheet) checkNearNames(loader *settings.Loader, cells []string) error {
	var faults []string
	for i, c := range s.columns {
		if c.near == nil || s.grid.has(c.near.Name) || slices.ContainsFunc(s.columns, func(other column) bool { return other.flag != nil && other.flag.Name == c.near.Name }) {
			continue
		}
		if c.near.Group == settings.CostGroup { // sheets from before these flags have labels such as "Max power draw"
			continue
		}
		if mayBeValue(loader, c.near, cells[i]) {
			faults = append(faults, fmt.Sprintf("%q to %s", c.header, c.near.Name))
		}
	}
	if len(faults) == 0 {
		return nil
	}
	return fmt.Errorf("a column nearly names a flag, and the rows would run on its default; rename %s, with any unit in brackets; "+
		"or give the flag on the command line, and the column passes through", strings.Join(faults, ", "))
}

func mayBeValue(loader *settings.Loader, f *settings.Flag, cell string) bool {
	switch {
	case cell == "" || cell == files.Stdin:
		return false
	case strings.ContainsAny(cell[:1], "0123456789."):
		return true
	case f.Kind == settings.File: // which is not worth reading to find out
		return slices.Contains(f.Choices, strings.ToLower(cell)) || strings.ContainsAny(cell, ".:/") && !strings.Contains(cell, " ")
	}
	return loader.CheckValue(f, cell, nil) == nil
}
