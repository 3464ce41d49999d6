package capture

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Stats describes what a [Reader] has seen so far.
type Stats struct {
	Format      string   // "pcap", "pcapng" or "erf"
	Compression string   // as [Decompress] names it
	LinkTypes   []string // in order of appearance
	Frames      int64    // packets returned plus frames skipped
	Skipped     []Skip   // in a fixed order
	Warnings    []string

	Dropped    int64            // packets that the file says were lost while capturing
	Duplicates int64            // packets that repeat a recent one
	Closed     map[string]int64 // packets whose tunnel was not asked to be opened, or was cut off, by its name
	Unread     map[string]int64 // packets in whose tunnel no IP packet was found, by its name and type
}

// A Skip counts the frames that gave no packet for one reason.
type Skip struct {
	Reason string
	Frames int64
}

// A verdict is the outcome of decoding one frame.
type verdict uint8

const (
	decoded verdict = iota
	isARP
	notIP
	unknownEtherType
	cutBeforeIP
	cutInsideIP
	malformedIP
	unsupported
)

var reasons = [unsupported]string{
	isARP:       "not IP (ARP)",
	notIP:       "not IP",
	cutBeforeIP: "ends before the IP header",
	cutInsideIP: "ends inside the IP header",
	malformedIP: "malformed IP header",
}

// A tally holds the counts behind [Stats].
type tally struct {
	frameDecoder
	format, compression string
	links               []link
	known               map[link]bool // the members of links
	packets             int64
	skipped             [unsupported]int64
	foreign             map[link]int64   // frames of unsupported link types
	etherTypes          map[uint16]int64 // frames of the first few unknown ones
	warnings            []string
}

func (t *tally) sawLink(l link) {
	if t.known == nil {
		t.known, t.foreign, t.etherTypes = map[link]bool{}, map[link]int64{}, map[uint16]int64{}
	}
	if !t.known[l] {
		t.known[l] = true
		t.links = append(t.links, l)
	}
}

// skip counts a frame that gave no packet. sawLink has been called before.
func (t *tally) skip(v verdict, l link) {
	const mostNamed = 8
	switch {
	case v == unsupported:
		t.foreign[l]++
	case v != unknownEtherType:
		t.skipped[v]++
	case len(t.etherTypes) < mostNamed || t.etherTypes[t.etherType] > 0:
		t.skipped[v]++
		t.etherTypes[t.etherType]++
	default:
		t.skipped[notIP]++
	}
}

func (t *tally) frames() int64 {
	n := t.packets
	for _, count := range t.skipped {
		n += count
	}
	for _, count := range t.foreign {
		n += count
	}
	return n
}

// nothingSupported returns an error if there were frames, and all of them were
// of unsupported link types.
func (t *tally) nothingSupported() error {
	if len(t.foreign) == 0 || t.packets > 0 || t.skipped != [unsupported]int64{} {
		return nil
	}
	return unsupportedError(slices.Sorted(maps.Keys(t.foreign))...)
}

func unsupportedError(links ...link) error {
	var names []string
	for _, l := range links[:min(len(links), 5)] {
		names = append(names, l.String())
	}
	return fmt.Errorf("unsupported link type %s; capture on Ethernet, raw IP, PPP, Cisco HDLC, Linux SLL or loopback",
		strings.Join(names, ", "))
}

// Stats returns the counts so far. They are final once Read has returned an error.
func (r *Reader) Stats() Stats {
	s := Stats{Format: r.format, Compression: r.compression, Frames: r.frames(), Warnings: slices.Clone(r.warnings)}
	for _, l := range r.links {
		s.LinkTypes = append(s.LinkTypes, l.String())
	}
	for v, n := range r.skipped {
		if n > 0 && verdict(v) != unknownEtherType {
			s.Skipped = append(s.Skipped, Skip{reasons[v], n})
		}
	}
	for _, etherType := range slices.Sorted(maps.Keys(r.etherTypes)) {
		s.Skipped = append(s.Skipped, Skip{fmt.Sprintf("unknown EtherType %#04x", etherType), r.etherTypes[etherType]})
	}
	for _, l := range slices.Sorted(maps.Keys(r.foreign)) {
		s.Skipped = append(s.Skipped, Skip{"unsupported link type " + l.String(), r.foreign[l]})
	}
	s.Dropped, s.Duplicates = r.dropped, r.duplicates.count
	for kind, n := range r.closed {
		if n > 0 {
			if s.Closed == nil {
				s.Closed = map[string]int64{}
			}
			s.Closed[tunnelNames[kind]] = n
		}
	}
	for tunnel, n := range r.unread {
		if s.Unread == nil {
			s.Unread = map[string]int64{}
		}
		s.Unread[tunnel.String()] = n
	}
	return s
}
