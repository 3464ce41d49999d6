package schemes

import (
	"errors"
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/workloads"
)

const onlyFiltered = "it keeps only the packets of the flows that pass its filter"

// multistageFilter is Estan and Varghese's parallel multistage filter, with
// conservative update and shielding. A flow gets a record with the packet that
// would take all of its counters to the threshold, and stays out of them from then on.
func multistageFilter() *Scheme {
	return &Scheme{
		Name:              "msf",
		Summary:           "multistage filter: a flow gets a record once all its counters reach --heavy",
		Params:            []Param{Rows},
		Defaults:          Params{Rows: 4},
		RecordBytes:       IPv4Key + 4,
		CountersPerRecord: 8,
		Relief:            "hybrid-sh",
		Declare:           declareFilter,
		New:               startFilter,
		Theory:            Theory{Gaps: func(Params) Gaps { return Gaps{onlyFiltered, onlyFiltered, onlyFiltered} }},
	}
}

// The filter's jobs. Each starts with a lookup in the table.
const (
	filterStops = iota
	filterPasses
	filterShields
)

func declareFilter(c Config) Declaration {
	const table = 0
	find, keep, test := Stage{Read(table)}, Stage{Write(table)}, Together(Read, 1, 1+c.Rows)
	return Declaration{
		Structures: append([]Structure{c.FlowTable()}, c.CounterRows()...),
		Jobs: []Job{
			filterStops:   {find, test, Together(Write, 1, 1+c.Rows)},
			filterPasses:  {find, test, keep},
			filterShields: {find, keep},
		},
		Stresses: []Stress{
			{Name: "packets of small flows", NewFlows: true, Chances: []hwmodel.Probability{filterStops: 1}},
			{Name: "packets that pass the filter", Chances: []hwmodel.Probability{filterPasses: 1}},
		},
	}
}

type filter struct {
	*Table
	port    Port
	rows    []RowHash
	counts  []uint32
	largest uint32
	// stopped is the most packets of a flow that the filter holds back.
	stopped    uint32
	work       Work
	unrecorded int64 // packets
	saturated  int64
}

func startFilter(env Env) Executor {
	rows, length := NewRowHashes(env.Seed, env.Rows, env.Counters)
	e := &filter{port: env.Card, rows: rows, counts: make([]uint32, length), largest: env.LargestCount()}
	e.stopped = uint32(min(max(env.HeavyPackets-1, 0), int64(e.largest)))
	e.Table = NewTable(env, func(counted int64) Record {
		return Record{Packets: float64(counted), Size: float64(counted) + float64(e.stopped)}
	})
	return e
}

func (e *filter) Process(b *workloads.Batch) {
	places := e.work.Entries[1:][:len(e.rows)]
	for i := e.port.Shed(0); i < len(b.Flow); i = e.port.Shed(i + 1) {
		least := uint32(math.MaxUint32)
		if e.work.Job = filterShields; !e.Find(b, i, &e.work) || b.Steady {
			for r, row := range e.rows {
				places[r] = row.Place(b.Flows.Hash[b.Flow[i]])
				least = min(least, e.counts[places[r]])
			}
			if e.work.Job = filterPasses; least < e.stopped || b.Steady {
				e.work.Job = filterStops
			}
		}
		switch {
		case !e.port.Admit(i, &e.work) || b.Steady:
		case e.work.Job == filterStops:
			for _, place := range places {
				e.counts[place] = max(e.counts[place], least+1)
			}
			e.unrecorded++
		case !e.Count(b, i):
			e.unrecorded++
		}
	}
}

func (e *filter) Flush(at hwmodel.Time) {
	e.Table.Flush(at)
	_, saturated := CountersInUse(e.counts, e.largest)
	e.saturated += saturated
	clear(e.counts)
}

func (e *filter) Status() Status {
	s := e.Table.Status()
	s.Packets, s.Saturated, s.Threshold = float64(e.unrecorded), e.saturated, int64(e.stopped)+1
	return s
}

func (e *filter) Estimate(int64, int, bool) ([]float64, error) { return nil, errors.New(onlyFiltered) }
