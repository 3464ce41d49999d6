package linecard

import (
	"cmp"
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// HeavyShare is Heavy, or its default.
func (s Scoring) HeavyShare() hwmodel.Probability { return cmp.Or(s.Heavy, 1e-4) }

// threshold is the least size of a heavy hitter among so many packets. It is a
// hair low, so that rounding does not decide on a flow that has just that share.
func (s Scoring) threshold(packets float64) float64 {
	return float64(s.HeavyShare()) * packets * (1 - 1e-12)
}

// PerFlow scores a scheme's estimates of single flows' packets. It covers every
// flow, so one that the scheme cannot see, or does not store, is estimated as 0.
// Each measurement interval has heavy hitters of its own, and they are pooled.
type PerFlow struct {
	// Missing says why there are no figures; "" if there are.
	Missing string
	// Keyless says that the scheme stores no keys, and was asked about every true flow.
	Keyless bool
	// FlowError is the mean of |estimate − truth|/truth over all flows, and
	// HeavyError that over the heavy hitters.
	FlowError, HeavyError float64
	// Heavy counts the flows that reach the threshold, Reported those whose
	// estimate does, and Found those that are both.
	Heavy, Reported, Found int64
}

// Precision is the share of the reported flows that are heavy hitters.
func (f PerFlow) Precision() float64 { return float64(share(f.Found, f.Reported)) }

// Recall is the share of the heavy hitters that are reported.
func (f PerFlow) Recall() float64 { return float64(share(f.Found, f.Heavy)) }

// F1 is the harmonic mean of Precision and Recall.
func (f PerFlow) F1() float64 { return float64(share(2*f.Found, f.Heavy+f.Reported)) }

// heavyTally is the ledger's part for single flows. Every flow starts out as
// missed, with an error of 1, so only those with an estimate need be looked at.
type heavyTally struct {
	PerFlow
	flows, estimated, estimatedHeavy int64
	flowErrors, heavyErrors          float64 // summed over the flows with an estimate

	asked   bool         // the executor is a Sizer, whose answers stand above its records
	records []recordSize // of this interval
	answers []recordSize // the Sizer's that reach the threshold, and are reported if the flow has a record
	// A census has its threshold only at the end, and may use an ID again before.
	open       []censusFlow // by ID
	ended      []recordSize // that are yet to enter it
	closed     float64      // the packets of the flows that have left open
	contenders []sized      // those of them that may yet count as heavy or as reported
}

type recordSize struct {
	flow workloads.FlowID
	size float64
}

// sized is a flow's packets, true and estimated. Only a listed flow can be reported.
type sized struct {
	truth, estimate float64
	listed          bool
}

type censusFlow struct {
	mark, truth uint32 // mark is part of its hash
	estimate    float64
}

func (s sized) relativeError() float64 { return math.Abs(s.estimate-s.truth) / s.truth }

func (h *heavyTally) addError(s sized) {
	h.estimated, h.flowErrors = h.estimated+1, h.flowErrors+s.relativeError()
}

func (h *heavyTally) judge(s sized, threshold float64) {
	reported := s.listed && s.estimate >= threshold
	if reported {
		h.Reported++
	}
	if s.truth >= threshold {
		if h.estimatedHeavy, h.heavyErrors = h.estimatedHeavy+1, h.heavyErrors+s.relativeError(); reported {
			h.Found++
		}
	}
}

func (h *heavyTally) addTruth(flows int64, packets, threshold float64) {
	if h.flows += flows; packets >= threshold {
		h.Heavy += flows
	}
}

// noteSize takes a record's estimate of its flow.
func (l *ledger) noteSize(r *schemes.Record) {
	h, size := &l.heavy, r.Size
	if size == 0 {
		size = r.Packets
	}
	switch {
	case !l.first:
	case l.census == nil:
		h.records = append(h.records, recordSize{r.Flow, size})
	case h.asked || l.Interval > 0:
	case l.census.wholeFlows:
		l.close(censusFlow{truth: l.flows.Sent[r.Flow], estimate: size})
	default:
		h.ended = append(h.ended, recordSize{r.Flow, size})
		if len(h.ended) == together {
			l.enterEnded()
		}
	}
}

// enterEnded adds the ended records to their flows. The ageing scan ends them in no order
// of ID, so their places are first read in a loop that does nothing else. It must be
// done before the next batch is asked for, as their IDs may then go to other flows.
func (l *ledger) enterEnded() {
	h := &l.heavy
	if h.open == nil && len(h.ended) > 0 {
		h.open = make([]censusFlow, len(l.flows.Hash))
	}
	for _, r := range h.ended {
		l.warmed += h.open[r.flow].mark + uint32(l.flows.Hash[r.flow])
	}
	for _, r := range h.ended {
		f, mark := &h.open[r.flow], uint32(l.flows.Hash[r.flow])
		if f.mark != mark || f.truth == 0 {
			l.close(*f)
			*f = censusFlow{mark: mark, truth: l.flows.Sent[r.flow]}
		}
		f.estimate += r.size
	}
	h.ended = h.ended[:0]
}

// close scores a flow of the census that will have no more records.
func (l *ledger) close(f censusFlow) {
	if f.truth == 0 {
		return
	}
	h, s := &l.heavy, sized{float64(f.truth), f.estimate, true}
	h.addError(s)
	if h.closed += s.truth; s.truth >= l.heavyShare*h.closed || s.estimate >= l.heavyShare*h.closed {
		h.contenders = append(h.contenders, s)
	}
}

// eachSent visits the flows that have sent in this interval or, with a census, that were made.
func (l *ledger) eachSent(visit func(flow workloads.FlowID, packets uint32)) {
	if l.tallied && l.census == nil {
		for _, flow := range l.touched {
			visit(flow, l.tally[flow].packets)
		}
		return
	}
	for flow, packets := range l.flows.Sent {
		if packets > 0 {
			visit(workloads.FlowID(flow), packets)
		}
	}
}

// ask has a Sizer estimate every flow of the interval, before it is cleared.
func (l *ledger) ask(executor schemes.Executor) {
	h := &l.heavy
	sizer, ok := executor.(schemes.Sizer)
	if !l.first || !ok {
		if l.first && l.Scheme.RecordBytes == 0 {
			h.Missing = l.Scheme.Name + " gives no estimate of one flow's size"
		}
		return
	}
	h.asked, h.Keyless = true, l.Scheme.RecordBytes == 0
	if l.census == nil {
		threshold := l.intervalThreshold()
		l.eachSent(func(flow workloads.FlowID, packets uint32) {
			if s := (sized{float64(packets), sizer.Size(l.flows.Hash[flow]), h.Keyless}); s.listed || s.estimate < threshold {
				h.addError(s)
				h.judge(s, threshold)
			} else {
				h.answers = append(h.answers, recordSize{flow, s.estimate})
			}
		})
		return
	}
	// Only a flow that its hash leaves out is sure to be estimated as 0.
	if d, _ := l.Scheme.Declaration(l.Config); !d.WholeFlows || !h.Keyless {
		h.Missing = "the run does not keep every flow, so the sketch cannot be asked about each"
		return
	}
	l.eachSent(func(flow workloads.FlowID, packets uint32) {
		l.close(censusFlow{truth: packets, estimate: sizer.Size(l.flows.Hash[flow])})
	})
}

// eachSize visits the flows that have sent in this interval, so many of a size at a time.
func (l *ledger) eachSize(visit func(flows, packets float64)) {
	if l.tallied {
		l.eachSent(func(_ workloads.FlowID, packets uint32) { visit(1, float64(packets)) })
		return
	}
	for run := range l.sentAlike {
		visit(run.flows(), run.each.Packets)
	}
}

func (l *ledger) intervalThreshold() float64 {
	var total float64
	l.eachSize(func(flows, packets float64) { total += flows * packets })
	return l.threshold(total)
}

// scoreInterval holds an interval's estimates against its truth.
func (l *ledger) scoreInterval() {
	h := &l.heavy
	if !l.first || l.census != nil {
		return
	}
	threshold := l.intervalThreshold()
	l.eachSize(func(flows, packets float64) { h.addTruth(int64(flows), packets, threshold) })

	byFlow := func(a, b recordSize) int { return cmp.Compare(a.flow, b.flow) }
	records := summedByFlow(h.records, func(r *recordSize) workloads.FlowID { return r.flow }, func(sum, r *recordSize) { sum.size += r.size })
	estimates := records
	if h.asked {
		estimates = h.answers
	}
	for _, e := range estimates {
		s := sized{l.sent(e.flow), e.size, true}
		if h.asked {
			_, s.listed = slices.BinarySearchFunc(records, e, byFlow)
		}
		if s.truth > 0 {
			h.addError(s)
			h.judge(s, threshold)
		}
	}
	h.records, h.answers = h.records[:0], h.answers[:0]
}

// sent is a flow's packets in this interval.
func (l *ledger) sent(flow workloads.FlowID) float64 {
	if l.tallied {
		return float64(l.tally[flow].packets)
	}
	return float64(l.flows.Sent[flow])
}

// perFlow ends the first pass. A census must have been summed up.
func (l *ledger) perFlow() PerFlow {
	h := &l.heavy
	if l.census != nil && l.Interval > 0 {
		return PerFlow{Missing: "under churn, a flow table's run knows the flows' whole sizes, but not their packets in each interval"}
	}
	if l.census != nil {
		l.enterEnded()
		for _, f := range h.open {
			l.close(f)
		}
		threshold := l.threshold(l.accuracy.True.Packets)
		for i, flows := range l.bySize {
			h.addTruth(int64(flows), float64(i+1), threshold)
		}
		for _, s := range h.contenders {
			h.judge(s, threshold)
		}
	}
	if h.Missing != "" || h.flows == 0 {
		return PerFlow{Missing: cmp.Or(h.Missing, "there are no flows")}
	}
	h.FlowError = (h.flowErrors + float64(h.flows-h.estimated)) / float64(h.flows)
	h.HeavyError = (h.heavyErrors + float64(h.Heavy-h.estimatedHeavy)) / float64(max(h.Heavy, 1))
	return h.PerFlow
}

// heavyPackets is the heavy-hitter threshold that a card would be set up with. It
// goes by the packets that a measurement interval is all but sure to bring.
func (p Pipeline) heavyPackets(t Task) int64 {
	traffic := p.Traffic.Settled(p.Link)
	perSecond, packets := float64(traffic.PacketRate(p.Link)), float64(traffic.Flows)
	switch {
	case traffic.Trace != nil:
		summary := traffic.Trace.Summary()
		packets, perSecond = float64(summary.IPPackets), float64(summary.IPPackets)/max(summary.Duration, 1).Seconds()
	case traffic.Churns():
		_, measured := p.Span()
		packets = fewestPackets(traffic, float64(traffic.FlowRate)*min(measured, cmp.Or(t.Interval, measured)).Seconds())
	case traffic.Pattern == workloads.Mix:
		packets = fewestPackets(traffic, packets)
	case traffic.Packets > 0:
		packets = float64(traffic.Packets)
	}
	if traffic.Packets > 0 {
		packets = min(packets, float64(traffic.Packets))
	}
	if t.Interval > 0 {
		packets = min(packets, math.Floor(perSecond*t.Interval.Seconds()))
	}
	return max(1, int64(math.Ceil(t.threshold(packets))))
}

// fewestPackets is the mean number of packets in so many flows, less four standard
// deviations. Rare huge flows swell the deviation, though they can only add packets.
// So each flow is counted up to a cap, and the cap that promises most is taken.
func fewestPackets(t workloads.Traffic, flows float64) float64 {
	const deviations = 4
	fewest, reaching := flows, 1.0 // the share of the flows that reach the cap
	var mean, square float64
	for i, share := range t.Sizes.Shares {
		mean += reaching
		square += reaching * float64(2*i+1)
		reaching -= share
		variance := max(square-mean*mean, 0)
		if t.Churns() { // the number of flows is drawn too
			variance = square
		}
		fewest = max(fewest, flows*mean-deviations*math.Sqrt(flows*variance))
	}
	return fewest
}
