package hwmodel

import (
	"errors"
	"fmt"
	"math"
)

// Framing says what a link adds to each IP packet.
type Framing string

// The framings.
const (
	// NoFraming adds nothing, as in Tune and Veitch's examples.
	NoFraming Framing = "none"
	// POS is packet over SONET: a flag, a PPP/HDLC header and a 32-bit check
	// sequence, 9 bytes in all.
	POS Framing = "pos"
	// Ethernet adds 18 bytes of header and check sequence, pads to the smallest
	// frame, and spends 20 bytes on preamble and gap.
	Ethernet Framing = "ethernet"
)

// A Link is the wire that feeds a card.
type Link struct {
	Name      string
	Rate      BitRate // C; for POS, the SONET payload rate
	Framing   Framing
	MinPacket Bytes       // P: the smallest IP packet or, on Ethernet, the smallest frame
	Load      Probability // the share of Rate in use; packets are spaced evenly
	// PacketRate, if set, is the most packets that the card takes in a second at
	// full load. Smaller packets than that allows wait their turn.
	PacketRate Frequency
	// Ports is how many equal ports make up Rate, and feed one pipeline; 0 for one.
	Ports int
}

// mostPorts is beyond the largest switch chips, which have 512.
const mostPorts = 4096

// BusyPorts is how many ports it takes to bring all the packets of a mean IP length that
// the card can take: every port, unless PacketRate is the limit. No flow is faster than its
// port, so one flow has at most one in so many of the packets. It need not be whole.
func (l Link) BusyPorts(ip float64) float64 {
	wire := 8 * (max(ip, float64(l.SmallestIP())) + float64(l.framingBytes()))
	return max(1, float64(l.Ports)*min(1, wire/l.slotBits()))
}

// Validate reports a link that cannot be simulated.
func (l Link) Validate() error {
	switch {
	case l.Framing != NoFraming && l.Framing != POS && l.Framing != Ethernet:
		return fmt.Errorf("unknown framing %q", l.Framing)
	case !(l.Load > 0 && l.Load <= 1):
		return errors.New("the link's load must be above 0 and at most 1")
	case l.usedRate() < 1000 || l.Rate > 100_000*Gbps:
		return errors.New("the link must carry between 1kbps and 100Tbps")
	case l.PacketRate != 0 && !(float64(l.PacketRate) >= float64(l.Rate)/(8*65535) && l.PacketRate <= 1e15):
		return errors.New("the packet rate must be enough to fill the link with the largest packets")
	case l.Ports < 0 || l.Ports > mostPorts:
		return fmt.Errorf("a link has from 1 to %d ports", mostPorts)
	case l.MinPacket < 20 || l.MinPacket > 65535:
		return errors.New("the smallest packet must have 20 to 65535 bytes")
	}
	return nil
}

func (l Link) usedRate() int64 { return int64(math.Round(float64(l.Rate) * float64(l.Load))) }

const ethernetHeader, ethernetGap, posOverhead = 18, 20, 9

// SmallestIP is the IP length of the link's smallest packet.
func (l Link) SmallestIP() Bytes {
	if l.Framing == Ethernet {
		return l.MinPacket - ethernetHeader
	}
	return l.MinPacket
}

// framingBytes is what the wire adds to each IP packet.
func (l Link) framingBytes() Bytes {
	switch l.Framing {
	case POS:
		return posOverhead
	case Ethernet:
		return ethernetHeader + ethernetGap
	}
	return 0
}

// milli is the parts in which a bit is counted, so that a packet rate need not be rounded to whole bits.
const milli = 1000

// slotMillibits is the room on the link that a smallest packet takes.
func (l Link) slotMillibits() int64 {
	least := 8 * milli * int64(l.SmallestIP()+l.framingBytes())
	if l.PacketRate > 0 {
		return max(least, int64(milli*float64(l.Rate)/float64(l.PacketRate)))
	}
	return least
}

func (l Link) slotBits() float64 { return float64(l.slotMillibits()) / milli }

// PacketsPerSecond is how many packets of a mean IP length make up the link's load.
func (l Link) PacketsPerSecond(ip float64) Frequency {
	return Frequency(float64(l.usedRate()) / max(8*(ip+float64(l.framingBytes())), l.slotBits()))
}

// Slot is the time between back-to-back smallest packets, P/C, rounded down to
// a picosecond. Slots and SlotNanoseconds do not round.
func (l Link) Slot() Time {
	p := l.Pacer()
	p.Send(0, 1)
	return p.Now()
}

// SlotNanoseconds is the slot in nanoseconds.
func (l Link) SlotNanoseconds() float64 { return l.slotBits() * 1e9 / float64(l.usedRate()) }

// Slots is how many slots fit in t, τC/P.
func (l Link) Slots(t Time) float64 {
	return float64(t) * float64(l.usedRate()) / (l.slotBits() * float64(Second))
}

// Cycles is the slot in cycles of the given clock.
func (l Link) Cycles(clock Frequency) float64 {
	return l.slotBits() * float64(clock) / float64(l.usedRate())
}
