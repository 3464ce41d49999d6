package remedy

import (
	"fmt"
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/search"
)

// Changes to the memories. Each applies to every memory of the tasks that falls short of it.

// hardware lists those that reach a goal, each by itself.
func (m Mender) hardware(g goal) []string {
	return slices.Concat(m.wider(g), m.faster(g), m.moreCopies(g), m.deeperFIFO(g), m.largerCache(g), m.widerCounters(g))
}

// reaches returns a test of whether a setting of a knob reaches a goal.
func (m Mender) reaches(g goal, set func(unit *memory.Unit, n int)) func(int) bool {
	return func(n int) bool {
		card, err := m.WithMemories(func(unit *memory.Unit) { set(unit, n) })
		return err == nil && g(m.On(card)).Hold()
	}
}

// least returns the first setting above from that passes, up to most. Where each try is a simulation,
// it only goes by factors of four.
func (m Mender) least(from, most int, passes func(int) bool) (n int, found bool) {
	const strides = 64 // in the whole range, at first
	if !m.Flat() && from >= 0 {
		for n = max(4*from, 1); n < most; n *= 4 {
			if passes(n) {
				return n, true
			}
		}
		return most, from < most && passes(most)
	}
	failed, passed, found := search.Spread(from, max(1, (most-from)/strides), most, passes)
	return search.LeastWhole(failed+1, passed, passes), found
}

func offered(found bool, format string, figure float64) []string {
	if !found {
		return nil
	}
	return []string{fmt.Sprintf(format, figure)}
}

// wider offers the width at which every access is one burst.
func (m Mender) wider(g goal) []string {
	var width hwmodel.Bytes
	for _, t := range m.Tasks {
		for job := range t.Layout.Jobs {
			for _, leg := range t.Layout.Legs(job, 0) {
				for _, a := range leg.Accesses {
					if a.Bursts > 1 {
						width = max(width, hwmodel.Bytes(a.Bursts)*m.Memories[leg.Memory].BurstBytes())
					}
				}
			}
		}
	}
	widen := func(unit *memory.Unit, _ int) {
		if own := unit.BurstBytes(); own > 0 && own < width {
			unit.Width = width
		}
	}
	return offered(width > 0 && m.reaches(g, widen)(0), "a width of %.0f bytes", float64(width))
}

// faster offers the longest access time for flat memories, to three digits.
func (m Mender) faster(g goal) []string {
	var slowest, overhead hwmodel.Time
	for _, unit := range m.Memories {
		if unit.FlatBurst() > 0 {
			slowest, overhead = max(slowest, unit.FlatBurst()), max(overhead, unit.Overhead)
		}
	}
	if slowest == 0 {
		return nil
	}
	n, found := m.least(-search.AccessIndex(slowest), -1, m.reaches(g, func(unit *memory.Unit, n int) {
		if unit.FlatBurst() > search.AccessAt(-n) {
			unit.Part, unit.Overhead = memory.Flat(search.AccessAt(-n)), 0
		}
	}))
	access := search.AccessAt(-n)
	if access > overhead {
		return offered(found, "memory of %g ns or less", (access - overhead).Nanoseconds())
	}
	return offered(found, "access and overhead of %g ns or less together", access.Nanoseconds())
}

// moreCopies offers copies of a banked or pipelined part, where many flows are too much for it.
func (m Mender) moreCopies(g goal) []string {
	const tries = 3 // past eight times what the mean load needs, it is not the load that is at fault
	copies := 0
	for k, unit := range m.Memories {
		if load, _ := m.WorstLoad(k); unit.FlatBurst() == 0 {
			_, own := memory.Single(unit.Part)
			copies = max(copies, 2*own, int(math.Ceil(load.Mean*float64(own)*1.25)))
		}
	}
	if copies == 0 || m.On(m.AtLineRate()).Timely(m.ManyFlows()...).Hold() {
		return nil
	}
	passes := m.reaches(g, func(unit *memory.Unit, n int) {
		one, own := memory.Single(unit.Part)
		if more, err := memory.Copies(one, n); err == nil && unit.FlatBurst() == 0 && own < n {
			unit.Part = more
		}
	})
	for try := 0; try < tries && copies <= memory.MaxCopies; try, copies = try+1, 2*copies {
		if passes(copies) {
			return offered(true, "%.0f copies of the part", float64(copies))
		}
	}
	return nil
}

// deeperFIFO offers the least depth, if it is a modest one.
func (m Mender) deeperFIFO(g goal) []string {
	const deepest, hopeless = 256, 0.97 // past such a load it would not be
	if m.HighestLoad() > hopeless {
		return nil
	}
	shallowest := slices.MinFunc(m.Memories, func(a, b memory.Unit) int { return a.FIFO - b.FIFO }).FIFO
	n, found := m.least(shallowest, deepest, m.reaches(g, func(unit *memory.Unit, n int) { unit.FIFO = max(unit.FIFO, n) }))
	return offered(found, "a FIFO of %.0f", float64(n))
}

// largerCache offers a cache, where a few flows are at fault.
func (m Mender) largerCache(g goal) []string {
	if !m.Timely(m.ManyFlows()...).Hold() {
		return nil
	}
	largest := linecard.MaxCoalesce
	if !m.Flat() { // a larger one takes long to simulate
		largest /= 4
	}
	smallest := slices.MinFunc(m.Memories, func(a, b memory.Unit) int { return a.Coalesce - b.Coalesce }).Coalesce
	n, found := m.least(smallest, largest, m.reaches(g, func(unit *memory.Unit, n int) { unit.Coalesce = max(unit.Coalesce, n) }))
	return offered(found, "a coalescing cache of %.0f", float64(n))
}

// widerCounters offers wider narrow counters, which carry less often.
func (m Mender) widerCounters(g goal) []string {
	const widest = 16
	narrow := slices.IndexFunc(m.Tasks, func(t offer.Task) bool { return t.CarryTo != "" })
	if narrow < 0 {
		return nil
	}
	n, found := m.least(m.Tasks[narrow].NarrowBits, widest, func(n int) bool {
		card, err := m.WithTasks(func(t *linecard.Task) { t.NarrowBits = max(t.NarrowBits, n) })
		return err == nil && g(m.On(card)).Hold()
	})
	return offered(found, "hybrid-bits ≥ %.0f", float64(n))
}
