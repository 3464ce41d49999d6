package schemes

import "github.com/lcsim/lcsim/workloads"

// A flowSet has one bit for each flow.
type flowSet []uint64

func newFlowSet(flows int) flowSet { return make(flowSet, (flows+63)/64) }

// bit is 1 if the flow is in the set, else 0.
func (s flowSet) bit(flow workloads.FlowID) uint64 { return s[flow/64] >> (flow % 64) & 1 }

func (s flowSet) add(flow workloads.FlowID)    { s[flow/64] |= 1 << (flow % 64) }
func (s flowSet) remove(flow workloads.FlowID) { s[flow/64] &^= 1 << (flow % 64) }
