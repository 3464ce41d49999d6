package queue

import "gonum.org/v1/gonum/floats"

// A move is one class of job, started at one offset within the slot.
type move struct {
	share      float64
	accesses   int
	arrivals   *arrivals
	background bool // it is no job, but a piece of background work
}

// chain has the state (k, n) when a job starts: k accesses have been done since
// the memory was idle, modulo cycle, and n jobs wait. The first job after an
// idle spell has a state of its own.
type chain struct {
	depth, cycle, longest int
	floor                 float64 // the probability below which a term is dropped
	first                 []move
	moves                 [][]move // by k
	layers                []layer  // scratch: a ring, by k
}

// newChain makes the chain for accesses of a/d slots. With background work in
// pieces of so many accesses, the state after an idle spell is the start of one.
func newChain(a, d int64, depth, piece int, during func(slots int64, afterIdle bool) *arrivals, classes []Class) *chain {
	c := &chain{depth: depth, longest: max(longestOf(classes), piece)}
	total := totalRate(classes)
	c.cycle = int(d) * ((c.longest + int(d) - 1) / int(d))

	known := map[[2]int64]*arrivals{}
	movesAt := func(k, own int64) (moves []move) {
		for _, class := range classes {
			// The slots that start during the job, less the job's own.
			slots := ((k+int64(class.Accesses))*a+d-1)/d - (k*a+d-1)/d - own
			key := [2]int64{slots, own}
			if known[key] == nil {
				known[key] = during(slots, own > 0)
			}
			moves = append(moves, move{class.Rate / total, class.Accesses, known[key], false})
		}
		return moves
	}
	if c.first = movesAt(0, 1); piece > 0 {
		c.first = []move{{1, piece, during((int64(piece)*a+d-1)/d, false), true}}
	}
	for k := range c.cycle {
		c.moves = append(c.moves, movesAt(int64(k), 0))
	}
	c.layers = newLayers(c.longest+1, depth)
	return c
}

// A row is what follows one state of the reduced chain, until the cycle ends or
// the memory falls idle. State 0 is the first job, and 1 + n·longest + k is
// (k, n) for k below longest.
type row struct {
	idle       float64   // the chance of going to state 0
	offset     int       // the state of next[0]
	next       []float64 // the chances of going to the others
	jobs, lost float64   // expected on the way
}

func (c *chain) layer(k int) *layer { return &c.layers[k%len(c.layers)] }

// follow starts one job in state (k, n), and returns the row that results.
func (c *chain) follow(k, n int, moves []move) row {
	var r row
	c.layer(k).addAt(n, 1)
	for start := k; k < c.cycle; k++ {
		from := c.layer(k)
		if from.trim(c.floor); from.isEmpty() {
			continue
		}
		if k > start {
			moves = c.moves[k]
		}
		if !moves[0].background {
			r.jobs += floats.Sum(from.mass[from.low : from.high+1])
		}
		for _, m := range moves {
			lost, idle := c.layer(k+m.accesses).arrive(from, m.arrivals, m.share, 1, c.floor)
			r.lost, r.idle = r.lost+lost, r.idle+idle
		}
		from.empty()
	}
	low, high := c.depth, -1
	for i := range c.layers {
		l := &c.layers[i]
		l.trim(c.floor)
		low, high = min(low, l.low), max(high, l.high)
	}
	r.offset, r.next = 1+low*c.longest, make([]float64, max(0, high+1-low)*c.longest)
	for k := range c.longest {
		l := c.layer(c.cycle + k)
		for n := l.low; n <= l.high; n++ {
			r.next[(n-low)*c.longest+k] = l.mass[n]
		}
		l.empty()
	}
	return r
}

// solve returns the loss, or false if the chain all but never reaches state 0. It
// drops terms below floor.
//
// It removes the states from the fullest down, as Grassmann, Taksar and Heyman
// do, folding each one's expected jobs and losses into the states that lead to
// it. State 0 is left with those of a whole busy period.
func (c *chain) solve(floor float64) (loss float64, ok bool) {
	c.floor = floor
	rows := append(make([]row, 0, 1+c.depth*c.longest), c.follow(0, 0, c.first))
	for n := range c.depth {
		for k := range c.longest {
			rows = append(rows, c.follow(k, n, c.moves[k]))
		}
	}
	reach := 0 // how far up any state leads
	for i, r := range rows {
		reach = max(reach, r.offset+len(r.next)-1-i)
	}
	for i := len(rows) - 1; i > 0; i-- {
		gone := &rows[i]
		down := gone.next[:min(max(i-gone.offset, 0), len(gone.next))]
		leaves := gone.idle + floats.Sum(down)
		if leaves < 1e-18 || gone.jobs > 1e250 {
			return 0, false
		}
		for j := max(0, i-reach); j < i; j++ {
			r := &rows[j]
			if at := i - r.offset; at >= 0 && at < len(r.next) && r.next[at] > 0 {
				r.absorb(gone, down, r.next[at]/leaves)
			}
		}
	}
	return rows[0].lost / (rows[0].jobs + rows[0].lost), true
}

// absorb adds the given number of visits to a state that is being removed.
func (r *row) absorb(gone *row, down []float64, visits float64) {
	r.idle, r.jobs, r.lost = r.idle+visits*gone.idle, r.jobs+visits*gone.jobs, r.lost+visits*gone.lost
	if len(down) == 0 {
		return
	}
	if gone.offset < r.offset {
		r.next, r.offset = append(make([]float64, r.offset-gone.offset), r.next...), gone.offset
	}
	floats.AddScaled(r.next[gone.offset-r.offset:][:len(down)], visits, down)
}
