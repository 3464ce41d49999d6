package linecard

import (
	"math/bits"

	"github.com/lcsim/lcsim/hwmodel"
)

// latencies is a histogram with 32 bins to each power of two.
type latencies struct {
	bins    [64 * 32]int64
	longest hwmodel.Time
}

func (h *latencies) add(t hwmodel.Time) { h.addMany(t, 1) }

func (h *latencies) addMany(t hwmodel.Time, n int64) {
	shift := uint(bits.Len64(uint64(t)|32)-6) & 63
	h.bins[(uint(t)>>shift+shift*32)%uint(len(h.bins))] += n
	h.longest = max(h.longest, t)
}

func (h *latencies) count() (n int64) {
	for _, c := range h.bins {
		n += c
	}
	return n
}

// quantile returns the top of the bin that the quantile falls in.
func (h *latencies) quantile(q float64) hwmodel.Time {
	need := q * float64(h.count())
	for bin, c := range h.bins {
		if need -= float64(c); need <= 0 {
			shift := max(bin/32-1, 0)
			return min(hwmodel.Time(bin-shift*32+1)<<shift-1, h.longest)
		}
	}
	return h.longest
}

func (h *latencies) summary() Latency {
	return Latency{P50: h.quantile(0.5), P99: h.quantile(0.99), P999: h.quantile(0.999), Max: h.longest}
}
