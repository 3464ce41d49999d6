package search

import (
	"math"
	"strconv"

	"github.com/lcsim/lcsim/hwmodel"
)

// Printed rounds a rate down to the four digits that reports print, so that a bound still holds.
func Printed(rate hwmodel.Probability) hwmodel.Probability {
	const digits, rounding = 4, 1 + 1e-12
	scale := math.Pow(10, digits-1-math.Floor(math.Log10(float64(rate))))
	cut := math.Floor(float64(rate)*scale*rounding) / scale
	typed, _ := strconv.ParseFloat(strconv.FormatFloat(cut, 'g', digits, 64), 64) // it was just formatted
	return hwmodel.Probability(typed)
}

// AccessAt numbers the times of three digits: 1 to 999 ps, then 1.00 ns, 1.01 ns and so on.
func AccessAt(index int) hwmodel.Time {
	if index < 1000 {
		return hwmodel.Time(index)
	}
	return hwmodel.Time(float64(100+(index-1000)%900) * math.Pow10(1+(index-1000)/900))
}

// SlowestAccess is the number of 1 ms.
const SlowestAccess = 1000 + 6*900

// AccessIndex returns the number of the first such time that is no shorter than t.
func AccessIndex(t hwmodel.Time) int {
	return LeastWhole(1, SlowestAccess, func(i int) bool { return AccessAt(i) >= t })
}
