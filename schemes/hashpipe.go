package schemes

import (
	"errors"
	"fmt"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/workloads"
)

const onlyPiped = "it keeps only the packets of the largest flows"

// hashPipe is Sivaraman et al.'s HashPipe. The first stage always takes the packet's
// flow, and what that pushes out is carried on. A later stage keeps the larger of
// its own record and the carried one, and what leaves the last is forgotten.
func hashPipe() *Scheme {
	return &Scheme{
		Name:        "hashpipe",
		Summary:     "HashPipe: stages of keys and counts, which push the smaller flows out",
		Params:      []Param{Rows},
		Defaults:    Params{Rows: 6},
		RecordBytes: IPv4Key + 4,
		Relief:      "hybrid-sh",
		Declare:     declarePipe,
		New:         startPipe,
		Theory:      Theory{Gaps: func(Params) Gaps { return Gaps{onlyPiped, onlyPiped, onlyPiped} }},
	}
}

// declarePipe has job j end at stage j. A stage's read gives the key that is carried
// to the next, so it is written back, changed or not, while the next is read.
func declarePipe(c Config) (d Declaration) {
	for last := range c.Rows {
		d.Structures = append(d.Structures, Structure{Name: fmt.Sprint("stage", last+1), Kind: Slots, Entries: c.Records / c.Rows, Bits: 8 * int(c.RecordBytes), Fast: true})
		job := Job{{Read(0)}}
		for stage := range last {
			job = append(job, Stage{Write(stage), Read(stage + 1)})
		}
		d.Jobs = append(d.Jobs, append(job, Stage{Write(last)}))
	}
	deepest := append(make([]hwmodel.Probability, c.Rows-1), 1)
	d.Stresses = []Stress{{Name: "packets of new flows", NewFlows: true, Chances: deepest}}
	return d
}

// A pipeSlot is a flow's record, or empty if its count is 0. The hash stands for the key.
type pipeSlot struct {
	hash  uint64
	flow  workloads.FlowID
	count uint32
}

// takes reports whether a carried record can end its way here.
func (s pipeSlot) takes(carried pipeSlot) bool { return s.count == 0 || s.hash == carried.hash }

// yields reports whether it gives its place in a stage up to another flow's record.
func (s pipeSlot) yields(stage int, carried pipeSlot) bool {
	return stage == 0 || s.count < carried.count
}

type pipe struct {
	Env
	stages []RowHash
	slots  []pipeSlot
	work   Work
	status Status
}

func startPipe(env Env) Executor {
	stages, length := NewRowHashes(env.Seed, env.Rows, env.Records)
	return &pipe{Env: env, stages: stages, slots: make([]pipeSlot, length)}
}

func (e *pipe) Process(b *workloads.Batch) {
	for i := e.Card.Shed(0); i < len(b.Flow); i = e.Card.Shed(i + 1) {
		packet := pipeSlot{b.Flows.Hash[b.Flow[i]], b.Flow[i], 1}
		if e.plan(packet, b.Steady); e.Card.Admit(i, &e.work) && !b.Steady {
			e.carry(packet)
		}
	}
}

// plan finds the slots that a packet would reach. A worst-case packet reaches every stage.
func (e *pipe) plan(carried pipeSlot, worst bool) {
	for stage, row := range e.stages {
		e.work.Job, e.work.Entries[stage] = stage, row.Place(carried.hash)
		switch slot := e.slots[e.work.Entries[stage]]; {
		case worst:
		case slot.takes(carried):
			return
		case slot.yields(stage, carried):
			carried = slot
		}
	}
}

// carry takes a packet along the planned slots.
func (e *pipe) carry(carried pipeSlot) {
	for stage, place := range e.work.Entries[:e.work.Job+1] {
		slot := &e.slots[place]
		if slot.takes(carried) {
			if slot.count == 0 {
				e.status.Occupied++
				e.status.Peak = max(e.status.Peak, e.status.Occupied)
			}
			*slot = pipeSlot{carried.hash, carried.flow, slot.count + carried.count}
			return
		}
		if slot.yields(stage, carried) {
			*slot, carried = carried, *slot
		}
	}
	e.status.Packets += float64(carried.count)
}

// Flush emits one record for each flow, with the sum of its slots.
func (e *pipe) Flush(at hwmodel.Time) {
	for place := range e.slots {
		first, counted := e.slots[place], int64(0)
		if first.count == 0 {
			continue
		}
		for _, row := range e.stages {
			if slot := &e.slots[row.Place(first.hash)]; slot.hash == first.hash {
				counted, *slot = counted+int64(slot.count), pipeSlot{}
			}
		}
		e.status.Admitted++
		e.Emit(Record{Flow: first.flow, End: at, Counted: counted, Packets: float64(counted), Size: float64(counted)})
	}
	e.status.Occupied = 0
}

func (e *pipe) Status() Status { return e.status }

func (e *pipe) Estimate(int64, int, bool) ([]float64, error) { return nil, errors.New(onlyPiped) }
