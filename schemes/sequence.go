package schemes

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/workloads"
)

// spans works out how many packets lie between a record's first and last
// sampled ones, both included.
type spans struct {
	mode     SeqMode
	rate     float64
	progress []progress // by slot, for SeqInfer
	exact    histogram  // of the true spans, for SeqInfer
}

// newSpans is for packets sampled at a rate, or with rate 0 for a flow's last
// alone. When none is passed over the count is exact, and is used as it is.
func newSpans(mode SeqMode, rate hwmodel.Probability) spans {
	if rate == 1 {
		mode = SeqOff
	}
	return spans{mode: mode, rate: float64(rate)}
}

// note takes in packet i before the table counts it.
func (sp *spans) note(t *table, b *workloads.Batch, i int, s slot) {
	if sp.mode != SeqInfer {
		return
	}
	if !b.Flows.Captured() { // synthetic payloads are all alike, so inference is exact
		sp.mode = SeqPerfect
		return
	}
	p := at(&sp.progress, s)
	if t.records[s].count == 0 {
		*p = progress{}
	}
	p.advance(&b.Headers[i], b.SYN(i), sp.rate)
}

// measure returns a record's span, and adds it to the table's histogram. It also
// returns what a right inference would have found.
func (sp *spans) measure(t *table, s slot) (size, exact int64) {
	r := &t.records[s]
	size = int64(r.last-r.first) + 1
	exact = size
	switch sp.mode {
	case SeqOff:
		size, exact = int64(r.count), int64(r.count)
	case SeqInfer:
		size = sp.progress[s].packets
		sp.exact.add(exact, 1)
	}
	t.sizes.add(size, 1)
	return size, exact
}
