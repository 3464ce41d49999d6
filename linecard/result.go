package linecard

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// A Result is what happened to one task in one run. Its counts of packets and
// records leave out any warm-up.
type Result struct {
	Packets  int64
	Elapsed  hwmodel.Time // until the last packet has arrived
	WarmUp   hwmodel.Time // before that; see Pipeline.Span
	Selected int64        // Served + Lost
	Served   int64
	Lost     int64
	// Coalesced counts the served packets that a cache absorbed, and Overflows the
	// lost ones whose narrow counter could not pass its carry on.
	Coalesced, Overflows int64
	Policed              int64 // the lost packets that the policer dropped
	// Untimed counts the jobs of churn, warm-up included, that were taken to be served
	// because none of the first million had to wait for a banked or pipelined memory.
	// UntimedRounds counts the Rounds that were likewise taken to go at the pace of earlier ones.
	Untimed, UntimedRounds int64

	Memories []MemoryUse // in the order of Pipeline.Memories, with what every task took
	Shares   [][]Share   // by memory
	Latency  Latency
	// Window is set if tasks shared a memory under churn. The memories' use and the
	// latency are then as in it, and all else is of this task alone.
	Window *Window

	// Table holds the scheme's own counts, such as its peak occupancy and the
	// flows that it refused.
	Table schemes.Status
	// MeanRecords is a flow table's mean size, and RecordRate how fast records were
	// opened, both over trace time.
	MeanRecords float64
	RecordRate  hwmodel.Frequency

	Adaptations    int64
	AdaptationTime hwmodel.Time // during which a scan was under way
	AdaptationLost int64        // packets lost in that time
	// Rounds counts the rounds of read-out and ageing, and Overruns those that
	// had not ended when the next fell due.
	Rounds, Overruns int64
	// LongestRound is the highest share of its period that one of them took.
	LongestRound float64
	Intervals    int64 // measurement intervals that had packets

	Accuracy *Accuracy     // nil for worst-case traffic, or if not asked for
	Export   *ExportResult // nil without an export rate
	Timeline []Sample      // nil if not asked for
}

// MemoryUse is how hard one memory worked.
type MemoryUse struct {
	// Utilization is the busy share of a flat memory's time; for any other, the
	// mean share of its places in flight that were taken.
	Utilization hwmodel.Probability
	Accesses    hwmodel.Frequency
	FIFOPeak    int
}

// A Share is the part of a memory's Utilization that one kind of a task's work took.
type Share struct {
	Task     string
	Work     string // Jobs, Adaptations, "read-out" or "ageing"
	Time     hwmodel.Probability
	Activity memory.Activity
}

// The kinds of work that are no routine.
const (
	Jobs        = "packets"
	Adaptations = "adaptation"
)

// Latency is the time from a served packet's arrival to the end of its job. The
// percentiles are rounded up by at most 1/32.
type Latency struct{ P50, P99, P999, Max hwmodel.Time }

// A Sample is the card's state at one time.
type Sample struct {
	At       hwmodel.Time
	FIFO     int   // the most jobs that waited at a memory since the sample before
	Occupied int   // records, or counters above 0
	Peak     int   // the most so far, with evicted records that a scan had yet to reach
	Admitted int64 // records opened so far
}

// Loss is the share of the selected packets that were lost.
func (r *Result) Loss() hwmodel.Probability { return share(r.Lost, r.Selected) }

// Refusal is the share of the flows due a record that a full table turned away.
func (r *Result) Refusal() hwmodel.Probability {
	return share(r.Table.Refused, r.Table.Refused+r.Table.Admitted)
}

// Busiest returns the use of the memory with the highest utilization, with the
// deepest FIFO of any.
func (r *Result) Busiest() (use MemoryUse) {
	for _, m := range r.Memories {
		if m.Utilization >= use.Utilization {
			use.Utilization, use.Accesses = m.Utilization, m.Accesses
		}
		use.FIFOPeak = max(use.FIFOPeak, m.FIFOPeak)
	}
	return use
}

func share(part, whole int64) hwmodel.Probability {
	return hwmodel.Probability(float64(part) / float64(max(whole, 1)))
}
