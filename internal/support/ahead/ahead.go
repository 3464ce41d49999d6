// Package ahead fills buffers on one goroutine while another uses them. They are
// used in the order in which they were filled, so no result depends on timing.
package ahead

import "sync"

// A Queue hands filled buffers to one reader.
type Queue[T any] struct {
	full, empty chan *T
	stop        chan struct{}
	done        sync.WaitGroup
	inUse       *T
}

// Start has fill called on each buffer in turn, round and round, until it reports
// that it has filled its last or the queue is stopped. It needs two buffers or more.
func Start[T any](buffers []T, fill func(*T) (last bool)) *Queue[T] {
	q := &Queue[T]{full: make(chan *T, len(buffers)), empty: make(chan *T, len(buffers)), stop: make(chan struct{})}
	for i := range buffers {
		q.empty <- &buffers[i]
	}
	q.done.Go(func() {
		for last := false; !last; {
			select {
			case buffer := <-q.empty:
				last = fill(buffer)
				q.full <- buffer
			case <-q.stop:
				return
			}
		}
	})
	return q
}

// Next waits for the next buffer, which is the reader's until the next call. It must
// not be called after the last.
func (q *Queue[T]) Next() *T {
	if q.inUse != nil {
		q.empty <- q.inUse
	}
	q.inUse = <-q.full
	return q.inUse
}

// Stop returns once no more is being filled. It is called once.
func (q *Queue[T]) Stop() {
	close(q.stop)
	q.done.Wait()
}
