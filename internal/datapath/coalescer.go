package datapath

import (
	"slices"
)

// A Coalescer is a small write-back cache with least-recently-used replacement.
// Reading a cached address costs nothing, even if it holds no record. The first
// write to one pays, in advance, for its write-back, and later ones are free.
type Coalescer struct {
	lines []cacheLine // the most recent first
	Size  int
}

type cacheLine struct {
	address uint64
	dirty   bool
}

func (c *Coalescer) find(address uint64) int {
	return slices.IndexFunc(c.lines, func(l cacheLine) bool { return l.address == address })
}

// Absorbs reports whether the cache spares the memory an access.
func (c *Coalescer) Absorbs(address uint64, write bool) bool {
	i := c.find(address)
	return i >= 0 && (!write || c.lines[i].dirty)
}

// Use makes an address the most recent, bringing it in if need be.
func (c *Coalescer) Use(address uint64, write bool) {
	line, i := cacheLine{address, write}, c.find(address)
	if i >= 0 {
		line.dirty = line.dirty || c.lines[i].dirty
	} else {
		if len(c.lines) < c.Size {
			c.lines = append(c.lines, line)
		}
		i = len(c.lines) - 1
	}
	copy(c.lines[1:], c.lines[:i])
	c.lines[0] = line
}
