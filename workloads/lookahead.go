package workloads

import "github.com/lcsim/lcsim/internal/support/ahead"

// A lookahead has a stream make its batches on a second core, once a pass has gone on
// for long enough to pay for that. It stops at the end of each pass, because the reader
// then looks at all of Flows. The batches are the same with it and without.
type lookahead struct {
	mayRunAhead bool
	own         parcel // for a batch that is made when it is asked for
	inPass      int    // such batches in this pass

	queue   *ahead.Queue[load] // nil unless batches are being made ahead
	loads   []load
	waiting []parcel // the rest of the load that is being delivered
}

// A load is as many batches as make it cheap to pass them from core to core.
type load [loadSize]parcel

const (
	loadSize, loadCount = 64, 3
	// mostAhead is the most packets that are made before the reader has asked for them.
	mostAhead = loadCount * loadSize * batchSize
)

func (p *parcel) endsPass() bool { return p.err != nil || p.Last }

func (s *Stream) nextParcel() *parcel {
	if s.mayRunAhead && s.inPass == loadCount*loadSize {
		s.startAhead()
	}
	p := &s.own
	if s.queue == nil {
		s.pack(p)
	} else {
		if len(s.waiting) == 0 {
			s.waiting = s.queue.Next()[:]
		}
		p, s.waiting = &s.waiting[0], s.waiting[1:]
	}
	if s.inPass++; p.endsPass() {
		s.stopAhead()
	}
	return p
}

func (s *Stream) startAhead() {
	if s.loads == nil {
		s.loads = make([]load, loadCount)
	}
	s.queue = ahead.Start(s.loads, func(l *load) (last bool) {
		for i := 0; i < len(l) && !last; i++ {
			s.pack(&l[i])
			last = l[i].endsPass()
		}
		return last
	})
}

func (l *lookahead) stopAhead() {
	if l.queue != nil {
		l.queue.Stop()
	}
	l.queue, l.waiting, l.inPass = nil, nil, 0
}
