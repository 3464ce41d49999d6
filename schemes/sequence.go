package schemes

import (
	"math"

	"github.com/lcsim/lcsim/workloads"
)

// spans works out how many packets lie between a record's first and last
// sampled ones, both included.
type spans struct {
	mode     SeqMode
	progress []progress // by slot, for SeqInfer
}

// newSpans uses no sequence numbers when no packet is passed over, since the
// count is then exact.
func newSpans(mode SeqMode, everyPacket bool) spans {
	if everyPacket {
		mode = SeqOff
	}
	return spans{mode: mode}
}

// note takes in packet i before the table counts it.
func (sp *spans) note(t *table, b *workloads.Batch, i int, s slot) {
	if sp.mode != SeqInfer {
		return
	}
	if b.Headers == nil { // synthetic payloads are all alike, so inference is exact
		sp.mode = SeqPerfect
		return
	}
	p := at(&sp.progress, s)
	if t.records[s].count == 0 {
		*p = progress{}
	}
	p.advance(&b.Headers[i], b.SYN(i))
}

func (sp *spans) size(t *table, s slot) int64 {
	r := &t.records[s]
	switch sp.mode {
	case SeqOff:
		return int64(r.count)
	case SeqInfer:
		return sp.progress[s].packets
	}
	return int64(r.last-r.first) + 1
}

// progress infers a TCP flow's packets from byte counts, after §VII-D of Tune
// and Veitch. All differences are taken modulo the field's width, so they
// survive wrap-around.
type progress struct {
	packets       int64
	next, ack     uint32 // the byte after the furthest seen, and the last acknowledged
	ipid          uint16
	known, hasAck bool
	payloads      float64 // sum over the sampled packets that had one
	carriers      float64 // the number of those
}

// commonPayloads are the segment sizes of the usual MTUs, with and without
// TCP timestamps.
var commonPayloads = [...]uint32{1460, 1448, 1452, 1440, 1380, 1360, 536, 512}

const (
	flagACK = 0x10
	// maxLeap is TCP's largest window. A longer step forward is a new
	// connection on the same ports, or a stray packet.
	maxLeap = 1 << 30
)

func (p *progress) advance(h *workloads.Header, syn bool) {
	p.packets++
	if !h.HasSeq {
		return
	}
	if h.Payload > 0 {
		p.payloads, p.carriers = p.payloads+float64(h.Payload), p.carriers+1
	}
	end := h.Seq + h.Payload
	if syn {
		end++
	}
	if p.known && !syn {
		gap := int32(h.Seq - p.next)
		if gap < 0 && gap > -maxLeap { // a retransmission is one packet and no progress
			if int32(end-p.next) > 0 {
				p.next = end
			}
			p.ipid = h.IPID
			return
		}
		if gap >= 0 && gap < maxLeap {
			p.packets += p.missed(h, uint32(gap))
		}
	}
	p.known, p.next, p.ipid = true, end, h.IPID
	p.hasAck, p.ack = h.Flags&flagACK != 0, h.Ack
}

// missed guesses the packets between the last sample and h, which starts gap
// bytes further on.
func (p *progress) missed(h *workloads.Header, gap uint32) int64 {
	fullSize := float64(commonPayloads[0])
	guess := 0.0
	if gap > 0 {
		guess = math.Ceil(float64(gap) / p.payloadSize(h, gap))
	}
	// Pure ACKs move no sequence number, but a receiver acknowledges about
	// every second segment.
	if acked := int32(h.Ack - p.ack); p.hasAck && acked > 0 && acked < maxLeap {
		guess = max(guess, math.Ceil(float64(acked)/(2*fullSize))-1)
	}
	// Many hosts number a connection's packets in the IP header. That count is
	// exact, and is believed if the byte counts make it plausible.
	const slack = 4
	if byID := float64(h.IPID-p.ipid) - 1; byID >= math.Floor(guess/2) && byID <= 2*guess+slack && (byID > 0 || gap == 0) {
		return int64(byID)
	}
	return int64(guess)
}

func (p *progress) payloadSize(h *workloads.Header, gap uint32) float64 {
	if h.Payload >= commonPayloads[len(commonPayloads)-1] && gap%h.Payload == 0 {
		return float64(h.Payload)
	}
	for _, size := range commonPayloads {
		if gap%size == 0 {
			return float64(size)
		}
	}
	if p.carriers > 0 {
		return p.payloads / p.carriers
	}
	return float64(commonPayloads[0])
}
