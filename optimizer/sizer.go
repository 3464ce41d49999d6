package optimizer

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/loss"
	"github.com/lcsim/lcsim/optimizer/internal/room"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
)

// A sizer finds the least hardware on which a card's checks hold. It raises the knobs that a failed
// check names until none fails, and then lowers each in turn. One task is the least card.
type sizer struct {
	ctx      context.Context
	problems []Problem
	aims     []*aim // by problem
	// seeksFlat puts one flat memory in place of a design's own. wholeCard sizes each memory of a
	// Sharing, for every stress.
	seeksFlat, wholeCard bool

	knobs  map[knob]span
	proof  proof
	finder *loss.Finder // one for all cards, so that a memory which did not change is not simulated again
	err    error        // the first; after it every card fails
}

func newSizer(ctx context.Context, problems []Problem, targets []Target) *sizer {
	z := &sizer{ctx: ctx, finder: loss.NewFinder(ctx)}
	for n, p := range problems {
		p.Scheme = rememberingBestLoad(*p.Scheme)
		z.problems, z.aims = append(z.problems, p), append(z.aims, newAim(p, targets[n]))
	}
	return z
}

// find returns a proposal whose errors have been executed.
func (z *sizer) find() (found setting, sizings []*Sizing, err error) {
	const attempts = 3
	if z.seeksFlat {
		z.tieFreeRates()
	} else {
		z.freezeRates(nil)
	}
	for n := range z.problems {
		z.problems[n].Policy, z.problems[n].Strict = Safe, z.problems[n].Strict || z.wholeCard
	}
	for range attempts {
		if found, err = z.propose(); err != nil {
			return nil, nil, err
		}
		sizings = z.sizingsOf(found)
		if !slices.ContainsFunc(sizings, func(s *Sizing) bool { return s.Missed }) {
			break
		}
	}
	return found, sizings, z.err
}

// propose finds a setting of which no knob can be lowered, with the best proof that any can have.
func (z *sizer) propose() (setting, error) {
	z.knobs, z.proof = z.spans(), calculated
	s, short := z.grow()
	for short != nil && short.ofProof && z.proof < unrefuted {
		z.proof++
		s, short = z.grow()
	}
	if short != nil {
		return nil, cmp.Or(z.err, fmt.Errorf("%w: %s", ErrUnreachable, z.explain(s, short)))
	}
	if z.seeksFlat && z.aims[0].Error == 0 && hasFreeRate(z.problems[0]) {
		z.lower(s, knob{resource: speed})
		z.freezeRates(s)
		s[knob{resource: speed}] = instant // rates that are rounded may leave that speed in doubt
	}
	z.lowerAll(s)
	if z.proof == unrefuted { // long runs take too long for the whole search, so they only add to what it found
		const eighth = 1.125
		z.proof = atLength
		for short := z.shortageAt(s); short != nil && z.raise(s, short, eighth); {
			short = z.shortageAt(s)
		}
		z.proof = unrefuted
	}
	return s, z.err
}

// lowerAll lowers each knob in turn. Simulations are noisy, so one may free another, and it goes
// round again. But a second search by runs would only chase luck.
func (z *sizer) lowerAll(s setting) {
	order := slices.SortedFunc(maps.Keys(s), func(a, b knob) int {
		return cmp.Or(cmp.Compare(a.resource, b.resource), cmp.Compare(a.memory, b.memory), cmp.Compare(a.task, b.task))
	})
	for before := (setting{}); !maps.Equal(s, before); order = slices.DeleteFunc(order, z.isRough) {
		before = maps.Clone(s)
		for _, k := range order {
			z.lower(s, k)
		}
	}
}

// grow raises knobs until the card meets its targets. If it never does, it returns the last shortage.
func (z *sizer) grow() (setting, *shortage) {
	s := setting{}
	for k, span := range z.knobs {
		s[k] = span.start
	}
	for short := z.shortageAt(s); short != nil; short = z.shortageAt(s) {
		if !z.raise(s, short, 2) {
			return s, short
		}
	}
	for k, span := range z.knobs { // a table that only just meets an error would need instant memory
		if k.resource == entries && s[k] > span.start && z.aims[k.task].Error > 0 {
			roomier := maps.Clone(s)
			roomier[k] = min(2*s[k], span.most)
			if z.meets(roomier) {
				s = roomier
			}
		}
	}
	return s, nil
}

// raise multiplies the first resources that a shortage wants and can have. It reports whether there were any.
func (z *sizer) raise(s setting, short *shortage, factor float64) (raised bool) {
	for i := 0; i < len(short.wants) && !raised; i++ {
		for k, span := range z.knobs {
			most, bears := span.most, k.memory == "" || short.group.chooser.Place(k.memory) >= 0
			if k.resource == entries {
				most, bears = min(most, cmp.Or(short.mostEntries, most)), k.task == short.problem
			}
			if bears && slices.Contains(short.wants[i], k.resource) && s[k] < most {
				s[k], raised = min(max(int(factor*float64(s[k])), s[k]+1), span.most), true
			}
		}
	}
	return raised
}

// lower gives a knob the least amount at which the card meets its targets, as it does now.
func (z *sizer) lower(s setting, k knob) {
	const tenth = 0.1
	least, now := z.knobs[k].least, s[k]
	meets := func(amount int) bool {
		s[k] = amount
		return z.meets(s)
	}
	switch {
	case now == least, z.isRough(k) && k.resource == places: // the memory's speed has taken any slack
	case z.isRough(k) && k.resource != copies:
		amountAt := func(by float64) int { return max(least, int(float64(now)/by)) }
		widest := float64(now)
		if k.resource == speed {
			fastest := float64(accessAt(now))
			amountAt, widest = func(by float64) int { return speedOf(hwmodel.Time(by * fastest)) }, float64(accessAt(least))/fastest
		}
		now = amountAt(search.Last(1, widest, tenth, func(by float64) bool { return meets(amountAt(by)) }))
	default:
		least = z.leastByFormulas(s, k)
		if least == now || least > z.knobs[k].least && meets(least) {
			now = least
		} else if meets(now - 1) {
			now = search.LeastWhole(least, now-1, meets)
		}
	}
	s[k] = now
}

// leastByFormulas returns an amount below which a knob need not be tried. For a table or for
// copies it is often the answer, and spares many simulations.
func (z sizer) leastByFormulas(s setting, k knob) int {
	if k.resource != entries && k.resource != copies || slices.ContainsFunc(z.problems, hasFreeRate) {
		return z.knobs[k].least
	}
	z.proof, s = formulasOnly, maps.Clone(s)
	return search.LeastWhole(z.knobs[k].least, s[k], func(amount int) bool {
		s[k] = amount
		return z.meets(s)
	})
}

// isRough reports whether a knob moves an error that is found by runs, which tell no fine steps apart.
func (z *sizer) isRough(k knob) bool {
	if k.resource == entries {
		return z.aims[k.task].byRuns()
	}
	for n, p := range z.problems {
		if z.aims[n].byRuns() && hasFreeRate(p) && (k.memory == "" || p.Pipeline().Tasks[0].Uses(k.memory)) {
			return k.resource != cache
		}
	}
	return false
}

// explain says what is still short when no knob can be raised.
func (z *sizer) explain(s setting, short *shortage) string {
	p := z.on(s)[short.problem]
	h := hardwareOf(p)
	switch {
	case z.wholeCard:
		return fmt.Sprintf("task %s, even with %d entries and a FIFO of %d: %s", p.Card.Sharing.Name, h.Records, h.FIFO, short.why)
	case z.seeksFlat:
		return fmt.Sprintf("even with instant memory and %d records, %s", h.Records, short.why)
	}
	return fmt.Sprintf("on this memory, with %d entries and a FIFO of %d: %s", h.Records, h.FIFO, short.why)
}

// sizingsOf restates a setting for each task, and executes its error. A whole card's memories get
// the size of what they hold.
func (z *sizer) sizingsOf(s setting) []*Sizing {
	problems, held := z.on(s), map[string]hwmodel.Bytes{}
	sizings := make([]*Sizing, len(problems))
	for _, g := range z.settle(problems) {
		c := g.chooser.At(g.choice.Points).Card
		for k, unit := range c.Memories {
			held[unit.Name] = room.Bytes(c, k)
			for n := range c.Tasks {
				held[unit.Name] += room.LogBytes(c, n, k)
			}
			held[unit.Name] = min(held[unit.Name], cmp.Or(unit.Capacity(), held[unit.Name])) // runs showed the logs to be shorter
		}
		for _, place := range g.members() {
			n, t := g.problems[place], g.tasks[place]
			sizings[n] = &Sizing{Hardware: hardwareOf(t.Problem), TableSized: z.sizesTable(n), ByRuns: z.aims[n].byRuns()}
			sizings[n].Error = z.aims[n].boundedError(t, c.Tasks[place].Params)
			z.err = cmp.Or(z.err, z.aims[n].confirm(z.ctx, g.design(c, place), t.Trials, sizings[n]))
		}
	}
	if z.err != nil {
		return nil
	}
	for n := range problems {
		if z.wholeCard {
			changeUnits(&problems[n], func(unit *memory.Unit) { unit.Size = cmp.Or(held[unit.Name], unit.Size) })
		}
		sizings[n].Problem = problems[n]
	}
	return sizings
}

func hasFreeRate(p Problem) bool {
	return slices.ContainsFunc(rates[:], func(rate schemes.Param) bool { return p.Scheme.Uses(rate) && p.Params.Rate(rate) == 0 })
}

func isForwarding(p Problem) bool { return p.Scheme.Keeps(schemes.External) }

// tieFreeRates sets the rate of the costliest packets, if a target of rates leaves it open,
// to the rate that the target gives. Else any memory would do, at a rate near 0.
func (z *sizer) tieFreeRates() {
	p := &z.problems[0]
	if z.aims[0].Error > 0 || p.PPR != 0 || p.ESR != 0 {
		return
	}
	d, _ := p.Scheme.Declaration(p.Pipeline().Tasks[0].Config) // the problem is valid
	gate := d.Stresses[0].Rate
	for _, rate := range rates {
		if gate != "" && p.Params.Rate(gate) == 0 {
			p.Params = p.Params.With(gate, p.Params.Rate(rate))
		}
	}
}

// freezeRates makes the rates chosen at a setting the target of each task that has no error as
// one. Else any hardware would do, at a rate near 0.
func (z *sizer) freezeRates(s setting) {
	for _, g := range z.settle(z.on(s)) {
		for _, place := range g.members() {
			n, point := g.problems[place], pointOf(g.choice.Points[place])
			p := &z.problems[n]
			keepsItsKey := z.wholeCard && (p.PPR != 0 || p.ESR != 0)
			if z.aims[n].Error > 0 || keepsItsKey {
				continue
			}
			for _, rate := range rates {
				value := point.Rate(rate)
				if value == 0 || p.Params.Rate(rate) != 0 {
					continue
				}
				if point.Binding(rate) != Normalized {
					value = search.Printed(value)
				}
				p.Params = p.Params.With(rate, value)
			}
			p.PPR, p.ESR = 0, 0
		}
	}
}
