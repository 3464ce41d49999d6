package flowsizes

import (
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/numeral"
)

// Shares returns the distribution of the flows of at most maxSize packets:
// theta[k-1] is the share of them that have k packets, and the last share is
// not 0. cut is the share of all flows that are larger.
func (f *File) Shares(maxSize int) (theta []float64, cut float64, err error) {
	var longest int64
	for _, s := range f.spans {
		if s.lo <= int64(maxSize) {
			longest = max(longest, min(s.hi, int64(maxSize)))
		}
	}
	theta = make([]float64, longest)
	var kept float64
	for _, s := range f.spans {
		each := s.weight / float64(s.hi-s.lo+1)
		for k := s.lo; k <= min(s.hi, longest); k++ {
			theta[k-1] += each
			kept += each
		}
		if s.hi > longest {
			cut += each * float64(s.hi-max(s.lo-1, longest))
		}
	}
	if kept == 0 {
		return nil, 0, fmt.Errorf("no flow has %d packets or fewer; raise --max-size, or give --sizes-packet-bytes if the sizes are bytes", maxSize)
	}
	for k := range theta {
		theta[k] /= kept
	}
	for theta[len(theta)-1] == 0 { // a weight too small to divide
		theta = theta[:len(theta)-1]
	}
	return theta, cut, nil
}

// upTo returns the shares of the flows and of the packets that lie in flows of at most a size.
func (f *File) upTo(size int64) (flows, packets float64) {
	var all float64
	for _, s := range f.spans {
		all += s.weight * float64(s.lo+s.hi) / 2
		if hi := min(s.hi, size); hi >= s.lo {
			weight := s.weight * float64(hi-s.lo+1) / float64(s.hi-s.lo+1)
			flows, packets = flows+weight, packets+weight*float64(s.lo+hi)/2
		}
	}
	return flows, packets / all
}

// CutPackets is the share of the packets that lie in flows of more than maxSize.
func (f *File) CutPackets(maxSize int) hwmodel.Probability {
	if f.Largest <= int64(maxSize) {
		return 0
	}
	_, kept := f.upTo(int64(maxSize))
	return hwmodel.Probability(max(0, 1-kept))
}

// Cautions returns the warnings, with one more if the flows above maxSize carry
// much of the traffic.
func (f *File) Cautions(maxSize int) []string {
	const tolerated = 0.1
	flows, packets := f.upTo(int64(maxSize))
	if 1-packets <= tolerated {
		return f.Warnings
	}
	return append(slices.Clip(f.Warnings), fmt.Sprintf("--max-size %d cuts %s of the flows, which carry %s of the packets; raise it to keep them (the largest has %d)",
		maxSize, numeral.Percent(1-flows, 3), numeral.Percent(1-packets, 3), f.Largest))
}
