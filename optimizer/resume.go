package optimizer

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lcsim/lcsim/schemes"
)

// A probe's course follows from its parties alone, so a long one begins with all the
// shorter ones. It is taken up where one of those stopped, and what it finds is the same.

// resume returns the furthest crowd that a probe would pass through, which may be a new one.
func (t *timing) resume(pat pattern, p schemes.Params, goal probeGoal) *crowd {
	parties := t.parties(pat, p)
	i := slices.IndexFunc(t.paused, func(c *crowd) bool { return slices.Equal(c.parties, parties) && !c.beyond(goal) })
	if i < 0 {
		return t.newProbe(parties)
	}
	c := t.paused[i]
	t.paused = slices.Delete(t.paused, i, i+1)
	return c
}

// pause keeps a crowd among the latest few, unless it is quick to run again.
func (t *timing) pause(c *crowd) {
	const kept = 4
	if c.steps > shortProbe {
		t.paused = slices.Insert(t.paused[:min(len(t.paused), kept-1)], 0, c)
	}
}

// proveMeanwhile starts a pattern's long probe on another core, if there is one. It
// goes on until stop is called, and what it has done by then need not be done again.
func (t *timing) proveMeanwhile(pat pattern, p schemes.Params) (stop func()) {
	if runtime.GOMAXPROCS(0) == 1 {
		return func() {}
	}
	goal := t.toPass(t.proof())
	c := t.resume(t.plain(pat), p, goal)
	var stopped atomic.Bool
	var running sync.WaitGroup
	running.Go(func() {
		for !stopped.Load() && c.stepTo(goal) {
		}
	})
	return func() {
		stopped.Store(true)
		running.Wait()
		t.pause(c)
	}
}
