package words

import (
	"cmp"
	"fmt"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/room"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// Cautions lists what the task's figures do not show. Alpha is its flows for each counter, and free
// says that lcsim chose a rate.
func (w Task) Cautions(alpha float64, free bool) (list []string) {
	t := w.Tasks[w.Number]
	warn := func(format string, args ...any) { list = append(list, fmt.Sprintf(format, args...)) }
	for _, m := range w.Own {
		spec := m.Part.Spec()
		if spec.Kind == memory.KindBanked && !spec.Validated && spec.Source != "" {
			warn("the model of %s has not been shown to agree with a cycle-level simulator", spec.Name)
		}
		for _, note := range spec.Notes {
			warn("%s: %s", spec.Name, note)
		}
	}
	for k, unit := range w.Memories {
		load, kind := w.WorstLoad(k)
		slowdown := w.Finder.Slowdown(w.Offer(k, offer.Pure(kind)))
		if t.Layout.Uses(k) && load.Mean <= 1 && load.Mean*slowdown > 1 {
			warn("%s is modelled without a clock, so past a load of %.0f%% it can fall into a rhythm in which it does not keep up; a clocked part has no such rhythm", unit.Part.Spec().Name, 100/slowdown)
		}
	}
	if trace := w.Traffic.Trace; trace != nil {
		switch summary := trace.Summary(); {
		case t.Scheme.Sees == workloads.SYNFlows && summary.SYNFlows == 0:
			warn("the capture has no SYN, so %s sees nothing in it; try fs, sh or ps", t.Scheme.Name)
		case t.Scheme.Sees == workloads.SYNFlows && summary.SYNPackets > summary.SYNFlows+summary.SYNFlows/100:
			warn("%s SYNs repeat an earlier one of their flow; %s samples each afresh, which biases its estimates", count(summary.SYNPackets-summary.SYNFlows), t.Scheme.Name)
		case t.Scheme.Sees == workloads.TCPFlows && summary.TCPFlows == 0:
			warn("the capture has no TCP, so %s sees nothing in it; try fs, sh or ps", t.Scheme.Name)
		}
	}
	if w.Traffic.Churns() && t.Interval > 0 && t.HasTable() {
		warn("intervals cut flows short, so the estimates describe pieces, and are held against whole flows")
	}
	if link := w.AsGiven().Link; link.MinPacket != w.Link.MinPacket {
		warn("the traffic has packets of %d bytes, below the %d of --min-packet; they are timed as they are, but the rates and stresses are for %[2]d", link.MinPacket, w.Link.MinPacket)
	}
	if trace := w.Traffic.Trace; trace != nil && trace.Summary().IPv6Flows > 0 && t.Scheme.RecordBytes > 0 && t.KeyBytes < schemes.IPv6Key {
		warn("the capture has %s IPv6 flows, whose keys do not fit %d bytes; use --key ipv6", count(trace.Summary().IPv6Flows), t.KeyBytes)
	}
	if free && !w.Traffic.Steady() && !w.Traffic.Churns() && !t.Scattered() {
		const fewest, low = 10, 1e-3 // packets; and a rate that is to blame for that, where the traffic is not
		if n := t.Busiest() * float64(w.Flows.Flows) * w.Flows.Sizes.Mean(); n < fewest && t.Busiest() < low {
			warn("these rates select at most %.2g packets of this traffic on average, too few to measure anything", n)
		}
	}
	const crowded = 0.1 // flows per counter
	if t.Scheme.HasBound() && t.HasTable() && alpha > crowded && !t.KnownPositions {
		warn("the bound and the size estimate of %s assume a sketch without collisions, but this one has %s flows per counter", t.Scheme.Name, threeDigits(alpha))
	}
	switch counts := room.CountsOf(w.Card, w.Number); {
	case counts.Mean > counts.Largest:
		warn("the %d-bit counters will saturate: in an interval each gets %s times its range on average; widen them, or clear them sooner with --interval", t.CounterBits, threeDigits(counts.Mean/counts.Largest))
	case counts.Saturated >= 1:
		warn("some of the %d-bit counters will saturate in an interval; widen them, or clear them sooner with --interval", t.CounterBits)
	}
	if timeout := t.Timeout(); timeout > 0 && timeout < cmp.Or(w.Traffic.FlowDuration, hwmodel.MaxTime) {
		warn("expiry splits flows into several records, so estimated sizes and flow counts describe those pieces")
	}
	return list
}

// Assumptions lists what the task's verdict rests on that a real card might not grant.
func (w Task) Assumptions(shared bool) (list []string) {
	t := w.Tasks[w.Number]
	assume := func(applies bool, what string) {
		if applies {
			list = append(list, what)
		}
	}
	for _, m := range w.Own {
		assume(m.Unit.BurstBytes() == 0, "unlimited width in the "+ByName(m.Unit))
		assume(m.Unit.Capacity() == 0, "unlimited size in the "+ByName(m.Unit))
		assume(m.Part.Spec().Kind == memory.KindBanked && m.Unit.Overhead == 0, "no controller or PHY latency in the "+ByName(m.Unit))
	}
	table := t.HasTable()
	assume(table && !t.Chained(), "no hash collisions")
	assume(t.Scheme.RecordBytes > 0 && w.Traffic.Trace == nil && t.KeyBytes < schemes.IPv6Key && t.RecordBytes == 0, "IPv4 keys")
	assume(len(t.Layout.Routines()) == 0 && !t.Scattered(), "free read-out")
	assume(w.Any(offer.Task.Scattered), "lookups go to random addresses")
	assume(w.Any(func(t offer.Task) bool { return t.Scattered() && t.LookupBytes == 0 }), "their tables take no room")
	severalEntries := len(t.Layout.Structures) > 1 || t.Reads > 1 || t.Chained()
	assume(severalEntries || len(w.Own) > 1, "a job may visit its memories in any order, as it cannot in a feed-forward pipeline")
	assume(t.Scheme.RecordBytes > 0 && t.Export.Rate == 0, "unlimited export")
	assume(len(t.Layout.Routines()) > 0, "what waits to be read out takes no room")
	assume(table && w.Traffic.Churns() && len(t.Layout.Routines()) == 0, "a record lasts as long as a flow")
	assume(t.EndsOnFIN(), "FINs end records")
	assume(t.Evict, "free eviction")
	assume(table && !t.Layout.Adapts && !t.Evict, "no more flows than given")
	assume(t.Layout.Find(schemes.Log) >= 0, "step counts as on this traffic")
	assume(!shared, "no other use of the memory")
	return list
}
