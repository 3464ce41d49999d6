package schemes

import "github.com/lcsim/lcsim/hwmodel"

// lengths sums up the packets that a record has counted, for the variance of its bytes.
// Most records of a sample have one packet, and never come to need it.
type lengths struct{ packets, squares float64 }

// noteLength takes the length of a record's second packet, or of a later one.
func (t *table) noteLength(s slot, bytes hwmodel.Bytes) {
	r, l := &t.records[s], at(&t.lengths, s)
	if !r.hasLengths {
		*l = lengths{packets: 1, squares: t.meanSquare(s)}
		r.hasLengths = true
	}
	l.packets++
	l.squares += float64(bytes) * float64(bytes)
}

// meanSquare is that of the lengths of the packets that a record has counted.
func (t *table) meanSquare(s slot) float64 {
	r := &t.records[s]
	if r.hasLengths {
		return t.lengths[s].squares / t.lengths[s].packets
	}
	return float64(r.firstBytes) * float64(r.firstBytes)
}
