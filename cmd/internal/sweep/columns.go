package sweep

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
)

// A column is what one column of a scenario sheet is for. With neither a flag nor
// an output name, it is an old result, and is dropped.
type column struct {
	header string
	flag   *settings.Flag
	unit   string         // of a bare number
	field  string         // its name in lcsim's own output
	output string         // the name under which it passes through
	near   *settings.Flag // that it may be meant for, though it passes through
}

var (
	separators = regexp.MustCompile(`[\s_()（）\[\]-]+`)
	// units lists the endings by which a header may give its column's unit.
	units = map[settings.Kind][]string{
		settings.Time:      {"ps", "ns", "us", "µs", "μs", "ms", "s", "min"},
		settings.Memory:    {"ps", "ns", "us", "µs", "μs"},
		settings.Size:      {"bytes", "b", "kb", "mb", "gb", "kib", "mib", "gib"},
		settings.Frequency: {"hz", "khz", "mhz", "ghz"},
		settings.Link:      {"mbps", "gbps", "mb/s", "gb/s"},
		settings.Count:     {"k", "m"},
		settings.Share:     {"%"},
		settings.Area:      {"mm2", "mm²", "mm^2", "cm2", "cm²"},
		settings.Power:     {"mw", "w", "kw"},
		settings.Node:      {"nm"},
	}
)

// key writes a header as a flag is written.
func key(header string) string {
	return strings.Trim(separators.ReplaceAllString(strings.ToLower(record.Unguard(header)), "-"), "-")
}

// flagOf returns the flag that a header names, and the unit that it adds.
func flagOf(header string) (*settings.Flag, string) {
	name := key(header)
	if f := settings.Find(name); f != nil {
		return f, ""
	}
	if cut := strings.LastIndex(name, "-"); cut > 0 {
		if f := settings.Find(name[:cut]); f != nil && slices.Contains(units[f.Kind], name[cut+1:]) {
			// The unit keeps its case, which tells bits from bytes.
			words := strings.FieldsFunc(header, func(r rune) bool { return separators.MatchString(string(r)) })
			return f, words[len(words)-1]
		}
	}
	return nil, ""
}

func fieldOf(header string) *record.Field {
	name := strings.ReplaceAll(key(header), "-", "_")
	if i := slices.IndexFunc(record.Fields, func(f record.Field) bool { return f.Name == name }); i >= 0 {
		return &record.Fields[i]
	}
	return nil
}

// readColumns gives each header its role. The labels among them, each given with its reason, pass through.
func readColumns(headers []string, labels map[string]string) (columns []column, warnings []string, err error) {
	results := 0
	for _, header := range headers {
		if f := fieldOf(header); f != nil && f.Flag == nil {
			results++
		}
	}
	const telling = 5 // so many result columns mark lcsim's own output
	taken := map[string]string{}
	if results >= telling && !slices.ContainsFunc(headers, func(h string) bool { return key(h) == record.Derived }) {
		warnings = append(warnings, "this is lcsim's output without its column \"derived\", so the rates that lcsim chose are taken as given")
	}
	for i, header := range headers {
		c, field := column{header: header}, fieldOf(header)
		if field != nil {
			c.field = field.Name
		}
		switch c.flag, c.unit = flagOf(header); {
		case labels[header] != "":
			warnings = append(warnings, fmt.Sprintf("column %q %s, so it passes through", header, labels[header]))
			if c = (column{header: header, output: record.Unguard(header)}); field != nil && field.Name == c.output {
				c.output = "input_" + c.output
			}
		case c.flag != nil:
			if earlier := taken["--"+c.flag.Name]; earlier != "" {
				return nil, nil, fmt.Errorf("the columns %q and %q both give --%s", earlier, header, c.flag.Name)
			}
			taken["--"+c.flag.Name] = header
		case field != nil && (results >= telling || field.Name == record.Derived):
		default:
			if c.output = record.Unguard(header); c.output == "" {
				c.output = fmt.Sprintf("column_%d", i+1)
			}
			if field != nil {
				c.output, c.near = "input_"+c.output, nearFlag(record.SetBy[field.Name])
				warnings = append(warnings, fmt.Sprintf("column %q is a result, not an input; it passes through as %s", header, c.output))
			} else if c.near = nearFlag(header); c.near != nil {
				warnings = append(warnings, fmt.Sprintf("column %q is no flag, and passes through; did you mean %s?", header, c.near.Name))
			}
			for taken[c.output] != "" {
				c.output += "_"
			}
			taken[c.output] = c.output
		}
		columns = append(columns, c)
	}
	return columns, warnings, nil
}
