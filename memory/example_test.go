package memory_test

import (
	"fmt"
	"log"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
)

// Updates overlap across banks, but not when one flow brings them all.
func Example() {
	part, err := memory.Parse("ddr4-3200")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("one read takes", part.Open(0).Serve(0, memory.Job{Reads: 1}))
	for _, oneFlow := range []bool{false, true} {
		rate := memory.Sustain(part, memory.Load{Reads: 1, Writes: 1, OneAddress: oneFlow})
		fmt.Printf("%.0f updates per µs, bound by %s\n", rate.JobsPerSecond/hwmodel.MHz, rate.Binding)
	}
	// Output:
	// one read takes 30.87ns
	// 85 updates per µs, bound by tFAW
	// 9 updates per µs, bound by tRC
}
