package linecard

import (
	"math/bits"
	"slices"

	"github.com/lcsim/lcsim/workloads"
)

// A flowSet has a bit for each flow. It lists the words that have any set, so that
// a short interval of a long capture costs little.
type flowSet struct {
	words []uint64
	used  []workloads.FlowID
}

func newFlowSet(flows int) flowSet { return flowSet{words: make([]uint64, (flows+63)/64)} }

func (s *flowSet) add(flow workloads.FlowID) {
	if s.words[flow/64] == 0 {
		s.used = append(s.used, flow/64)
	}
	s.words[flow/64] |= 1 << (flow % 64)
}

// inOrder yields the flows by ID, in which order their tallies lie.
func (s *flowSet) inOrder(yield func(workloads.FlowID) bool) {
	slices.Sort(s.used)
	for _, word := range s.used {
		for left := s.words[word]; left != 0; left &= left - 1 {
			if !yield(64*word + workloads.FlowID(bits.TrailingZeros64(left))) {
				return
			}
		}
	}
}

func (s *flowSet) clear() {
	for _, word := range s.used {
		s.words[word] = 0
	}
	s.used = s.used[:0]
}
