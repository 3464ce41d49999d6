package workloads

import (
	"cmp"
	"math"

	"github.com/lcsim/lcsim/hwmodel"
)

// A Lab says what it takes for real packets to follow a card's costliest path. A run
// of worst-case traffic supposes that they do; a capture has to bring it about.
type Lab struct {
	Records int
	// Opens is the chance that a SYN opens a record, or 0 if there is no need.
	Opens hwmodel.Probability
	// FlowShare, if below 1, is the lowest share of the hashes, in which flows must lie.
	FlowShare hwmodel.Probability
	// FIN has each packet carry that bit. NewFlows has each be of a new flow, unless
	// the traffic is one of few flows or of trains.
	FIN, NewFlows bool
}

const (
	// The packets that ready a card are to be one in so many, and so change its loss by about 5%.
	packetsPerReadying = 20
	// A capture has these lengths by default: enough to show a small loss, and at most a run's own.
	shortestStress, longestStress = 1e6, 20e6
	// Flows spread about evenly over a memory's banks from enoughFlows on. With fewer
	// than fewestFlows, they would be the stress of hot flows.
	enoughFlows, fewestFlows = 4096, 64
	// Trying keys for one that is selected takes about a second for usualKeyTries.
	usualKeyTries, mostKeyTries = 2e7, 1e9
)

func (lab Lab) share() float64 { return float64(cmp.Or(lab.FlowShare, 1)) }

func (lab Lab) selects(hash uint64) bool { return float64(hash) <= lab.share()*(1<<64) }

// synsPerFlow is how many it takes to leave only one flow in a thousand without a record.
func (lab Lab) synsPerFlow() float64 {
	if lab.Opens == 0 {
		return 0
	}
	return max(1, math.Ceil(math.Log(1e-3)/math.Log1p(-float64(lab.Opens))))
}

// length is the packets in a stress whose length is not given.
func (lab Lab) length() int64 {
	readying := lab.synsPerFlow() * float64(min(lab.Records, enoughFlows))
	if lab.NewFlows { // the tables must fill
		readying = float64(lab.Records)
	}
	return int64(min(max(packetsPerReadying*readying, shortestStress), longestStress))
}

// flows is how many a stress of so many packets has: one for each record, as in a run, if
// they can be opened and their keys be found.
func (lab Lab) flows(packets int64) int {
	opened := float64(packets) / packetsPerReadying / lab.synsPerFlow()
	return int(min(float64(lab.Records), max(min(opened, usualKeyTries*lab.share()), fewestFlows)))
}
