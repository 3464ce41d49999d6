package flowsizes

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/internal/format/fieldnames"
	"github.com/lcsim/lcsim/internal/format/texttable"
)

// A flowLog is a table whose rows are an exporter's records. A record may hold both
// directions of a connection, or many flows at once.
type flowLog struct {
	*reading
	cols columns
	// forward is the size column. With other, the record has two directions: other
	// is the second or, if otherIsTotal, the two together.
	forward      column
	other        *column
	otherIsTotal bool
	merged       *column // how many flows the record stands for
	sizes        sizeCounts

	records, unset, aggregates int64
	shiftedRow                 int // the first, or 0
	signs                      logSigns
}

// isLog reports whether a header is that of a flow log: it counts traffic, and
// names a flow's ends or both its directions.
func (cols columns) isLog() bool {
	twoWay := cols.sided(inPackets, fieldnames.Source) != nil && cols.sided(inPackets, fieldnames.Destination) != nil
	counts := slices.ContainsFunc(cols[sizeRole], func(c column) bool { return c.unit != unstated })
	ends := cols[recordRole]
	named := (len(ends) > 1 || len(ends) == 1 && !isEverydayWord(ends[0].name)) && (counts || !cols.has(countRole) && !cols.has(shareRole))
	return twoWay || named && cols.has(sizeRole)
}

// logFormat tells nfdump's exports from other flow logs, which are read alike.
func logFormat(cols columns) string {
	if cols.find(func(c column) bool {
		return slices.Contains([]string{"sa", "da", "ipkt", "opkt", "firstseen"}, squeeze(c.name))
	}) != nil {
		return nfdump
	}
	return list
}

func countsFlows(c column) bool { return c.field.Kind == fieldnames.Flows }

// warnIfTotals warns of a histogram that may as well be a log's rows added up by
// protocol, interface or the like. A real one has a size with more flows than packets.
func (rd *reading) warnIfTotals(entries []entry, weight column) {
	if rd.Format == "" && rd.size.unit == inPackets && countsFlows(weight) && len(rd.sheet.Header()) > 2 &&
		!slices.ContainsFunc(entries, func(e entry) bool { return e.weight > e.size }) {
		rd.warn("%s is read as the size of each of a row's flows; give --sizes-format list if the rows are aggregates and it is their total, "+
			"or --sizes-format histogram if not", rd.size)
	}
}

// sided returns the first size column of a unit and a side, or nil.
func (cols columns) sided(u unit, side fieldnames.Side) *column {
	return cols.find(func(c column) bool { return c.role == sizeRole && c.unit == u && c.field.Side == side })
}

// readLog reads a flow log, in which each direction of a record is a flow.
func (rd *reading) readLog(format string, cols columns) error {
	log := &flowLog{reading: rd, cols: cols, sizes: sizeCounts{}, signs: newLogSigns(cols)}
	log.chooseDirections()
	if log.merged = cols.find(countsFlows); log.merged == nil {
		log.merged = cols.find(func(c column) bool { return strings.EqualFold(c.name, "count") })
	}
	if err := rd.eachRow(log.add); err != nil {
		return err
	}
	rd.spans, rd.counted, rd.file.Format = log.sizes.spans(), true, format
	log.describe()
	return nil
}

// chooseDirections finds the columns of the two directions, in the unit of the size column.
func (log *flowLog) chooseDirections() {
	side := func(s fieldnames.Side) *column { return log.cols.sided(log.size.unit, s) }
	forward, backward, plain, total := side(fieldnames.Source), side(fieldnames.Destination), side(fieldnames.Unstated), side(fieldnames.Both)
	log.forward = log.size
	switch {
	case forward != nil && backward != nil:
		log.forward, log.other = *forward, backward
	case plain != nil && backward != nil:
		log.forward, log.other = *plain, backward
	case total != nil && forward != nil:
		log.forward, log.other, log.otherIsTotal = *forward, total, true
	case total != nil && backward != nil:
		log.forward, log.other, log.otherIsTotal = *backward, total, true
	}
}

// count parses a cell of a record, in which an exporter may leave a field unset.
func (log *flowLog) count(row texttable.Row, c *column) (n int64, isSet bool, err error) {
	if c == nil || row.Cells[c.index] == "" || row.Cells[c.index] == "-" {
		return 0, false, nil
	}
	n, err = log.wholeSize(row, *c)
	return n, true, err
}

func (log *flowLog) add(row texttable.Row) error {
	if row.Shifted {
		if header := log.sheet.Header(); classify(header[len(header)-1]).role != unknown {
			return fmt.Errorf("row %d: %w", row.Line, texttable.ErrShifted)
		}
		log.shiftedRow = cmp.Or(log.shiftedRow, row.Line) // it may only lack a remark
	}
	var cells [3]int64
	var isSet [3]bool
	for i, c := range []*column{&log.forward, log.other, log.merged} {
		var err error
		if cells[i], isSet[i], err = log.count(row, c); err != nil {
			return err
		}
	}
	if !isSet[0] && !isSet[1] {
		log.unset++
		return nil
	}
	if log.otherIsTotal {
		if cells[1] -= cells[0]; cells[1] < 0 {
			return cellError(row, *log.other, fmt.Sprintf("is less than %s, which is a part of it; correct it or delete the row", log.forward))
		}
	}
	directions := slices.DeleteFunc(cells[:2], func(size int64) bool { return size == 0 })
	if log.records++; len(directions) == 0 {
		return log.addFlows(log.sizes, 0, 1)
	}
	flows := max(cells[2]/int64(len(directions)), 1)
	if flows > 1 {
		log.aggregates++
	}
	log.signs.see(log.sheet, row)
	for _, size := range directions {
		for _, s := range shareOut(float64(size), float64(min(flows, size))) {
			if err := log.addFlows(log.sizes, s.lo, s.weight); err != nil {
				return err
			}
		}
	}
	return nil
}

// shareOut gives some flows a total, as evenly as whole sizes allow.
func shareOut(total, flows float64) []span {
	each := math.Floor(total / flows)
	larger := total - each*flows
	spans := []span{{int64(each), int64(each), flows - larger}}
	if larger > 0 {
		spans = append(spans, span{int64(each) + 1, int64(each) + 1, larger})
	}
	return spans
}

func (log *flowLog) describe() {
	kind := "a list"
	if log.file.Format == nfdump {
		kind = "an nfdump export"
	}
	log.file.Understood = fmt.Sprintf("%s with one flow per row and its size in %s", kind, log.forward)
	if log.other != nil && log.sizes.total() > float64(log.records) {
		log.file.Understood = fmt.Sprintf("%s with a flow for each direction of a row, and their sizes in %s and %s", kind, log.forward, log.other)
	}
	if log.other == nil && log.forward.field.Side == fieldnames.Both {
		log.warn("%s may add up the two directions of a connection, but is read as one flow; export the packets of each direction", log.forward)
	}
	replies := log.cols.find(func(c column) bool {
		return c.role == sizeRole && c.field.Side == fieldnames.Destination && c.unit != log.forward.unit
	})
	if log.other == nil && log.forward.field.Side != fieldnames.Destination && log.forward.field.Side != fieldnames.Both && replies != nil {
		log.warn("%s shows a second direction, which is left out since it has no column like %s; export one", replies, log.forward)
	}
	if log.shiftedRow > 0 {
		log.warn("row %d is read as if it lacked its last cell: %v", log.shiftedRow, texttable.ErrShifted)
	}
	if log.unset > 0 {
		log.warn("rows that leave %s unset are left out: %d", log.forward, log.unset)
	}
	if log.aggregates > 0 {
		log.warn("%d of %d rows are aggregates of several flows, as %s says; each row's flows are given equal sizes, so the mean is right "+
			"and the spread too narrow; export without aggregation", log.aggregates, log.records, log.merged)
	}
	log.file.Warnings = append(log.file.Warnings, log.signs.warnings(log.sizes, log.size.unit)...)
}
