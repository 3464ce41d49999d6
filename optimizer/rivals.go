package optimizer

import (
	"iter"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/internal/theory/queue"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/schemes"
)

// A timing's rivals are the other tasks that use one of its memories, each with
// the timing that it would have alone, and at the rates of its Config. They meet the
// same packets, and select from them independently.

// meet gives the timing of a pipeline's n-th task its rivals.
func (t *timing) meet(p linecard.Pipeline, n int) error {
	for i, other := range p.Tasks {
		if i == n {
			t.place = len(t.rivals)
		} else if other.Meets(t.task) {
			alone := p
			alone.Tasks = []linecard.Task{other}
			rival, err := newTiming(t.ctx, alone, 0, t.maxLoss)
			if err != nil {
				return err
			}
			t.rivals = append(t.rivals, rival)
		}
	}
	return nil
}

// withSYNs returns a task that tells SYNs from other packets, at no other cost, if a
// rival does. Its stresses then cover the rival's.
func withSYNs(p linecard.Pipeline, n int) linecard.Task {
	task := p.Tasks[n]
	tells := func(t linecard.Task) bool {
		d, err := t.Scheme.Declaration(t.Config)
		return err != nil || d.Flood() > 0
	}
	if tells(task) || !slices.ContainsFunc(p.Tasks, func(other linecard.Task) bool { return other.Meets(task) && tells(other) }) {
		return task
	}
	scheme, declare := *task.Scheme, task.Scheme.Declare
	scheme.Declare = func(c schemes.Config) schemes.Declaration {
		d := declare(c)
		syn := d.Stresses[0]
		syn.Name, syn.SYN = "SYN packets", true
		d.Stresses = append(slices.Clone(d.Stresses), syn)
		return d
	}
	task.Scheme = &scheme
	return task
}

// anyTask reports whether something holds for the task or a rival.
func (t *timing) anyTask(holds func(*timing) bool) bool {
	return holds(t) || slices.ContainsFunc(t.rivals, holds)
}

func (t *timing) selectsWholeFlows() bool { return t.WholeFlows }

// scattered reports whether the task's addresses do not follow the flows.
func (t *timing) scattered() bool { return t.Find(schemes.External) >= 0 }

// A party is one task under a pattern.
type party struct {
	*timing
	pattern
	params schemes.Params
}

// parties returns the task and its rivals under one traffic, in the FIFO's order.
func (t *timing) parties(pat pattern, p schemes.Params) (all []party) {
	for _, r := range t.rivals {
		theirs := party{r, pat, r.Config.Params}
		for i, kind := range pat.kinds {
			if theirs.pattern.kinds[i] = 0; t.Stresses[kind].SYN {
				theirs.pattern.kinds[i] = r.Flood()
			}
		}
		if pat.selected || pat.hotFlows > 0 {
			theirs.params = r.allSelected(theirs.params)
		}
		all = append(all, theirs)
	}
	return slices.Insert(all, t.place, party{t, pat, p})
}

// sharing yields the parties that use memory k, each with its own number for it.
func (t *timing) sharing(k int, pat pattern, p schemes.Params) iter.Seq2[party, int] {
	return func(yield func(party, int) bool) {
		for _, each := range t.parties(pat, p) {
			if own := each.memory(t.Memories[k].Name); own >= 0 && !yield(each, own) {
				return
			}
		}
	}
}

// memory returns the number of a memory that the task uses, or -1.
func (t *timing) memory(name string) int {
	for k, m := range t.Memories {
		if m.Name == name {
			return k
		}
	}
	return -1
}

// rivalLoad is what the rivals' jobs, and their routines, take of memory k.
func (t *timing) rivalLoad(k, kind int) (jobs, routines float64) {
	for each, own := range t.sharing(k, pure(kind), schemes.Params{}) {
		if each.timing != t {
			load, _ := each.jobLoad(own, each.choices(each.pattern, each.params))
			jobs, routines = jobs+load, routines+each.routineLoad(own)
		}
	}
	return jobs, routines
}

// rivalNames words who else uses the memories, as " beside a and b"; "" if no one does.
func (t *timing) rivalNames() string {
	if len(t.rivals) == 0 {
		return ""
	}
	var names []string
	for _, r := range t.rivals {
		names = append(names, r.task.Name)
	}
	return " beside " + strings.Join(names, " and ")
}

// chorePiece is the most bursts of one access of any task's background work in memory k.
func (t *timing) chorePiece(k int) (bursts int) {
	for each, own := range t.sharing(k, pattern{}, schemes.Params{}) {
		for _, c := range each.backgroundChores() {
			if c.Memory == own {
				bursts = max(bursts, c.Bursts)
			}
		}
	}
	return bursts
}

// sharesCalculably reports whether a pattern's loss beside the rivals is calculated.
// That errs high where jobs differ in length, so it gives no least loss then.
func (t *timing) sharesCalculably(pat pattern) bool {
	shallow := func(k int) bool { return t.Memories[k].FIFO <= len(t.rivals) }
	for k := range t.Memories {
		if !t.flat(k) || shallow(k) {
			return false
		}
	}
	uneven := t.anyTask(func(r *timing) bool {
		return len(r.Jobs) > 1 || len(r.Memories) > 1 || r.Legs(0, 0)[0].Bursts != t.Legs(0, 0)[0].Bursts
	})
	return len(t.rivals) > 0 && !pat.turns && pat.train == 0 && !(pat.lightest && uneven) && !t.anyTask(func(r *timing) bool { return r.NarrowBits > 0 })
}

// sharedLoss is that calculation, with background work always under way.
func (t *timing) sharedLoss(pat pattern, p schemes.Params) (sum float64) {
	for k, m := range t.Memories {
		var tasks [][]queue.Class
		var own, piece int
		var reach float64
		for each, theirs := range t.sharing(k, pat, p) {
			classes, share := each.classes(theirs, each.choices(each.pattern, each.params))
			if each.timing == t {
				own, reach = len(tasks), share
			}
			tasks = append(tasks, classes)
		}
		if !pat.lightest {
			piece = t.chorePiece(k)
		}
		loss, pooled := queue.SharedLoss(t.link.Slots(m.FlatBurst()), m.FIFO, piece, own, tasks...)
		if pat.pooled {
			loss = pooled
		}
		sum += reach * loss
	}
	return min(sum, 1)
}

// stations returns a party's stations, of those that are kept by their memories' names.
func (each party) stations(named map[string]*datapath.Station) (stations []*datapath.Station) {
	for k, m := range each.Memories {
		if named[m.Name] == nil {
			named[m.Name] = datapath.NewStations(each.Memories[k : k+1])[0]
		}
		stations = append(stations, named[m.Name])
	}
	return stations
}
