package workloads

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/format/packets"
)

// A Trace is a capture that has been read once to count its flows. Each run
// streams it again, and runs may share it.
type Trace struct {
	files   []packets.File
	options packets.Options
	index   flowIndex
	summary Summary
	// bySize counts each class's flows by size from 1. The last entry takes all larger ones.
	bySize [SYNFlows + 1][]float64
}

// Summary says what a capture holds. A flow is the one-directional 5-tuple of
// the outermost IP header, or with open tunnels the innermost, with no timeout.
// Each packet that an MTU cuts off another counts as a frame.
type Summary struct {
	Format, Compression string
	LinkTypes           []string

	Frames, IPPackets, TCPPackets, SYNPackets int64
	IPBytes                                   hwmodel.Bytes
	Flows, TCPFlows, SYNFlows, MaxFlowPackets int64
	Duration                                  hwmodel.Time
	IPv6Flows                                 int64
	// SmallestPacket is the least that any packet takes on a link, as an IP length:
	// with its tunnel, and after any cut to the MTU. A list with no lengths gives that
	// of a bare TCP header.
	SmallestPacket hwmodel.Bytes

	Skipped  []string // why frames gave no IP packet, each reason with its count
	Warnings []string
}

// A TraceFile is a capture or a list of packets, plain or compressed. It must stay
// open and unchanged while its Trace is in use.
type TraceFile struct {
	Name    string
	Content io.ReaderAt
	Size    int64
}

// TraceOptions settle what a trace's files leave open. The zero value suits a
// capture of the link itself.
type TraceOptions struct {
	// Format is "capture" (pcap, pcapng or ERF), "text" (a packet to a line),
	// "tuples13" or "tuples21" (packed five-tuples), or "" for either of the first two.
	Format string
	// OpenTunnels takes flows from the innermost IP header.
	OpenTunnels bool
	// MTU, if set, cuts longer packets into those that the wire carried before
	// offload joined them.
	MTU hwmodel.Bytes
	// Decimal ("point" or "comma") and Encoding (a code page) are for text.
	Decimal, Encoding string
}

// ReadTrace is ReadTraceFiles for one file, with no options.
func ReadTrace(name string, file io.ReaderAt, size int64) (*Trace, error) {
	return ReadTraceFiles([]TraceFile{{name, file, size}}, TraceOptions{})
}

// ReadTraceFiles reads files in turn as one trace. Errors in them, here and in later
// runs, are *fs.PathError with the file's name.
func ReadTraceFiles(files []TraceFile, o TraceOptions) (*Trace, error) {
	t := &Trace{options: packets.Options(o)}
	for _, file := range files {
		t.files = append(t.files, packets.File(file))
	}
	reader, err := packets.Open(t.files, t.options)
	if err != nil {
		return nil, err
	}
	if err := t.scan(reader); err != nil {
		return nil, t.fault(err)
	}
	return t, nil
}

// fault names the first file in an error that names none.
func (t *Trace) fault(err error) error {
	if _, named := errors.AsType[*fs.PathError](err); named {
		return err
	}
	return &fs.PathError{Op: "read", Path: t.files[0].Name, Err: err}
}

func (t *Trace) open() (*decoder, error) {
	reader, err := packets.Reopen(t.files, t.options)
	if err != nil {
		return nil, err
	}
	return newDecoder(reader), nil
}

// flowTally is what the first reading learns of a flow.
type flowTally struct {
	packets uint32
	syn     bool
}

func (t *Trace) scan(reader *packets.Reader) error {
	d := newDecoder(reader)
	var clock traceClock
	flows, err := t.tally(d, &clock)
	d.close()
	if err != io.EOF {
		return err
	}
	t.countFlows(flows)
	t.describe(reader.Report(), clock)
	return nil
}

// tally numbers the flows, until the decoder ends or fails.
func (t *Trace) tally(d *decoder, clock *traceClock) (flows []flowTally, _ error) {
	var l lookup
	var ids [batchSize]FlowID
	for s := &t.summary; ; {
		batch, err := d.next(batchSize)
		if err != nil {
			return flows, err
		}
		for i, h := range l.prepare(&t.index, batch) {
			ids[i] = t.index.number(&batch[i].Key, h)
		}
		flows = append(flows, make([]flowTally, len(t.index.keys)-len(flows))...)
		for i := range batch {
			p, f := &batch[i], &flows[ids[i]]
			if f.packets++; f.packets == math.MaxUint32 || len(flows) > MaxFlows {
				return nil, fmt.Errorf("past the limits of %d flows and %d packets in a flow", MaxFlows, uint32(math.MaxUint32))
			}
			if p.Flags&flagSYN != 0 {
				f.syn = true
				s.SYNPackets++
			}
			s.IPBytes += hwmodel.Bytes(p.Bytes)
			if wire := hwmodel.Bytes(p.Wire); wire < s.SmallestPacket || s.SmallestPacket == 0 {
				s.SmallestPacket = wire
			}
			clock.advance(p.Time)
		}
		s.IPPackets += int64(len(batch))
	}
}

func (t *Trace) countFlows(flows []flowTally) {
	s := &t.summary
	s.Flows = int64(len(flows))
	for _, f := range flows {
		s.MaxFlowPackets = max(s.MaxFlowPackets, int64(f.packets))
	}
	width := min(int(s.MaxFlowPackets), MaxFlowSize+1)
	for class := range t.bySize {
		t.bySize[class] = make([]float64, width)
	}
	for id, f := range flows {
		k := min(int(f.packets), width) - 1
		t.bySize[AllFlows][k]++
		if t.index.keys[id].Proto == protoTCP {
			t.bySize[TCPFlows][k]++
			s.TCPFlows++
			s.TCPPackets += int64(f.packets)
		}
		if t.index.keys[id].V6 {
			s.IPv6Flows++
		}
		if f.syn {
			t.bySize[SYNFlows][k]++
			s.SYNFlows++
		}
	}
}

func (t *Trace) describe(report packets.Report, clock traceClock) {
	s := &t.summary
	s.Format, s.Compression, s.LinkTypes = strings.Join(report.Formats, "; "), strings.Join(report.Compressions, "; "), report.LinkTypes
	s.Frames, s.Duration, s.Skipped, s.Warnings = report.Frames, clock.now, report.Skipped, report.Warnings
	if clock.backward > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("packets stamped earlier than one before them: %d; each follows at once", clock.backward))
	}
	if clock.jumps > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("timestamps that jump by more than a day: %d; the jumps count as no time", clock.jumps))
	}
}

// Summary returns what the capture holds.
func (t *Trace) Summary() Summary { return t.summary }

// Traffic returns one pass over the capture, back to back. Every flow is sent;
// those above maxSize are left out of bounds and estimated distributions.
func (t *Trace) Traffic(maxSize int) (Traffic, error) {
	if t.summary.IPPackets == 0 {
		fault := fmt.Sprintf("none of its %d frames holds an IP packet", t.summary.Frames)
		return Traffic{}, t.fault(errors.New(strings.Join(append([]string{fault}, t.summary.Skipped...), "; ")))
	}
	sizes, err := NewSizes(t.bySize[AllFlows], maxSize)
	return Traffic{Trace: t, Flows: t.summary.Flows, Sizes: sizes}, err
}
