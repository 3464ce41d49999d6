package memory

import "github.com/lcsim/lcsim/hwmodel"

// Pipelined returns an SRAM of unlimited size with one port. It starts an
// access every issue, and each finishes latency after its start. An issue time
// below 1 ps counts as 1 ps, and a latency below the issue time as that time.
func Pipelined(latency, issue hwmodel.Time) Part {
	issue = max(issue, hwmodel.Picosecond)
	latency = max(latency, issue)
	return sram{name: latency.String() + "/" + issue.String(), latency: latency, issue: issue, ports: onePort}
}

// A portLayout says which accesses of an SRAM compete.
type portLayout int

const (
	onePort    portLayout = iota // reads and writes share a port
	splitPorts                   // one port reads and one writes
)

// sram is a pipelined part.
type sram struct {
	name, source    string
	notes           []string
	latency, issue  hwmodel.Time
	ports           portLayout
	width, capacity hwmodel.Bytes
}

// MaxOutstanding is the most jobs in flight that one copy of a part is built for.
const MaxOutstanding = 1024

// defaultOutstanding is the depth of a usual controller's queue.
const defaultOutstanding = 32

func (p sram) Spec() Spec {
	depth := int(min((p.latency+p.issue-1)/p.issue, MaxOutstanding))
	return Spec{
		Name: p.name, Kind: KindPipelined, SRAM: p.source != "", Access: p.latency, Banks: 1,
		Outstanding: min(max(2*depth, defaultOutstanding), MaxOutstanding), // enough updates to fill the pipeline
		Width:       p.width, Capacity: p.capacity, Source: p.source, Notes: append([]string(nil), p.notes...),
	}
}

func (p sram) Open(overhead hwmodel.Time) Device { return p.open(overhead) }

func (p sram) channel(overhead hwmodel.Time) channel { return p.open(overhead) }

func (p sram) open(overhead hwmodel.Time) *sramDevice {
	d := &sramDevice{latency: int64(p.latency + overhead), issue: int64(p.issue)}
	d.channels, d.read = []channel{d}, &timeline{shortest: d.issue}
	d.write = d.read
	if p.ports == splitPorts {
		d.write = &timeline{shortest: d.issue}
	}
	return d
}

func (p sram) demands(l Load, _ []Access) (shared []demand, chain float64) {
	bursts := l.Reads + l.Writes
	chain = float64(bursts) * (p.latency + l.Overhead).Seconds()
	if p.ports == splitPorts {
		bursts = max(l.Reads, l.Writes)
	}
	return []demand{{"issue rate", float64(bursts) * p.issue.Seconds()}}, chain
}

type sramDevice struct {
	sequencer
	latency, issue int64 // picoseconds
	read, write    *timeline
	watch          func(bank int, from, until hwmodel.Time)
}

func (d *sramDevice) book(a *Access, now, ready hwmodel.Time) hwmodel.Time {
	port := d.read
	if a.Write {
		port = d.write
	}
	port.forget(int64(now))
	done := now
	for range a.Bursts {
		start, gap := port.fit(port.after(int64(ready)), int64(ready), d.issue)
		port.book(gap, span{start, start + d.issue})
		if d.watch != nil {
			d.watch(0, hwmodel.Time(start), hwmodel.Time(start+d.issue))
		}
		done = hwmodel.Time(start + d.latency)
	}
	return done
}

func (d *sramDevice) Watch(f func(bank int, from, until hwmodel.Time)) { d.watch = f }
