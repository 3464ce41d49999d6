package workloads

import (
	"slices"

	"github.com/lcsim/lcsim/internal/format/capture"
	"github.com/lcsim/lcsim/internal/format/packets"
	"github.com/lcsim/lcsim/internal/support/ahead"
)

// A decoder reads a capture on a goroutine of its own, a few chunks ahead, so
// that unpacking and decoding overlap with the simulation.
type decoder struct {
	reader  *packets.Reader
	chunks  *ahead.Queue[chunk]
	current *chunk
	used    int // of current's packets
}

type chunk struct {
	packets []capture.Packet
	err     error // what follows the packets
}

func newDecoder(reader *packets.Reader) *decoder {
	const chunks, chunkSize = 4, 16384
	fill := func(c *chunk) (last bool) {
		c.packets = slices.Grow(c.packets[:0], chunkSize)
		for n := 0; len(c.packets) < chunkSize && c.err == nil; c.packets = c.packets[:len(c.packets)+n] {
			n, c.err = reader.Read(c.packets[len(c.packets):chunkSize])
		}
		return c.err != nil
	}
	return &decoder{reader: reader, chunks: ahead.Start(make([]chunk, chunks), fill), current: &chunk{}}
}

// next returns from one to most packets, valid until the next call, or else an
// error, which is io.EOF at the end.
func (d *decoder) next(most int) ([]capture.Packet, error) {
	for d.used == len(d.current.packets) {
		if d.current.err != nil {
			return nil, d.current.err
		}
		d.current, d.used = d.chunks.Next(), 0
	}
	batch := d.current.packets[d.used:min(d.used+most, len(d.current.packets))]
	d.used += len(batch)
	return batch, nil
}

// close stops reading.
func (d *decoder) close() {
	d.chunks.Stop()
	d.reader.Close()
}
