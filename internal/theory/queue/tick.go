package queue

import "math"

// A clock deals a link's slots out to ticks, each of which is an access time.
type clock struct {
	tick  float64 // in slots
	ticks int
}

// next returns how many slots start in the next tick.
func (c *clock) next() int64 {
	c.ticks++
	return int64(math.Ceil(float64(c.ticks)*c.tick) - math.Ceil(float64(c.ticks-1)*c.tick))
}

// A source is one kind of packet, in front of a FIFO.
type source struct {
	rates []float64 // by stream
	own   int       // the stream whose losses count
	depth int
	known []*spell // a handful, since ticks differ by a slot at most
}

// A spell is what a source brings in some slots.
type spell struct {
	slots int64
	*arrivals
	// The first arrival at an idle memory goes straight into service, at the start of
	// the spell or at its end. Those after it wait, or are lost.
	woken      []layer
	lostIfIdle float64
}

func (s *source) during(slots int64) *spell {
	for _, known := range s.known {
		if known.slots == slots {
			return known
		}
	}
	made := &spell{slots: slots, arrivals: newArrivals(slots, s.rates[0]), woken: newLayers(2, s.depth)}
	if len(s.rates) > 1 {
		made.arrivals = batches{s.rates, s.own, s.depth + 1}.arrivals(slots, false)
	}
	if i := len(made.overflows) - 1 - (s.depth + 1); i >= 0 { // an idle memory has one place more
		made.lostIfIdle = made.overflows[i].lost
	}
	for j := 1; j < len(made.exactly); j++ {
		late := max(0, float64(slots+1)/float64(j+1)-0.5) / float64(slots) // how far into the spell the first of j comes
		made.woken[0].addAt(min(j-1, s.depth), made.exactly[j]*(1-late))
		made.woken[1].addAt(min(j-1, s.depth), made.exactly[j]*late)
	}
	s.known = append(s.known, made)
	return made
}
