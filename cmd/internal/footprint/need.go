package footprint

import (
	"cmp"

	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// What the engine keeps for each flow, record and counter. A test holds these
// against what a run allocates.
const (
	flowBytes         hwmodel.Bytes = 16 // its hash, its size and the packets sent
	flowSlotBytes     hwmodel.Bytes = 5  // its place in a table
	flowTallyBytes    hwmodel.Bytes = 24 // its truth, in a capture or with intervals
	flowAnswerBytes   hwmodel.Bytes = 24 // its totals, for queries on tallied flows
	recordBytes       hwmodel.Bytes = 32
	recordAnswerBytes hwmodel.Bytes = 192 // its estimate and its place in an ideal sample, for queries
	counterBytes      hwmodel.Bytes = 4
)

// A need is the memory of one run, by what it grows with.
type need struct {
	flows, records, counters hwmodel.Bytes
	captured                 bool
}

func (n need) total() hwmodel.Bytes { return n.flows + n.records + n.counters }

// withSlack adds room for garbage that is not yet collected, and for gaps in the heap.
func (n need) withSlack() hwmodel.Bytes { return n.total() + n.total()/4 }

func (n need) wayOut() string {
	switch largest := max(n.flows, n.records, n.counters); {
	case largest == n.counters:
		return "lower --counters"
	case largest == n.records:
		return "lower --tmax"
	case n.captured:
		return "use a shorter capture"
	}
	return "lower --flows"
}

func needOf(s *settings.Setup) need {
	traffic, card := s.Traffic, s.Card
	flows := traffic.Flows
	switch {
	case traffic.Churns(): // which makes about as many flows as the table holds, and has limits of its own
		flows = int64(card.Tmax)
	case traffic.Steady():
		flows = min(int64(card.Tmax), 1<<20)
	case traffic.Trace == nil && traffic.Pattern == workloads.SYNFlood && traffic.Packets > 0:
		flows = traffic.Packets
	}
	records, counters := int64(card.Tmax), int64(card.CounterCount())
	if s.MemoryBytes > 0 {
		records, counters = int64(s.MemoryBytes/max(s.Scheme.RecordBytes, 1)), 8*int64(s.MemoryBytes)/int64(max(card.CounterBits, 1))
	}

	n, perFlow := need{captured: traffic.Trace != nil}, flowBytes
	if s.Scheme.RecordBytes > 0 {
		perFlow += flowSlotBytes
		n.records = recordBytes * hwmodel.Bytes(min(records, flows))
	}
	if s.Scheme.Keeps(schemes.Array) {
		n.counters = counterBytes * hwmodel.Bytes(counters)
		if s.Uses(settings.Find("classes")) { // each counter has an owner
			n.counters *= 2
		}
	}
	tallied, queried := n.captured || s.Interval > 0, len(s.Queries) > 0
	if tallied {
		perFlow += flowTallyBytes
	}
	if queried {
		seen := min(flows, cmp.Or(traffic.Packets, flows))
		n.records += recordAnswerBytes * hwmodel.Bytes(min(records, seen))
	}
	if tallied && queried {
		perFlow += flowAnswerBytes
	}
	n.flows = perFlow * hwmodel.Bytes(flows)
	return n
}

// optimizerMayRun reports whether choosing the rates can take runs of the traffic.
func optimizerMayRun(s *settings.Setup) bool {
	d, err := s.Scheme.Declaration(s.Pipeline().Tasks[0].Config)
	unsure := err == nil && d.WholeFlows || s.Traffic.Trace != nil || s.Traffic.Shape.Train > 0
	return !s.Analytic && (s.Policy == optimizer.Traffic || s.Policy == optimizer.Safe && unsure)
}
