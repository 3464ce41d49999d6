package schemes

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/cost"
	"github.com/lcsim/lcsim/workloads"
)

// An Executor holds one scheme's state during one run. For each packet that it
// selects, it asks the Port to admit the job, and changes its state only if it may.
type Executor interface {
	// Process offers the scheme a batch of packets.
	Process(b *workloads.Batch)
	// Flush ends a measurement interval at the given trace time. It emits every
	// record and clears the state.
	Flush(at hwmodel.Time)
	// Status returns the counts so far.
	Status() Status
	// Estimate returns θ̂ for sizes 1 to maxSize from the intervals flushed so
	// far, which held the given number of visible flows. With tail, some were
	// larger than maxSize.
	Estimate(flows int64, maxSize int, tail bool) ([]float64, error)
}

// A Sizer is an Executor that can be asked about any flow, as a sketch can. If it
// emits no records it keeps no keys, and so cannot say which flows to ask about.
type Sizer interface {
	// Size estimates the packets, since the last Flush, of the flow with a hash.
	Size(hash uint64) float64
}

// Work is one selected packet's job.
type Work struct {
	Job int // by its place in Declaration.Jobs
	// Entries holds, for each structure that the job reaches, the entry's index or
	// anything else that tells it from the others, such as its flow's hash.
	Entries [MaxStructures]uint64
	// Probes is the further buckets that a flow table's chain makes the job read.
	Probes int
}

// A Port is the card as an executor sees it. Packets are named by their position
// in the batch being processed, and in increasing order. Most executors need only Admit.
type Port interface {
	// Admit offers the card packet i's work, and reports false if the packet is
	// lost. It does not keep w, so one Work serves for every packet.
	Admit(i int, w *Work) bool

	// Shed is a shortcut for a scheme that selects every packet. From packet i on,
	// it counts as lost those that are sure to find the FIFO full, and returns the next.
	Shed(i int) int
	// Unhurried reports that the card has time for every packet of the batch. In
	// place of Admit, the executor may then Charge it for a job so many times.
	Unhurried() bool
	Charge(job, times int)

	// Adapt charges the card for a rate adaptation that packet i set off.
	Adapt(i int, a Adaptation)
	// Lingering is how many evicted records still take up room when packet i
	// arrives, because the card's scan of the table has yet to reach them.
	Lingering(i int) int
}

// An Adaptation is the work of one fall in rate.
type Adaptation struct {
	Records int // each is read and written
	Logged  int // entries added to the Log
	Evicted int
}

// Env is what package linecard starts an executor with.
type Env struct {
	Params
	Card Port
	// Deprecated: Use Card.
	Port cost.Port
	// Emit takes each finished record.
	Emit func(Record)
	Seed uint64
	// Addressed is false if the Port ignores Work.Entries, which may then be left out.
	Addressed bool

	Records     int // Tmax
	Counters    int // A
	CounterBits int
	// Buckets of BucketSize records each make a lookup pay for collisions.
	// With none, a lookup is one access.
	Buckets, BucketSize int
	// IdleTimeout, if set, ends a record that has been idle so long, or that
	// sees a FIN or RST.
	IdleTimeout hwmodel.Time
	// ActiveTimeout, IgnoreFIN and Evict are as in Config.
	ActiveTimeout hwmodel.Time
	IgnoreFIN     bool
	Evict         bool
	// Ageing is the period of the scan that ends records; with 0 they end on time.
	Ageing hwmodel.Time
	// ExportRate, if set, has a record that a timeout or a FIN ends keep its place in
	// the table until its turn to leave, at so many a second.
	ExportRate hwmodel.Frequency
	// HeavyPackets is the packets in one interval that make a flow a heavy hitter,
	// as far as the card can know that beforehand.
	HeavyPackets int64
}

// A Record is a flow record with its adjusted weights. Summed over any set of
// flows, the weights estimate that set's totals without bias. A weight that the
// scheme's Gaps rule out is 0. A scheme that keeps only the large flows gives
// their packets as it knows them, and the rest as Status.Packets.
type Record struct {
	Flow    workloads.FlowID
	End     hwmodel.Time // trace time
	Counted int64        // packets that the card counted

	Packets, Bytes, Flows float64
	// Tight is the weight in packets by Cohen et al.'s §9, which uses the
	// link's packet count; 0 where that estimator does not hold.
	Tight float64
	// Size estimates this flow's own packets, where Packets also stands for flows
	// that have no record. If it is 0, Packets serves.
	Size     float64
	Variance Variance
	// Misread is the part of Packets that is due to a wrong guess from sequence
	// numbers. Only a simulation can know it.
	Misread float64
}

// Status is an executor's running counts.
type Status struct {
	Occupied, Peak int   // records, or counters above 0
	Admitted       int64 // records opened
	Refused        int64 // flows that a full table turned away
	Evicted        int64 // records that it ended to make room
	Waiting        int   // records that have ended and wait for export; Occupied includes them
	Saturated      int64 // counters that ended an interval at their largest value

	// Packets estimates the packets in the flushed intervals that no record stands
	// for: all of them, for a sketch without keys.
	Packets float64
	// Threshold is the packets at which a filter lets a flow through.
	Threshold int64
	// Variance is that of Packets.
	Variance Variance
	// Rate is an adaptive scheme's sampling rate at the end of the last interval.
	Rate hwmodel.Probability
	// StepBytes is the most memory that step counts took.
	StepBytes hwmodel.Bytes
}
