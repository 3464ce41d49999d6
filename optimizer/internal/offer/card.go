// Package offer says what a card's tasks ask of each memory, under a stress and at some rates.
//
// A [Card] is tasks that share memories, each known by its declaration alone. A [Stress] is
// a few traffic [Pattern]s, and under each the card makes every memory an [Offer]: a stream
// of jobs from each task, and background work. Nothing here changes once it is made.
package offer

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A Task is one of a card's tasks at some rates, laid over the card's memories.
type Task struct {
	linecard.Task
	MaxLoss float64
	// Takes, if set, makes it lookups that take this share of what their memory sustains,
	// whatever memory that is.
	Takes hwmodel.Probability
	// MostBytes, if set, is the room that the task's structures and its log were fitted into.
	MostBytes hwmodel.Bytes

	Layout *datapath.Layout
	// Kinds is the kinds of packet that the scheme declares, at the task's rates. Err is set
	// if it declares other jobs or kinds there than at first.
	Kinds []schemes.Stress
	Err   error

	onceSelected []schemes.Stress // Kinds, as a flow that is selected whole meets them
	chains       chains
}

// A Card is tasks that bear on each other through their memories. One task is the least.
type Card struct {
	*setting
	Link     hwmodel.Link // the one that packets come on
	Memories []memory.Unit
	Tasks    []Task // in the order in which the jobs of one packet enter a FIFO

	kinds []kind
	heavy func() Pattern
}

// A setting is what all the variants of a card share.
type setting struct {
	Described hwmodel.Link // as the user gave it
	Traffic   workloads.Traffic
	Flows     workloads.Population // all of the traffic's, however large
	paces     paces
}

// New lays tasks over memories.
func New(link hwmodel.Link, traffic workloads.Traffic, memories []memory.Unit, tasks []Task) (*Card, error) {
	shared := &setting{Described: link, Traffic: traffic, Flows: traffic.Uncut()}
	c := &Card{setting: shared, Link: link, Memories: memories, Tasks: slices.Clone(tasks)}
	return c, c.lay()
}

func (c *Card) lay() error {
	for n, t := range c.Tasks {
		var err error
		if t.Takes > 0 {
			t.Task, err = Lookups(c.Memories[c.Place(t.In[0])], t.Takes, c.Described)
		}
		if err != nil {
			return err
		}
		t.Layout, err = datapath.Lay(t.Scheme, t.Config, datapath.Placement{In: t.In, CarryTo: t.CarryTo, NarrowBits: t.NarrowBits}, c.Memories)
		if err != nil {
			return err
		}
		t.chains = newChains(t.Layout)
		c.Tasks[n] = t.At(t.Params)
	}
	c.kinds, c.heavy = kindsOf(c.Tasks), sync.OnceValue(c.heavyPattern)
	return nil
}

// Place returns the number of the memory with a name.
func (c *Card) Place(name string) int {
	return slices.IndexFunc(c.Memories, func(m memory.Unit) bool { return m.Name == name })
}

// At returns the task at other rates.
func (t Task) At(p schemes.Params) Task {
	t.setRates(p)
	return t
}

func (t *Task) setRates(p schemes.Params) {
	t.Params = p
	d, err := t.Scheme.Declaration(t.Config)
	if err != nil || len(d.Stresses) != len(t.Layout.Stresses) || len(d.Jobs) != len(t.Layout.Jobs) {
		t.Err = cmp.Or(err, fmt.Errorf("the scheme %s declares other jobs or stresses at other rates", t.Scheme.Name))
		d = t.Layout.Declaration
	}
	t.Kinds, t.onceSelected = d.Stresses, d.Stresses
	if t.Layout.WholeFlows && p.Rate(t.Gate()) != 1 {
		t.onceSelected = t.OnceSelected().Kinds
	}
}

// At returns the card with each task at the rates that a function gives for its number.
func (c *Card) At(rates func(task int) schemes.Params) *Card {
	for n := range c.Tasks {
		c = c.WithRates(n, rates(n))
	}
	return c
}

// WithRates returns the card with one task at other rates.
func (c *Card) WithRates(task int, p schemes.Params) *Card {
	if p == c.Tasks[task].Params {
		return c
	}
	other := *c
	other.Tasks = slices.Clone(c.Tasks)
	other.Tasks[task].setRates(p)
	return &other
}

// WithMemories returns the card with a change to each memory.
func (c Card) WithMemories(change func(*memory.Unit)) (*Card, error) {
	c.Memories, c.Tasks = slices.Clone(c.Memories), slices.Clone(c.Tasks)
	for k := range c.Memories {
		change(&c.Memories[k])
	}
	return &c, c.lay()
}

// WithTasks returns the card with a change to each task.
func (c Card) WithTasks(change func(*linecard.Task)) (*Card, error) {
	c.Tasks = slices.Clone(c.Tasks)
	for n := range c.Tasks {
		change(&c.Tasks[n].Task)
	}
	return &c, c.lay()
}

// WithoutFINs returns the card as it is when no flow ends in a FIN or RST.
func (c Card) WithoutFINs() *Card {
	c.Tasks = slices.Clone(c.Tasks)
	for n := range c.Tasks {
		c.Tasks[n].IgnoreFIN = true
	}
	return &c
}

// Alone returns the card with one task, as if it had the memories to itself.
func (c Card) Alone(task int) *Card {
	c.Tasks = []Task{c.Tasks[task]}
	c.kinds, c.heavy = kindsOf(c.Tasks), sync.OnceValue(c.heavyPattern)
	return &c
}

// AtLineRate returns the card on a full link, as a test lab would load it.
func (c Card) AtLineRate() *Card {
	c.Link = c.Described
	c.Link.Load = 1
	return &c
}

// AsPlanned returns the card on the link that safe rates are for: as it is described, unless
// the traffic comes in bursts.
func (c *Card) AsPlanned() *Card {
	if c.Traffic.Shape.Burst > 0 {
		return c.AtLineRate()
	}
	return c
}

// AsGiven returns the card on the link as the given traffic uses it, whose packets may be smaller.
func (c *Card) AsGiven() *Card {
	given := *c.AsPlanned()
	given.Link = c.Traffic.Link(given.Link)
	return &given
}

// Any reports whether something is true of any task.
func (c *Card) Any(is func(Task) bool) bool { return slices.ContainsFunc(c.Tasks, is) }

// MaxLoss is the least that any task allows.
func (c *Card) MaxLoss() float64 {
	return slices.MinFunc(c.Tasks, func(a, b Task) int { return cmp.Compare(a.MaxLoss, b.MaxLoss) }).MaxLoss
}

// Flat reports whether every memory that gets jobs is flat.
func (c *Card) Flat() bool {
	notFlat := func(l datapath.Leg) bool { return c.Memories[l.Memory].FlatBurst() == 0 }
	for _, t := range c.Tasks {
		for job := range t.Layout.Jobs {
			if slices.ContainsFunc(t.Layout.Legs(job, 0), notFlat) || slices.ContainsFunc(t.Layout.Carries(job), notFlat) {
				return false
			}
		}
	}
	return true
}

// Gate is the rate of the task's costliest packets, if they have one.
func (t Task) Gate() schemes.Param { return t.Layout.Stresses[0].Rate }

// SelectsWholeFlows reports whether a flow's hash selects all of its packets or none.
func (t Task) SelectsWholeFlows() bool { return t.Layout.WholeFlows }

// OnceSelected returns the task at the rates that a flow meets once it has been selected.
func (t Task) OnceSelected() Task {
	if !t.Layout.WholeFlows {
		return t
	}
	return t.At(t.With(t.Gate(), 1))
}

// Scattered reports whether the task's addresses do not follow the flows.
func (t Task) Scattered() bool { return t.Layout.Find(schemes.External) >= 0 }

// HasTable reports whether the task keeps a flow table.
func (t Task) HasTable() bool { return t.Layout.Find(schemes.FlowTable) >= 0 }

// Chained reports whether that table pays for collisions.
func (t Task) Chained() bool { return t.Layout.Chained() }

// Stalls reports whether the task adapts its rate, and holds all jobs up while it does.
func (t Task) Stalls() bool { return t.Layout.Adapts && t.Task.Adaptation == linecard.Stall }

// Opens is the chance that a SYN opens a record.
func (t Task) Opens() float64 {
	most := float64(t.Kinds[t.Layout.Flood()].Selected())
	if admits := t.Scheme.Theory.Admits; admits != nil {
		return min(most, admits(t.Params, []float64{1}))
	}
	return most
}

// Busiest is the highest chance that a packet of any kind is selected.
func (t Task) Busiest() (most float64) {
	for _, kind := range t.Kinds {
		most = max(most, float64(kind.Selected()))
	}
	return most
}

// Cache is the number of flows that the coalescing caches hold in every structure.
func (t Task) Cache() int {
	size := linecard.MaxCoalesce
	for _, homes := range t.Layout.Homes {
		size = min(size, t.Layout.Memories[homes[0].Memory].Coalesce)
	}
	return size
}
