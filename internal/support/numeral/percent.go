package numeral

import (
	"fmt"
	"strings"
)

// Percent writes a share as a percentage to so many digits, or whole if it has more. A percentage
// never has an exponent: a share so small that it would need one is written as it is.
func Percent(share float64, digits int) string {
	text := fmt.Sprintf("%.*g", digits, 100*share)
	switch {
	case strings.Contains(text, "e+"):
		return fmt.Sprintf("%.0f%%", 100*share)
	case strings.Contains(text, "e-"):
		return fmt.Sprintf("%.*g", digits, share)
	}
	return text + "%"
}
