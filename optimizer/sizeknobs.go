package optimizer

import (
	"cmp"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/schemes"
)

// What a sizer may change of a card.

// A resource is counted in whole numbers, and more of it is never worse.
type resource int

// The resources, in the order in which they are made least.
const (
	speed   resource = iota // of a flat memory: see accessAt
	copies                  // of any other part
	entries                 // of a task's table or sketch
	places                  // in a FIFO
	cache                   // entries that absorb repeated updates
)

// A knob is one resource of a memory, or of a task by its number. A design without a Sharing has
// one of each for all its memories, with no name.
type knob struct {
	resource resource
	memory   string
	task     int
}

// A setting gives some knobs an amount. The others stay as the problems have them.
type setting map[knob]int

// A span is the amounts that a knob may have, and the one that a search starts from.
type span struct{ least, start, most int }

// Speeds count the access times of three digits, from the slowest up to this.
const instant = search.SlowestAccess - 1

func accessAt(speed int) hwmodel.Time { return search.AccessAt(search.SlowestAccess - speed) }
func speedOf(access hwmodel.Time) int { return search.SlowestAccess - search.AccessIndex(access) }

// spans returns the knobs of the sizer's card.
func (z *sizer) spans() map[knob]span {
	spans := map[knob]span{}
	for n, p := range z.problems {
		table := span{least: 1, start: hardwareOf(p).Records, most: linecard.MaxRecords}
		if !z.sizesTable(n) { // it grows only if it refuses flows
			table.least = table.start
		}
		if p.MemoryBytes == 0 || z.sizesTable(n) {
			spans[knob{resource: entries, task: n}] = table
		}
		if z.seeksFlat {
			spans[knob{resource: speed}] = span{0, instant, instant}
		}
		if p.Card.Sharing == nil {
			spans[knob{resource: places}] = span{0, p.Card.FIFO, linecard.MaxFIFO}
			continue
		}
		for _, unit := range p.Pipeline().Memories {
			spans[knob{resource: places, memory: unit.Name}] = span{0, unit.FIFO, linecard.MaxFIFO}
			if !z.wholeCard {
				continue
			}
			spans[knob{resource: cache, memory: unit.Name}] = span{unit.Coalesce, unit.Coalesce, linecard.MaxCoalesce}
			if unit.FlatBurst() > 0 {
				spans[knob{resource: speed, memory: unit.Name}] = span{0, instant, instant}
			} else {
				spans[knob{resource: copies, memory: unit.Name}] = spanOfCopies(unit.Part)
			}
		}
	}
	return spans
}

func spanOfCopies(part memory.Part) span {
	one, count := memory.Single(part)
	tooMany := search.LeastWhole(count, memory.MaxCopies+1, func(n int) bool {
		_, err := memory.Copies(one, n)
		return err != nil
	})
	return span{1, count, tooMany - 1}
}

// sizesTable reports whether a task's target says how small its table may be. A rate does not for a
// table that works at any size, as a sketch or one that adapts or evicts does, nor for one whose
// filling cannot be calculated. MemoryBytes is held with the memory.
func (z *sizer) sizesTable(task int) bool {
	p := z.problems[task]
	if p.MemoryBytes != 0 && z.aims[task].HoldMemory {
		return false
	}
	makesRoom := p.Scheme.Uses(schemes.Mu) || p.Evict
	return z.aims[task].Error > 0 || p.Scheme.Keeps(schemes.FlowTable) && !makesRoom && p.Scheme.Theory.Admits != nil
}

// on returns the sizer's problems with a setting.
func (z *sizer) on(s setting) []Problem {
	problems := slices.Clone(z.problems)
	for n := range problems {
		p := &problems[n]
		if amount, set := s[knob{resource: entries, task: n}]; set {
			z.setEntries(p, n, amount)
		}
		if amount, set := s[knob{resource: places}]; set {
			p.Card.FIFO = amount
		}
		if amount, set := s[knob{resource: speed}]; set {
			*p = onPart(*p, memory.Flat(accessAt(amount)))
		}
		if p.Card.Sharing != nil {
			changeUnits(p, s.apply)
		}
	}
	return problems
}

// setEntries sizes a task's records or its counters. One that has both gets as many of each for an
// error, and keeps its counters for a rate.
func (z *sizer) setEntries(p *Problem, task, amount int) {
	if z.aims[task].Error > 0 || p.Scheme.RecordBytes == 0 {
		p.Card.Counters = 0
	} else if p.Scheme.Keeps(schemes.Array) {
		p.Card.Counters = p.Card.CounterCount()
	}
	p.Card.Tmax, p.MemoryBytes = amount, 0
}

func changeUnits(p *Problem, change func(*memory.Unit)) {
	sharing := *p.Card.Sharing
	sharing.Memories = slices.Clone(sharing.Memories)
	for k := range sharing.Memories {
		change(&sharing.Memories[k])
	}
	p.Card.Sharing = &sharing
}

// apply gives a memory its amounts. One whose part is sized holds what its chips do, unless it is said to hold more.
func (s setting) apply(unit *memory.Unit) {
	for k, amount := range s {
		if k.memory != unit.Name {
			continue
		}
		switch k.resource {
		case speed:
			unit.Part, unit.Size = memory.Flat(accessAt(amount)), 0
		case copies:
			one, _ := memory.Single(unit.Part)
			chips := memory.Unit{Part: unit.Part, Width: unit.Width}.Capacity()
			if chips == 0 || unit.Size <= chips {
				unit.Size = 0
			}
			unit.Part, _ = memory.Copies(one, amount) // which is within its span
		case places:
			unit.FIFO = amount
		case cache:
			unit.Coalesce = amount
		}
	}
}

// onPart returns the problem on a card with one memory. It is the card's SRAM if the
// part is one, or if it is flat and faster than any DRAM.
func onPart(p Problem, part memory.Part) Problem {
	const fastestDRAM = 10 * hwmodel.Nanosecond
	p.Card.DRAM, p.Card.SRAM, p.Card.State = part, nil, linecard.Auto
	if spec := part.Spec(); spec.SRAM || spec.Kind == memory.KindFlat && spec.Access < fastestDRAM {
		p.Card.DRAM, p.Card.SRAM = nil, part
	}
	width := cmp.Or(p.Card.DRAMWidth, p.Card.SRAMWidth)
	p.Card.DRAMWidth, p.Card.SRAMWidth, p.Card.SRAMSize = width, width, 0
	return p
}

// hardwareOf gives a task's table, and the slowest of its memories.
func hardwareOf(p Problem) Hardware {
	memories := p.Pipeline().Memories
	slowest := memories[len(memories)-1]
	h := Hardware{Access: slowest.Part.Spec().Access, Records: p.Card.Tmax, FIFO: slowest.FIFO}
	if p.Scheme.RecordBytes == 0 {
		h.Records = p.Card.CounterCount()
	}
	return h
}
