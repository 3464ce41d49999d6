package memory

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/lcsim/lcsim/hwmodel"
)

// A Unit is one of a card's memories: a part at some width, behind one FIFO.
type Unit struct {
	Name string
	Part Part // see Copies for several channels
	// Width is the bytes that one burst moves; 0 for the part's own. A wider unit
	// is chips side by side, and holds that much more.
	Width hwmodel.Bytes
	// Size is the bytes that the unit holds; 0 for what its chips do.
	Size     hwmodel.Bytes
	Overhead hwmodel.Time // added to every burst

	FIFO        int // jobs that may wait, beside those in service
	Outstanding int // jobs in flight, unless the part is flat; 0 for the part's own number
	Coalesce    int // entries of each structure that a cache in front of it holds

	// Costs holds the figures that are known of the unit. They replace those of the model.
	Costs Costs
}

// Validate reports a unit that cannot be built.
func (u Unit) Validate() error {
	if u.Part == nil {
		return errors.New("a memory needs a part")
	}
	const widest = 1 << 16
	switch access := u.Part.Spec().Access; {
	case access <= 0 || access > hwmodel.Second:
		return errors.New("a memory's access time must be above 0 and at most 1s")
	case u.Overhead < 0 || u.Overhead > hwmodel.Millisecond:
		return errors.New("overhead must be from 0 to 1ms")
	case u.Width < 0 || u.Width > widest:
		return fmt.Errorf("a memory's width must be from 1 to %d bytes", widest)
	case u.Size < 0:
		return errors.New("a memory's size cannot be negative")
	}
	return u.Costs.validate()
}

// BurstBytes is what one burst moves, or 0 if an access of any size is one burst.
func (u Unit) BurstBytes() hwmodel.Bytes { return cmp.Or(u.Width, u.Part.Spec().Width) }

// Bursts is how many an access of n bytes takes.
func (u Unit) Bursts(n hwmodel.Bytes) int {
	if width := u.BurstBytes(); width > 0 && n > width {
		return int((n + width - 1) / width)
	}
	return 1
}

// Capacity is the bytes that the unit holds, or 0 if there is no limit.
func (u Unit) Capacity() hwmodel.Bytes {
	spec := u.Part.Spec()
	if u.Size == 0 && u.Width > 0 && spec.Width > 0 {
		return hwmodel.Bytes(float64(spec.Capacity) * float64(u.Width) / float64(spec.Width))
	}
	return cmp.Or(u.Size, spec.Capacity)
}

// InFlight is the most jobs that the unit works on at once.
func (u Unit) InFlight() int {
	spec := u.Part.Spec()
	if u.Outstanding > 0 && spec.Kind != KindFlat {
		return u.Outstanding
	}
	return max(spec.Outstanding, 1)
}

// FlatBurst is the time of every burst, overhead included, if the part is from
// Flat. Such a memory need not be run to know when a job ends. For any other it is 0.
func (u Unit) FlatBurst() hwmodel.Time {
	if access, flat := u.Part.(flatPart); flat {
		return hwmodel.Time(access) + u.Overhead
	}
	return 0
}

// Open returns the unit's device, idle.
func (u Unit) Open() StagedDevice {
	device := u.Part.Open(u.Overhead)
	if staged, ok := device.(StagedDevice); ok {
		return staged
	}
	return chained{device}
}
