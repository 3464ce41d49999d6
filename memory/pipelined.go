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
	name, source   string
	notes          []string
	latency, issue hwmodel.Time
	ports          portLayout
	capacity       hwmodel.Bytes
}

// MaxOutstanding is the most jobs in flight that the models are built for.
const MaxOutstanding = 1024

// defaultOutstanding is the depth of a usual controller's queue.
const defaultOutstanding = 32

func (p sram) Spec() Spec {
	depth := int(min((p.latency+p.issue-1)/p.issue, MaxOutstanding))
	return Spec{
		Name: p.name, Kind: KindPipelined, SRAM: p.source != "", Access: p.latency, Banks: 1,
		Outstanding: min(max(2*depth, defaultOutstanding), MaxOutstanding), // enough updates to fill the pipeline
		Capacity:    p.capacity, Source: p.source, Notes: append([]string(nil), p.notes...),
	}
}

func (p sram) Open(overhead hwmodel.Time) Device {
	d := &sramDevice{latency: int64(p.latency + overhead), issue: int64(p.issue)}
	d.read = &timeline{shortest: d.issue}
	d.write = d.read
	if p.ports == splitPorts {
		d.write = &timeline{shortest: d.issue}
	}
	return d
}

func (p sram) demands(l Load) []demand {
	accesses := l.Reads + l.Writes
	all := []demand{chainDemand(l, float64(accesses)*(p.latency+l.Overhead).Seconds())}
	if p.ports == splitPorts {
		accesses = max(l.Reads, l.Writes)
	}
	return append(all, demand{"issue rate", float64(accesses) * p.issue.Seconds()})
}

type sramDevice struct {
	latency, issue int64 // picoseconds
	read, write    *timeline
	locks          locks
	watch          func(bank int, from, until hwmodel.Time)
}

func (d *sramDevice) Serve(at hwmodel.Time, job Job) hwmodel.Time {
	now := int64(at)
	lock := d.locks.find(job.Address, now)
	t := max(now, lock.free(job))
	for i := range job.Reads + job.Writes {
		port := d.read
		if i >= job.Reads {
			port = d.write
		}
		port.forget(now)
		start, gap := port.fit(port.after(t), t, d.issue)
		port.book(gap, span{start, start + d.issue})
		if d.watch != nil {
			d.watch(0, hwmodel.Time(start), hwmodel.Time(start+d.issue))
		}
		t = start + d.latency
	}
	lock.hold(job, t)
	return hwmodel.Time(t)
}

func (d *sramDevice) Watch(f func(bank int, from, until hwmodel.Time)) { d.watch = f }
