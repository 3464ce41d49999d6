package memory

import "github.com/lcsim/lcsim/hwmodel"

// Flat returns a memory of unlimited size that serves one access at a time,
// each taking the given time: the τ of Tune and Veitch's budget.
func Flat(access hwmodel.Time) Part { return flatPart(access) }

type flatPart hwmodel.Time

func (p flatPart) Spec() Spec {
	access := hwmodel.Time(p)
	return Spec{Name: access.String(), Kind: KindFlat, Access: access, Banks: 1, Outstanding: 1}
}

func (p flatPart) Open(overhead hwmodel.Time) Device {
	return &flatDevice{access: hwmodel.Time(p) + overhead}
}

// channel is a pipeline one access deep, so that among copies a later job can use
// the time for which an earlier one is away at another.
func (p flatPart) channel(overhead hwmodel.Time) channel {
	access := hwmodel.Time(p) + overhead
	return sram{latency: access, issue: access}.open(0)
}

func (p flatPart) demands(l Load, _ []Access) (shared []demand, chain float64) {
	chain = float64(l.Reads+l.Writes) * (hwmodel.Time(p) + l.Overhead).Seconds()
	return []demand{{"access time", chain}}, chain
}

type flatDevice struct {
	access, free hwmodel.Time
	watch        func(bank int, from, until hwmodel.Time)
}

func (d *flatDevice) Serve(at hwmodel.Time, job Job) hwmodel.Time {
	start := max(at, d.free)
	d.free = start + hwmodel.Time(job.Reads+job.Writes)*d.access
	if d.watch != nil {
		d.watch(0, start, d.free)
	}
	return d.free
}

func (d *flatDevice) Watch(f func(bank int, from, until hwmodel.Time)) { d.watch = f }
