package datapath

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// A Placement says which memories hold a task's structures.
type Placement struct {
	// In names one memory for all of them, or one for each.
	In []string
	// CarryTo, if set, names the memory that holds the counts at full width. Those
	// in the others then have NarrowBits.
	CarryTo    string
	NarrowBits int
}

// A Layout is a task's declaration, laid over a card's memories.
type Layout struct {
	schemes.Declaration
	Config   schemes.Config
	Memories []memory.Unit
	// Homes[s] lists where structure s lives: one memory, and a second for its
	// wide half if its counters are narrow.
	Homes      [][]Home
	NarrowBits int // 0 without narrow counters

	carries [][]Leg   // by job
	legs    [][][]Leg // by job and probes, as far as they have been asked for
}

// A Home is a structure as one memory holds it.
type Home struct {
	schemes.Structure
	Memory int
}

// A Leg is the part of a job that falls to one memory.
type Leg struct {
	Memory int
	// Accesses have as their Address a number that tells the structure and hop.
	Accesses []memory.Access
	Bursts   int
	// Follows says that it starts in a later stage than the leg before it.
	Follows bool
}

// hopBits is the low bits of a leg's address that hold the hop, and mostProbes
// the longest chain that is charged in full.
const hopBits, mostProbes = 8, 190

// StructureOf returns the structure that one of a leg's accesses is to.
func StructureOf(a memory.Access) int { return int(a.Address >> hopBits) }

// Lay places a scheme's structures.
func Lay(s *schemes.Scheme, c schemes.Config, p Placement, memories []memory.Unit) (*Layout, error) {
	d, err := s.Declaration(c)
	if err != nil {
		return nil, err
	}
	if len(p.In) != 1 && len(p.In) != len(d.Structures) {
		return nil, fmt.Errorf("%s has %d structures, but %d memories are named for them", s.Name, len(d.Structures), len(p.In))
	}
	l, narrow := &Layout{Declaration: d, Config: c, Memories: memories, legs: make([][][]Leg, len(d.Jobs))}, d
	if p.CarryTo != "" {
		l.NarrowBits, c.CounterBits = p.NarrowBits, p.NarrowBits
		if narrow, err = s.Declaration(c); err != nil {
			return nil, err
		}
	}
	for i, wide := range d.Structures {
		var homes []Home
		for half, name := range []string{p.In[min(i, len(p.In)-1)], p.CarryTo} {
			if half == 1 && (name == "" || wide.Kind == schemes.Log || wide.Kind == schemes.External) {
				break
			}
			k := slices.IndexFunc(memories, func(m memory.Unit) bool { return m.Name == name })
			if k < 0 {
				return nil, fmt.Errorf("%s keeps its %s in %q, which is no memory of the card", s.Name, wide.Name, name)
			}
			homes = append(homes, Home{[]schemes.Structure{narrow.Structures[i], wide}[half], k})
		}
		l.Homes = append(l.Homes, homes)
	}
	for _, job := range d.Jobs {
		l.carries = append(l.carries, l.carriesOf(job))
	}
	return l, nil
}

// Bytes is what the structures take in memory k.
func (l *Layout) Bytes(k int) (sum hwmodel.Bytes) {
	for _, h := range slices.Concat(l.Homes...) {
		if h.Memory == k {
			sum += h.Bytes()
		}
	}
	return sum
}

// Uses reports whether any structure lives in memory k.
func (l *Layout) Uses(k int) bool {
	return slices.ContainsFunc(slices.Concat(l.Homes...), func(h Home) bool { return h.Memory == k })
}

// Chained reports whether the task has a flow table that pays for collisions.
func (l *Layout) Chained() bool { return l.Config.BucketSize > 0 && l.Find(schemes.FlowTable) >= 0 }

func (h Home) entryBytes() hwmodel.Bytes { return hwmodel.Bytes(h.Bits+7) / 8 }

// Legs returns a job's legs in the order in which they start, when the flow
// table's chain makes it read so many further buckets.
func (l *Layout) Legs(job, probes int) []Leg {
	probes = min(probes, mostProbes)
	for len(l.legs[job]) <= probes {
		l.legs[job] = append(l.legs[job], l.split(l.probing(l.Jobs[job], len(l.legs[job]))))
	}
	return l.legs[job][probes]
}

// probing puts the reads of further buckets ahead of a job's last access to the table.
func (l *Layout) probing(job schemes.Job, probes int) schemes.Job {
	table := l.Find(schemes.FlowTable)
	for i, stage := range job {
		at := slices.IndexFunc(stage, func(a schemes.Access) bool { return a.Structure == table })
		if at < 0 {
			continue
		}
		first := 1
		if stage[at].Write { // an insert has not read the first bucket
			first = 0
		}
		var reads schemes.Job
		for hop := range probes {
			reads = append(reads, schemes.Stage{{Structure: table, Hop: first + hop}})
		}
		return slices.Concat(job[:i+first], reads, job[i+first:])
	}
	return job
}

// split deals a job's accesses out to the memories.
func (l *Layout) split(job schemes.Job) (legs []Leg) {
	for _, stage := range job {
		earlier, reached := len(legs), map[int]bool{}
		for _, a := range stage {
			home := l.Homes[a.Structure][0]
			i := slices.IndexFunc(legs, func(leg Leg) bool { return leg.Memory == home.Memory })
			if i < 0 {
				i, legs = len(legs), append(legs, Leg{Memory: home.Memory, Follows: len(legs) == earlier && earlier > 0})
			}
			legs[i].add(a, l.Memories[home.Memory].Bursts(l.accessBytes(a)), !reached[home.Memory])
			reached[home.Memory] = true
		}
	}
	return legs
}

// accessBytes is what an access moves. A read of a flow table moves a whole bucket.
func (l *Layout) accessBytes(a schemes.Access) hwmodel.Bytes {
	home := l.Homes[a.Structure][0]
	bytes := cmp.Or(a.Bytes, home.entryBytes())
	if home.Kind == schemes.FlowTable && !a.Write {
		bytes *= hwmodel.Bytes(max(l.Config.BucketSize, 1))
	}
	return bytes
}

// WidestAccess is the most bytes that one access moves in memory k. Carries and background
// work move whole entries.
func (l *Layout) WidestAccess(k int) (widest hwmodel.Bytes) {
	for _, job := range l.Jobs {
		for _, a := range slices.Concat(job...) {
			if l.Homes[a.Structure][0].Memory == k {
				widest = max(widest, l.accessBytes(a))
			}
		}
	}
	scanned := l.Adapts || len(l.Routines()) > 0
	for _, homes := range l.Homes {
		for half, h := range homes {
			if h.Memory == k && (scanned || half > 0) {
				widest = max(widest, h.entryBytes())
			}
		}
	}
	return widest
}

func (leg *Leg) add(a schemes.Access, bursts int, waits bool) {
	leg.Accesses = append(leg.Accesses, memory.Access{Address: uint64(a.Structure<<hopBits + a.Hop), Write: a.Write, Bursts: bursts, Waits: waits})
	leg.Bursts += bursts
}

// Carries returns, for each narrow counter that a job increments, the update of
// its wide half that follows when it wraps.
func (l *Layout) Carries(job int) []Leg { return l.carries[job] }

func (l *Layout) carriesOf(job schemes.Job) (legs []Leg) {
	for _, a := range slices.Concat(job...) {
		if homes := l.Homes[a.Structure]; a.Write && len(homes) > 1 {
			leg := Leg{Memory: homes[1].Memory}
			bursts := l.Memories[leg.Memory].Bursts(homes[1].entryBytes())
			leg.add(schemes.Read(a.Structure), bursts, true)
			leg.add(schemes.Write(a.Structure), bursts, true)
			legs = append(legs, leg)
		}
	}
	return legs
}
