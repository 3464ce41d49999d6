package memory

// golden is 2⁶⁴ over the golden ratio. Multiplying by it carries every bit of
// an address into the top bits.
const golden = 0x9e3779b97f4a7c15

// A lock says until when the jobs already booked use one address.
type lock struct {
	address       uint64
	used, written int64 // the end of the last job, and of the last that writes
}

// locks keeps jobs on one address from racing. It is a hash table whose
// entries lapse with time, so it allocates only while it is warming up.
type locks [1 << lockBits][]lock

const lockBits = 8

// find returns the lock on an address. The caller must hold it before the next
// call.
func (t *locks) find(address uint64, now int64) *lock {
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

// free returns when job may start: a reader waits for writers, a writer for all.
func (l *lock) free(job Job) int64 {
	if job.Writes > 0 {
		return l.used
	}
	return l.written
}

// hold records that job ends at the given time.
func (l *lock) hold(job Job, until int64) {
	l.used = max(l.used, until)
	if job.Writes > 0 {
		l.written = until
	}
}
