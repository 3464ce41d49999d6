package schemes

import (
	"cmp"
	"math"

	"github.com/lcsim/lcsim/hwmodel"
)

// The bytes of a flow's five-tuple.
const (
	IPv4Key hwmodel.Bytes = 13
	IPv6Key hwmodel.Bytes = 37
)

// timestampBytes is the times of a record's first and last packet, as NetFlow keeps them.
const timestampBytes hwmodel.Bytes = 4 + 4

// scansPerTimeout makes the usual scan end a record at most a tenth of a timeout late.
const scansPerTimeout = 10

// A Config is a scheme's parameters, and the room that a card gives it.
type Config struct {
	Params
	Records     int // Tmax
	Counters    int // A
	CounterBits int
	KeyBytes    hwmodel.Bytes // 0 for IPv4Key
	RecordBytes hwmodel.Bytes // 0 for the scheme's own, with that key and any timestamps
	// LookupBytes is the size of forwarding's tables; 0 if they take no room.
	LookupBytes hwmodel.Bytes

	// BucketSize, if above 0, makes a flow table pay for hash collisions: one access
	// reads that many records, and a full table fills TableFill of its buckets.
	BucketSize int
	TableFill  hwmodel.Probability

	// Interval, if set, reads the state out and clears it that often, in trace time.
	Interval hwmodel.Time
	// IdleTimeout, if set, ends a record that has been idle so long in trace
	// time, or that counts a FIN or RST.
	IdleTimeout hwmodel.Time
	// ActiveTimeout, if set, ends a record that was opened so long ago.
	ActiveTimeout hwmodel.Time
	// Ageing is the period of the scan that finds and ends the records whose time is
	// up; 0 for a tenth of the shorter timeout.
	Ageing hwmodel.Time
	// IgnoreFIN leaves a record that counts a FIN or RST to its timeouts.
	IgnoreFIN bool
	// Evict has a full table end its longest-idle record, in place of refusing a flow.
	Evict bool
	// MaxSamples, if set, polices the selected packets to so many a second.
	MaxSamples hwmodel.Frequency
}

// Timeout is the shorter of the timeouts that are set, or 0.
func (c Config) Timeout() hwmodel.Time {
	return min(cmp.Or(c.IdleTimeout, c.ActiveTimeout), cmp.Or(c.ActiveTimeout, c.IdleTimeout))
}

// AgeingPeriod is the period of the ageing scan, or 0 without a timeout.
func (c Config) AgeingPeriod() hwmodel.Time {
	if c.Timeout() == 0 {
		return 0
	}
	return cmp.Or(c.Ageing, max(c.Timeout()/scansPerTimeout, 1))
}

// EndsOnFIN reports whether a FIN or RST ends the record that counts it.
func (c Config) EndsOnFIN() bool { return c.IdleTimeout > 0 && !c.IgnoreFIN }

// Buckets is the number of a flow table's hash buckets, or 0 if lookups are ideal.
func (c Config) Buckets() int {
	if c.BucketSize == 0 {
		return 0
	}
	return int(math.Ceil(float64(c.Records) / float64(c.TableFill) / float64(c.BucketSize)))
}

// FlowTable returns the table of flow records that the card has room for.
func (c Config) FlowTable() Structure {
	return Structure{Name: "table", Kind: FlowTable, Entries: max(c.Records, c.Buckets()*c.BucketSize), Bits: 8 * int(c.RecordBytes)}
}
