package workloads

import (
	"errors"
	"io"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/mixer"
)

var errChanged = errors.New("the capture changed while lcsim was reading it")

// replay streams a Trace's packets onto the link.
type replay struct {
	trace    *Trace
	flows    *Flows
	pacer    *hwmodel.Pacer
	recorded bool
	hashSeed uint64

	decoder *decoder
	left    int64 // packets to come in this pass
	clock   traceClock
	lookup  lookup
}

func newReplay(t *Trace, flows *Flows, pacer *hwmodel.Pacer, recorded bool, hashSeed uint64) *replay {
	n := len(t.index.keys)
	flows.keys = t.index.keys
	flows.Hash, flows.Sent, flows.bytes = make([]uint64, n), make([]uint32, n), make([]hwmodel.Bytes, n)
	return &replay{trace: t, flows: flows, pacer: pacer, recorded: recorded, hashSeed: hashSeed}
}

// rewind starts a pass. Each pass hashes with a seed of its own, as a card
// would in each measurement interval.
func (r *replay) rewind() (err error) {
	r.close()
	clear(r.flows.Sent)
	clear(r.flows.bytes)
	for i := range r.flows.keys {
		r.flows.Hash[i] = hashKey(&r.flows.keys[i], r.hashSeed)
	}
	r.flows.Pass++
	r.hashSeed = mixer.Mix(r.hashSeed)
	r.left, r.clock.started = r.trace.summary.IPPackets, false
	r.decoder, err = r.trace.open()
	return err
}

func (r *replay) fill(b *parcel, limit int64) error {
	if r.left == 0 {
		if err := r.rewind(); err != nil {
			return r.trace.fault(err)
		}
	}
	packets, err := r.decoder.next(int(min(limit, r.left, batchSize)))
	if errors.Is(err, io.EOF) {
		err = errChanged
	}
	if err != nil {
		return r.trace.fault(err)
	}
	b.resize(len(packets))
	b.describe()
	for i, h := range r.lookup.prepare(&r.trace.index, packets) {
		var known bool
		if b.Flow[i], _, known = r.trace.index.find(&packets[i].Key, h); !known {
			return r.trace.fault(errChanged)
		}
	}
	for i, id := range b.Flow { // a loop of its own lets the cache misses overlap
		b.Index[i] = r.flows.Sent[id]
		r.flows.Sent[id]++
		r.flows.bytes[id] += hwmodel.Bytes(packets[i].Bytes)
	}
	for i := range packets {
		p, h := &packets[i], &b.Headers[i]
		h.Stamp = r.clock.advance(p.Time)
		if r.recorded {
			r.pacer.Wait(h.Stamp)
		}
		h.Arrival = r.pacer.Now()
		r.pacer.Send(hwmodel.Bytes(p.Wire), 1)
		h.Bytes, h.Seq, h.Ack, h.Payload = p.Bytes, p.Seq, p.Ack, p.Payload
		h.IPID, h.Flags, h.HasSeq = p.IPID, p.Flags, p.HasSeq
	}
	r.left -= int64(len(packets))
	b.Last = r.left == 0
	return nil
}

func (r *replay) close() {
	if r.decoder != nil {
		r.decoder.close()
		r.decoder = nil
	}
}
