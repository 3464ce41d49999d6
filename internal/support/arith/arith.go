// Package arith holds the arithmetic that the standard library lacks.
package arith

import "gonum.org/v1/gonum/mathext"

// GCD is the greatest common divisor of two numbers that are not negative.
func GCD[T int64 | uint64](a, b T) T {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// MeanSquare is that of the whole numbers from 1, if they come in the given shares.
func MeanSquare(shares []float64) (sum float64) {
	for i, share := range shares {
		sum += share * float64(i+1) * float64(i+1)
	}
	return sum
}

// AtLeast is the chance of k successes or more in n trials.
func AtLeast(k, n, chance float64) float64 {
	switch {
	case k > n:
		return 0
	case k <= 0 || chance == 1:
		return 1
	case chance == 0:
		return 0
	}
	return mathext.RegIncBeta(k, n-k+1, chance)
}
