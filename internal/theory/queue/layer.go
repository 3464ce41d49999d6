package queue

import "gonum.org/v1/gonum/floats"

// A layer holds the probabilities of states that differ only in how many jobs wait,
// from none to a full FIFO. Only those from low to high are above 0.
type layer struct {
	mass      []float64
	low, high int
}

// A store is room for layers, which can be used again.
type store struct {
	layers []layer
	mass   []float64
}

// lay returns so many empty layers, in place of any earlier ones.
func (s *store) lay(count, depth int) []layer {
	s.layers, s.mass = append(s.layers[:0], make([]layer, count)...), append(s.mass[:0], make([]float64, count*(depth+1))...)
	for i := range s.layers {
		s.layers[i] = layer{s.mass[i*(depth+1):][:depth+1], depth + 1, -1}
	}
	return s.layers
}

func newLayers(count, depth int) []layer { return new(store).lay(count, depth) }

func (l *layer) isEmpty() bool { return l.high < l.low }

func (l *layer) empty() {
	if !l.isEmpty() {
		clear(l.mass[l.low : l.high+1])
	}
	l.low, l.high = len(l.mass), -1
}

func (l *layer) widen(low, high int) { l.low, l.high = min(l.low, low), max(l.high, high) }

func (l *layer) addAt(waiting int, mass float64) {
	l.mass[waiting] += mass
	l.widen(waiting, waiting)
}

// add adds a share of another layer.
func (l *layer) add(from *layer, share float64) {
	if !from.isEmpty() {
		floats.AddScaled(l.mass[from.low:from.high+1], share, from.mass[from.low:from.high+1])
		l.widen(from.low, from.high)
	}
}

// trim drops the states at either end whose probability is below floor.
func (l *layer) trim(floor float64) {
	for ; l.low <= l.high && l.mass[l.high] < floor; l.high-- {
		l.mass[l.high] = 0
	}
	for ; l.low <= l.high && l.mass[l.low] < floor; l.low++ {
		l.mass[l.low] = 0
	}
	if l.isEmpty() {
		l.empty()
	}
}

// arrive adds to a layer a share of another, after some arrivals and then the start of
// so many of the waiting jobs: none or one. It returns the jobs that are lost, and the
// chance that there is none to start. It may drop terms below floor.
//
// Nearly all the package's time is spent here, so it takes four counts of arrivals
// in each pass over the states.
func (l *layer) arrive(from *layer, a *arrivals, share float64, started int, floor float64) (lost, idle float64) {
	depth, low, high := len(from.mass)-1, from.low, from.high
	var full float64
	if first := max(low, depth+1-len(a.overflows)); first <= high {
		states := from.mass[first : high+1]
		for i, o := range a.overflows[len(a.overflows)-1-(depth-first):][:len(states)] {
			full, lost = full+states[i]*o.fills, lost+states[i]*o.lost
		}
		if depth < started {
			return share * lost, share * full
		}
		l.addAt(depth-started, share*full)
	}
	last := -1
	for j := 0; j < len(a.exactly) && low+j < depth; j += 4 {
		chances := &a.fours[j/4]
		p0, p1, p2, p3 := share*chances[0], share*chances[1], share*chances[2], share*chances[3]
		if j > a.mode {
			for high >= low && from.mass[high]*p0 < floor {
				high--
			}
			if high < low {
				break
			}
		}
		in, first := from.mass[low:min(high+4, depth-j)], low+j-started
		var due1, due2, due3 float64 // to the next three states
		if first < 0 {
			idle, due1, due2, due3 = p0*in[0], p1*in[0], p2*in[0], p3*in[0]
			in, first = in[1:], 0
		}
		out := l.mass[first:][:len(in)]
		for i, mass := range in {
			out[i] += due1 + p0*mass
			due1, due2, due3 = due2+p1*mass, due3+p2*mass, p3*mass
		}
		last = max(last, first+len(in)-1)
	}
	l.widen(max(low-started, 0), last)
	return share * lost, idle
}
