package page

import (
	"math"
	"strconv"
	"strings"

	"github.com/lcsim/lcsim/internal/support/numeral"
)

// A label's exponent is held in superscript characters, which the canvas
// writes as raised ordinary ones, since few fonts have them all.
const (
	raised   = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
	ordinary = "0123456789−"
)

// transcribe replaces each character of from with its counterpart in to.
func transcribe(s, from, to string) string {
	counterparts := []rune(to)
	for i, r := range []rune(from) {
		s = strings.ReplaceAll(s, string(r), string(counterparts[i]))
	}
	return s
}

// figure writes any value to the given significant digits.
func figure(v float64, digits int) string {
	switch {
	case math.IsNaN(v):
		return "n/a"
	case math.IsInf(v, 1):
		return "∞"
	case math.IsInf(v, -1):
		return "−∞"
	case math.Abs(v) >= 1000 && math.Abs(v) < 1e7:
		return number(math.Round(v), 8, true)
	}
	return number(v, digits, math.Abs(v) >= 1e-4 && math.Abs(v) < 1e7)
}

// number writes a finite value to the given significant digits, without
// trailing zeros, either plainly or with a power of ten.
func number(v float64, digits int, plain bool) string {
	if v == 0 {
		return "0"
	}
	if v < 0 {
		return "−" + number(-v, digits, plain)
	}
	// Parsing cannot fail on what FormatFloat wrote for a finite value.
	rounded := strconv.FormatFloat(v, 'e', max(digits, 1)-1, 64)
	if !plain {
		mantissa, exponent, _ := strings.Cut(rounded, "e")
		m, _ := strconv.ParseFloat(mantissa, 64)
		e, _ := strconv.Atoi(exponent)
		return scientific(m, e)
	}
	v, _ = strconv.ParseFloat(rounded, 64)
	return numeral.Commas(strconv.FormatFloat(v, 'f', -1, 64))
}

func scientific(mantissa float64, exponent int) string {
	power := "10" + transcribe(strings.Replace(strconv.Itoa(exponent), "-", "−", 1), ordinary, raised)
	if mantissa == 1 {
		return power
	}
	return strconv.FormatFloat(mantissa, 'f', -1, 64) + "×" + power
}
