// Package flowsizes reads a distribution of flow sizes from a text file, or counts
// it in a trace.
//
// [Read] gives each column a role, by its name or, with no header, by its
// values. The roles decide the format: a histogram of sizes or of bins, a
// cumulative distribution, a list with one flow per row, or a flow log.
// Every format becomes the same thing, spans of sizes with a weight each, from
// which [File.Shares] takes the share of flows of every size.
package flowsizes

import (
	"errors"
	"fmt"
	"io"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/format/capture"
	"github.com/lcsim/lcsim/internal/format/texttable"
	"github.com/lcsim/lcsim/internal/support/numeral"
)

const (
	histogram = "histogram"
	bins      = "bins"
	cdf       = "cdf"
	steps     = "steps"
	ccdf      = "ccdf"
	list      = "list"
	nfdump    = "nfdump"
)

// Formats lists the values of Options.Format other than "".
var Formats = []string{histogram, bins, cdf, steps, ccdf, list, nfdump}

const (
	maxFlowSize = 1e15      // packets or bytes; exact in a float64
	maxEntries  = 5_000_000 // rows of a table, or distinct sizes of a list
)

// Options settle what a file leaves open. They come from flags that have been checked,
// and messages name them by those.
type Options struct {
	// Format (--sizes-format) is one of Formats, or "" to detect it.
	Format string
	// PacketBytes (--sizes-packet-bytes), if above 0, says that sizes are in
	// bytes. A flow then has ceil(bytes/PacketBytes) packets.
	PacketBytes int64
	// Decimal (--decimal) is the decimal mark.
	Decimal texttable.Decimal
	// Encoding (--encoding) is the code page, or "".
	Encoding string
	// Room, if above 0, is the memory that the reading may take.
	Room hwmodel.Bytes
}

// A File is a distribution of flow sizes, in packets.
type File struct {
	Format     string // as in Options
	Understood string // one sentence on how the file was read
	// Flows and Packets are totals, or 0 if the file holds only shares.
	Flows, Packets float64
	Mean           float64 // packets per flow
	Largest        int64   // the largest size that has any share
	Warnings       []string

	spans []span // weights sum to 1
}

// A span spreads a weight evenly over the sizes lo to hi, both included.
type span struct {
	lo, hi int64
	weight float64
}

// A reading is the state of one call of Read.
type reading struct {
	Options
	sheet   *texttable.Sheet
	pending []texttable.Row // read from the sheet, but not yet consumed
	file    File
	size    column  // the column of sizes, or of the bins' lower ends
	spans   []span  // in the file's unit
	counted bool    // the weights are numbers of flows
	packets float64 // the total that the file states, or 0
	rows    int     // of a long table, once they are counted
}

// Read reads a flow-size file, which may be compressed. It reads a long table twice.
func Read(r io.ReadSeeker, o Options) (*File, error) {
	rd := &reading{Options: o}
	err := rd.read(r)
	if err == errCounted {
		if _, err = r.Seek(0, io.SeekStart); err == nil {
			rd = &reading{Options: o, rows: rd.rows}
			err = rd.read(r)
		}
	}
	if err != nil {
		return nil, err
	}
	rd.file.Warnings = append(rd.file.Warnings, rd.sheet.Warnings()...)
	return rd.finish()
}

func (rd *reading) read(r io.Reader) error {
	plain, _, err := capture.Decompress(r)
	if err != nil {
		return err
	}
	defer plain.Close()
	text := texttable.Options{Decimal: rd.Decimal, Encoding: rd.Encoding}
	if rd.sheet, err = texttable.OpenTable(plain, text, isColumnName); err != nil {
		return err
	}
	if rd.sheet.Header() == nil {
		return rd.readUnnamed()
	}
	return rd.readNamed()
}

func (rd *reading) warn(format string, args ...any) {
	rd.file.Warnings = append(rd.file.Warnings, fmt.Sprintf(format, args...))
}

// finish converts the spans to packets, and sums them up.
func (rd *reading) finish() (*File, error) {
	f := rd.file
	var total, empty, packets float64
	f.spans = make([]span, 0, len(rd.spans))
	for _, s := range rd.spans {
		switch {
		case s.weight == 0:
		case s.hi < 1:
			empty += s.weight
		default:
			s.lo = max(s.lo, 1)
			total += s.weight
			f.spans = appendPackets(f.spans, s, max(rd.PacketBytes, 1))
		}
	}
	if total == 0 {
		return nil, errors.New("the file holds no flows; it needs a row with a size and a count above 0")
	}
	for i, s := range f.spans {
		packets += s.weight * float64(s.lo+s.hi) / 2
		f.Largest = max(f.Largest, s.hi)
		f.spans[i].weight /= total
	}
	if rd.packets > 0 {
		packets = rd.packets
	}
	if f.Mean = packets / total; rd.counted {
		f.Flows, f.Packets = total, packets
	}

	if empty > 0 {
		f.Warnings = append(f.Warnings, fmt.Sprintf("flows of size 0 are left out: %s of all", numeral.Percent(empty/(empty+total), 3)))
	}
	if rd.PacketBytes > 0 {
		f.Understood += fmt.Sprintf("; sizes are bytes, at %d to a packet", rd.PacketBytes)
	} else {
		f.Understood += "; sizes are packets"
		if rd.size.unit == unstated && f.looksLikeBytes(rd.spans[0].hi == 0) {
			f.Warnings = append(f.Warnings,
				"the sizes look like bytes but are read as packets; if they are bytes, give --sizes-packet-bytes 1460")
		}
	}
	return &f, nil
}

// looksLikeBytes reports whether too few flows are small for the sizes to be
// packets: on any link, many flows have only a few.
func (f *File) looksLikeBytes(startsAtZero bool) bool {
	const smallestPacket, smallFlow = 28, 64 // bytes of IPv4 and UDP headers; packets
	tiny, _ := f.upTo(smallestPacket - 1)
	small, _ := f.upTo(smallFlow)
	return tiny == 0 || small < 1.0/3 || startsAtZero && (f.Format == cdf || f.Format == steps) && f.Largest > smallFlow
}

// appendPackets appends s, whose sizes are bytes, in packets of perPacket
// bytes. Its first and last sizes may get only part of a full share.
func appendPackets(dst []span, s span, perPacket int64) []span {
	first, last := (s.lo+perPacket-1)/perPacket, (s.hi+perPacket-1)/perPacket
	if first == last || perPacket == 1 {
		return append(dst, span{first, last, s.weight})
	}
	part := func(bytes int64) float64 { return s.weight * (float64(bytes) / float64(s.hi-s.lo+1)) }
	dst = append(dst, span{first, first, part(first*perPacket - s.lo + 1)})
	if between := last - first - 1; between > 0 {
		dst = append(dst, span{first + 1, last - 1, part(between * perPacket)})
	}
	return append(dst, span{last, last, part(s.hi - (last-1)*perPacket)})
}
