package memory

// A span is the half-open interval from one instant until another.
type span struct{ from, until int64 }

// A timeline holds the bookings of a resource with one user at a time: a DRAM
// bank, in clocks, or an SRAM port, in picoseconds.
type timeline struct {
	spans    []span // in order; those before head are over
	head     int
	shortest int64 // no booking is shorter, so shorter gaps are closed up
}

// forget drops the bookings that end by now.
func (l *timeline) forget(now int64) {
	for l.head < len(l.spans) && l.spans[l.head].until <= now {
		l.head++
	}
}

// after returns the index of the first span that ends after t.
func (l *timeline) after(t int64) int {
	i := len(l.spans)
	for i > l.head && l.spans[i-1].until > t {
		i--
	}
	return i
}

// fit returns the earliest start, from t on, of a gap of the given length, and
// the index of the span that follows the gap. The search begins at index i.
func (l *timeline) fit(i int, t, length int64) (int64, int) {
	for ; i < len(l.spans) && l.spans[i].from < t+length; i++ {
		t = max(t, l.spans[i].until)
	}
	return t, i
}

// book records s in the gap before index i.
func (l *timeline) book(i int, s span) {
	joinsPrevious := i > l.head && s.from-l.spans[i-1].until < l.shortest
	joinsNext := i < len(l.spans) && l.spans[i].from-s.until < l.shortest
	switch {
	case joinsPrevious && joinsNext:
		l.spans[i-1].until = l.spans[i].until
		l.spans = append(l.spans[:i], l.spans[i+1:]...)
	case joinsPrevious:
		l.spans[i-1].until = s.until
	case joinsNext:
		l.spans[i].from = s.from
	default:
		if len(l.spans) == cap(l.spans) && 2*l.head >= len(l.spans) {
			l.spans = append(l.spans[:0], l.spans[l.head:]...)
			i, l.head = i-l.head, 0
		}
		l.spans = append(l.spans, s)
		for j := len(l.spans) - 1; j > i; j-- {
			l.spans[j] = l.spans[j-1]
		}
		l.spans[i] = s
	}
}
