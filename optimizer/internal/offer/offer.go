package offer

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/internal/theory/queue"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// An Offer is all that one memory is asked for under one pattern.
type Offer struct {
	Unit    memory.Unit
	Link    hwmodel.Link
	Streams []Stream // of the tasks that bring it jobs, in the FIFO's order

	// Runs is set if two kinds of packet take turns. The rest is as in the Pattern.
	Runs            queue.Runs
	Quick           bool
	HotFlows, Train int
	// Ports take turns to bring those, each with flows of its own; see hwmodel.Link.BusyPorts.
	Ports float64
	// Unlikely is the chance at which a placement of hot flows in banks is too rare to plan for.
	Unlikely float64

	// Piece is the bursts of the longest access of any background work; 0 if there is none.
	Piece int
}

// A Stream is one task's jobs. A slot brings at most one, whatever other slots and streams bring.
type Stream struct {
	Task  int
	Limit float64 // the task's MaxLoss
	// Jobs, and the share of the task's selected packets that bring one, are by the kind whose
	// turn it is. Without turns, the two are alike.
	Jobs  [2][]Job
	Reach [2]float64

	Entries     int  // over which the jobs of many flows are spread
	InTrains    bool // the jobs of a train go to the same entries
	WholeTrains bool // a train is selected whole, or not at all
	Cache       int  // the hot flows, or trains, that a cache holds on to
	Retries     bool // they are carries, which are tried again until there is room
	// Hashed is, by structure, the entries to which hot flows are hashed; 0 where each has its own.
	Hashed []int
}

// A Job is the part of a task's job that falls to the memory.
type Job struct {
	Chance float64 // that a slot brings it
	datapath.Leg
	Hot bool // it is of a hot flow, or of the heavy one
}

// Turns reports whether two kinds of packet take turns.
func (o Offer) Turns() bool { return o.Runs != queue.Runs{} }

// Flat reports whether the memory serves one access at a time, wherever that goes.
func (o Offer) Flat() bool { return o.Unit.FlatBurst() > 0 }

// Places is the jobs that the memory holds, waiting or in flight.
func (o Offer) Places() int { return o.Unit.FIFO + o.Unit.InFlight() }

// Limit is the least loss that any stream allows.
func (o Offer) Limit() float64 {
	least := math.Inf(1)
	for _, s := range o.Streams {
		least = min(least, s.Limit)
	}
	return least
}

// Chance is that of any of some jobs.
func Chance(jobs []Job) (sum float64) {
	for _, job := range jobs {
		sum += job.Chance
	}
	return sum
}

// Offer returns what a pattern asks of memory k. It leaves out what makes no difference to
// that memory, so that equal questions are equal offers.
func (c *Card) Offer(k int, pat Pattern) Offer {
	o := Offer{Unit: c.Memories[k], Link: c.Link, Ports: 1, Unlikely: c.MaxLoss()}
	if pat.Turns {
		o.Runs, o.Quick = pat.Runs, pat.Quick
	}
	if !pat.Lightest {
		o.Piece = c.piece(k)
	}
	for n := range c.Tasks {
		s := c.stream(n, k, pat)
		if len(s.Jobs[0])+len(s.Jobs[1]) == 0 {
			continue
		}
		o.Streams = append(o.Streams, s)
		if !c.Tasks[n].Scattered() {
			o.HotFlows, o.Train = c.onEveryPort(pat.HotFlows), pat.Train
		}
	}
	if o.Flat() && !slices.ContainsFunc(o.Streams, Stream.tellsFlowsApart) {
		o.forgetFlows()
	}
	if o.HotFlows+o.Train > 0 {
		o.Ports = c.Link.BusyPorts(0)
	}
	return o
}

// tellsFlowsApart reports whether it matters to a flat memory which flows a stream's packets are of.
func (s Stream) tellsFlowsApart() bool { return s.Cache > 0 || s.WholeTrains }

// forgetFlows makes an offer one of many flows.
func (o *Offer) forgetFlows() {
	o.HotFlows, o.Train = 0, 0
	for i := range o.Streams {
		s := &o.Streams[i]
		s.InTrains, s.Hashed = false, nil
		for _, jobs := range s.Jobs {
			for j := range jobs {
				jobs[j].Hot = false
			}
		}
	}
}

// onEveryPort rounds a number of flows up, so that each of the ports that fill the link has as many.
func (c *Card) onEveryPort(flows int) int {
	ports := int(math.Ceil(c.Link.BusyPorts(0)))
	return (flows + ports - 1) / ports * ports
}

func (c *Card) stream(task, k int, pat Pattern) Stream {
	t, unit := &c.Tasks[task], &c.Memories[k]
	s := Stream{Task: task, Limit: t.MaxLoss, Entries: t.Entries(), Retries: unit.Name == t.CarryTo}
	if s.Retries && pat.Train > 0 { // a train's packets do not all carry, so any train may as well be selected
		pat.Selected = true
	}
	s.Jobs[0], s.Reach[0] = c.jobs(task, k, pat.side(0))
	s.Jobs[1], s.Reach[1] = s.Jobs[0], s.Reach[0]
	if pat.Turns {
		s.Jobs[1], s.Reach[1] = c.jobs(task, k, pat.side(1))
	}
	if t.Scattered() {
		return s
	}
	if pat.HotFlows > 0 {
		s.Hashed = t.hashed()
	}
	s.InTrains = pat.Train > 0
	s.WholeTrains = s.InTrains && t.SelectsWholeFlows() && !s.Retries
	fewFlows := pat.HotFlows > 0 || pat.Train > 0
	if fewFlows && !pat.Uncached && !s.Retries {
		s.Cache = unit.Coalesce
	}
	return s
}

// jobs returns what a task asks of memory k under a pattern without turns, and the share of its
// selected packets that do so.
func (c *Card) jobs(task, k int, pat Pattern) (jobs []Job, reach float64) {
	t := &c.Tasks[task]
	if !t.Task.Uses(c.Memories[k].Name) {
		return nil, 0
	}
	if t.Scattered() {
		pat.HotFlows, pat.Heavy = 0, 0
	}
	cached := !pat.Uncached && pat.HotFlows > 0 && c.onEveryPort(pat.HotFlows) <= t.Cache()
	var selected float64
	var few [8]choice // as many as are usual, which then need no allocation
	for _, each := range c.choices(few[:0], task, pat) {
		ask := func(chance float64, legs []datapath.Leg) {
			for _, leg := range legs {
				if leg.Memory == k {
					jobs = append(jobs, Job{chance, leg, each.heavy || pat.HotFlows > 0})
				}
			}
		}
		if !cached {
			ask(each.chance, t.Layout.Legs(each.job, each.probes))
		}
		ask(math.Ldexp(each.chance, -t.Layout.NarrowBits), t.Layout.Carries(each.job))
		selected += each.chance
	}
	for _, job := range jobs {
		reach += job.Chance / selected
	}
	return jobs, reach
}

func (t Task) hashed() []int {
	entries := make([]int, len(t.Layout.Structures))
	for i, s := range t.Layout.Structures {
		if s.Kind == schemes.Array || s.Kind == schemes.Slots {
			entries[i] = s.Entries
		}
	}
	return entries
}

// Entries is the fewest that any of the task's structures spreads many flows over.
func (t Task) Entries() int {
	fewest := math.MaxInt32
	for _, s := range t.Layout.Structures {
		if s.Kind == schemes.FlowTable {
			fewest = min(fewest, t.Records)
		} else if s.Entries > 0 {
			fewest = min(fewest, s.Entries)
		}
	}
	return fewest
}
