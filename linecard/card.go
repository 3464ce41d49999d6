package linecard

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/memorycost"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// Limits on a card.
const (
	MaxRecords  = 200_000_000 // Tmax, and counters
	MaxFIFO     = 1_000_000
	MaxCoalesce = 1024
)

// Placement says which memory holds a scheme's state.
type Placement string

// The placements.
const (
	// Auto uses the one memory that the card has. With both, flow tables go in
	// DRAM, and counter arrays and active step counters in SRAM.
	Auto   Placement = "auto"
	InDRAM Placement = "dram"
	InSRAM Placement = "sram"
	// Hybrid keeps the state in SRAM with narrow counters, whose carries are
	// added to wide ones in DRAM.
	Hybrid Placement = "hybrid"
)

// Adaptation says when a rate adaptation scans the table.
type Adaptation string

// The ways to adapt.
const (
	Background Adaptation = "background" // in the memory's idle time
	Stall      Adaptation = "stall"      // at once, while packets wait or are lost
)

// A Card is the hardware for one scheme: a link, and a DRAM, an SRAM or both. Start from NewCard.
type Card struct {
	Link       hwmodel.Link
	DRAM, SRAM memory.Part // nil if absent; with neither, the card has 100 ns DRAM
	// DRAMWidth and SRAMWidth are the bytes that a burst moves, and SRAMSize the
	// bytes that the SRAM holds; 0 for the part's own. See memory.Unit.
	DRAMWidth, SRAMWidth, SRAMSize hwmodel.Bytes
	State                          Placement
	Overhead                       hwmodel.Time // added to every access

	FIFO        int // jobs that may wait at each memory, beside those in service
	Outstanding int // jobs in flight at a banked or pipelined memory; 0 for the part's own number
	Coalesce    int // entries of the cache that absorbs repeated updates

	Tmax        int // flow records
	Counters    int // of a sketch; 0 for as many as Tmax
	CounterBits int
	HybridBits  int // the width of a narrow counter, under Hybrid
	// KeyBytes is a flow's key: 0 for schemes.IPv4Key, or IPv6Key if a capture
	// needs it. RecordBytes is a whole record: 0 for the scheme's own with that key.
	KeyBytes, RecordBytes hwmodel.Bytes
	LookupBytes           hwmodel.Bytes // forwarding's tables; 0 if they take no room

	// BucketSize, if above 0, makes lookups pay for hash collisions: one access
	// reads that many records, and a table of Tmax fills TableFill of its buckets.
	BucketSize int
	TableFill  hwmodel.Probability

	Adaptation Adaptation

	// Node is the chip's process; 0 for 7 nm. MaxArea and MaxPower, if above 0, limit
	// what all the card's memories may cost.
	Node     hwmodel.Node
	MaxArea  hwmodel.Area
	MaxPower hwmodel.Power

	// Sharing, if set, takes the place of the memories above, of State, and of all
	// else that a memory.Unit holds.
	Sharing *Sharing
}

// NewCard returns the default card on a link: 100 ns DRAM, a FIFO of 16 and
// 100,000 records.
func NewCard(link hwmodel.Link) Card {
	return Card{Link: link, State: Auto, FIFO: 16, Tmax: 100_000, CounterBits: 32, HybridBits: 8, TableFill: 0.75, Adaptation: Background}
}

// CounterCount is the size of a sketch, A.
func (c Card) CounterCount() int {
	if c.Counters == 0 {
		return c.Tmax
	}
	return c.Counters
}

// Validate reports a card that cannot be built or is past a limit.
func (c Card) Validate() error {
	err := cmp.Or(c.Link.Validate(), c.task(nil, schemes.Params{}).validateRoom(), inRange("hybrid-bits", c.HybridBits, 1, 16), c.validateCost())
	for _, m := range c.units() {
		if m.Part != nil {
			err = cmp.Or(err, validateMemory(m))
		}
	}
	switch {
	case err != nil:
		return err
	case !(c.TableFill >= 0.1 && c.TableFill <= 1):
		return errors.New("table-fill must be from 0.1 to 1")
	case c.Adaptation != Background && c.Adaptation != Stall:
		return fmt.Errorf("unknown adaptation %q", c.Adaptation)
	case c.State != Auto && c.State != InDRAM && c.State != InSRAM && c.State != Hybrid:
		return fmt.Errorf("unknown state %q", c.State)
	case c.Sharing != nil:
	case c.SRAM == nil && (c.State == InSRAM || c.State == Hybrid):
		return fmt.Errorf("state %s needs an SRAM; name one, such as --sram 5ns", c.State)
	case c.DRAM == nil && c.SRAM != nil && (c.State == InDRAM || c.State == Hybrid):
		return fmt.Errorf("state %s needs a DRAM; name one, such as --dram 100ns", c.State)
	}
	return nil
}

func (c Card) validateCost() error {
	if !(c.MaxArea >= 0 && c.MaxPower >= 0) {
		return errors.New("max-area and max-power must be above 0, or 0 for no limit")
	}
	return memorycost.CheckNode(cmp.Or(c.Node, memorycost.DefaultNode))
}
