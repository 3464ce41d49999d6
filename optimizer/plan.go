package optimizer

import (
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer/internal/choose"
	"github.com/lcsim/lcsim/schemes"
)

// A Constraint is what holds a rate down.
type Constraint string

// The constraints.
const (
	ByTime     Constraint = "time"       // the memory's speed
	ByTable    Constraint = "table"      // Tmax
	ByPolicer  Constraint = "policer"    // the most samples in a second
	ByAlpha    Constraint = "alpha"      // OFSS's α*
	BySweep    Constraint = "adaptation" // the cost of a rate adaptation
	ByArea     Constraint = "area"       // Card.MaxArea, which lowers no rate
	ByPower    Constraint = "power"      // Card.MaxPower, likewise
	ByNothing  Constraint = "none"       // the rate is as high as it can be
	AsGiven    Constraint = "given"
	Normalized Constraint = "normalized" // by PPR or ESR
)

// A Point is a full set of parameters, with what binds each rate.
type Point struct {
	schemes.Params
	binding [4]Constraint // of the rates, in order
}

var rates = choose.Rates

// Binding returns what holds a rate down; "" for a rate that the scheme lacks.
func (p Point) Binding(rate schemes.Param) Constraint {
	for i, name := range rates {
		if name == rate {
			return p.binding[i]
		}
	}
	return ""
}

// A Fault is a broken limit.
type Fault struct {
	Limit   Constraint // ByTime, ByTable, BySweep, ByPolicer, ByArea or ByPower
	Problem string     // what broke, and by how much
	Fix     string     // what would mend it
}

// Faults are the reasons why a design is infeasible.
type Faults []Fault

// String joins the faults into one line.
func (faults Faults) String() string {
	parts := make([]string, len(faults))
	for i, f := range faults {
		parts[i] = f.Problem + "; " + f.Fix
	}
	return strings.Join(parts, ". Also, ")
}

// A Plan is the answer that needs no full run.
type Plan struct {
	// Design is the problem's, with every parameter set as in Chosen.
	Design              linecard.Design
	Limit, Safe, Chosen Point
	// HasSafe is false if no rates are known to be safe. Safe then holds the rates at which
	// the design is run to show its failure.
	HasSafe bool
	// Evidence is 0 if the rates and losses were calculated. If they rest on
	// runs, it is the least loss that those would have seen, 19 times in 20.
	Evidence hwmodel.Probability

	// Alpha is a sketch's flows per counter, and AlphaStar OFSS's optimum of it.
	// CapCost is how many times the variance of OFSS at α* the chosen pf gives.
	// Each is 0 where it does not apply.
	Alpha, AlphaStar, CapCost float64
	Bound                     schemes.Bound

	// The rest is at the chosen rates.

	Memories []MemoryPlan // in the order of Card.Memories
	// WorstLoss is the FIFO loss when every packet is of the same kind, the worst
	// one. MixLoss is that under the worst sequence of kinds, which can be several
	// times higher, and SingleFlowLoss that under one flow. All are at the link's
	// given load, and take every flow to be a selected one.
	WorstLoss, MixLoss, SingleFlowLoss hwmodel.Probability

	Records float64 // the mean number of flows due a record; under churn, at once
	// RecordRate is how fast records are opened under churn.
	RecordRate hwmodel.Frequency
	Refusal    hwmodel.Probability // the mean share of them that the table refuses

	// Faults lists the closed-form limits that are broken.
	Faults Faults
	// Risks lists the losses above MaxLoss that are calculated for rates within
	// those limits. A scheme that selects by hash is judged on many flows here.
	Risks    Faults
	Warnings []string

	// Grade is the verdict, as far as it is known.
	Grade Grade
	// Failures lists why the grade is Infeasible without a run, and Doubts why it is Unproven.
	Failures Faults
	Doubts   []string
	// Confirmed says that the Traffic policy's rates held when run on the given
	// seeds, and that nothing else is in doubt.
	Confirmed bool
	Stresses  Stresses
	// Weakness says how the binding stress fails, unless Faults or Risks already do.
	Weakness Faults
	// Why lists the reasons that a report leads with: those of a run, or else the Failures, or else
	// the Faults and Risks. If there are none, Beware lists how other traffic defeats the design.
	Why, Beware Faults
	// Passes is the answer of --check. A run answers for the given traffic; without one, or with
	// Strict, only the grade Feasible passes. A limit on an unknown cost never does.
	Passes bool
	// CardGrade is the worst Grade of any task on the card.
	CardGrade Grade
	// Assumes lists what the answer rests on that a real card might not grant.
	Assumes []string
	// Claims is the budget of each of its memories.
	Claims []Claim
	// Cost is that of the whole card.
	Cost Cost
	// Arithmetic says in words how each limit follows from the problem's numbers.
	Arithmetic []string
}

// WithinBudget reports whether the chosen rates obey the closed-form limits.
func (p *Plan) WithinBudget() bool { return len(p.Faults) == 0 }

// MemoryPlan is what the worst case asks of one memory.
type MemoryPlan struct {
	linecard.Memory
	Load    float64 // the mean, over the rate that the memory sustains
	Binding string  // the timing that limits that rate
	Bytes   hwmodel.Bytes
	// Background is the part of Load that read-out and ageing take, and LogBytes a
	// bound on what step counts add to Bytes.
	Background float64
	LogBytes   hwmodel.Bytes
}

// A Claim is what one kind of a task's work asks of a memory under its costliest packets.
type Claim struct {
	Memory, Task string
	Work         string  // as in linecard.Share
	Load         float64 // the share of what the memory sustains
	Bytes        hwmodel.Bytes
}
