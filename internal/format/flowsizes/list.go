package flowsizes

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/internal/format/capture"
	"github.com/lcsim/lcsim/internal/format/packets"
	"github.com/lcsim/lcsim/internal/format/texttable"
)

// sizeCounts holds the number of flows of each size, so that memory does not grow
// with the rows.
type sizeCounts map[int64]float64

func (c sizeCounts) spans() []span {
	spans := make([]span, 0, len(c))
	for _, size := range slices.Sorted(maps.Keys(c)) {
		spans = append(spans, span{size, size, c[size]})
	}
	return spans
}

func (c sizeCounts) total() (flows float64) {
	for _, n := range c {
		flows += n
	}
	return flows
}

func (rd *reading) addFlows(counts sizeCounts, size int64, flows float64) error {
	if counts[size] += flows; len(counts) > maxEntries {
		return fmt.Errorf("more than the limit of %d different sizes; group them into bins", maxEntries)
	}
	return rd.checkRoom(len(counts), "different sizes")
}

func (rd *reading) wholeSize(row texttable.Row, c column) (int64, error) {
	size, err := rd.flowSize(row, c, row.Cells[c.index])
	if err == nil && !isWhole(size) {
		err = notWhole(row.Line, size)
	}
	return int64(size), err
}

// readList reads a file in which each row is one flow.
func (rd *reading) readList(format string) error {
	counts := sizeCounts{}
	err := rd.eachRow(func(row texttable.Row) error {
		if rd.sheet.Header() == nil && len(row.Cells) != 1 {
			return raggedError(row, 1)
		}
		size, err := rd.wholeSize(row, rd.size)
		if err != nil {
			return err
		}
		return rd.addFlows(counts, size, 1)
	})
	if err != nil {
		return err
	}
	rd.file.Format, rd.counted, rd.spans = format, true, counts.spans()
	rd.file.Understood = fmt.Sprintf("a list with one flow per row and its size in %s", rd.size)
	return nil
}

// FromPackets counts the packets of each flow in a trace. Of the options, it
// heeds only Room.
func FromPackets(trace *packets.Reader, o Options) (*File, error) {
	rd := &reading{Options: Options{Room: o.Room}, counted: true, size: column{unit: inPackets}}
	flows, batch := map[capture.Key]int64{}, make([]capture.Packet, 1024)
	for {
		n, err := trace.Read(batch)
		if err == io.EOF {
			break
		}
		for i := range n {
			flows[batch[i].Key]++
		}
		if err == nil {
			err = rd.checkRoom(len(flows), "flows")
		}
		if err != nil {
			return nil, err
		}
	}
	report := trace.Report()
	if len(flows) == 0 {
		return nil, fmt.Errorf("none of its %d frames holds an IP packet: %s", report.Frames, strings.Join(report.Skipped, "; "))
	}
	counts := sizeCounts{}
	for _, size := range flows {
		counts[size]++
	}
	rd.spans = counts.spans()
	rd.file = File{Format: strings.Join(report.Formats, "; "), Understood: "a trace whose packets are counted by five-tuple", Warnings: report.Warnings}
	if len(report.Skipped) > 0 {
		rd.warn("frames skipped: %s", strings.Join(report.Skipped, "; "))
	}
	return rd.finish()
}
