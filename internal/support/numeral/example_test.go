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

func ExampleCommas() {
	for _, number := range []string{"999", "-100000", "1234567.8901", "+Inf"} {
		fmt.Print(numeral.Commas(number), " ")
	}
	// Output: 999 -100,000 1,234,567.8901 +Inf
}
