package numeral_test

import (
	"fmt"

	"github.com/lcsim/lcsim/internal/support/numeral"
)

func ExamplePercent() {
	for _, share := range []float64{0, 2e-9, 1.234e-6, 0.5216, 9.996, 20.25} {
		fmt.Print(numeral.Percent(share, 3), " ")
	}
	// Output: 0% 2e-09 0.000123% 52.2% 1000% 2025%
}
