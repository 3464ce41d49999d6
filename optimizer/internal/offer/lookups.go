package offer

import (
	"fmt"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// Lookups returns the forwarding task with the fewest reads that takes a share of what a
// memory sustains.
func Lookups(unit memory.Unit, share hwmodel.Probability, link hwmodel.Link) (linecard.Task, error) {
	scheme, _ := schemes.Lookup("lookup") // a name that it knows
	t := linecard.Task{Name: "forwarding", Scheme: scheme, In: []string{unit.Name}, Config: schemes.Config{Records: 1, Counters: 1, CounterBits: 1}}
	var job []memory.Access
	for t.Reads = 1; t.Reads <= schemes.MaxReads; t.Reads++ {
		job = append(job, memory.Access{Address: uint64(len(job)), Bursts: 1, Waits: true})
		sustained := unit.Sustain(job, false).JobsPerSecond
		t.PP = max(share*hwmodel.Probability(sustained/link.PacketsPerSecond(0)), schemes.MinRate)
		if t.PP <= 1 {
			return t, nil
		}
	}
	return t, fmt.Errorf("other-load would take more than %d reads for each packet", schemes.MaxReads)
}
