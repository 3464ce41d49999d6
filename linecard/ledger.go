package linecard

import (
	"slices"
	"sync"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// Totals are amounts of traffic, true or estimated.
type Totals struct{ Packets, Bytes, Flows float64 }

func (t *Totals) add(u Totals) {
	t.Packets, t.Bytes, t.Flows = t.Packets+u.Packets, t.Bytes+u.Bytes, t.Flows+u.Flows
}

// Accuracy holds a scheme's estimates beside the truth, for the flows that it is
// able to see, or for all with Scoring.AllFlows. A flow counts once in each measurement interval that it sends in.
type Accuracy struct {
	// True and Estimate cover the whole run. Gaps says which estimates the scheme
	// cannot give; those are 0.
	True, Estimate Totals
	Gaps           schemes.Gaps
	// StdErrors are those of Estimate, the export stage included.
	StdErrors StdErrors
	// Misread is how many of the estimated packets are due to wrong guesses from
	// sequence numbers.
	Misread float64

	// The rest covers the first pass over the traffic.

	Flows     int64 // that the scheme can see
	Invisible int64 // that it cannot: not TCP, or without a SYN
	// Shares is the true distribution, and Cut the share of flows that were too
	// large for it. Estimates is nil if Gaps.Sizes says why.
	Shares, Estimates []float64
	Cut               hwmodel.Probability
	L2Error           float64 // ‖θ̂ − θ‖
	// ShareError is the standard error of θ̂k at Scoring.ErrorSize, and MisreadShare
	// what wrong guesses from sequence numbers added to that estimate, if Inferred.
	ShareError   StdError
	MisreadShare float64
	Inferred     bool
	Answers      []Answer
	PerFlow      PerFlow
}

// ledger keeps the truth that estimates are held against.
type ledger struct {
	Task
	seed     uint64
	params   schemes.Params // with the defaults
	accuracy Accuracy
	flows    *workloads.Flows
	first    bool // in the first pass

	// A synthetic pass that is one interval needs no tally: every flow is visible,
	// and the stream counts its packets.
	tallied bool
	tally   []flowTally // in this interval
	touched []workloads.FlowID
	warmed  uint32 // keeps the compiler from dropping the reads ahead

	bySize     []float64      // the last entry takes the flows that are cut
	truth      []Totals       // by flow, if tallied and queried
	estimates  []flowEstimate // if queried; a flow may have several
	census     *censusTally   // in place of all those, if the traffic has a census
	heavy      heavyTally
	heavyShare float64 // the threshold for each packet of the traffic
	spreads    spreads
	intervals  int   // in the first pass
	hidden     int64 // the invisible flows among the true ones
	// survey is surveyTruth, which is done once.
	survey func() (map[float64]float64, []drawn)

	repeatedSYNs  int64        // after the first of their flow and interval
	flowDuration  hwmodel.Time // under churn; else 0
	lengthsDiffer bool         // among the synthetic packets
	cutShort      bool         // the run may end in the middle of a pass
}

type flowTally struct {
	bytes   hwmodel.Bytes
	packets uint32
	syn     bool
}

// An estimate is the sum of one flow's records.
type estimate struct {
	Totals
	tight   float64
	misread float64
	spread  spread // of its packets
	loose   bool   // some record had no tight weight
}

func (e *estimate) take(r *schemes.Record, d draw) {
	e.spread.add(r.Variance.Packets, r.Packets, d)
	e.add(Totals{r.Packets, r.Bytes, r.Flows}.times(d.factor, 1))
	e.misread += d.factor * r.Misread
	e.tight += d.factor * r.Tight
	e.loose = e.loose || d.factor > 0 && r.Tight == 0
}

func (e *estimate) merge(other *estimate) {
	e.add(other.Totals)
	e.spread.addShare(other.spread, 1)
	e.misread += other.misread
	e.tight += other.tight
	e.loose = e.loose || other.loose
}

// newLedger takes traffic that is settled.
func newLedger(t Task, traffic workloads.Traffic, seed uint64) *ledger {
	l := &ledger{Task: t, seed: seed, first: true, heavyShare: t.threshold(1), tallied: traffic.Trace != nil || t.Interval > 0 || len(traffic.PacketSizes) > 0}
	l.bySize = make([]float64, len(traffic.Sizes.Shares)+1)
	l.params, l.flowDuration = t.Scheme.WithDefaults(t.Params), traffic.FlowDuration
	l.lengthsDiffer = len(traffic.PacketSizes) > 1
	l.cutShort = traffic.Packets > 0 && !traffic.Churns()
	l.accuracy.Gaps = t.Scheme.Gaps(t.Params)
	l.survey = sync.OnceValues(l.surveyTruth)
	return l
}

func (l *ledger) begin(flows *workloads.Flows, executor schemes.Executor) {
	if l.flows, l.tallied = flows, l.tallied || flows.TurnsOver(); flows.Census() != nil {
		l.beginCensus(executor)
	} else if l.tallied {
		l.tally, l.touched = make([]flowTally, len(flows.Sent)), make([]workloads.FlowID, 0, len(flows.Sent))
		if len(l.Queries) > 0 {
			l.truth = make([]Totals, len(l.tally))
		}
	}
}

func (l *ledger) observe(b *workloads.Batch) {
	if l.census != nil {
		l.observeLengths(b)
		return
	}
	if !l.tallied {
		l.accuracy.True.add(Totals{Packets: float64(len(b.Flow)), Bytes: float64(len(b.Flow)) * float64(b.Bytes(0))})
		return
	}
	var sum uint32
	for _, flow := range b.Flow { // in a loop that does nothing else, the cache misses overlap
		sum += l.tally[flow].packets
	}
	l.warmed = sum
	for i, flow := range b.Flow {
		t := &l.tally[flow]
		if t.packets == 0 {
			l.touched = append(l.touched, flow)
		}
		t.packets++
		t.bytes += b.Bytes(i)
		if b.SYN(i) && t.syn {
			l.repeatedSYNs++
		}
		t.syn = t.syn || b.SYN(i)
	}
}

// add takes a record as it was before export, even if that dropped it.
func (l *ledger) add(r *schemes.Record, d draw) {
	if l.census != nil && l.flows.Sent[r.Flow] == 0 { // the flow is not measured
		l.spreads.balances.add(Totals{}, d)
		return
	}
	weights := Totals{r.Packets, r.Bytes, r.Flows}
	l.accuracy.Estimate.add(weights.times(d.factor, 1))
	l.spreads.balances.add(weights, d)
	l.accuracy.Misread += d.factor * r.Misread
	l.spreads.add(r, d)
	if d.factor > 0 {
		l.noteSize(r)
	}
	if l.census != nil {
		l.addToCensus(r, d)
	} else if l.first && len(l.Queries) > 0 {
		l.makeRoom(1)
		l.estimates = append(l.estimates, flowEstimate{flow: r.Flow})
		l.estimates[len(l.estimates)-1].take(r, d)
	}
}

// closeInterval comes after an interval's last packet, and before its records.
func (l *ledger) closeInterval(executor schemes.Executor) {
	sortByFlow(l.touched, func(flow *workloads.FlowID) workloads.FlowID { return *flow }) // so that tallies are read in order
	// Without a tally the truth is now complete, so a second core can survey it while the records are weighed.
	if l.first && l.census == nil && !l.tallied && len(l.Queries) > 0 {
		go l.survey()
	}
	l.ask(executor)
	if l.first && l.census == nil && l.Scheme.RecordBytes > 0 { // room for the records, made at once
		records := executor.Status().Occupied
		l.heavy.records = slices.Grow(l.heavy.records, records)
		l.makeRoom(records)
	}
}

func (l *ledger) endInterval() {
	l.scoreInterval()
	l.intervals++
	if !l.tallied {
		for run := range l.sentAlike {
			l.bySize[min(int(run.each.Packets), len(l.bySize))-1] += run.flows()
			l.accuracy.True.Flows += run.flows()
			l.expect(run.flows(), run.each)
		}
	}
	for _, flow := range l.touched {
		t := l.tally[flow]
		l.tally[flow] = flowTally{}
		if sees := l.Scheme.Sees; sees == workloads.SYNFlows && !t.syn || sees == workloads.TCPFlows && !l.flows.TCP(flow) {
			if l.first {
				l.accuracy.Invisible++
			}
			if !l.AllFlows {
				continue
			}
			l.hidden++
		}
		totals := Totals{float64(t.packets), float64(t.bytes), 1}
		l.accuracy.True.add(totals)
		l.expect(1, totals)
		l.bySize[min(int(t.packets), len(l.bySize))-1]++
		if l.truth != nil {
			l.truth[flow].add(totals)
		}
	}
	l.touched = l.touched[:0]
}

// trueTotals returns what a flow has visibly sent in the first pass.
func (l *ledger) trueTotals(flow workloads.FlowID) Totals {
	if l.tallied {
		return l.truth[flow]
	}
	sent := l.flows.Sent[flow]
	return Totals{float64(sent), float64(l.flows.Bytes(flow)), float64(min(sent, 1))}
}

func (l *ledger) endPass(executor schemes.Executor) {
	if !l.first {
		return
	}
	a := &l.accuracy
	if l.census != nil {
		a.Answers = l.endCensus()
	} else {
		a.Answers = l.answer()
	}
	a.PerFlow = l.perFlow()
	l.first, l.estimates, l.truth, l.heavy = false, nil, nil, heavyTally{}
	l.scoreSizes(executor)
}

// report ends a run of so much trace time.
func (l *ledger) report(r *Result, traced hwmodel.Time) *Accuracy {
	a := l.accuracy
	a.Estimate.Packets += r.Table.Packets
	a.StdErrors = l.spreads.ofTotals(&a, r.Table)
	l.addDoubts(&a, r, traced)
	return &a
}
