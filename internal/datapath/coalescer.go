package datapath

// A Coalescer is a small write-back cache with least-recently-used replacement.
// Reading a cached address costs nothing, even if it holds no record. The first
// write to one pays, in advance, for its write-back, and later ones are free.
type Coalescer struct {
	Size int

	lines  map[uint64]*cacheLine // by address
	latest *cacheLine            // in a ring, where the oldest is the next newer
}

type cacheLine struct {
	address      uint64
	dirty        bool
	older, newer *cacheLine
}

// Absorbs reports whether the cache spares the memory an access.
func (c *Coalescer) Absorbs(address uint64, write bool) bool {
	line := c.lines[address]
	return line != nil && (!write || line.dirty)
}

// Use makes an address the most recent, bringing it in if need be.
func (c *Coalescer) Use(address uint64, write bool) {
	line := c.lines[address]
	if line == nil {
		line = c.freeLine()
		line.address, line.dirty = address, false
		c.lines[address] = line
	}
	line.dirty = line.dirty || write
	if line == c.latest {
		return
	}
	line.older.newer, line.newer.older = line.newer, line.older
	line.older, line.newer = c.latest, c.latest.newer
	line.older.newer, line.newer.older = line, line
	c.latest = line
}

// freeLine returns a new line while there is room for one, and then the oldest.
func (c *Coalescer) freeLine() *cacheLine {
	if len(c.lines) == c.Size {
		delete(c.lines, c.latest.newer.address)
		return c.latest.newer
	}
	line := &cacheLine{}
	line.older, line.newer = line, line
	if c.latest == nil {
		c.lines, c.latest = map[uint64]*cacheLine{}, line
	}
	return line
}
