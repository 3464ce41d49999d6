package workloads

// A Class is the flows that a scheme is able to see.
type Class int

// The classes. Every synthetic flow is in all three.
const (
	AllFlows Class = iota
	TCPFlows
	SYNFlows // TCP flows with a SYN in the measurement interval
)

// A Population is the flows of one measurement interval.
type Population struct {
	Flows int64 // Nf
	Sizes Sizes
}

// Population returns the flows of a class, with sizes cut as t.Sizes is. It has
// no flows if the class is empty.
func (t Traffic) Population(class Class) Population {
	if t.Trace == nil {
		return Population{t.Flows, t.Sizes}
	}
	s := t.Trace.summary
	sizes, err := NewSizes(t.Trace.bySize[class], len(t.Sizes.Shares))
	if err != nil {
		return Population{}
	}
	return Population{[...]int64{s.Flows, s.TCPFlows, s.SYNFlows}[class], sizes}
}

// Uncut returns all the flows that the card meets, however large.
func (t Traffic) Uncut() Population {
	if t.Trace != nil {
		t.Sizes.Shares = make([]float64, len(t.Trace.bySize[AllFlows]))
		t.Sizes.Cut = 0
		for i, n := range t.Trace.bySize[AllFlows] {
			t.Sizes.Shares[i] = n / float64(t.Trace.summary.Flows)
		}
	}
	return Population{t.Flows, t.Sizes}
}
