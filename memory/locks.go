package memory

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/mixer"
)

// golden is 2⁶⁴ over the golden ratio. Multiplying by it carries every bit of
// an address into the top bits.
const golden = mixer.Golden

// A lock says until when the jobs already booked use one address.
type lock struct {
	address       uint64
	used, written hwmodel.Time // the end of the last access, and of the last write
}

// locks keeps jobs on one address from racing. It is a hash table whose
// entries lapse with time, so it allocates only while it is warming up.
type locks [1 << lockBits][]lock

const lockBits = 8

// find returns the lock on an address. The caller must hold it before the next
// call.
func (t *locks) find(address uint64, now hwmodel.Time) *lock {
	bucket := &t[address*golden<<16>>(64-lockBits)] // not the top bits, which choose the bank
	var lapsed *lock
	for i := range *bucket {
		l := &(*bucket)[i]
		if l.address == address {
			return l
		}
		if l.used <= now {
			lapsed = l
		}
	}
	if lapsed == nil {
		*bucket = append(*bucket, lock{})
		lapsed = &(*bucket)[len(*bucket)-1]
	}
	lapsed.address = address
	return lapsed
}

// free returns when an access may start: a job that only reads waits for
// writes, and one that writes for everything.
func (l *lock) free(writer bool) hwmodel.Time {
	if writer {
		return l.used
	}
	return l.written
}

// hold records that an access ends at the given time.
func (l *lock) hold(write bool, until hwmodel.Time) {
	l.used = max(l.used, until)
	if write {
		l.written = until
	}
}
