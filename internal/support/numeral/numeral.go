// Package numeral finds the typed numbers whose point may mark thousands, as in 1.000, and
// writes percentages and thousands.
package numeral

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

var oneGroup = regexp.MustCompile(`^\+?[1-9]\d{0,2}\.\d{3}$`)

// CheckWhole refuses such a number where a whole one is expected.
func CheckWhole(number string) error {
	number = strings.TrimSpace(number)
	if !oneGroup.MatchString(number) {
		return nil
	}
	return fmt.Errorf("%s is ambiguous; write numbers without thousands separators, as %s", number, strings.Replace(number, ".", "", 1))
}

// CheckReal refuses such a number where a fraction may be meant, but only if it ends
// in 0. A fraction has no need of that digit, and lcsim's own output has the others.
func CheckReal(number string) error {
	number = strings.TrimSpace(number)
	if err := CheckWhole(number); err != nil && strings.HasSuffix(number, "0") {
		fraction, _ := strconv.ParseFloat(number, 64) // the pattern has matched
		return fmt.Errorf("%w, or else %g", err, fraction)
	}
	return nil
}
