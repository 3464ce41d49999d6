package numeral

import "strings"

// Commas marks the thousands of a number that is written without an exponent.
func Commas(number string) string {
	const digits, group = "0123456789", 3
	first := strings.IndexAny(number, digits)
	if first < 0 {
		return number
	}
	wholeEnds := len(number) - len(strings.TrimLeft(number[first:], digits))
	for i := wholeEnds - group; i > first; i -= group {
		number = number[:i] + "," + number[i:]
	}
	return number
}
