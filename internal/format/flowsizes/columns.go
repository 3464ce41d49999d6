package flowsizes

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/internal/format/fieldnames"
)

// A role is what a column holds.
type role int

const (
	unknown role = iota
	sizeRole
	lowRole // of a bin
	highRole
	countRole
	shareRole
	cumulativeRole
	complementaryRole
	packetSumRole // over the flows of a bin
	byteSumRole
	identityRole // it names a flow, so each row is one flow
	recordRole   // the same, as an exporter does: by an address, a port or a time
)

// A unit is what a column's name says about its sizes.
type unit int

const (
	unstated unit = iota
	inPackets
	inBytes
)

// A column is one column of the table.
type column struct {
	index int
	name  string // as the header has it, or ""
	role  role
	unit  unit
	field fieldnames.Field // what the name means in a flow log
	scale float64          // bytes per unit, as in "size (kB)"; 0 means 1
}

func (c column) String() string {
	if c.name == "" {
		return fmt.Sprintf("column %d", c.index+1)
	}
	return fmt.Sprintf("column %q", c.name)
}

// wholeNames are recognised once all but letters and digits are dropped.
var wholeNames = map[string]column{
	"ts": {role: recordRole}, "firstseen": {role: recordRole},
	"id": {role: identityRole}, "flow": {role: identityRole}, "flowid": {role: identityRole},

	"packetssum": {role: packetSumRole}, "octetssum": {role: byteSumRole}, "bytessum": {role: byteSumRole},
	"flowssum": {role: countRole}, "k": {role: sizeRole}, "n": {role: countRole}, "1cdf": {role: complementaryRole},
}

// vocabulary lists the words of which other column names are made.
var vocabulary = fieldnames.ByWord(map[string]string{
	"size":          "size sizes length len bin bins range",
	"packets":       "packets packet pkts pkt",
	"bytes":         "bytes byte octets b kb mb kib mib",
	"low":           "lo low lower from min start",
	"high":          "hi high upper to max end",
	"count":         "count counts cnt number num n frequency freq occurrences weight",
	"flows":         "flows",
	"share":         "share shares fraction probability prob proportion percent percentage pct % pmf pdf theta",
	"cumulative":    "cdf ecdf cum cumul cumulative percentile",
	"complementary": "ccdf eccdf complementary survival exceedance",
	"filler":        "flow of in per the true bound edge relative total",
})

var (
	byteScales = map[string]float64{"kb": 1e3, "mb": 1e6, "kib": 1 << 10, "mib": 1 << 20}
	camelHump  = regexp.MustCompile(`(flow|size|packet|num|bin)(s?)(size|length|count|bytes|packets|flows|lo|hi)`)
	wordOrSign = regexp.MustCompile(`[\pL\pN]+|%`)
)

// squeeze keeps the letters and digits of a name, in lower case.
func squeeze(name string) string {
	return strings.Join(wordOrSign.FindAllString(strings.ToLower(name), -1), "")
}

// isEverydayWord reports whether a name for a flow's end may as well say where the
// data came from, in a title or beside a histogram.
func isEverydayWord(name string) bool {
	return slices.Contains([]string{"source", "destination", "client", "server"}, squeeze(name))
}

// isColumnName reports whether a cell shows its row to be the header.
func isColumnName(cell string) bool { return classify(cell).role != unknown && !isEverydayWord(cell) }

// classify gives a column its role and unit, as a distribution or else a flow log
// would mean its name.
func classify(name string) column {
	c := classifyInDistribution(name)
	if c.field = fieldnames.Classify(name); c.role != unknown {
		return c
	}
	switch c.field.Kind {
	case fieldnames.Packets:
		c.role, c.unit = sizeRole, inPackets
	case fieldnames.Bytes:
		c.role, c.unit = sizeRole, inBytes
	case fieldnames.Address, fieldnames.Port:
		c.role = recordRole
	}
	return c
}

// classifyInDistribution gives no role to a name with a word outside the
// vocabulary, so that a title is not taken for a header.
func classifyInDistribution(name string) column {
	const longestName = 64
	if len(name) > longestName {
		return column{}
	}
	name = strings.ToLower(name)
	if c, ok := wholeNames[squeeze(name)]; ok {
		return c
	}
	var c column
	has := map[string]bool{}
	for _, word := range wordOrSign.FindAllString(camelHump.ReplaceAllString(name, "$1$2 $3"), -1) {
		if vocabulary[word] == "" {
			return column{}
		}
		has[vocabulary[word]] = true
		c.scale = max(c.scale, byteScales[word])
	}
	switch {
	case has["packets"] && has["bytes"], has["packets"] && has["size"] && strings.HasPrefix(name, "p"):
		return column{} // the size of a packet
	case has["packets"]:
		c.unit = inPackets
	case has["bytes"]:
		c.unit = inBytes
	}
	switch {
	case (has["cumulative"] || has["complementary"] || has["share"]) && c.unit != unstated:
		return column{} // a share of the traffic, not of the flows
	case has["complementary"]:
		c.role = complementaryRole
	case has["cumulative"]:
		c.role = cumulativeRole
	case has["share"]:
		c.role = shareRole
	case has["low"]:
		c.role = lowRole
	case has["high"]:
		c.role = highRole
	case c.unit != unstated, has["size"] && !has["count"]:
		c.role = sizeRole
	case has["count"], has["flows"]:
		c.role = countRole
	}
	return c
}

// columns are a header's columns by role, each list in the file's order.
type columns map[role][]column

func classifyHeader(header []string) columns {
	cols := columns{}
	for i, name := range header {
		c := classify(name)
		if c.index, c.name = i, name; name != "" {
			cols[c.role] = append(cols[c.role], c)
		}
	}
	return cols
}

func (cols columns) has(r role) bool { return len(cols[r]) > 0 }

// filter returns the columns that pass a test, in the file's order.
func (cols columns) filter(test func(column) bool) (passed []column) {
	for _, ofRole := range cols {
		for _, c := range ofRole {
			if test(c) {
				passed = append(passed, c)
			}
		}
	}
	slices.SortFunc(passed, func(a, b column) int { return a.index - b.index })
	return passed
}

// find returns the first column that passes a test, or nil.
func (cols columns) find(test func(column) bool) *column {
	if passed := cols.filter(test); len(passed) > 0 {
		return &passed[0]
	}
	return nil
}

// first returns the first column of the first of the roles that has one.
func (cols columns) first(roles ...role) (column, bool) {
	for _, r := range roles {
		if cols.has(r) {
			return cols[r][0], true
		}
	}
	return column{}, false
}

// size returns the size column whose unit comes first in order.
func (cols columns) size(order ...unit) (column, bool) {
	for _, u := range order {
		for _, c := range cols[sizeRole] {
			if c.unit == u {
				return c, true
			}
		}
	}
	return column{}, false
}
