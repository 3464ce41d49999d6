package datapath

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
)

func station(u memory.Unit) *Station { return NewStations([]memory.Unit{u})[0] }

// read serves a job of so many bursts.
func (s *Station) read(t hwmodel.Time, address uint64, bursts int) hwmodel.Time {
	return s.serve(t, []memory.Access{{Address: address, Bursts: bursts}}, bursts, &Usage{})
}

func TestAJobThatEndsLeavesBeforeAnArrival(t *testing.T) {
	for _, fifo := range []int{0, 2} {
		s := station(memory.Unit{Part: memory.Flat(100), FIFO: fifo})
		for range fifo + 1 {
			require.True(t, s.Room(0))
			s.read(0, 0, 2)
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
		s, rng := station(memory.Unit{Part: memory.Flat(access - 20), Overhead: 20, FIFO: fifo}), rand.New(rand.NewPCG(1, 1))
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
			bursts, start := 1+rng.IntN(2), now
			if len(ends) > 0 {
				start = ends[len(ends)-1]
			}
			ends = append(ends, start+access*hwmodel.Time(bursts))
			peak = max(peak, len(ends)-1)
			require.Equal(t, ends[len(ends)-1], s.read(now, 0, bursts))
			require.Equal(t, peak, s.Peak())
		}
		assert.Positive(t, lost)
	}
}

func TestJobsInFlightAreBounded(t *testing.T) {
	s := station(memory.Unit{Part: memory.Pipelined(100, 1), Outstanding: 4})
	for i := range 4 {
		require.True(t, s.Room(0))
		s.read(0, uint64(i), 1)
	}
	assert.False(t, s.Room(99))
	assert.True(t, s.Room(100))
}

func TestBackgroundWorkYieldsAfterOneAccess(t *testing.T) {
	s := station(memory.Unit{Part: memory.Flat(100), FIFO: 1})
	scan := NewScan(0, []*Station{s})
	scan.Start(0, 0, []Chore{{Reads: 4, Writes: 4, Bursts: 1}, {Writes: 2, Bursts: 1}})
	require.True(t, s.Room(250))
	assert.Equal(t, hwmodel.Time(500), s.read(250, 0, 2))
	left, _ := scan.Progress(250)
	assert.Equal(t, 0.7, left)
	assert.Equal(t, hwmodel.Time(1200), scan.finish(false))
	assert.Equal(t, Usage{Bursts: 10, Busy: 1000, Tally: Tally{4, 6, 4, 6}}, scan.Use[0])
}

func TestTasksShareIdleTimeEqually(t *testing.T) {
	s := NewStations([]memory.Unit{{Part: memory.Flat(hwmodel.Nanosecond)}})[0]
	long, later, sooner := NewScan(0, []*Station{s}), NewScan(1, []*Station{s}), NewScan(1, []*Station{s})
	long.Start(0, 0, []Chore{{Reads: 100_000, Bursts: 3}})
	later.Start(3000*hwmodel.Nanosecond, 2*hwmodel.Second, []Chore{{Reads: 6400, Bursts: 1}})
	sooner.Start(3000*hwmodel.Nanosecond, hwmodel.Second, []Chore{{Reads: 640, Bursts: 1}})
	for scan, ends := range map[*Scan]float64{sooner: 3000 + 2*640, later: 3000 + 2*(640+6400)} {
		_, done := scan.Progress(hwmodel.Millisecond)
		assert.InEpsilon(t, ends, done.Nanoseconds(), 0.02)
	}
}
