package schemes

import "github.com/lcsim/lcsim/workloads"

// A flowSet has one bit for each flow.
type flowSet []uint64

func newFlowSet(flows int) flowSet { return make(flowSet, (flows+63)/64) }

// bit is 1 if the flow is in the set, else 0.
func (s flowSet) bit(flow workloads.FlowID) uint64 { return s[flow/64] >> (flow % 64) & 1 }

func (s flowSet) add(flow workloads.FlowID)    { s[flow/64] |= 1 << (flow % 64) }
func (s flowSet) remove(flow workloads.FlowID) { s[flow/64] &^= 1 << (flow % 64) }

// sift goes through some packets, and appends those whose flows are in the set to a list that has
// room for them. It passes over so many others at most, and returns how many packets it got
// through and how many more it could have passed over. Which are in the set is a coin toss, so
// nothing branches on it.
// Inlined, it would have too few registers.
//
//go:noinline
func (s flowSet) sift(list []int32, flows []workloads.FlowID, packets []int32, others int64) (_ []int32, done int, left int64) {
	n, list := len(list), list[:cap(list)]
	for done, packet := range packets {
		in := s.bit(flows[packet])
		others -= int64(1 - in)
		if others < 0 {
			return list[:n], done, 0
		}
		list[n] = packet
		n += int(in)
	}
	return list[:n], len(packets), others
}
