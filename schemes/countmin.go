package schemes

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/workloads"
)

// countMin is Cormode and Muthukrishnan's Count-Min sketch: a packet increments
// one counter in each row, and a flow's size is the least of its counters.
func countMin() *Scheme {
	return &Scheme{
		Name:     "cm",
		Aliases:  []string{"count-min"},
		Summary:  "Count-Min: every packet increments a counter in each row",
		Params:   []Param{Rows},
		Defaults: Params{Rows: 4},
		Relief:   "nitro",
		Declare:  Config.IndependentRows,
		New:      func(env Env) Executor { return startLeastOfRows(env, false) },
	}
}

// conservativeUpdate is Count-Min with Estan and Varghese's update, which raises
// only the counters that are least. So no write can start until every read has
// ended. Each row is written back, changed or not.
func conservativeUpdate() *Scheme {
	s := countMin()
	s.Name, s.Aliases, s.Summary = "cu", nil, "conservative update: cm that raises only a flow's least counters"
	s.Declare = func(c Config) Declaration {
		d := c.IndependentRows()
		d.Jobs = []Job{{Together(Read, 0, c.Rows), Together(Write, 0, c.Rows)}}
		return d
	}
	s.New = func(env Env) Executor { return startLeastOfRows(env, true) }
	return s
}

type leastOfRows struct {
	rowCounters[uint32]
	port         Port
	addressed    bool
	conservative bool
	hashes       []uint64 // scratch
	work         Work
	served       int64 // in this interval
}

func startLeastOfRows(env Env, conservative bool) Executor {
	return &leastOfRows{rowCounters: newRowCounters(env, env.LargestCount()), port: env.Card, addressed: env.Addressed, conservative: conservative}
}

func (e *leastOfRows) Process(b *workloads.Batch) {
	e.hashes = Hashes(e.hashes, b)
	served := e.admitted(e.hashes)
	e.served += int64(len(served))
	counts, largest := e.counts, e.largest
	if e.conservative {
		for _, hash := range served {
			raised := min(e.least(hash), largest-1) + 1
			for _, row := range e.rows {
				counts[row.Place(hash)] = max(counts[row.Place(hash)], raised)
			}
		}
		return
	}
	for _, row := range e.rows {
		for _, hash := range served {
			if count := &counts[row.Place(hash)]; *count < largest {
				*count++
			}
		}
	}
}

// admitted offers the card a batch's packets, and keeps the hashes of those that it takes.
func (e *leastOfRows) admitted(hashes []uint64) []uint64 {
	if e.port.Unhurried() {
		e.port.Charge(0, len(hashes))
		return hashes
	}
	served := hashes[:0]
	for i := e.port.Shed(0); i < len(hashes); i = e.port.Shed(i + 1) {
		for r := 0; e.addressed && r < len(e.rows); r++ {
			e.work.Entries[r] = e.rows[r].Place(hashes[i])
		}
		if e.port.Admit(i, &e.work) {
			served = append(served, hashes[i])
		}
	}
	return served
}

func (e *leastOfRows) least(hash uint64) uint32 {
	least := uint32(math.MaxUint32)
	for _, row := range e.rows {
		least = min(least, e.counts[row.Place(hash)])
	}
	return least
}

func (e *leastOfRows) Size(hash uint64) float64 { return float64(e.least(hash)) }

func (e *leastOfRows) Flush(hwmodel.Time) {
	e.flush(float64(e.served))
	e.served = 0
}
