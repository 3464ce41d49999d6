package workloads

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/format/capture"
	"github.com/lcsim/lcsim/internal/support/mixer"
)

// mostWritten is the most packets of a capture whose length is not given.
const mostWritten = 50_000_000

// WritePcap writes synthetic traffic as a capture, with Packets packets if that is set.
// A router forwards its addresses, and a card with the same seed selects the same
// flows by their hash. Worst-case traffic is by default as long as the lab needs.
func (t Traffic) WritePcap(ctx context.Context, out io.Writer, link hwmodel.Link, lab Lab, seed uint64) error {
	if t.Steady() {
		t.Packets = cmp.Or(t.Packets, lab.length())
		lab.NewFlows = lab.NewFlows && t.Pattern == Worst && t.Shape.HotFlows == 0 && t.Shape.Train <= 1
	}
	length := int64(t.length())
	if t.Churns() {
		t = t.Settled(link)
		length = cmp.Or(t.Packets, int64(t.Measured(link, t.FlowDuration).Seconds()*float64(t.PacketRate(link))))
	}
	switch {
	case t.Trace != nil:
		return errors.New("the traffic is a capture already")
	case t.Link(link).SmallestIP() < capture.HeaderBytes:
		return fmt.Errorf("a TCP packet has at least %d bytes", capture.HeaderBytes)
	case t.Packets == 0 && length > mostWritten:
		return fmt.Errorf("the traffic has %.3g packets; write fewer with --packets", float64(length))
	}
	w := &pcapWriter{Writer: capture.NewWriter(out), lab: lab, hashSeed: mixer.FlowHash.Seed(seed), left: cmp.Or(t.Packets, 2*mostWritten)}
	traffic := t
	if t.Churns() && t.Packets > 0 { // enough to be sure of that many
		traffic.Packets += t.Packets/10 + 100*int64(len(t.Sizes.Shares))
	}
	stream, err := traffic.Open(link, lab.flows(length), seed)
	if err != nil {
		return err
	}
	defer stream.Close()
	if t.Steady() {
		w.left = length
		if float64(len(stream.Flows().Hash))/lab.share() > mostKeyTries {
			return errors.New("too few flows are selected to find keys for")
		}
		if err := w.prepare(stream.Flows(), link); err != nil {
			return err
		}
	}
	for w.left > 0 && ctx.Err() == nil {
		b, err := stream.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = w.batch(b)
		}
		if err != nil {
			return err
		}
	}
	return cmp.Or(ctx.Err(), w.Flush())
}

type pcapWriter struct {
	*capture.Writer
	lab      Lab
	hashSeed uint64
	left     int64
	offset   hwmodel.Time  // of the traffic, behind the SYNs that open its flows
	keys     []capture.Key // of worst-case traffic
	next     []uint32      // each flow's sequence number
}

// key returns a key for the flow with a serial number, which the card selects or does not.
func (w *pcapWriter) key(salt, serial uint64, selected bool) capture.Key {
	key, _ := forwardedKey(salt, serial, w.hashSeed, func(hash uint64) bool { return w.lab.selects(hash) == selected })
	return key
}

// prepare chooses the keys of worst-case traffic, and writes their SYNs.
func (w *pcapWriter) prepare(flows *Flows, link hwmodel.Link) error {
	for serial := range flows.Hash {
		w.keys = append(w.keys, w.key(flows.salt, uint64(serial), true))
	}
	pacer := link.Pacer()
	for i := range int64(min(w.lab.synsPerFlow()*float64(len(w.keys)), float64(w.left/3))) {
		p := capture.Packet{Key: w.keys[i%int64(len(w.keys))], Bytes: uint32(link.SmallestIP()), Flags: flagSYN}
		if err := w.packet(&p, pacer.Now()); err != nil {
			return err
		}
		pacer.Send(0, 1)
	}
	w.offset = pacer.Now()
	return nil
}

func (w *pcapWriter) batch(b *Batch) error {
	if w.next == nil {
		w.next = make([]uint32, len(b.Flows.Hash))
	}
	for i, flow := range b.Flow[:min(int64(len(b.Flow)), w.left)] {
		p := capture.Packet{Bytes: uint32(b.Bytes(i)), Flags: flagsOf(b.SYN(i), b.FIN(i)), Seq: w.next[flow]}
		switch {
		case !b.Steady:
			p.Key = w.key(b.Flows.salt, b.Flows.serial(flow), w.lab.selects(b.Flows.Hash[flow]))
		case w.lab.NewFlows:
			p.Key = w.key(b.Flows.salt, uint64(w.left), true)
		default:
			p.Key = w.keys[flow]
		}
		if b.Steady && w.lab.FIN && !b.SYN(i) {
			p.Flags |= flagFIN
		}
		const flagACK = 0x10
		if p.IPID = uint16(b.Index[i]); b.SYN(i) {
			p.Seq, w.next[flow] = 0, 1
		} else {
			p.Flags |= flagACK
		}
		w.next[flow] += p.Bytes - capture.HeaderBytes
		if err := w.packet(&p, w.offset+b.Arrival(i)); err != nil {
			return err
		}
	}
	return nil
}

func (w *pcapWriter) packet(p *capture.Packet, at hwmodel.Time) error {
	p.Time, w.left = int64(at/hwmodel.Nanosecond), w.left-1
	if w.keys != nil { // so that repeats are not taken for a mirror port's duplicates
		p.IPID = uint16(w.left)
	}
	return w.Write(p)
}
