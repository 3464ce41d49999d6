package memory

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/mixer"
)

// A Load is an endless supply of equal jobs.
type Load struct {
	Reads, Writes int
	OneAddress    bool // all jobs are on one record; else addresses are random
	Outstanding   int  // jobs in flight; 0 for the part's default
	Overhead      hwmodel.Time
}

// Throughput is the rate that a part keeps up under a Load.
type Throughput struct {
	JobsPerSecond hwmodel.Frequency
	// Binding names the limit that the load comes nearest to: "tFAW", "t32AW",
	// "tRRD", "tCCD", "tRC", "data bus", "command bus", "issue rate",
	// "outstanding" or "access time".
	Binding string
}

// Performance holds the figures by which parts are compared.
type Performance struct {
	RandomReads     hwmodel.Frequency // with the queue kept full
	Updates         hwmodel.Frequency // a read then a write, with the part's default jobs in flight
	SingleBankReads hwmodel.Frequency // with the queue kept full
	ReadLatency     hwmodel.Time      // on an idle part
	Binding         string            // what limits RandomReads
}

// A demand is the time for which one job uses up one resource, in seconds.
type demand struct {
	name    string
	seconds float64
}

// sustainAccesses is the length of a run. It spans dozens of refreshes.
const sustainAccesses = 60_000

// copyAccesses is the least that a run gives each of a part's copies. Many copies
// would otherwise finish it before their first refresh.
const copyAccesses = 10_000

// Sustain returns the mean rate at which p finishes jobs when each that ends
// starts another. It runs the model, refresh included, on a fixed sequence of
// addresses; for a flat part it is exact. Jobs with no access have an infinite rate.
func Sustain(p Part, l Load) Throughput {
	job := Job{Reads: l.Reads, Writes: l.Writes}.appendStages(nil)
	return Unit{Part: p, Overhead: max(l.Overhead, 0), Outstanding: l.Outstanding}.Sustain(job, l.OneAddress)
}

// Sustain is the function Sustain for a job of any shape. Each Address stands for
// that Neighbour of an address which is drawn for each job or, with oneAddress, once.
func (u Unit) Sustain(job []Access, oneAddress bool) Throughput {
	chain := chainOf(job)
	bursts := chain.Reads + chain.Writes
	if bursts == 0 {
		return Throughput{JobsPerSecond: hwmodel.Frequency(math.Inf(1))}
	}
	if each := u.FlatBurst(); each > 0 {
		return Throughput{hwmodel.Frequency(float64(hwmodel.Second) / (float64(bursts) * float64(each))), "access time"}
	}
	l := Load{Reads: chain.Reads, Writes: chain.Writes, OneAddress: oneAddress, Outstanding: u.InFlight(), Overhead: u.Overhead}
	accesses := sustainAccesses
	if many, ok := u.Part.(copies); ok && !oneAddress {
		accesses = max(accesses, many.count*copyAccesses)
	}
	return Throughput{closedLoop(u.Open(), job, l, accesses/bursts), binding(u.Part, job, l)}
}

// binding names the limit that a load of such jobs comes nearest to.
func binding(p Part, job []Access, l Load) string {
	model, ok := p.(interface {
		demands(Load, []Access) ([]demand, float64)
	})
	if !ok {
		return "access time"
	}
	stages := 1
	for _, a := range job[1:] {
		if a.Waits {
			stages++
		}
	}
	// A job's own latency sets a limit too, by Little's law.
	shared, chain := model.demands(l, job)
	latency := chain * float64(stages) / float64(l.Reads+l.Writes)
	most := demand{"outstanding", latency / float64(l.Outstanding)}
	if l.Outstanding == 1 || l.OneAddress && l.Writes > 0 {
		most = demand{"access time", latency}
	}
	for _, d := range shared {
		if d.seconds > most.seconds {
			most = d
		}
	}
	return most.name
}

// closedLoop times about the given number of jobs, after a warm-up. The rate
// follows from their mean time in flight by Little's law, which, unlike a count
// of finishes, does not depend on where in a burst of them the run stops.
func closedLoop(d StagedDevice, shape []Access, l Load, jobs int) hwmodel.Frequency {
	warmUp := 4 * l.Outstanding
	jobs = max(jobs/l.Outstanding, 4) * l.Outstanding
	ends := make(endHeap, l.Outstanding)
	job := slices.Clone(shape)
	var timed, inFlight float64
	for i := 0; i < warmUp+jobs && ends[0] <= hwmodel.MaxTime; i++ {
		if i == warmUp {
			timed, inFlight = 0, 0
		}
		var address uint64
		if !l.OneAddress {
			address = mixer.Mix(uint64(i) * golden)
		}
		for j, a := range shape {
			job[j].Address = Neighbour(address, int(a.Address))
		}
		end := d.ServeStages(ends[0], job)
		timed++
		inFlight += float64(end - ends[0])
		ends.replaceFirst(end)
	}
	return hwmodel.Frequency(float64(l.Outstanding) * timed * float64(hwmodel.Second) / inFlight)
}

// endHeap holds the ends of the jobs in flight, the earliest first.
type endHeap []hwmodel.Time

func (h endHeap) replaceFirst(t hwmodel.Time) {
	i := 0
	for child := 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) {
			child += int(uint64(h[child+1]-h[child]) >> 63) // the earlier, without a branch to mispredict
		}
		if t <= h[child] {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = t
}

// Measure runs p under the conditions in which cycle-level simulators were
// measured for comparison.
func Measure(p Part) Performance {
	// A full queue is DRAMsim3's: 32 requests, and 8 more for each bank.
	spec, most := p.Spec(), MaxOutstanding
	if _, ok := p.(copies); ok {
		most = MaxCopiesOutstanding
	}
	full := min(max(defaultOutstanding+8*spec.Banks, spec.Outstanding), most)
	random := Sustain(p, Load{Reads: 1, Outstanding: full})
	return Performance{
		RandomReads:     random.JobsPerSecond,
		Updates:         Sustain(p, Load{Reads: 1, Writes: 1}).JobsPerSecond,
		SingleBankReads: Sustain(p, Load{Reads: 1, OneAddress: true, Outstanding: full}).JobsPerSecond,
		ReadLatency:     p.Open(0).Serve(0, Job{Reads: 1}),
		Binding:         random.Binding,
	}
}
