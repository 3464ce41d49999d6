package capture

import (
	"bufio"
	"encoding/binary"
	"io"
	"time"
)

// A Writer writes TCP over IPv4 and Ethernet as a pcap file with nanosecond
// timestamps. It keeps each packet's headers, and its payload's length alone.
type Writer struct {
	out    *bufio.Writer
	record []byte
}

// HeaderBytes is the IP length of a packet without payload.
const HeaderBytes = 40

const frameHeader, snapLength = 14, 64

// NewWriter starts a file. Call Flush at its end.
func NewWriter(out io.Writer) *Writer {
	w := &Writer{out: bufio.NewWriterSize(out, 1<<16)}
	const version = 4<<16 | 2
	for _, word := range []uint32{pcapNano, version, 0, 0, snapLength, uint32(linkEthernet)} {
		w.record = binary.LittleEndian.AppendUint32(w.record, word)
	}
	_, _ = w.out.Write(w.record) // a fault shows in the next Write, or in Flush
	return w
}

// Write adds a packet with its Key, Time, Bytes, Seq, IPID and Flags.
func (w *Writer) Write(p *Packet) error {
	le, be := binary.LittleEndian, binary.BigEndian
	length := frameHeader + p.Bytes
	r := w.record[:0]
	for _, word := range []uint32{uint32(p.Time / int64(time.Second)), uint32(p.Time % int64(time.Second)), min(length, snapLength), length} {
		r = le.AppendUint32(r, word)
	}
	frame := len(r)
	r = append(r, 2, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1, 0x08, 0x00) // locally administered addresses

	ip := len(r)
	r = be.AppendUint32(be.AppendUint32(r, 0x45<<24|p.Bytes), uint32(p.IPID)<<16)
	r = append(append(append(r, 64, p.Key.Proto, 0, 0), p.Key.Src[:4]...), p.Key.Dst[:4]...)
	be.PutUint16(r[ip+10:], checksum(r[ip:], 0))

	tcp := len(r)
	r = be.AppendUint32(be.AppendUint16(be.AppendUint16(r, p.Key.SrcPort), p.Key.DstPort), p.Seq)
	r = append(r, 0, 0, 0, 0, 5<<4, p.Flags, 0xff, 0xff, 0, 0, 0, 0)
	// The addresses of the pseudo-header lie just before, and a payload of zeros adds nothing.
	be.PutUint16(r[tcp+16:], checksum(r[tcp-8:], uint32(p.Key.Proto)+p.Bytes-20))

	w.record = append(r, make([]byte, frame+int(min(length, snapLength))-len(r))...)
	_, err := w.out.Write(w.record)
	return err
}

// Flush writes what is still buffered.
func (w *Writer) Flush() error { return w.out.Flush() }

// checksum is the Internet checksum of some bytes, and of a sum besides.
func checksum(data []byte, sum uint32) uint16 {
	for i := 0; i < len(data); i += 2 {
		sum += uint32(binary.BigEndian.Uint16(data[i:]))
	}
	for sum > 0xffff {
		sum = sum>>16 + sum&0xffff
	}
	return ^uint16(sum)
}
