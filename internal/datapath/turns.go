package datapath

import "math"

// Tasks share a memory's idle time equally, so that none can starve another. Within a
// task, the scan that is due to end soonest goes first.

// turns is one task's background work in one memory.
type turns struct {
	scans []*scanPart
	spent float64 // the memory's time that it has had; the task with the least goes next
}

// TurnsInAScan is how many turns the shortest scan under way is cut into, while tasks
// take turns. No task gets further ahead of another than one of them.
const TurnsInAScan = 64

func (s *Station) turnsOf(task int) *turns {
	for len(s.tasks) <= task {
		s.tasks = append(s.tasks, &turns{})
	}
	return s.tasks[task]
}

// first returns the scan that the task would go on with, or nil if it has none.
func (t *turns) first() (first *scanPart) {
	for _, part := range t.scans {
		if part.left > 0 && (first == nil || part.due < first.due) {
			first = part
		}
	}
	return first
}

// join lets a task that had nothing to do start level with those that have.
func (s *Station) join(task *turns) {
	if s.backlog > 0 && task.first() == nil {
		next, _ := s.nextTurn()
		task.spent = next.turns.spent
	}
}

// nextTurn returns the scan whose turn it is, and the accesses that the turn lasts.
// The station must have a backlog.
func (s *Station) nextTurn() (next *scanPart, accesses int) {
	busy, shortest := 0, math.MaxInt
	for _, task := range s.tasks {
		part := task.first()
		if part == nil {
			continue
		}
		busy++
		shortest = min(shortest, part.total)
		if next == nil || task.spent < next.turns.spent {
			next = part
		}
	}
	if busy == 1 {
		return next, next.left
	}
	return next, max(1, shortest/TurnsInAScan)
}
