package workloads

import "github.com/lcsim/lcsim/hwmodel"

// A Reading says how a traffic will be read, so that no more of it is made than need be.
//
// Deprecated: It is for package linecard's own use. Use Traffic.Open.
type Reading struct {
	// Records is the card's table. Worst spreads its packets over as many flows,
	// up to about a million.
	Records int
	// Kept, if between 0 and 1, lets the stream make only that share of the packets,
	// drawn independently; or with WholeFlows, only the flows whose hash is in that
	// lowest share. It does so for Churn and for a long Mix, and says so in Batch.Kept.
	Kept       hwmodel.Probability
	WholeFlows bool
	// Positions names the flows whose packets' Index and SYN will be looked at: none
	// for AllFlows, and for SYNFlows those whose SYN is made. Closes says that FIN will be.
	Positions Class
	Closes    bool
	// Unhashed says that nothing will depend on Flows.Hash, which may then be left as zeros.
	Unhashed bool

	// WarmUp, for Churn, is the time that it runs before Traffic.Duration. If that
	// is at least FlowDuration, the stream takes a Census of the flows that start in
	// as long a span, and that all end within the run.
	WarmUp hwmodel.Time
	// StartsEmpty leaves out the flows that would be under way at the start, and end within WarmUp.
	// They would all open their records at once, and a table is long in recovering from that wave.
	StartsEmpty bool
	// Linger is for how long after a flow of Churn has ended the reader may still
	// know it by its FlowID. With 0, no ID is used twice.
	Linger hwmodel.Time
	// Counted is told of each flow of the Census that is made, as it is made. That may
	// be on another goroutine, but is over before the last batch of a pass is delivered.
	Counted func(key Key, packets int)
}

// Limits on the making of Churn, and of a Mix in trains.
const (
	mostMade    = 2e9   // packets in a run
	mostPending = 5e7   // packets made ahead of their time, at 16 bytes each
	mostLive    = 1.5e8 // flows that have IDs at once
)

// A Census counts flows of which only some were made.
type Census struct {
	// Made[k-1] and Unmade[k-1] count the flows of k packets.
	Made, Unmade []float64
	PacketBytes  float64 // the mean IP length
}

// UnmadeShare estimates the share of the unmade flows whose keys would match.
//
// Deprecated: It is for package linecard's own use. A run's Answers have the truth of each query.
func (c *Census) UnmadeShare(matches func(Key) bool) float64 {
	const sample = 1 << 16
	var found float64
	for id, others := FlowID(0), (Flows{}); id < sample; id++ {
		if matches(others.Key(id)) {
			found++
		}
	}
	return found / sample
}
