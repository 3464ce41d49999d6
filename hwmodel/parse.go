package hwmodel

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/lcsim/lcsim/internal/support/numeral"
)

// A dimension is the set of suffixes that one kind of quantity may carry.
type dimension struct {
	scales  map[string]float64 // by lower-case suffix; "" if a bare number will do
	listed  string             // the suffixes, for an error message
	counted bool               // the base unit has no fractions

	// For advice on a bare number: the units that may be meant, the range of real values in
	// the base unit, and how to write one.
	usual       []string
	least, most float64
	write       func(float64) string
}

var (
	times = dimension{scales: map[string]float64{
		"ps": 1, "ns": 1e3, "us": 1e6, "µs": 1e6, "μs": 1e6, "ms": 1e9, "s": 1e12, "min": 60e12, "h": 3600e12,
	}, listed: "ps, ns, us, ms, s, min or h", usual: []string{"ns", "s", "ps"}, least: 1, most: 10 * float64(Microsecond),
		write: func(v float64) string { return Time(math.Round(v)).String() }}
	bitRates = dimension{scales: map[string]float64{
		"bps": 1, "kbps": 1e3, "mbps": 1e6, "gbps": 1e9, "tbps": 1e12,
	}, listed: "bps, kbps, Mbps, Gbps or Tbps", usual: []string{"Gbps", "Mbps", "bps"}, least: float64(Mbps), most: 2000 * float64(Gbps),
		write: func(v float64) string { return BitRate(math.Round(v)).String() }}
	frequencies = dimension{scales: map[string]float64{
		"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12,
	}, listed: "Hz, kHz, MHz or GHz", usual: []string{"GHz", "MHz", "Hz"}, least: float64(MHz), most: 10 * float64(GHz),
		write: func(v float64) string { return Frequency(math.Round(v)).String() }}
	sizes = dimension{scales: map[string]float64{
		"": 1, "b": 1, "bytes": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30,
		"bit": 0.125, "bits": 0.125, "kbit": 125, "mbit": 125e3, "gbit": 125e6, "tbit": 125e9, "kibit": 1 << 7, "mibit": 1 << 17, "gibit": 1 << 27,
	}, listed: "B, kB, MB, GB, KiB, MiB, GiB, bit, kbit, Mbit or Gbit", counted: true}
	counts = dimension{scales: map[string]float64{"": 1, "k": 1e3, "m": 1e6, "g": 1e9}, listed: "a plain number, or k, M or G", counted: true}
	shares = dimension{scales: map[string]float64{"": 1, "%": 0.01}, listed: "0.01, 1% or 1/100"}
)

// likeliest writes a bare number in the first unit that makes an access time, a link's
// rate or a clock of it.
func (d dimension) likeliest(number float64) string {
	for _, unit := range d.usual {
		if v := number * d.scales[strings.ToLower(unit)]; d.least <= v && v <= d.most {
			return d.write(v)
		}
	}
	return fmt.Sprintf("%g%s", number, d.usual[0])
}

var (
	quantity = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(.*)$`)
	// bitSymbol matches b, kb, Mb and their like. It leaves mb and kib, whose writer ignores case.
	bitSymbol = regexp.MustCompile(`^\s*(.*[\d.]\s*(?:k|[KMGT]i?)?)b\s*$`)
	// laterGroup matches what follows the number in 1 000, 1'000 or 1.000.000.
	laterGroup = regexp.MustCompile(`^[.'’_\pZ]?\d{3}`)
)

// parse returns s in the dimension's base unit.
func (d dimension) parse(s string) (float64, error) {
	m := quantity.FindStringSubmatch(strings.ToLower(strings.TrimSpace(s)))
	if m == nil {
		return 0, errors.New("not a number")
	}
	number, suffix := m[1], m[2]
	v, err := strconv.ParseFloat(number, 64)
	scale, ok := d.scales[suffix]
	switch {
	case err != nil || v*max(scale, 1) >= 1<<62:
		return 0, errors.New("too large")
	case v < 0:
		return 0, errors.New("cannot be negative")
	case !ok && suffix == "":
		return 0, errors.New("missing unit; write " + d.likeliest(v))
	case !ok && laterGroup.MatchString(suffix):
		return 0, errors.New("write numbers without thousands separators")
	case !ok && (strings.Contains(suffix, ",") || strings.Contains(s, "..")):
		return 0, errors.New("takes one value, with a decimal point and no commas; lists and ranges are for a sweep")
	case !ok:
		return 0, fmt.Errorf("unknown unit %q; use %s", suffix, d.listed)
	}
	if err := numeral.CheckWhole(number); err != nil && d.counted && scale <= 1 {
		return 0, err
	}
	if scale < 1 {
		return v / math.Round(1/scale), nil
	}
	return math.Abs(v * scale), nil
}

// whole parses s and insists on a whole number of the base unit.
func (d dimension) whole(s string) (int64, error) {
	v, err := d.parse(s)
	if err == nil && math.Abs(v-math.Round(v)) > 1e-12*v {
		err = errors.New("must be a whole number")
	}
	return int64(math.Round(v)), err
}

// ParseTime reads a time such as "100ns" or "1.5 µs". The unit is required.
// A fraction of a picosecond is rounded up, so no memory gets faster.
func ParseTime(s string) (Time, error) {
	if strings.TrimSpace(s) == "0" {
		return 0, nil
	}
	v, err := times.parse(s)
	if err == nil && v > float64(MaxTime) {
		return 0, errors.New("longer than the limit of 50 days")
	}
	if math.Abs(v-math.Round(v)) <= 1e-12*v {
		v = math.Round(v)
	}
	return Time(math.Ceil(v)), err
}

// ParseBitRate reads a rate such as "40Gbps" or "2.5 Gb/s". The unit is required.
func ParseBitRate(s string) (BitRate, error) {
	if strings.Contains(s, "B/s") || strings.Contains(s, "Bps") {
		return 0, errors.New("a capital B means bytes; give the rate in bits, such as 40Gbps")
	}
	v, err := bitRates.parse(strings.NewReplacer("bit/s", "bps", "b/s", "bps", "bit", "bps").Replace(strings.ToLower(s)))
	return BitRate(math.Round(v)), err
}

// ParseFrequency reads a frequency such as "1GHz". The unit is required.
func ParseFrequency(s string) (Frequency, error) {
	v, err := frequencies.parse(s)
	return Frequency(v), err
}

// ParseBytes reads a size such as "64", "2MB", "16KiB" or "72Mbit".
func ParseBytes(s string) (Bytes, error) {
	if m := bitSymbol.FindStringSubmatch(s); m != nil {
		return 0, fmt.Errorf("a small b means bits; write %sbit for bits or %[1]sB for bytes", m[1])
	}
	v, err := sizes.whole(s)
	return Bytes(v), err
}

// ParseCount reads a whole number written as "100000", "1e5" or "100k".
func ParseCount(s string) (int64, error) { return counts.whole(s) }

// ParseProbability reads a share written as "0.01", "1%", "1/100" or "1:100".
func ParseProbability(s string) (Probability, error) {
	top, bottom, isFraction := strings.Cut(strings.Replace(s, ":", "/", 1), "/")
	v, err := shares.parse(top)
	if err != nil {
		return 0, err
	}
	if isFraction {
		if err := numeral.CheckReal(top); err != nil {
			return 0, err
		}
		n, err := counts.parse(bottom)
		if err != nil {
			return 0, err
		}
		if n == 0 {
			return 0, errors.New("divides by zero")
		}
		v /= n
	}
	if v > 1 {
		return 0, fmt.Errorf("above 1; write a share from 0 to 1, as %s", shares.listed)
	}
	return Probability(v), nil
}
