package linecard

import (
	"slices"

	"github.com/lcsim/lcsim/internal/cost"
)

// A coalescer is a small write-back cache with least-recently-used replacement.
// Reading a cached address costs nothing, even if it holds no record. The first
// write to one pays, in advance, for its write-back, and later ones are free.
type coalescer struct {
	lines []cacheLine // the most recent first
	size  int
}

type cacheLine struct {
	address uint64
	dirty   bool
}

func (c *coalescer) find(address uint64) int {
	return slices.IndexFunc(c.lines, func(l cacheLine) bool { return l.address == address })
}

// missed returns the accesses that the cache does not absorb.
func (c *coalescer) missed(address uint64, a cost.Accesses) cost.Accesses {
	if i := c.find(address); i >= 0 {
		if a.Reads = 0; c.lines[i].dirty {
			a.Writes = 0
		}
	}
	return a
}

// use makes an address the most recent, bringing it in if need be.
func (c *coalescer) use(address uint64, a cost.Accesses) {
	if a == (cost.Accesses{}) {
		return
	}
	line, i := cacheLine{address, a.Writes > 0}, c.find(address)
	if i >= 0 {
		line.dirty = line.dirty || c.lines[i].dirty
	} else {
		if len(c.lines) < c.size {
			c.lines = append(c.lines, line)
		}
		i = len(c.lines) - 1
	}
	copy(c.lines[1:], c.lines[:i])
	c.lines[0] = line
}
