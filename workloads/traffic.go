package workloads

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
)

// Limits on a traffic.
const (
	MaxFlows   = 200_000_000
	MaxPackets = 1_000_000_000_000
)

// A Pattern is a kind of synthetic traffic. Unless the Traffic says otherwise,
// each is made of smallest packets, back to back.
type Pattern string

// The patterns.
const (
	// Mix draws Flows flows from Sizes and sends their packets in random order.
	Mix Pattern = "mix"
	// Churn starts flows at random times, and spreads each one's packets over
	// FlowDuration. It is in its steady state from the start.
	Churn Pattern = "churn"
	// Worst sends every packet down the scheme's costliest path.
	Worst Pattern = "worst"
	// SYNFlood makes every packet the SYN of a new flow.
	SYNFlood Pattern = "syn-flood"
	// SingleFlow is Worst with one flow on each port.
	SingleFlow Pattern = "single-flow"
)

// Traffic describes the packets of a run, and the traffic that rates are sized for.
type Traffic struct {
	Pattern Pattern
	// Flows is the number of flows in a measurement interval: Nf, and the DλF
	// of Tune and Veitch's eq. 34. For Churn it is the number alive at once.
	Flows int64
	Sizes Sizes
	// Packets is the length of the run. With 0 it is one pass over the flows,
	// or 20 million packets of Worst or SingleFlow. A longer run of Mix or of a
	// trace makes further passes, each a new measurement interval; a longer
	// SYNFlood has more flows in its one interval.
	Packets int64
	// Trace, if set, takes the place of Pattern. Trace.Traffic fills in the rest.
	Trace *Trace
	// Recorded replays a trace at its own times, not back to back.
	Recorded bool
	// Shape is the order of synthetic packets, and PacketSizes their lengths.
	Shape       Shape
	PacketSizes PacketSizes

	// FlowRate is how many flows of Churn start in a second; 0 for as many as fill
	// the link's load. FlowDuration is how long they last; 0 to keep Flows alive.
	FlowRate     hwmodel.Frequency
	FlowDuration hwmodel.Time
	// Duration is the span of Churn that is measured; 0 for what the task needs.
	Duration hwmodel.Time
}

// A Shape is the order in which packets come. The zero Shape is at random, and evenly spaced.
type Shape struct {
	// Burst packets come at line rate, and the link then rests to make up its load.
	Burst int
	// Train is how many of a flow's packets come back to back on its port.
	Train int

	// The rest makes Worst into one of a test lab's stresses. HotFlows is the number
	// of flows, which take turns; it is rounded up to give each port as many.
	// Run other packets and then SYNRun SYNs take turns.
	HotFlows, Run, SYNRun int
}

// Steady reports whether the traffic is Worst or SingleFlow, which test timing
// and have no flow sizes to estimate.
func (t Traffic) Steady() bool {
	return t.Trace == nil && (t.Pattern == Worst || t.Pattern == SingleFlow)
}

// Link returns the link with the traffic's smallest packet as its own, where that
// is smaller than the link was said to carry. Ethernet pads to its smallest frame
// all the same.
func (t Traffic) Link(link hwmodel.Link) hwmodel.Link {
	least := link.SmallestIP()
	for _, size := range t.PacketSizes {
		least = min(least, size.IP)
	}
	if t.Trace != nil {
		least = t.Trace.summary.SmallestPacket
	}
	const smallestIP, smallestFrame = 20, 64
	smallest := max(least, smallestIP) + link.MinPacket - link.SmallestIP()
	if link.Framing == hwmodel.Ethernet {
		smallest = max(smallest, smallestFrame)
	}
	link.MinPacket = min(link.MinPacket, smallest)
	return link
}

// length is the number of packets in the run; for one pass of Mix, its mean.
func (t Traffic) length() float64 {
	const steadyPackets = 20e6
	switch {
	case t.Packets > 0:
		return float64(t.Packets)
	case t.Trace != nil:
		return float64(t.Trace.summary.IPPackets)
	case t.Steady():
		return steadyPackets
	case t.Churns(): // which has limits of its own
		return 0
	case t.Pattern == SYNFlood:
		return float64(t.Flows)
	}
	return float64(t.Flows) * t.Sizes.Mean()
}

// Validate reports a traffic that is ill-formed, or too long to run on the link.
func (t Traffic) Validate(link hwmodel.Link) error {
	synthetic := t.Trace == nil
	switch {
	case synthetic && t.Pattern != Mix && t.Pattern != SYNFlood && t.Pattern != Churn && !t.Steady():
		return fmt.Errorf("unknown traffic pattern %q", t.Pattern)
	case t.Churns() && t.Flows < 1 && t.FlowDuration == 0:
		return errors.New("churn needs a flow duration, or a number of flows to keep alive")
	case !t.Churns() && (t.Flows < 1 || t.Flows > MaxFlows):
		return fmt.Errorf("the number of flows must be from 1 to %d", MaxFlows)
	case len(t.Sizes.Shares) == 0:
		return errors.New("the traffic has no flow sizes")
	case t.Packets < 0 || t.length() > MaxPackets:
		return fmt.Errorf("a run has at most %g packets", float64(MaxPackets))
	case synthetic && t.Pattern == SYNFlood && t.Packets > MaxFlows:
		return fmt.Errorf("each packet of a SYN flood is a flow, and a run has at most %d flows", MaxFlows)
	case min(t.Shape.Burst, t.Shape.HotFlows, t.Shape.Train, t.Shape.Run, t.Shape.SYNRun) < 0 || t.Shape.HotFlows > mostSteadyFlows:
		return fmt.Errorf("a shape's numbers cannot be negative, and it has at most %d hot flows", mostSteadyFlows)
	case t.Shape.HotFlows+t.Shape.SYNRun > 0 && !t.Steady():
		return errors.New("only worst-case traffic has hot flows or runs of SYNs")
	case !synthetic && (t.Shape != Shape{} || len(t.PacketSizes) > 0):
		return errors.New("a capture's packets have their own order and lengths")
	case t.Steady() && len(t.PacketSizes) > 0:
		return errors.New("worst-case traffic is made of the smallest packets")
	case slices.ContainsFunc(t.PacketSizes, func(s PacketSize) bool { return s.IP < 20 || s.IP > 65535 || !(s.Share > 0) }):
		return errors.New("each packet size needs from 20 to 65535 bytes, and a share above 0")
	case synthetic && t.Recorded:
		return errors.New("only a capture has recorded times to replay")
	case t.length() > link.Slots(hwmodel.MaxTime):
		return errTooLong
	}
	return t.validateChurn(link)
}

var errTooLong = errors.New("the run passes the limit of 50 days of simulated time; use fewer packets or flows")
