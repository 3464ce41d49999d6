package hwmodel

import (
	"math/bits"

	"github.com/lcsim/lcsim/internal/support/arith"
)

// A Pacer turns a link's running bit count into arrival times. It carries the
// fraction of a picosecond from packet to packet.
type Pacer struct {
	// A packet takes at least smallest IP bytes, and extra bytes besides.
	smallest, extra Bytes
	now             Time
	// It takes at least a slot too, in millibits. Packets that wait for that have
	// held the link up by so many, which later and longer ones make up for.
	least, heldUp uint64
	// Sending a millibit takes perBit/divisor picoseconds, and now is short of the
	// true time by carry/divisor.
	perBit, divisor, carry uint64
	// A slot is slot + slotCarry/divisor picoseconds.
	slot      Time
	slotCarry uint64
}

// Pacer returns a Pacer for a valid link, at time 0.
func (l Link) Pacer() Pacer {
	rate := uint64(max(l.usedRate(), 1))
	common := arith.GCD(uint64(Second)/milli, rate)
	p := Pacer{smallest: l.SmallestIP(), extra: l.framingBytes(), least: uint64(l.slotMillibits()), perBit: uint64(Second) / milli / common, divisor: rate / common}
	span := p.least * p.perBit
	p.slot, p.slotCarry = Time(span/p.divisor), span%p.divisor
	return p
}

// Now is when the next packet can arrive.
func (p *Pacer) Now() Time { return p.now }

// After is when a packet arrives behind n smallest ones sent from Now, for n up
// to 65,536.
func (p *Pacer) After(n int) Time {
	t := p.now + Time(n)*p.slot
	if p.slotCarry != 0 {
		t += Time((p.carry + uint64(n)*p.slotCarry) / p.divisor)
	}
	return t
}

// Send advances over n IP packets of the given length; none counts as less than the smallest.
// Now stops just past MaxTime.
func (p *Pacer) Send(ip Bytes, n int) {
	const most = 1 << 32 // packets whose millibits are sure to fit a word
	for ; n > most; n -= most {
		p.Send(ip, most)
	}
	room := 8 * milli * uint64(max(ip, p.smallest)+p.extra) * uint64(n)
	taken := max(room-min(room, p.heldUp), p.least*uint64(n))
	p.heldUp = min(p.heldUp+taken-room, 1<<62)
	hi, lo := bits.Mul64(taken, p.perBit)
	lo, c := bits.Add64(lo, p.carry, 0)
	span := uint64(MaxTime) + 1
	switch hi += c; {
	case hi == 0 && p.slotCarry == 0 && taken == p.least*uint64(n): // whole slots need no division
		span = min(span, uint64(p.slot)*uint64(n))
	case hi == 0 && p.divisor == 1:
		span = min(span, lo)
	case hi < p.divisor:
		lo, p.carry = bits.Div64(hi, lo, p.divisor)
		span = min(span, lo)
	}
	p.now = min(p.now+Time(span), MaxTime+1)
}

// Wait leaves the link idle until t, if that is later than Now.
func (p *Pacer) Wait(t Time) {
	if t > p.now {
		p.now, p.carry, p.heldUp = t, 0, 0
	}
}
