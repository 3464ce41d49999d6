package schemes

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
)

// MaxStructures is the most structures that a scheme keeps.
const MaxStructures = 16

// A Declaration is all that the card and the optimizer know of a scheme: the
// state that it keeps, the work that it does, and the traffic that is hardest on it.
type Declaration struct {
	Structures []Structure
	Jobs       []Job
	// Stresses lists the kinds of packet that a link could be filled with. The
	// first is the costliest, and is what workloads.Worst brings. No traffic may
	// cost more than some sequence of them.
	Stresses []Stress
	// WholeFlows says that a flow's hash selects all of its packets or none. The
	// stresses' chances are then averages over flows.
	WholeFlows bool
	// Thinnable says that the executor picks packets with a Sampler, or flows by
	// the lowest hashes, so that those which it is sure to pass over need not be made.
	Thinnable bool
	// Adapts says that the scheme lowers its rate when its flow table fills. Each
	// time, it rewrites every record, and adds an entry for it to any Log.
	Adapts bool
}

// A Structure is a named array of state.
type Structure struct {
	Name    string
	Kind    Kind
	Entries int
	Bits    int // of an entry
	// Fast asks for SRAM, on a card that has both kinds of memory.
	Fast bool
	// Signed counters count up for some flows and down for others.
	Signed bool
}

// Kind says how a structure's entries are found.
type Kind int

// The kinds of structure.
const (
	// An Array is indexed directly, so it never fills.
	Array Kind = iota
	// A FlowTable is searched by a flow's key. It may chain its collisions, it
	// refuses flows when full, and its records may time out. A scheme has at most one.
	FlowTable
	// A Log grows as the scheme adapts, so the optimizer works out its entries.
	Log
	// Slots hold flow records, but are indexed directly, as an Array is. The scheme
	// makes room in them by itself, and they neither chain nor time out.
	Slots
	// External state is another function's, such as forwarding's. It is reached
	// at addresses that do not follow the flows.
	External
)

// Bytes is the memory that the structure takes.
func (s Structure) Bytes() hwmodel.Bytes { return hwmodel.Bytes((s.Entries*s.Bits + 7) / 8) }

// A Job is what one selected packet does. The accesses of a stage are
// independent, and each stage waits for the one before.
type Job []Stage

// A Stage is accesses that can be under way together. Those to one entry keep
// their order, so a write that follows its read waits for that read alone.
type Stage []Access

// An Access reads or writes one entry.
type Access struct {
	Structure int // by its place in Structures
	Write     bool
	Bytes     hwmodel.Bytes // 0 for the whole entry
	// Hop is 0 for the entry that the executor names, and n for another one that
	// is reached from it by n links.
	Hop int
}

// Read returns a read of a whole entry.
func Read(structure int) Access { return Access{Structure: structure} }

// Write returns a write of a whole entry.
func Write(structure int) Access { return Access{Structure: structure, Write: true} }

// A Stress is one kind of packet.
type Stress struct {
	Name string // such as "SYN packets"
	// Chances[j] is the chance that such a packet becomes Jobs[j]. Jobs past its
	// end have none, and what is left of 1 is not selected.
	Chances []hwmodel.Probability
	// Rate is the parameter that the optimizer lowers to make them cheaper, if any.
	Rate Param
	// SYN marks the first packets of new flows. Without such a stress, they cost
	// what the first does.
	SYN bool
	// FIN and NewFlows say what a capture needs to cost as much: that each packet has
	// the FIN bit, or that each is of a flow which the scheme has not met.
	FIN, NewFlows bool
}

// Selected is the chance that such a packet becomes any job.
func (s Stress) Selected() (chance hwmodel.Probability) {
	for _, c := range s.Chances {
		chance += c
	}
	return min(chance, 1)
}

// Find returns the place of the first structure of a kind, or -1.
func (d Declaration) Find(kind Kind) int {
	return slices.IndexFunc(d.Structures, func(s Structure) bool { return s.Kind == kind })
}

// Flood returns the place of the stress that a SYN flood brings.
func (d Declaration) Flood() int {
	return max(0, slices.IndexFunc(d.Stresses, func(s Stress) bool { return s.SYN }))
}

// check reports a declaration that is incomplete, or refers to what it lacks.
func (d Declaration) check(params []Param) error {
	switch {
	case len(d.Structures) == 0 || len(d.Structures) > MaxStructures:
		return fmt.Errorf("it must declare from 1 to %d structures", MaxStructures)
	case len(d.Jobs) == 0:
		return errors.New("it declares no job")
	case len(d.Stresses) == 0:
		return errors.New("it declares no stress")
	case d.Adapts && (d.Find(FlowTable) < 0 || !slices.Contains(params, Mu) || !slices.Contains(params, Headroom)):
		return errors.New("to adapt, it needs a flow table and the parameters mu and headroom")
	case d.WholeFlows && d.Stresses[0].Rate == "":
		return errors.New("to select whole flows, its first stress needs a rate")
	}
	for i, s := range d.Structures {
		switch {
		case s.Name == "" || s.Entries < 0 || s.Bits < 1:
			return fmt.Errorf("structure %d needs a name, and entries of at least one bit", i)
		case s.Kind == FlowTable && d.Find(FlowTable) != i:
			return errors.New("it declares more than one flow table")
		}
	}
	for j, job := range d.Jobs {
		if len(job) == 0 || slices.ContainsFunc(job, func(s Stage) bool { return len(s) == 0 }) {
			return fmt.Errorf("job %d needs stages, each with an access", j)
		}
		for _, stage := range job {
			if i := slices.IndexFunc(stage, d.lacks); i >= 0 {
				return fmt.Errorf("job %d has an access outside the declared structures: %+v", j, stage[i])
			}
		}
	}
	for _, s := range d.Stresses {
		if err := s.check(len(d.Jobs), params); err != nil {
			return fmt.Errorf("the stress %q %w", s.Name, err)
		}
	}
	return nil
}

// lacks reports whether an access is outside the structures.
func (d *Declaration) lacks(a Access) bool {
	const mostHops = 63
	known := a.Structure >= 0 && a.Structure < len(d.Structures)
	return !known || a.Bytes < 0 || a.Hop < 0 || a.Hop > mostHops
}

func (s Stress) check(jobs int, params []Param) error {
	var sum hwmodel.Probability
	for _, chance := range s.Chances {
		if sum += chance; !(chance >= 0 && sum <= 1+1e-9) {
			return errors.New("has chances that are negative, or add up to more than 1")
		}
	}
	switch {
	case len(s.Chances) == 0 || len(s.Chances) > jobs:
		return fmt.Errorf("needs from 1 to %d chances, one for each job", jobs)
	case s.Rate != "" && !slices.Contains(params, s.Rate):
		return fmt.Errorf("has the rate %s, which is not among the scheme's parameters", s.Rate)
	}
	return nil
}
