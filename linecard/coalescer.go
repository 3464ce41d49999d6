package linecard

import "slices"

// A coalescer is a small write-back cache with least-recently-used replacement.
// A job on a cached address costs nothing. The job that brings an address in
// pays for its read and, in advance, for its write-back.
type coalescer struct {
	addresses []uint64 // the most recent first
	size      int
}

func (c *coalescer) holds(address uint64) bool { return slices.Contains(c.addresses, address) }

// use makes an address the most recent, bringing it in if need be.
func (c *coalescer) use(address uint64) {
	i := slices.Index(c.addresses, address)
	if i < 0 {
		if len(c.addresses) < c.size {
			c.addresses = append(c.addresses, 0)
		}
		i = len(c.addresses) - 1
	}
	copy(c.addresses[1:], c.addresses[:i])
	c.addresses[0] = address
}
