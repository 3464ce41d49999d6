package station

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
)

var update = memory.Job{Reads: 1, Writes: 1}

func TestAJobThatEndsLeavesBeforeAnArrival(t *testing.T) {
	for _, fifo := range []int{0, 2} {
		s := New(memory.Flat(100), 0, fifo, 1)
		for range fifo + 1 {
			require.True(t, s.Room(0))
			s.Serve(0, update)
		}
		assert.False(t, s.Room(199))
		assert.True(t, s.Room(200))
		assert.Equal(t, fifo, s.Peak())
	}
}

// TestAgreesWithAPlainQueue holds the rings against lists of jobs, with and
// without the shortcut for flat memory.
func TestAgreesWithAPlainQueue(t *testing.T) {
	for _, watched := range []bool{false, true} {
		const fifo, access = 5, 70
		s, rng := New(memory.Flat(access-20), 20, fifo, 1), rand.New(rand.NewPCG(1, 1))
		if watched {
			s.Watch(func(_, _, _ hwmodel.Time) {}, func(int, hwmodel.Time, hwmodel.Time) {})
		}
		var ends []hwmodel.Time
		peak, lost := 0, 0
		for now := hwmodel.Time(0); now < 1e6; now += hwmodel.Time(10 * rng.IntN(22)) {
			for len(ends) > 0 && ends[0] <= now {
				ends = ends[1:]
			}
			require.Equal(t, len(ends) <= fifo, s.Room(now))
			require.Equal(t, max(len(ends)-1, 0), s.waiting(now))
			if len(ends) > fifo {
				lost++
				continue
			}
			job, start := memory.Job{Reads: 1, Writes: rng.IntN(2)}, now
			if len(ends) > 0 {
				start = ends[len(ends)-1]
			}
			ends = append(ends, start+access*hwmodel.Time(1+job.Writes))
			peak = max(peak, len(ends)-1)
			require.Equal(t, ends[len(ends)-1], s.Serve(now, job))
			require.Equal(t, peak, s.Peak())
		}
		assert.Positive(t, lost)
	}
}

func TestJobsInFlightAreBounded(t *testing.T) {
	s := New(memory.Pipelined(100, 1), 0, 0, 4)
	for i := range 4 {
		require.True(t, s.Room(0))
		s.Serve(0, memory.Job{Address: uint64(i), Reads: 1})
	}
	assert.False(t, s.Room(99))
	assert.True(t, s.Room(100))
}

func TestBackgroundWorkYieldsAfterOneAccess(t *testing.T) {
	s := New(memory.Flat(100), 0, 1, 1)
	s.Sweep(0, 4, 2) // ten accesses
	require.True(t, s.Room(250))
	assert.Equal(t, hwmodel.Time(500), s.Serve(250, update))
	left, _ := s.SweepLeft()
	assert.Equal(t, 0.7, left)
	assert.Equal(t, hwmodel.Time(1200), s.Finish(false))
	assert.Equal(t, hwmodel.Probability(1), s.Utilization(0))
}

func ExampleStation() {
	s := New(memory.Flat(100*hwmodel.Nanosecond), 0, 16, 1)
	s.Serve(0, update)
	fmt.Println(s.Serve(8*hwmodel.Nanosecond, update))
	// Output: 400ns
}
