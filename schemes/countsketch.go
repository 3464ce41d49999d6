package schemes

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/workloads"
)

// countSketch is Charikar, Chen and Farach-Colton's Count Sketch: a packet adds its
// flow's sign to one counter in each row. Each row then estimates the flow's size
// without bias, and the answer is their median, which may be negative.
func countSketch() *Scheme {
	return &Scheme{
		Name:     "cs",
		Aliases:  []string{"count-sketch"},
		Summary:  "Count Sketch: every packet adds ±1 to a counter in each row",
		Params:   []Param{Rows},
		Defaults: Params{Rows: 5},
		Relief:   "nitro",
		Declare:  func(c Config) Declaration { return signed(c.IndependentRows()) },
		New: func(env Env) Executor {
			env.PP = 1
			return startSignedRows(env)
		},
	}
}

func signed(d Declaration) Declaration {
	for i := range d.Structures {
		d.Structures[i].Signed = true
	}
	return d
}

// nitroSketch is Liu et al.'s NitroSketch at a fixed rate: Count Sketch in which
// each row takes a packet with the chance pp, independently of the others.
func nitroSketch() *Scheme {
	s := countSketch()
	s.Name, s.Aliases, s.Summary = "nitro", []string{"nitrosketch"}, "NitroSketch: cs with each row updated at pp"
	s.Params, s.Relief, s.Declare, s.New = []Param{PP, Rows}, "", declareSampledRows, startSignedRows
	s.MostRows = 8 // there is a job for each set of rows
	return s
}

// A rowSet has a bit for each row that takes a packet.
type rowSet uint16

func allRows(rows int) rowSet { return 1<<rows - 1 }

// job numbers the sets from the full one down, so that it is Count Sketch's only job.
func (set rowSet) job(rows int) int { return int(allRows(rows) - set) }

func declareSampledRows(c Config) Declaration {
	d, rate := signed(Declaration{Structures: c.CounterRows()}), float64(c.PP)
	packets := Stress{Name: "packets", Rate: PP}
	for set := allRows(c.Rows); set > 0; set-- {
		var reads, writes Stage
		for row := range c.Rows {
			if set>>row&1 == 1 {
				reads, writes = append(reads, Read(row)), append(writes, Write(row))
			}
		}
		chance := math.Pow(rate, float64(len(reads))) * math.Pow(1-rate, float64(c.Rows-len(reads)))
		d.Jobs, packets.Chances = append(d.Jobs, Job{slices.Concat(reads, writes)}), append(packets.Chances, hwmodel.Probability(chance))
	}
	d.Stresses = []Stress{packets}
	return d
}

type signedRows struct {
	rowCounters[int32]
	port     Port
	rate     float64
	samplers []Sampler // by row
	sets     []rowSet  // scratch: by packet
	work     Work
	updates  int64 // of counters, in this interval
}

func startSignedRows(env Env) Executor {
	rng := env.Rand()
	e := &signedRows{rowCounters: newRowCounters(env, int32(env.LargestCount()/2)), port: env.Card, rate: float64(env.PP)}
	for range e.rows {
		e.samplers = append(e.samplers, NewSampler(rng, env.PP))
	}
	return e
}

func (e *signedRows) Process(b *workloads.Batch) {
	e.sets = slices.Grow(e.sets[:0], len(b.Flow))[:len(b.Flow)]
	clear(e.sets)
	for row := range e.samplers {
		for _, i := range e.samplers[row].Picks(b) {
			e.sets[i] |= 1 << row
		}
	}
	for i, set := range e.sets {
		if set == 0 {
			continue
		}
		hash := b.Flows.Hash[b.Flow[i]]
		for r, row := range e.rows {
			e.work.Entries[r] = row.Place(hash)
		}
		if e.work.Job = set.job(len(e.rows)); !e.port.Admit(i, &e.work) {
			continue
		}
		for ; set > 0; set &= set - 1 {
			r := bits.TrailingZeros16(uint16(set))
			count, sign := &e.counts[e.work.Entries[r]], e.rows[r].Sign(hash)
			if e.updates++; *count != sign*e.largest {
				*count += sign
			}
		}
	}
}

// rowSize is one row's estimate of a flow's size.
func (e *signedRows) rowSize(row int, hash uint64) float64 {
	return float64(e.counts[e.rows[row].Place(hash)]*e.rows[row].Sign(hash)) / e.rate
}

func (e *signedRows) Size(hash uint64) float64 {
	sizes := make([]float64, 0, MaxRows)
	for row := range e.rows {
		sizes = append(sizes, e.rowSize(row, hash))
	}
	slices.Sort(sizes)
	return (sizes[(len(sizes)-1)/2] + sizes[len(sizes)/2]) / 2
}

func (e *signedRows) Flush(hwmodel.Time) {
	e.flush(float64(e.updates) / float64(len(e.rows)) / e.rate)
	e.updates = 0
}
