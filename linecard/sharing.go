package linecard

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// A Sharing puts a Card's scheme in named memories, beside other tasks.
type Sharing struct {
	Memories []memory.Unit
	// Name, In and CarryTo are as in Task.
	Name    string
	In      []string
	CarryTo string
	// Before and After are the other tasks, in the order in which the jobs of one
	// packet enter a FIFO. Their parameters must all be set.
	Before, After []Task
}

// Uses reports whether the task keeps anything in the named memory.
func (t Task) Uses(memory string) bool { return memory == t.CarryTo || slices.Contains(t.In, memory) }

// Meets reports whether two tasks have a memory in common.
//
// Deprecated: It is for the optimizer's own use. Task.Uses tells which memories a task has.
func (t Task) Meets(other Task) bool {
	return slices.ContainsFunc(t.In, other.Uses) || t.CarryTo != "" && other.Uses(t.CarryTo)
}

// Contenders returns the design's Pipeline with every task that bears on it through
// a memory, and the place of its own among them. Its own memories come first.
//
// Deprecated: It is for the optimizer's own use. Run takes a design's contenders along by itself.
func (d Design) Contenders() (p Pipeline, own int) {
	p, s := d.Pipeline(), d.Card.Sharing
	if s == nil {
		return p, 0
	}
	all, reached := slices.Concat(s.Before, p.Tasks, s.After), p.Tasks
	for range all {
		reached = slices.DeleteFunc(slices.Clone(all), func(t Task) bool { return !slices.ContainsFunc(reached, t.Meets) })
	}
	for _, t := range s.Before {
		if slices.ContainsFunc(reached, t.Meets) {
			own++
		}
	}
	for _, m := range s.Memories {
		if !p.Tasks[0].Uses(m.Name) && slices.ContainsFunc(reached, func(t Task) bool { return t.Uses(m.Name) }) {
			p.Memories = append(p.Memories, m)
		}
	}
	p.Tasks = reached
	return p, own
}

// A Window is the short run in which tasks were seen to contend under churn.
type Window struct {
	Elapsed        hwmodel.Time
	Selected, Lost int64
}

// RunTogether is Run for several tasks that bear on each other through their memories,
// in one run. Each design has the others in its Card.Sharing, and options of its own.
func RunTogether(ctx context.Context, designs []Design, options []Options) ([]*Result, error) {
	if len(designs) == 0 || len(options) != len(designs) {
		return nil, errors.New("a run needs one design or more, and options for each")
	}
	all, _ := designs[0].Contenders()
	places := make([]int, len(designs)) // of each design among all the tasks
	for i, d := range designs {
		if err := d.Validate(); err != nil {
			return nil, err
		}
		seen, own := d.Contenders()
		if !slices.EqualFunc(seen.Tasks, all.Tasks, func(a, b Task) bool { return a.Name == b.Name }) {
			return nil, errors.New("designs that run together must share memories, and name the same tasks")
		}
		places[i] = own
	}
	brief := all.Traffic.Churns() && (len(all.Tasks) > 1 || designs[0].Scheme.Keeps(schemes.External))
	if brief {
		all.Traffic.Packets, all.Traffic.Duration = 0, all.window()
	}
	group, ctx := errgroup.WithContext(ctx)
	var joint []*Result
	group.Go(func() (err error) {
		joint, err = all.run(ctx, func(n int) Options {
			switch i := slices.Index(places, n); {
			case i < 0:
				return Options{TimingOnly: true}
			case brief:
				return Options{TimingOnly: true, Waveform: options[i].Waveform}
			default:
				return options[i]
			}
		})
		return err
	})
	alone := make([][]*Result, len(designs))
	for i, d := range designs {
		if brief && !d.Scheme.Keeps(schemes.External) {
			o := options[i]
			o.Waveform = nil
			group.Go(func() (err error) {
				alone[i], err = d.Pipeline().Run(ctx, o)
				return err
			})
		}
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	results := make([]*Result, len(designs))
	for i, d := range designs {
		results[i] = joint[places[i]].inMemories(all.Memories, d.Pipeline().Memories)
		if alone[i] != nil {
			results[i] = alone[i][0].withWindow(results[i])
		}
	}
	return results, nil
}

// inMemories returns a result with the figures of only some of its run's memories.
func (r Result) inMemories(all, kept []memory.Unit) *Result {
	uses, shares := r.Memories, r.Shares
	r.Memories, r.Shares = nil, nil
	for _, m := range kept {
		k := slices.IndexFunc(all, func(other memory.Unit) bool { return other.Name == m.Name })
		r.Memories = append(r.Memories, uses[k])
		r.Shares = append(r.Shares, slices.Clone(shares[k]))
	}
	return &r
}

// withWindow returns the result of a task alone, with what the short run of all tasks showed.
func (r Result) withWindow(short *Result) *Result {
	r.Window, r.Latency = &Window{short.Elapsed, short.Selected, short.Lost}, short.Latency
	for k, shares := range short.Shares { // a window is too short to show background work's share
		for i, share := range shares {
			j := slices.IndexFunc(r.Shares[k], func(s Share) bool { return s.Task == share.Task && s.Work == share.Work })
			if j == 0 { // its table was empty, and so its jobs not the usual ones
				shares[i].Activity = r.Shares[k][j].Activity
			} else if j > 0 {
				short.Memories[k].Utilization += r.Shares[k][j].Time - share.Time
				shares[i] = r.Shares[k][j]
			}
		}
	}
	r.Memories, r.Shares = short.Memories, short.Shares
	return &r
}

// window is long enough for about 200,000 jobs, and at most two million packets.
func (p Pipeline) window() hwmodel.Time {
	var jobs hwmodel.Probability
	for _, t := range p.Tasks {
		if d, err := t.Scheme.Declaration(t.Config); err == nil {
			jobs += d.Stresses[0].Selected()
		}
	}
	seconds := min(2e5/float64(jobs), 2e6) / float64(p.Traffic.PacketRate(p.Link))
	long := hwmodel.Time(min(seconds*float64(hwmodel.Second), float64(hwmodel.MaxTime/4)))
	return min(long, cmp.Or(p.Traffic.Duration, long))
}
