package memory

import (
	"errors"
	"fmt"

	"github.com/lcsim/lcsim/hwmodel"
)

// MaxCopies is the most copies of a part.
const MaxCopies = 256

// MaxCopiesOutstanding takes the place of [MaxOutstanding] for [Copies]. A copy
// of a DRAM needs about 64 jobs in flight to reach its rate.
const MaxCopiesOutstanding = 64 * MaxCopies

var errCopyCount = fmt.Errorf("the number of copies must be a whole number from 1 to %d", MaxCopies)

// Copies returns n of a part as one memory: independent channels, of which an
// address picks one. The part must be one of this package's.
func Copies(p Part, n int) (Part, error) {
	if many, ok := p.(copies); ok && 1 <= n && n <= MaxCopies {
		p, n = many.one, n*many.count
	}
	one, ok := p.(model)
	switch {
	case n < 1 || n > MaxCopies:
		return nil, errCopyCount
	case n == 1:
		return p, nil
	case !ok:
		return nil, errors.New("only the parts of package memory can be copied")
	}
	if banks := p.Spec().Banks; n*banks > maxBanks {
		return nil, fmt.Errorf("%d banks in all; the most is %d, which allows %d of this part", n*banks, maxBanks, maxBanks/banks)
	}
	return copies{one, n}, nil
}

// A model is a part of this package.
type model interface {
	Part
	channel(overhead hwmodel.Time) channel
	// demands lists what one job of a load asks of each resource that jobs
	// share, and gives the time that its accesses take one after another.
	demands(l Load, job []Access) (shared []demand, chain float64)
}

type copies struct {
	one   model
	count int
}

func (p copies) Spec() Spec {
	spec := p.one.Spec()
	if spec.Kind == KindFlat { // accesses then overlap, and each copy needs a queue to stay busy
		spec.Kind, spec.Outstanding = KindPipelined, defaultOutstanding
	}
	spec.Name = fmt.Sprintf("%dx%s", p.count, spec.Name)
	spec.Banks, spec.Capacity = p.count*spec.Banks, hwmodel.Bytes(p.count)*spec.Capacity
	spec.Outstanding = min(p.count*spec.Outstanding, MaxCopiesOutstanding)
	for i, note := range spec.Notes {
		spec.Notes[i] = "each copy: " + note
	}
	return spec
}

func (p copies) Open(overhead hwmodel.Time) Device {
	d := &copiesDevice{banks: p.one.Spec().Banks}
	for range p.count {
		d.channels = append(d.channels, p.one.channel(overhead))
	}
	return d
}

func (p copies) demands(l Load, job []Access) ([]demand, float64) {
	shared, chain := p.one.demands(l, job)
	for i := range shared {
		if !l.OneAddress {
			shared[i].seconds /= float64(p.count)
		}
	}
	return shared, chain
}

type copiesDevice struct {
	sequencer
	banks int // of one copy
}

func (d *copiesDevice) Watch(f func(bank int, from, until hwmodel.Time)) {
	for i, c := range d.channels {
		if c.Watch(nil); f != nil {
			c.Watch(func(bank int, from, until hwmodel.Time) { f(i*d.banks+bank, from, until) })
		}
	}
}
