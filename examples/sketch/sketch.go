// Package sketch is a scheme written outside lcsim: three rows of counters, each
// indexed by a hash of its own, that count the packets sampled at pp.
package sketch

import (
	"errors"
	"math"
	"math/rand/v2"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

const rows = 3

// Scheme returns the sketch.
func Scheme() *schemes.Scheme {
	return &schemes.Scheme{
		Name: "three-rows", Summary: "Three rows of counters of sampled packets",
		Params: []schemes.Param{schemes.PP}, Declare: declare, New: start,
	}
}

func declare(c schemes.Config) (d schemes.Declaration) {
	var reads, writes schemes.Stage // the rows do not wait for each other
	for row, name := range [rows]string{"row1", "row2", "row3"} {
		d.Structures = append(d.Structures, schemes.Structure{Name: name, Entries: width(c.Counters), Bits: c.CounterBits, Fast: true})
		reads, writes = append(reads, schemes.Read(row)), append(writes, schemes.Write(row))
	}
	d.Jobs = []schemes.Job{{reads, writes}}
	d.Stresses = []schemes.Stress{{Name: "packets", Rate: schemes.PP, Chances: []hwmodel.Probability{c.PP}}}
	return d
}

func width(counters int) int { return max(1, counters/rows) }

type executor struct {
	schemes.Env
	rng         *rand.Rand
	multipliers [rows]uint64
	counts      [rows][]uint32
	work        schemes.Work
	status      schemes.Status
}

func start(env schemes.Env) schemes.Executor {
	e := &executor{Env: env, rng: rand.New(rand.NewPCG(env.Seed, 1))}
	for row := range rows {
		e.multipliers[row], e.counts[row] = e.rng.Uint64()|1, make([]uint32, width(env.Counters))
	}
	return e
}

func (e *executor) Process(b *workloads.Batch) {
	for i, flow := range b.Flow {
		if e.rng.Float64() >= float64(e.PP) {
			continue
		}
		for row := range rows {
			e.work.Entries[row] = e.entry(row, b.Flows.Hash[flow])
		}
		if e.Card.Admit(i, &e.work) { // a lost packet changes nothing
			for row := range rows {
				e.counts[row][e.work.Entries[row]]++
			}
		}
	}
}

func (e *executor) entry(row int, hash uint64) uint64 {
	return hash * e.multipliers[row] >> 32 % uint64(len(e.counts[row]))
}

// Size estimates a flow's packets from the least of its counters, which other flows have added least to.
func (e *executor) Size(hash uint64) float64 {
	least := uint32(math.MaxUint32)
	for row := range rows {
		least = min(least, e.counts[row][e.entry(row, hash)])
	}
	return float64(least) / float64(e.PP)
}

// Flush estimates the interval's packets from one row, and clears them all.
func (e *executor) Flush(hwmodel.Time) {
	for _, count := range e.counts[0] {
		e.status.Packets += float64(count) / float64(e.PP)
	}
	for _, row := range e.counts {
		clear(row)
	}
}

func (e *executor) Status() schemes.Status { return e.status }

func (e *executor) Estimate(int64, int, bool) ([]float64, error) {
	return nil, errors.New("this sketch gives no distribution")
}
