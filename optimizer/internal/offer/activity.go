package offer

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/memory"
)

// How often the tasks read and write each memory, from which its power follows.

// JobActivity is that of a task's jobs in memory k, under a pattern without turns. It leaves out
// those that the policer drops, and those that the memory has no time for.
func (c *Card) JobActivity(task, k int, pat Pattern) (a memory.Activity) {
	served := c.policed(task, pat) / max(1, c.policedLoad(k, pat))
	jobs, _ := c.jobs(task, k, pat)
	for _, job := range jobs {
		a = a.Plus(job.Tally().At(c.Link.PacketsPerSecond(0) * hwmodel.Frequency(served*job.Chance)))
	}
	return a
}

// policed is the share of a task's selected packets that its policer passes.
func (c *Card) policed(task int, pat Pattern) float64 {
	var samples float64
	for _, each := range c.choices(nil, task, pat) {
		samples += each.chance * float64(c.Link.PacketsPerSecond(0))
	}
	if most := float64(c.Tasks[task].MaxSamples); most > 0 && samples > most {
		return most / samples
	}
	return 1
}

func (c *Card) policedLoad(k int, pat Pattern) (load float64) {
	for n := range c.Tasks {
		load += c.policed(n, pat) * c.TaskLoad(n, k, pat).Mean
	}
	return load
}

// RoutineActivity is the mean of a routine over its period, with a full table.
func (c *Card) RoutineActivity(task, k int, r datapath.Routine) memory.Activity {
	return activityOf(c.Tasks[task].Round(r), k, hwmodel.Frequency(1/r.Period.Seconds()))
}

// AdaptationActivity bounds that of a task's adaptations beside a pattern. They scan the table each
// time that a flood has replaced the share 1 − μ which was evicted, as far as there is idle time.
func (c *Card) AdaptationActivity(task, k int, pat Pattern) memory.Activity {
	t := c.Tasks[task]
	chores := t.RecordChores()
	due := t.Opens() / float64((1-t.Mu)*(1-t.Headroom)) // records in a slot
	if slots := c.IdleSlots(k, chores, c.Memories[k].InFlight()); slots > 0 {
		due = min(due, max(0, 1-c.policedLoad(k, pat))/slots)
	}
	return activityOf(chores, k, c.Link.PacketsPerSecond(0)*hwmodel.Frequency(due))
}

func activityOf(chores []datapath.Chore, k int, rate hwmodel.Frequency) (a memory.Activity) {
	for _, chore := range chores {
		if chore.Memory == k {
			a = a.Plus(chore.Tally().At(rate))
		}
	}
	return a
}
