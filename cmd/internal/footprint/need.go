package footprint

import (
	"cmp"

	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// What the engine keeps for each flow, record and counter. A test holds these against
// the heap of a run of every scheme.
const (
	flowBytes       hwmodel.Bytes = 16 // its hash, its size and the packets sent
	flowSlotBytes   hwmodel.Bytes = 8  // its place in a flow table, and whether that refused it
	flowTallyBytes  hwmodel.Bytes = 24 // its truth, in a capture or with intervals
	flowAnswerBytes hwmodel.Bytes = 24 // its totals, for queries on tallied flows

	recordBytes       hwmodel.Bytes = 40  // its place in a flow table, and on the list of free ones
	recordClockBytes  hwmodel.Bytes = 16  // its place in the order of one timeout
	recordChainBytes  hwmodel.Bytes = 12  // its place in a hash bucket
	recordLengthBytes hwmodel.Bytes = 16  // the sum of its packets' lengths, where those differ
	recordLogBytes    hwmodel.Bytes = 96  // its rank, and the two entries that a flow has in a log on average
	recordScoreBytes  hwmodel.Bytes = 20  // its estimate of its flow
	recordAnswerBytes hwmodel.Bytes = 210 // its weights and its place in an ideal sample, for queries
	recordExportBytes hwmodel.Bytes = 130 // its wait for the export stage, as a table is flushed

	bucketBytes        hwmodel.Bytes = 24 // of a flow table's hash bucket, in use or not
	counterBytes       hwmodel.Bytes = 4  // and as much again for any bits that are kept beside the count
	narrowCounterBytes hwmodel.Bytes = 4  // two bytes, in an array that is rounded up to a power of two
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

// needOf adds up a card's tasks. Each may be run on a copy of the traffic, at the same time as the others.
func needOf(s *settings.Setup) need {
	tasks := s.Tasks
	if tasks == nil {
		tasks = []*settings.Setup{s}
	}
	n := need{captured: s.Traffic.Trace != nil}
	for _, task := range tasks {
		config := configOf(task)
		n.flows += flowBytes * hwmodel.Bytes(flowsOf(task.Traffic, config))
		records := n.addState(task, config)
		n.addScoring(task, config, records)
	}
	return n
}

// configOf returns a task's room, with records of the scheme's own size: a longer key
// takes no more of the host's memory.
func configOf(s *settings.Setup) schemes.Config {
	config := s.Pipeline().Tasks[0].Config
	config.Classes = max(config.Classes, 2) // a counter's class takes a word, however many are chosen
	if s.MemoryBytes > 0 {
		const sample = 1 << 16 // enough records that rounding to rows and buckets is lost
		countersPerRecord := max(s.Scheme.CountersPerRecord, 1)
		config.Records, config.Counters = sample, sample*countersPerRecord
		var bytes hwmodel.Bytes
		for _, structure := range structuresOf(s.Scheme, config) {
			bytes += structure.Bytes()
		}
		config.Records = int(min(float64(s.MemoryBytes)/float64(max(bytes, 1))*sample, linecard.MaxRecords))
		config.Counters = min(config.Records*countersPerRecord, linecard.MaxRecords)
	}
	config.KeyBytes, config.RecordBytes = 0, 0
	return config
}

func structuresOf(scheme *schemes.Scheme, config schemes.Config) []schemes.Structure {
	declared, _ := scheme.Declaration(config) // the setup has been validated
	return declared.Structures
}

// flowsOf is how many flows a run knows at once.
func flowsOf(traffic workloads.Traffic, config schemes.Config) int64 {
	switch {
	case traffic.Churns(): // which makes about as many flows as the table holds, and has limits of its own
		return int64(config.Records)
	case traffic.Steady():
		return min(int64(config.Records), 1<<20)
	case traffic.Trace == nil && traffic.Pattern == workloads.SYNFlood && traffic.Packets > 0:
		return traffic.Packets
	}
	return traffic.Flows
}

// addState adds the structures that a scheme declares, and returns the most records that
// they hold at once. Only a flow table grows with its use.
func (n *need) addState(s *settings.Setup, config schemes.Config) (records int64) {
	flows := flowsOf(s.Traffic, config)
	held := hwmodel.Bytes(min(int64(config.Records), flows))
	for _, structure := range structuresOf(s.Scheme, config) {
		switch structure.Kind {
		case schemes.Array:
			n.counters += counterBytes * hwmodel.Bytes(structure.Entries)
			if structure.Bits > config.CounterBits {
				n.counters += counterBytes * hwmodel.Bytes(structure.Entries)
			}
		case schemes.Slots:
			n.records += structure.Bytes()
			records = int64(held)
		case schemes.Log:
			n.records += recordLogBytes * held
		case schemes.FlowTable:
			n.flows += flowSlotBytes * hwmodel.Bytes(flows)
			n.records += tableRecordBytes(s, config)*held + bucketBytes*hwmodel.Bytes(config.Buckets())
			records = int64(held)
		}
	}
	if s.Card.State == linecard.Hybrid {
		n.records += narrowCounterBytes * hwmodel.Bytes(max(config.Records, config.Counters))
	}
	return records
}

func tableRecordBytes(s *settings.Setup, config schemes.Config) hwmodel.Bytes {
	bytes := recordBytes
	if config.IdleTimeout > 0 || config.Evict {
		bytes += recordClockBytes
	}
	if config.ActiveTimeout > 0 {
		bytes += recordClockBytes
	}
	if config.BucketSize > 0 {
		bytes += recordChainBytes
	}
	if s.Traffic.Trace != nil || len(s.Traffic.PacketSizes) > 0 {
		bytes += recordLengthBytes
	}
	return bytes
}

// addScoring adds what it takes to export a task's records and hold them against the truth.
func (n *need) addScoring(s *settings.Setup, config schemes.Config, held int64) {
	flows := flowsOf(s.Traffic, config)
	seen := min(flows, cmp.Or(s.Traffic.Packets, flows))
	records := min(held, seen)
	if s.Export.Rate > 0 {
		n.records += recordExportBytes * hwmodel.Bytes(records)
	}
	// Records that end make room for more. A rate that is still to be chosen counts as 0.
	if config.Timeout() > 0 || config.Interval > 0 || config.Evict {
		records = max(records, int64(float64(seen)*float64(s.Scheme.Admits(config.Params, s.Traffic.Sizes))))
	}
	perRecord, perFlow := recordScoreBytes, flowTallyBytes
	if len(s.Queries) > 0 {
		perRecord, perFlow = perRecord+recordAnswerBytes, perFlow+flowAnswerBytes
	}
	n.records += perRecord * hwmodel.Bytes(records)
	if n.captured || config.Interval > 0 || len(s.Traffic.PacketSizes) > 0 {
		n.flows += perFlow * hwmodel.Bytes(flows)
	}
}

// optimizerMayRun reports whether choosing the rates can take runs of the traffic.
func optimizerMayRun(s *settings.Setup) bool {
	d, err := s.Scheme.Declaration(s.Pipeline().Tasks[0].Config)
	unsure := err == nil && d.WholeFlows || s.Traffic.Trace != nil || s.Traffic.Shape.Train > 0
	return !s.Analytic && (s.Policy == optimizer.Traffic || s.Policy == optimizer.Safe && unsure)
}
