package workloads

import "github.com/lcsim/lcsim/hwmodel"

// traceClock turns a capture's timestamps into time that never runs backwards.
// A packet stamped before its predecessor follows it at once, and so does one
// that jumps by more than a day: both make the traffic denser, never easier.
type traceClock struct {
	started         bool
	latest          int64 // the newest timestamp believed, in nanoseconds
	now             hwmodel.Time
	backward, jumps int64
}

func (c *traceClock) advance(stamp int64) hwmodel.Time {
	const day = 24 * 3600 * 1e9
	switch gap := stamp - c.latest; {
	case !c.started:
		c.started, c.latest = true, stamp
	case gap > day || gap < -day:
		c.latest = stamp
		c.jumps++
	case gap < 0:
		c.backward++
	default:
		c.latest, c.now = stamp, min(c.now+hwmodel.Time(gap)*hwmodel.Nanosecond, hwmodel.MaxTime+1)
	}
	return c.now
}
