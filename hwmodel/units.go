package hwmodel

import (
	"math"
	"strconv"
)

// Time is an instant or a duration in whole picoseconds.
type Time int64

// Units of Time.
const (
	Picosecond  Time = 1
	Nanosecond       = 1000 * Picosecond
	Microsecond      = 1000 * Nanosecond
	Millisecond      = 1000 * Microsecond
	Second           = 1000 * Millisecond
)

// MaxTime is the longest span that lcsim simulates: 50 days, which leaves
// room to add two times without overflow.
const MaxTime = 50 * 24 * 3600 * Second

// Nanoseconds returns t in nanoseconds.
func (t Time) Nanoseconds() float64 { return float64(t) / float64(Nanosecond) }

// Seconds returns t in seconds.
func (t Time) Seconds() float64 { return float64(t) / float64(Second) }

// String writes t in its largest unit, in a form that ParseTime reads.
func (t Time) String() string {
	if t < Microsecond {
		return strconv.FormatFloat(t.Nanoseconds(), 'f', -1, 64) + "ns"
	}
	return scaled(float64(t), "ps", "ns", "us", "ms", "s")
}

// BitRate is a data rate in bits per second.
type BitRate int64

// Units of BitRate.
const (
	Mbps BitRate = 1e6
	Gbps BitRate = 1e9
)

// String writes r in a form that ParseBitRate reads.
func (r BitRate) String() string { return scaled(float64(r), "bps", "kbps", "Mbps", "Gbps", "Tbps") }

// Bytes is an amount of data or of memory.
type Bytes int64

// String writes b in decimal units, in a form that ParseBytes reads.
func (b Bytes) String() string { return scaled(float64(b), "B", "kB", "MB", "GB", "TB") }

// Frequency is a rate of events per second: clock cycles, accesses or records.
type Frequency float64

// Units of Frequency.
const (
	MHz Frequency = 1e6
	GHz Frequency = 1e9
)

// String writes f in a form that ParseFrequency reads.
func (f Frequency) String() string { return scaled(float64(f), "Hz", "kHz", "MHz", "GHz", "THz") }

// Probability is a sampling rate, a loss or any other share, from 0 to 1.
type Probability float64

// scaled writes v with the largest of the units, each 1000 times the last,
// that leaves at least 1.
func scaled(v float64, units ...string) string {
	i, scale := 0, 1.0
	for i < len(units)-1 && math.Abs(v) >= 1000*scale {
		i, scale = i+1, 1000*scale
	}
	return strconv.FormatFloat(v/scale, 'f', -1, 64) + units[i]
}
