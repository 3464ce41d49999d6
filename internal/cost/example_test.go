package cost_test

import (
	"fmt"

	"github.com/lcsim/lcsim/internal/cost"
)

func ExampleRole_Job() {
	sampled := cost.Work{Table: cost.Accesses{Reads: 2, Writes: 1}, Counters: cost.Accesses{Reads: 1, Writes: 1}}
	job, _ := cost.Role{Table: true}.Job(sampled)
	fmt.Println(job.Reads, job.Writes, sampled.Total())
	// Output: 2 1 5
}
