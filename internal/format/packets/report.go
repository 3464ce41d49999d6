package packets

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/internal/format/capture"
)

// A Report says what a first reading found.
type Report struct {
	Formats, Compressions, LinkTypes []string // each once, in order of appearance
	// Frames counts the packets that were delivered, and the frames that were skipped.
	Frames   int64
	Skipped  []string // each reason with its count
	Warnings []string
}

// An audit gathers a Report, file by file.
type audit struct {
	Report
	skipped                      []capture.Skip
	packets, dropped, duplicates int64
	closed, unread               map[string]int64

	oversized, hidden int64 // packets too long for Ethernet, and how many more they would make
	longest           uint32

	// The time at which this file starts, and the last of it and of the one before.
	started                  bool
	first, last, lastEarlier int64
}

const usualMTU = 1500

func (a *audit) see(packets []capture.Packet) {
	const tolerated = 1600 // links make room for labels and tunnels
	if len(packets) == 0 {
		return
	}
	if !a.started {
		a.started, a.first = true, packets[0].Time
	}
	a.last = packets[len(packets)-1].Time
	a.packets += int64(len(packets))
	for i := range packets {
		if p := &packets[i]; p.Bytes > tolerated {
			data, each := segments(p, usualMTU)
			a.oversized, a.hidden, a.longest = a.oversized+1, a.hidden+int64((max(data, 1)-1)/each), max(a.longest, p.Bytes)
		}
	}
}

func (a *audit) endFile(s capture.Stats, name string, several bool) {
	a.Formats, a.Compressions = addNew(a.Formats, s.Format), addNew(a.Compressions, s.Compression)
	a.LinkTypes = addNew(a.LinkTypes, s.LinkTypes...)
	a.Frames, a.dropped, a.duplicates = a.Frames+s.Frames, a.dropped+s.Dropped, a.duplicates+s.Duplicates
	for tunnel, n := range s.Closed {
		a.closed[tunnel] += n
	}
	for tunnel, n := range s.Unread {
		a.unread[tunnel] += n
	}
	for _, skip := range s.Skipped {
		if i := slices.IndexFunc(a.skipped, func(s capture.Skip) bool { return s.Reason == skip.Reason }); i >= 0 {
			a.skipped[i].Frames += skip.Frames
		} else {
			a.skipped = append(a.skipped, skip)
		}
	}
	for _, warning := range s.Warnings {
		if slices.ContainsFunc(a.Warnings, func(w string) bool { return strings.HasSuffix(w, warning) }) {
			continue
		}
		if several {
			warning = name + ": " + warning
		}
		a.Warnings = append(a.Warnings, warning)
	}
	if a.started {
		const slack = 1e6 // nanoseconds by which one capture's stamps may be out of order
		if a.lastEarlier != 0 && a.first < a.lastEarlier-slack {
			a.Warnings = append(a.Warnings, name+" starts before the file named before it ends; name the files in time order, or interleave them with mergecap")
		}
		a.started, a.lastEarlier = false, a.last
	}
}

func addNew(list []string, items ...string) []string {
	for _, item := range items {
		if item != "" && !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// Report returns what a reader from [Open] found, once Read has returned io.EOF.
func (r *Reader) Report() Report {
	a := r.audit
	if a == nil {
		return Report{}
	}
	report := a.Report
	report.Frames += r.cutter.added
	for _, skip := range a.skipped {
		report.Skipped = append(report.Skipped, fmt.Sprintf("%s (%d)", skip.Reason, skip.Frames))
	}
	report.Warnings = slices.Concat(a.Warnings, a.distortions(r.options))
	return report
}

// distortions says how the recorded packets may differ from those on the link,
// where that concerns enough of them to change an answer.
func (a *audit) distortions(o Options) (warnings []string) {
	atLeast := func(n, percent int64) bool { return n > 0 && 100*n >= percent*a.packets }
	if unread, tunnels := summarize(a.unread); o.OpenTunnels && unread > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d packets are in tunnels that stay closed, since lcsim cannot read what they carry (%s); they count as the flows of the tunnels' ends",
			unread, a.packets, tunnels))
	}
	tunnelled, tunnels := summarize(a.closed)
	if o.OpenTunnels && tunnelled > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d packets are cut off inside their tunnels (%s), which stay closed; capture with a longer snaplen",
			tunnelled, a.packets, tunnels))
	} else if atLeast(tunnelled, 10) {
		warnings = append(warnings, fmt.Sprintf("%d of %d packets are in tunnels (%s), and count as the flows of the tunnels' ends; give --tunnels open for the flows inside",
			tunnelled, a.packets, tunnels))
	}
	if o.MTU == 0 && atLeast(a.hidden, 1) {
		warnings = append(warnings, fmt.Sprintf("%d packets are longer than Ethernet's, up to %d bytes, and count as one each; if offload joined them, "+
			"--mtu %d gives the %d packets of the wire in place of %d; for jumbo frames give the link's own --mtu",
			a.oversized, a.longest, usualMTU, a.packets+a.hidden, a.packets))
	}
	if atLeast(a.duplicates, 5) {
		warnings = append(warnings, fmt.Sprintf("%d of %d packets are duplicates, as when a mirror port sends each packet twice, and are counted again; remove them with editcap -d",
			a.duplicates, a.packets))
	}
	if a.dropped > 0 {
		warnings = append(warnings, fmt.Sprintf("the capture card or its host dropped %d packets beside the %d recorded, so flows are smaller and the link quieter than they were",
			a.dropped, a.packets))
	}
	return warnings
}

// summarize adds up the packets of some tunnels, and names as many as fit a line.
func summarize(byTunnel map[string]int64) (packets int64, names string) {
	const mostNamed = 8
	for _, n := range byTunnel {
		packets += n
	}
	sorted := slices.Sorted(maps.Keys(byTunnel))
	if len(sorted) > mostNamed {
		sorted = append(sorted[:mostNamed], "others")
	}
	return packets, strings.Join(sorted, ", ")
}
