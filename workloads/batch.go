package workloads

import "github.com/lcsim/lcsim/hwmodel"

// batchSize keeps a batch, and the records that it touches, in the processor's first-level cache.
const batchSize = 512

// TCP flag bits.
const (
	flagFIN = 0x01
	flagSYN = 0x02
	flagRST = 0x04
)

// A Batch is a run of packets in arrival order, held as parallel slices. It is
// valid until the Stream's next call of Next.
type Batch struct {
	Flows *Flows
	Flow  []FlowID
	// Index is each packet's position in its flow, from 0: a perfect sequence number.
	Index []uint32
	// Headers describes the packets. It is nil for synthetic ones that are all of
	// the smallest size and evenly spaced.
	Headers []Header
	// Steady marks worst-case packets: none opens or closes a flow, and the
	// scheme is to treat their flows as selected and tracked.
	Steady bool
	// Alternates says that some of those are SYNs all the same.
	Alternates bool
	// Kept, if between 0 and 1, is the share of the link's packets that were made.
	// Unmade counts those that were not, there or in flows that were left out.
	Kept   hwmodel.Probability
	Unmade int64
	// Last marks the end of a pass. A later batch has new flows in Flows.
	Last bool

	unordered bool
	pacer     hwmodel.Pacer // at the batch's first synthetic packet
}

// A parcel is a batch with room for its packets, and the stream's state after it.
type parcel struct {
	Batch
	elapsed hwmodel.Time
	made    uint64 // as in Flows
	err     error  // in place of the batch

	flow    [batchSize]FlowID
	index   [batchSize]uint32
	headers []Header
}

// resize has the batch hold n packets, which are yet to be written.
func (p *parcel) resize(n int) { p.Flow, p.Index = p.flow[:n], p.index[:n] }

// describe gives each packet a header, which is yet to be written.
func (p *parcel) describe() {
	if p.headers == nil {
		p.headers = make([]Header, batchSize)
	}
	p.Headers = p.headers[:len(p.Flow)]
}

// A Header is what is known of one packet.
type Header struct {
	Arrival  hwmodel.Time // at the card
	Stamp    hwmodel.Time // on the trace's own clock, from its first packet
	Bytes    uint32       // IP length
	Seq, Ack uint32
	Payload  uint32 // TCP payload bytes
	IPID     uint16
	Flags    uint8 // TCP's
	HasSeq   bool  // Seq, Ack and Payload are known
}

// Arrival is when packet i reaches the card.
func (b *Batch) Arrival(i int) hwmodel.Time {
	if b.Headers != nil {
		return b.Headers[i].Arrival
	}
	return b.pacer.After(i)
}

// Stamp is packet i's trace time, on which intervals and timeouts run: the
// recorded time of a captured packet, the time at which a flow of Churn sends it,
// and the arrival of any other.
func (b *Batch) Stamp(i int) hwmodel.Time {
	if b.Headers != nil {
		return b.Headers[i].Stamp
	}
	return b.pacer.After(i)
}

// Bytes is packet i's IP length.
func (b *Batch) Bytes(i int) hwmodel.Bytes {
	if b.Headers != nil {
		return hwmodel.Bytes(b.Headers[i].Bytes)
	}
	return b.Flows.packetBytes
}

// SYN reports whether packet i has TCP's SYN bit, as a synthetic flow's first has.
func (b *Batch) SYN(i int) bool {
	if b.Headers != nil {
		return b.Headers[i].Flags&flagSYN != 0
	}
	return b.Index[i] == 0
}

// FIN reports whether packet i has TCP's FIN bit, as the last packet of a
// synthetic flow of two or more has.
func (b *Batch) FIN(i int) bool {
	if b.Headers != nil {
		return b.Headers[i].Flags&flagFIN != 0
	}
	return !b.Steady && b.Index[i] > 0 && b.Index[i]+1 == b.Flows.size[b.Flow[i]]
}

// Closes reports whether packet i has the FIN or the RST bit.
func (b *Batch) Closes(i int) bool {
	return b.FIN(i) || b.Headers != nil && b.Headers[i].Flags&flagRST != 0
}

// Slice returns packets from to until as a batch of their own.
func (b *Batch) Slice(from, until int) Batch {
	s := *b
	s.Flow, s.Index = b.Flow[from:until], b.Index[from:until]
	s.Last = b.Last && until == len(b.Flow)
	if from > 0 {
		s.Unmade = 0
	}
	if b.Headers != nil {
		s.Headers = b.Headers[from:until]
	} else {
		s.pacer.Send(0, from)
	}
	return s
}
