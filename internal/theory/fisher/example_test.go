package fisher_test

import (
	"fmt"

	"github.com/lcsim/lcsim/internal/theory/fisher"
)

func Example() {
	theta := []float64{0.22, 0.21, 0.20, 0.19, 0.18}
	for _, model := range []fisher.Model{fisher.DS{PF: 0.1, PP: 0.08}, fisher.PS{P: 0.05}, fisher.PS{P: 1e-80}} {
		bound := fisher.BoundAt(model, theta, 1)
		fmt.Printf("%.1f (%v)\n", bound.Variance, bound.State)
	}
	// Output:
	// 81.6 (exact)
	// 152092.2 (exact)
	// +Inf (too large)
}
