package offer

import (
	"slices"

	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/search"
)

// A Stress is one of a test lab's traffics. Its loss is the worst of its patterns, and which
// patterns can be the worst depends on the rates.
type Stress struct {
	Name     string
	Patterns func(*Card) []Pattern
	// Harder, if set, is a stress of the same list that loses no less. Whether a list holds turns on that one.
	Harder *Stress
}

// The names of the stresses that can also be run as traffic.
const (
	Alternation = "alternation"
	HotFlows    = "hot flows"
	Trains      = "trains"
)

// TrainLength is a little more than the packets of one offloaded 64 KB send.
const TrainLength = 64

// Of returns the stress that is made of the given patterns.
func Of(name string, patterns ...Pattern) Stress {
	return Stress{Name: name, Patterns: func(*Card) []Pattern { return patterns }}
}

// inEveryOrder returns the stress of some patterns with the worst kinds of packet.
func inEveryOrder(name string, bases ...Pattern) Stress {
	return Stress{Name: name, Patterns: func(c *Card) (patterns []Pattern) {
		for _, base := range bases {
			patterns = append(patterns, c.orders(base)...)
		}
		return patterns
	}}
}

// OneKind returns the stresses in which all packets are of one kind, and of many flows.
func (c *Card) OneKind() []Stress {
	var costliest []Pattern
	for i, k := range c.kinds {
		if !k.syn {
			costliest = append(costliest, Pure(i))
		}
	}
	return []Stress{Of("costliest packets", costliest...), Of("SYN flood", Pure(c.Flood()))}
}

// ManyFlows returns the stresses that are spread over all of the card's records.
func (c *Card) ManyFlows() []Stress {
	return append(c.OneKind(), Stress{Name: Alternation, Patterns: func(c *Card) []Pattern { return c.mixes(Pattern{}) }})
}

// Planned returns those that safe rates hold under: of many flows, and of the given traffic's large ones.
func (c *Card) Planned() []Stress {
	if heavy := c.heavy(); heavy.Heavy > 0 {
		return append(c.ManyFlows(), inEveryOrder("large flows", heavy))
	}
	return c.ManyFlows()
}

// hot returns the patterns of hot flows that can be the worst.
func (c *Card) hot() []Pattern {
	var few []Pattern
	for _, m := range c.Memories {
		few = append(few, Pattern{HotFlows: c.onEveryPort(m.Coalesce + 1)})
		if m.Coalesce > 0 { // where packets are sampled, a few more flows miss the cache more often
			few = append(few, Pattern{HotFlows: c.onEveryPort(3 * (m.Coalesce + 1))})
		}
	}
	slices.SortFunc(few, func(a, b Pattern) int { return a.HotFlows - b.HotFlows })
	return slices.Compact(few)
}

// deepest is one flow at the end of the longest hash chain.
var deepest = Pattern{HotFlows: 1, Deepest: true, Uncached: true}

// FewFlows returns the patterns of a test lab that load a memory otherwise than many flows do.
func (c *Card) FewFlows() []Pattern {
	if c.Any(Task.Chained) {
		return append(c.hot(), deepest)
	}
	return c.hot()
}

// All returns a test lab's stresses, which strict rates hold under.
func (c *Card) All() []Stress {
	hot := inEveryOrder(HotFlows, c.hot()...)
	trains := inEveryOrder(Trains, Pattern{Train: TrainLength})
	trains.Harder = &hot // a train is no worse than a flow that never ends
	if !c.Any(func(t Task) bool { return t.Cache() < c.onEveryPort(1) && !t.Scattered() }) {
		trains = inEveryOrder(Trains, Pattern{}) // a cache for every port makes a train two jobs at most
	}
	all := append(c.ManyFlows(), hot, trains)
	if c.Any(Task.Chained) {
		all = append(all, inEveryOrder("deepest hash chain", deepest))
	}
	return all
}

// orders returns a pattern with every kind of packet, and mix of kinds, that can be the worst.
func (c *Card) orders(base Pattern) (patterns []Pattern) {
	for kind := range c.kinds {
		if kind == 0 || !c.covers(0, kind) {
			base.Kinds = Pure(kind).Kinds
			patterns = append(patterns, base)
		}
	}
	return append(patterns, c.mixes(base)...)
}

// mixes returns a pattern with each two kinds of packet that can lose more together than alone:
// in turns, and shuffled.
func (c *Card) mixes(base Pattern) (patterns []Pattern) {
	for second := range c.kinds {
		for first := range second {
			if c.covers(first, second) || c.covers(second, first) {
				continue
			}
			base.Kinds = [2]int{first, second}
			turns := base
			turns.Turns = true
			patterns = append(patterns, turns)
			for _, share := range c.shuffledShares() {
				shuffled := base
				shuffled.Share = share
				patterns = append(patterns, shuffled)
			}
		}
	}
	return patterns
}

// shuffledShares returns the shares of a second kind that are worth shuffling in. In front of a
// flat memory, turns lose far more unless the FIFO is tiny.
func (c *Card) shuffledShares() []float64 {
	const tiny = 4
	switch {
	case !c.Flat():
		return []float64{0.5}
	case slices.ContainsFunc(c.Memories, func(m memory.Unit) bool { return m.FIFO <= tiny }):
		return []float64{0.2, 0.4, 0.6, 0.8}
	}
	return nil
}

// covers reports whether one kind of packet brings jobs at least as often and as long as another,
// from every task and in every memory. No mix of the two then loses more than it.
func (c *Card) covers(kind, other int) bool {
	atLeast := func(jobs []Job, bursts int) (chance float64) {
		for _, job := range jobs {
			if job.Bursts >= bursts {
				chance += job.Chance
			}
		}
		return chance
	}
	for n := range c.Tasks {
		for k := range c.Memories {
			ours, _ := c.jobs(n, k, Pure(kind))
			theirs, _ := c.jobs(n, k, Pure(other))
			for _, job := range theirs {
				if atLeast(theirs, job.Bursts) > search.Slack*atLeast(ours, job.Bursts) {
					return false
				}
			}
		}
	}
	return true
}
