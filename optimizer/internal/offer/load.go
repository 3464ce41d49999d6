package offer

import (
	"fmt"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/internal/support/memo"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// Mean loads, as shares of what a memory sustains.

// paces keeps what a card's memories sustain, by the memory and the job.
type paces = memo.Table[string, memory.Throughput]

// Describe spells out all that decides when a memory's accesses end. Among the variants of one
// card, a name and a part's name tell the part.
func Describe(unit memory.Unit) string {
	return fmt.Sprintf("%q %q %d %d", unit.Name, unit.Part.Spec().Name, unit.Overhead, unit.InFlight())
}

func (c *Card) sustained(unit memory.Unit, job []memory.Access) memory.Throughput {
	if unit.FlatBurst() > 0 {
		return unit.Sustain(job, false)
	}
	return c.paces.Recall(fmt.Sprint(Describe(unit), job), func() memory.Throughput { return unit.Sustain(job, false) })
}

// Slots returns how many slots a memory spends on each of an endless supply of jobs at random
// addresses, and the timing that decides it.
func (c *Card) Slots(job Job) (slots float64, binding string) {
	unit := c.Memories[job.Memory]
	if burst := unit.FlatBurst(); burst > 0 {
		return c.Link.Slots(hwmodel.Time(job.Bursts) * burst), "access time"
	}
	rate := c.sustained(unit, job.Accesses)
	return c.Link.Slots(hwmodel.Second) / float64(rate.JobsPerSecond), rate.Binding
}

// A Load is what some jobs take of a memory.
type Load struct {
	Mean, Variance float64 // of the slots of work that a slot brings
	Bursts         float64 // in a slot
	Binding        string  // the timing that limits the job which takes most
	heaviest       float64
}

// TaskLoad is what a task's jobs take of memory k, under a pattern without turns.
func (c *Card) TaskLoad(task, k int, pat Pattern) (l Load) {
	jobs, _ := c.jobs(task, k, pat)
	var squares float64
	for _, job := range jobs {
		slots, binding := c.Slots(job)
		l.Mean += job.Chance * slots
		l.Bursts += job.Chance * float64(job.Bursts)
		squares += job.Chance * slots * slots
		if job.Chance*slots > l.heaviest {
			l.heaviest, l.Binding = job.Chance*slots, binding
		}
	}
	l.Variance = max(squares-l.Mean*l.Mean, 0)
	return l
}

// JobLoad is that of all the tasks.
func (c *Card) JobLoad(k int, pat Pattern) (all Load) {
	for n := range c.Tasks {
		l := c.TaskLoad(n, k, pat)
		all.Mean, all.Variance, all.Bursts = all.Mean+l.Mean, all.Variance+l.Variance, all.Bursts+l.Bursts
		if l.heaviest > all.heaviest {
			all.heaviest, all.Binding = l.heaviest, l.Binding
		}
	}
	return all
}

// Load is memory k's load under one kind of packet, with every task's routines.
func (c *Card) Load(k, kind int) Load {
	l := c.JobLoad(k, Pure(kind))
	for n := range c.Tasks {
		l.Mean += c.RoutinesLoad(n, k)
	}
	return l
}

// WorstLoad is memory k's highest load, and the kind of packet that brings it.
func (c *Card) WorstLoad(k int) (most Load, kind int) {
	for i := range c.kinds {
		if l := c.Load(k, i); l.Mean > most.Mean {
			most, kind = l, i
		}
	}
	return most, kind
}

// AdaptsAside reports whether the task adapts its rate, and does so as background work.
func (t Task) AdaptsAside() bool { return t.Layout.Adapts && !t.Stalls() }

// Round is one round of a routine on a full table, with an entry in the log for each record.
func (t Task) Round(r datapath.Routine) []datapath.Chore {
	return t.Layout.RoutineChores(r, t.Records, t.Records)
}

// RecordChores is what one fall in rate does for each record.
func (t Task) RecordChores() []datapath.Chore {
	return t.Layout.AdaptationChores(schemes.Adaptation{Records: 1, Logged: 1})
}

// IdleSlots is how long memory k takes over its chores if it is otherwise idle, with so many in flight.
func (c *Card) IdleSlots(k int, chores []datapath.Chore, inFlight int) (slots float64) {
	unit := c.Memories[k]
	unit.Outstanding = inFlight
	for _, chore := range chores {
		if chore.Memory == k {
			visit := []memory.Access{{Bursts: chore.Bursts}, {Write: true, Bursts: chore.Bursts, Waits: true}}
			visits := float64(chore.Reads+chore.Writes) / 2
			slots += visits * c.Link.Slots(hwmodel.Second) / float64(c.sustained(unit, visit).JobsPerSecond)
		}
	}
	return slots
}

// RoutineLoad is what one of a task's routines takes of memory k.
func (c *Card) RoutineLoad(task, k int, r datapath.Routine) float64 {
	return c.IdleSlots(k, c.Tasks[task].Round(r), c.Memories[k].InFlight()) / c.Link.Slots(r.Period)
}

// RoutinesLoad is what all of them take.
func (c *Card) RoutinesLoad(task, k int) (load float64) {
	for _, r := range c.Tasks[task].Layout.Routines() {
		load += c.RoutineLoad(task, k, r)
	}
	return load
}

// piece is the most bursts of one access of any task's background work in memory k.
func (c *Card) piece(k int) (bursts int) {
	for _, t := range c.Tasks {
		var chores []datapath.Chore
		if t.AdaptsAside() {
			chores = t.RecordChores()
		}
		for _, r := range t.Layout.Routines() {
			chores = append(chores, t.Round(r)...)
		}
		for _, chore := range chores {
			if chore.Memory == k {
				bursts = max(bursts, chore.Bursts)
			}
		}
	}
	return bursts
}

// Drain is the slots that a memory full of the longest of the common jobs takes to empty.
func (c *Card) Drain() (slots float64) {
	const common = 0.01 // of a task's selected packets
	for k, m := range c.Memories {
		for n, t := range c.Tasks {
			jobs, _ := c.jobs(n, k, Pattern{})
			for _, job := range jobs {
				if each, _ := c.Slots(job); job.Chance > common*float64(t.Kinds[0].Selected()) {
					slots = max(slots, each*float64(m.FIFO+m.InFlight()))
				}
			}
		}
	}
	return max(slots, 1)
}
