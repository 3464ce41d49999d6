package schemes

import (
	"errors"
	"math/rand/v2"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/workloads"
)

// MaxReads is the most reads of one lookup.
const MaxReads = 64

// forwarding measures nothing. It stands for what else a card does in its memory:
// a share pp of the packets makes some reads, each of one burst, at random
// addresses and one after another.
func forwarding() *Scheme {
	return &Scheme{
		Name:     "lookup",
		Summary:  "forwarding: a share pp of the packets makes dependent reads at random addresses",
		Params:   []Param{PP, Reads},
		Defaults: Params{Reads: 1},
		Declare: func(c Config) Declaration {
			var job Job
			for hop := range c.Reads {
				job = append(job, Stage{{Bytes: 1, Hop: hop}})
			}
			return Declaration{
				Structures: []Structure{{Name: "table", Kind: External, Entries: int(c.LookupBytes), Bits: 8}},
				Jobs:       []Job{job},
				Stresses:   []Stress{{Name: "packets", Rate: PP, Chances: chances{c.PP}}},
			}
		},
		New: func(env Env) Executor {
			rng := env.Rand()
			return &lookups{port: env.Card, rng: rng, sampler: NewSampler(rng, env.PP)}
		},
	}
}

type lookups struct {
	port    Port
	rng     *rand.Rand
	sampler Sampler
	work    Work
}

func (e *lookups) Process(b *workloads.Batch) {
	for _, i := range e.sampler.Picks(b) {
		e.work.Entries[0] = e.rng.Uint64()
		e.port.Admit(int(i), &e.work)
	}
}

func (*lookups) Flush(hwmodel.Time) {}
func (*lookups) Status() Status     { return Status{} }

func (*lookups) Estimate(int64, int, bool) ([]float64, error) {
	return nil, errors.New("it measures nothing")
}
