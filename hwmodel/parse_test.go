package hwmodel_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/hwmodel"
)

func check[T comparable](t *testing.T, parse func(string) (T, error), good map[string]T, bad map[string]string) {
	t.Helper()
	for text, want := range good {
		got, err := parse(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for text, message := range bad {
		_, err := parse(text)
		assert.ErrorContains(t, err, message, text)
	}
}

func TestParsers(t *testing.T) {
	check(t, hwmodel.ParseTime,
		map[string]hwmodel.Time{"100ns": 100_000, " 1.5 µs": 1_500_000, "1.5US": 1_500_000, "0": 0, "0.07ns": 70, "0.0001ns": 1, "2min": 120 * hwmodel.Second},
		map[string]string{"100": "missing unit; write 100ns", "1e-7": "write 100ns", "-5": "negative", "-1ns": "negative", "NaN": "not a number", "5 parsecs": "unknown unit", "1e30s": "too large", "1250h": "50 days", "1,5ns": "decimal point"})
	check(t, hwmodel.ParseCount,
		map[string]int64{"100000": 1e5, "1e5": 1e5, "100k": 1e5, "1.1M": 1.1e6},
		map[string]string{"1.5": "whole number", "": "not a number", "1e99": "too large", "100.000": "thousands", "1.000.000": "thousands", "1 000": "thousands", "1'000": "thousands"})
	check(t, hwmodel.ParseProbability,
		map[string]hwmodel.Probability{"0.01": 0.01, "1%": 0.01, "1/100": 0.01, "1/1k": 0.001, "7%": 0.07, "1": 1, "1.000": 1, "1:2.5": 0.4},
		map[string]string{"1.5": "above 1", "101%": "above 1", "1/0": "zero", "1:1.000": "ambiguous", "1/2.048": "ambiguous", "1.000/4000": "ambiguous", "inf": "not a number"})
	check(t, hwmodel.ParseBitRate, map[string]hwmodel.BitRate{"40Gbps": 40e9, "2.5 Gb/s": 2.5e9, "622Mbit/s": 622e6}, map[string]string{"40": "write 40Gbps", "40e9": "write 40Gbps", "2488": "write 2.488Gbps", "5GB/s": "means bytes"})
	check(t, hwmodel.ParseBytes, map[string]hwmodel.Bytes{"64": 64, "2.5MB": 2.5e6, "16KiB": 16384, "72Mbit": 9e6, "64bit": 8, "64B": 64, "8Kibit": 1024, "2mb": 2e6, "1.500kB": 1500},
		map[string]string{"72Mb": "write 72Mbit for bits or 72MB for bytes", "64b": "means bits", "64 b": "means bits", "512kb": "means bits", "64.000": "thousands", "12bit": "whole number", "0.5B": "whole number"})
	check(t, hwmodel.ParseFrequency, map[string]hwmodel.Frequency{"1GHz": 1e9, "250 mhz": 250e6}, map[string]string{"1": "write 1GHz", "800": "write 800MHz", "1e9": "write 1GHz"})
}

// FuzzParse checks that whatever is accepted is in range, and prints as it reads.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{"100ns", "1.5 µs", "1/100", "1e5", "40Gbps", "400ge", "OC-768", "2MB", "1e308%"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if v, err := hwmodel.ParseTime(text); err == nil && v < 1e11 {
			again, err := hwmodel.ParseTime(v.String())
			require.NoError(t, err)
			require.Equal(t, v, again)
		}
		if p, err := hwmodel.ParseProbability(text); err == nil {
			require.True(t, p >= 0 && p <= 1 && !math.Signbit(float64(p)))
		}
		if n, err := hwmodel.ParseCount(text); err == nil {
			require.GreaterOrEqual(t, n, int64(0))
		}
		if link, err := hwmodel.ParseLink(text); err == nil {
			require.Positive(t, link.Slot())
			again, err := hwmodel.ParseLink(link.Name)
			require.NoError(t, err)
			require.Equal(t, link, again)
		}
	})
}
