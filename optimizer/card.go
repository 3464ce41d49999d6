package optimizer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer/internal/choose"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
	"github.com/lcsim/lcsim/optimizer/internal/loss"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A card is the problems of one question, solved. Flags give one problem, and a card file several.
type card struct {
	groups  []*group
	plans   []*Plan // by problem
	costing *costing
}

// A group is tasks that bear on each other through their memories. It is solved and run as one.
type group struct {
	ctx context.Context
	// tasks and problems are by the tasks' places in the FIFOs. One that a Sharing only names has
	// no task, and keeps its rates.
	tasks    []*task
	problems []int
	first    *task // whose link, traffic and policy are those of all

	chooser choose.Chooser
	choice  choose.Choice
	reports []*report // nil where tasks is
	err     error     // of the first run that failed
}

func solve(ctx context.Context, problems []Problem) (*card, error) {
	groups, err := newGroups(ctx, problems)
	if err != nil {
		return nil, err
	}
	c := &card{groups: groups, plans: make([]*Plan, len(problems))}
	if err := c.forEachGroup((*group).solve); err != nil {
		return nil, err
	}
	if c.costing, err = newCosting(c.groups...); err != nil {
		return nil, err
	}
	for _, g := range c.groups {
		for _, member := range g.members() {
			c.costing.check(g.reports[member])
			c.plans[g.problems[member]] = g.reports[member].plan()
		}
	}
	if len(problems) > 1 {
		introduce(c.plans, func(p *Plan) *linecard.Design { return &p.Design })
	}
	gradeCard(c.plans)
	return c, ctx.Err()
}

// newGroups parts a card's tasks by their memories, with the rates still to be chosen.
func newGroups(ctx context.Context, problems []Problem) (groups []*group, _ error) {
	tasks, err := newTasks(ctx, problems)
	if err != nil {
		return nil, err
	}
	grouped := make([]bool, len(tasks))
	for n := range tasks {
		if grouped[n] {
			continue
		}
		g, err := newGroup(ctx, tasks, n)
		if err != nil {
			return nil, err
		}
		for _, member := range g.members() {
			grouped[g.problems[member]] = true
		}
		groups = append(groups, g)
	}
	return groups, nil
}

func (c *card) forEachGroup(work func(*group) error) error {
	var others errgroup.Group
	for _, g := range c.groups[1:] {
		others.Go(func() error { return work(g) })
	}
	return cmp.Or(work(c.groups[0]), others.Wait())
}

func newTasks(ctx context.Context, problems []Problem) (tasks []*task, err error) {
	if len(problems) == 0 {
		return nil, errors.New("a card needs a task")
	}
	if len(problems) == 1 {
		t, err := newFittedTask(ctx, problems[0])
		return []*task{t}, err
	}
	for _, p := range problems {
		if p.Card.Sharing == nil {
			return nil, errNoSharing
		}
		if first := problems[0]; p.Card.Link != first.Card.Link || p.Traffic.Pattern != first.Traffic.Pattern || p.Traffic.Flows != first.Traffic.Flows {
			return nil, fmt.Errorf("task %s has another link or traffic than the card's first", p.Card.Sharing.Name)
		}
		if slices.ContainsFunc(tasks, func(t *task) bool { return t.Card.Sharing.Name == p.Card.Sharing.Name }) {
			return nil, fmt.Errorf("two tasks have the name %q", p.Card.Sharing.Name)
		}
		t, err := newFittedTask(ctx, p)
		if err != nil {
			return nil, fmt.Errorf("task %s: %w", p.Card.Sharing.Name, err)
		}
		tasks = append(tasks, t)
	}
	introduce(tasks, func(t *task) *linecard.Design { return &t.Design })
	return tasks, nil
}

// introduce fills the other tasks of a card into each one's design.
func introduce[T any](all []T, design func(T) *linecard.Design) {
	var tasks []linecard.Task
	for _, each := range all {
		tasks = append(tasks, design(each).Pipeline().Tasks[0])
	}
	for n, each := range all {
		card := &design(each).Card
		card.Sharing = among(*card.Sharing, tasks, n)
	}
}

func among(s linecard.Sharing, tasks []linecard.Task, own int) *linecard.Sharing {
	s.Before, s.After = slices.Clone(tasks[:own]), slices.Clone(tasks[own+1:])
	return &s
}

// newGroup returns that of one of a card's tasks, with its rates still to be chosen.
func newGroup(ctx context.Context, tasks []*task, first int) (*group, error) {
	g := &group{ctx: ctx, first: tasks[first]}
	//lint:ignore SA1019 it is deprecated for users, and kept for this.
	pipeline, own := g.first.Contenders()
	var laid []offer.Task
	for place, each := range pipeline.Tasks {
		problem := slices.IndexFunc(tasks, func(t *task) bool { return len(tasks) > 1 && t.Card.Sharing.Name == each.Name })
		if place == own {
			problem = first
		}
		t, wish := offer.Task{Task: each, MaxLoss: float64(g.first.MaxLoss), Takes: g.first.OtherLoad}, choose.Wish{Given: each.Params, Fixed: each.Params, BestPF: 1}
		var member *task
		if problem >= 0 {
			member = tasks[problem]
			t.Params, t.MaxLoss, t.Takes, wish = member.fixed, float64(member.MaxLoss), 0, member.wish()
			t.MostBytes = member.mostBytes
			g.chooser.Strict = g.chooser.Strict || member.Strict
		}
		laid, g.chooser.Wishes = append(laid, t), append(g.chooser.Wishes, wish)
		g.tasks, g.problems = append(g.tasks, member), append(g.problems, problem)
	}
	offered, err := offer.New(pipeline.Link, pipeline.Traffic, pipeline.Memories, laid)
	g.chooser.Judge = judge.Judge{Finder: loss.NewFinder(ctx), Card: offered}
	if !g.first.Analytic {
		g.chooser.Run = g.holdsWhenRun
	}
	return g, err
}

// members lists the places of the tasks that were asked about.
func (g *group) members() (places []int) {
	for place, t := range g.tasks {
		if t != nil {
			places = append(places, place)
		}
	}
	return places
}

func (g *group) choose() (err error) {
	switch g.first.Policy {
	case Limit:
		g.choice, err = g.chooser.AtTheLimits()
	case Traffic:
		g.choice, err = g.chooser.ByRuns()
	default:
		g.choice, err = g.chooser.Safely()
	}
	return cmp.Or(g.fault(g.chooser.Card), err)
}

// solve chooses the rates, and makes every check.
func (g *group) solve() error {
	if err := g.choose(); err != nil {
		return err
	}
	g.reports = make([]*report, len(g.tasks))
	for _, n := range g.members() {
		r := &report{group: g, task: g.tasks[n], place: n, safe: g.chooser.SafeOf(n, g.choice, g.first.Policy == Safe)}
		r.hasSafe, g.reports[n] = g.chooser.AreSafe(r.safe.Points), r
	}
	for _, n := range g.members() {
		if r := g.reports[n]; r.hasSafe && g.first.Policy == Safe {
			g.chooser.KeepAsSafe(n, g.choice.Points, r.safe.Points[n])
		}
	}
	chosen := g.chooser.At(g.choice.Points)
	checks := chosen.Everything(g.first.Policy == Traffic)
	for _, n := range g.members() {
		g.reports[n].judge, g.reports[n].checks = chosen, checks[n]
	}
	return g.fault(chosen.Card)
}

// fault returns what has gone wrong so far, at the rates of a card.
func (g *group) fault(c *offer.Card) error {
	for _, t := range c.Tasks {
		if t.Err != nil {
			return t.Err
		}
	}
	return cmp.Or(g.ctx.Err(), g.err)
}

// design returns a task's design at the rates of a card.
func (g *group) design(c *offer.Card, place int) linecard.Design {
	d := g.tasks[place].Design
	d.Params = c.Tasks[place].Params
	if d.Card.Sharing != nil && len(g.members()) > 1 {
		var tasks []linecard.Task
		for _, t := range c.Tasks {
			tasks = append(tasks, t.Task)
		}
		d.Card.Sharing = among(*d.Card.Sharing, tasks, place)
	}
	if g.first.Stress != "" {
		burst := d.Traffic.Shape.Burst
		d.Traffic.Shape = shapeOf(g.chooser.On(c), g.first.Stress)
		d.Traffic.Shape.Burst = burst
	}
	return d
}

func (g *group) designs(c *offer.Card) (designs []linecard.Design) {
	for _, n := range g.members() {
		designs = append(designs, g.design(c, n))
	}
	return designs
}

// shapeOf returns real traffic's shape for a stress.
func shapeOf(j judge.Judge, stress string) workloads.Shape {
	switch stress {
	case HotFlows:
		return workloads.Shape{HotFlows: slices.MinFunc(j.Tasks, func(a, b offer.Task) int { return a.Cache() - b.Cache() }).Cache() + 1}
	case Trains:
		return workloads.Shape{Train: offer.TrainLength}
	}
	runs := j.WithRuns(offer.Pattern{Kinds: [2]int{0, j.Flood()}, Turns: true}).Runs
	return workloads.Shape{Run: int(math.Ceil(runs[0] * j.Drain())), SYNRun: int(math.Ceil(runs[1] * j.Drain()))}
}

// holdsWhenRun executes the traffic with every trial's seed, and reports whether each task met its
// MaxLoss, and the fewest packets that any selected.
func (g *group) holdsWhenRun(c *offer.Card) (holds bool, selected int64) {
	runs := g.newSeries(c, linecard.Options{TimingOnly: true})
	if g.err == nil {
		g.err = runs.runTo(g.ctx, g.first.Trials)
	}
	if g.err != nil {
		return true, 0 // which ends any search
	}
	holds, selected = true, math.MaxInt64
	for i, n := range g.members() {
		seen, t := runs.sums[i].tally, c.Tasks[n]
		// A fixed rate's refusals are calculated, and no search for time should chase them.
		refuses := t.Scheme.Uses(schemes.Mu) && float64(seen.Refused) > t.MaxLoss*float64(seen.Refused+seen.Admitted)
		holds = holds && float64(seen.Lost) <= t.MaxLoss*float64(seen.Selected) && !refuses
		selected = min(selected, seen.Selected)
	}
	return holds, selected
}

// newSeries returns the runs of the tasks that were asked about, all with the same options.
func (g *group) newSeries(c *offer.Card, o linecard.Options) *series {
	designs := g.designs(c)
	for i, n := range g.members() {
		designs[i].ErrorSize = g.tasks[n].TargetSize
	}
	return newSeries(designs, slices.Repeat([]linecard.Options{o}, len(designs)))
}

// chosenAlone returns the group of one problem, with its rates chosen and nothing checked.
func chosenAlone(ctx context.Context, p Problem) (*group, error) {
	t, err := newTask(p)
	if err != nil {
		return nil, err
	}
	g, err := newGroup(ctx, []*task{t}, 0)
	if err != nil {
		return nil, err
	}
	return g, g.choose()
}
