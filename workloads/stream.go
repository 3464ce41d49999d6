package workloads

import (
	"cmp"
	"errors"
	"io"
	"math"
	"runtime"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/mixer"
)

// A source fills batches for one pass after another.
type source interface {
	// fill puts at most limit packets into b, and sets b.Last if they end a pass.
	fill(b *parcel, limit int64) error
	close()
}

// A Stream delivers the packets of one run.
type Stream struct {
	source    source
	flows     *Flows
	pacer     hwmodel.Pacer
	left      int64 // packets to be made
	onePass   bool
	unordered bool

	elapsed hwmodel.Time // after the latest batch that was delivered
	lookahead
}

// Open starts the traffic on a link, with all of its packets. Worst spreads them
// over as many flows as the card has records, up to about a million.
func (t Traffic) Open(link hwmodel.Link, records int, seed uint64) (*Stream, error) {
	s, err := t.OpenFor(link, Reading{Records: records, Positions: TCPFlows, Closes: true}, seed)
	if err == nil {
		s.mayRunAhead = false
	}
	return s, err
}

// A Mix is thinned only if a pass is this long, and this little of it is kept.
// Otherwise that would save no time.
const thinnedPackets, thinnedShare = 8e6, 0.2

// OpenFor starts the traffic on a link, with as much of it as a reading needs. A long
// pass is made ahead on another goroutine, so the stream must be closed.
//
// Deprecated: It is for package linecard's own use. Use Open.
func (t Traffic) OpenFor(link hwmodel.Link, r Reading, seed uint64) (*Stream, error) {
	if err := errors.Join(link.Validate(), t.Validate(link)); err != nil {
		return nil, err
	}
	if t = t.Settled(link); t.Churns() {
		t.Duration, t.Packets = t.Measured(link, t.FlowDuration), 0
	}
	link = t.Link(link)
	s := &Stream{pacer: link.Pacer(), left: t.Packets}
	if t.Packets == 0 {
		s.left, s.onePass = 2*MaxPackets, true
	}
	rng, hashSeed := mixer.Traffic.Rand(seed), mixer.FlowHash.Seed(seed)
	flows := &Flows{packetBytes: link.SmallestIP()}
	s.flows, s.unordered = flows, r.Positions == AllFlows && !r.Closes
	s.mayRunAhead = !t.Steady() && runtime.GOMAXPROCS(0) > 1
	if !t.thins(r.Kept) {
		r.Kept = 1
	}
	var err error
	switch {
	case t.Trace != nil:
		s.source = newReplay(t.Trace, flows, &s.pacer, t.Recorded, hashSeed)
		return s, nil
	case t.Churns() || t.Pattern == Mix && (r.Kept < 1 || t.Shape.Train > 1):
		s.source, err = newSpread(t, r, link, newWire(t, link, &s.pacer, seed), flows, mixer.Traffic.Seed(seed), hashSeed)
		return s, err
	case t.Pattern == Mix:
		s.source = newMix(flows, int(t.Flows), t.Sizes, rng, hashSeed, r.Unhashed)
	case t.Pattern == SYNFlood:
		s.source = newMix(flows, int(t.length()), Sizes{Shares: []float64{1}}, rng, hashSeed, r.Unhashed)
	default:
		if t.Pattern == SingleFlow {
			t.Shape.HotFlows = max(t.Shape.HotFlows, 1)
		}
		s.source, s.left = newSteady(flows, r.Records, t.Shape, link.BusyPorts(0), rng, hashSeed), int64(t.length())
	}
	if len(t.PacketSizes) > 0 || t.Shape.Burst > 0 {
		s.source = wired{s.source, newWire(t, link, &s.pacer, seed)}
	}
	return s, nil
}

// thins reports whether a stream leaves packets unmade, if only the given share is to be kept.
func (t Traffic) thins(kept hwmodel.Probability) bool {
	long := t.Trace == nil && t.Pattern == Mix && t.Packets == 0 && t.length() > thinnedPackets && kept <= thinnedShare
	return kept > 0 && kept < 1 && t.Shape.Train <= 1 && (long || t.Churns())
}

// Measured is the span of Churn that a run measures: Duration, or else the time
// that Packets take, or else the given one.
//
// Deprecated: Use linecard.Pipeline.Span.
func (t Traffic) Measured(link hwmodel.Link, usual hwmodel.Time) hwmodel.Time {
	packets := min(float64(t.Packets)/float64(t.PacketRate(link))*float64(hwmodel.Second), float64(hwmodel.MaxTime))
	return cmp.Or(t.Duration, hwmodel.Time(math.Ceil(packets)), usual)
}

// Unordered tells the stream, before the first batch, that its reader will not
// look at Index, SYN, FIN or Closes. Synthetic traffic is then made faster.
//
// Deprecated: Leave it out. A run works this out from its schemes.
func (s *Stream) Unordered() { s.unordered = true }

// Flows returns the facts of the stream's flows, as each batch does.
func (s *Stream) Flows() *Flows { return s.flows }

// Next returns the next batch, or io.EOF. A batch is empty only if it is the last, of
// a run in which no packet is made.
func (s *Stream) Next() (*Batch, error) {
	p := s.nextParcel()
	if p.err != nil {
		return nil, p.err
	}
	s.elapsed, s.flows.made = p.elapsed, p.made
	return &p.Batch, nil
}

// pack makes the next batch.
func (s *Stream) pack(p *parcel) {
	if s.left == 0 {
		p.err = io.EOF
		return
	}
	p.Flows, p.unordered, p.Last = s.flows, s.unordered, false
	if p.err = s.source.fill(p, s.left); p.err != nil {
		return
	}
	if p.Headers == nil {
		p.pacer = s.pacer
		s.pacer.Send(0, len(p.Flow))
	}
	if p.elapsed = s.pacer.Now(); p.elapsed > hwmodel.MaxTime {
		p.err = errTooLong
	} else if s.left -= int64(len(p.Flow)); s.left == 0 || p.Last && s.onePass {
		s.left, p.Last = 0, true
	}
}

// Elapsed is the time that the packets so far took on the link.
func (s *Stream) Elapsed() hwmodel.Time { return s.elapsed }

// Close releases the stream's file, if it has one.
func (s *Stream) Close() {
	s.stopAhead()
	s.source.close()
}
