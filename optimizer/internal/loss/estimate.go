package loss

import (
	"math"

	"github.com/lcsim/lcsim/optimizer/internal/search"
)

// A Method is how an estimate was found. Later ones rest more on chance.
type Method int

// The methods.
const (
	Calculated Method = iota
	Bounded           // by a calculation that can only err high
	Sampled           // in surges of traffic, each weighted by how unlikely it is
	Counted           // in plain runs
)

func (m Method) String() string { return [...]string{"calculation", "bound", "sampling", "count"}[m] }

// Simulated reports whether jobs were run to find it.
func (m Method) Simulated() bool { return m >= Sampled }

// An Estimate is a figure, and an interval that holds the true one at least 19 times in 20.
type Estimate struct {
	Value, Low, High float64
	Method           Method
	// Power is about that of the rates which a simulated loss goes as; 0 for any other.
	Power float64
}

// Exactly returns a figure that was calculated.
func Exactly(value float64) Estimate { return Estimate{Value: value, Low: value, High: value} }

// AtMost returns a figure of which only a bound is known.
func AtMost(bound float64) Estimate { return Estimate{Value: bound, High: bound, Method: Bounded} }

// Reading returns an estimate for a search, which holds its upper end to the target.
func (e Estimate) Reading() search.Reading {
	return search.Reading{Value: e.High, Likely: e.Value, Power: e.Power}
}

// Times scales an estimate.
func (e Estimate) Times(factor float64) Estimate {
	return Estimate{e.Value * factor, e.Low * factor, e.High * factor, e.Method, e.Power}
}

// Plus adds two shares of the same packets.
func (e Estimate) Plus(other Estimate) Estimate {
	larger := e.Max(other)
	return Estimate{min(1, e.Value+other.Value), min(1, e.Low+other.Low), min(1, e.High+other.High), max(e.Method, other.Method), larger.Power}
}

// Max estimates the greater of two figures. Its method is that of the one that may be greater.
func (e Estimate) Max(other Estimate) Estimate {
	if other.High > e.High || e == (Estimate{}) {
		e.Method, e.Power = other.Method, other.Power
	}
	return Estimate{max(e.Value, other.Value), max(e.Low, other.Low), max(e.High, other.High), e.Method, e.Power}
}

// Min estimates a figure that is known to be no more than another.
func (e Estimate) Min(other Estimate) Estimate {
	return Estimate{min(e.Value, other.Value), min(e.Low, other.Low), min(e.High, other.High), e.Method, e.Power}
}

// widened returns a calculated loss whose logarithm may be off by a given share of itself.
func (e Estimate) widened(share float64) Estimate {
	if share > 0 && e.Value > 0 {
		e.Low, e.High = math.Pow(e.Low, 1+share), min(1, math.Pow(e.High, 1-share))
	}
	if e.narrow() { // nothing is lost by giving the cautious end
		e.Value = e.High
	}
	return e
}

// narrow reports whether an interval is about as narrow as a simulation's.
func (e Estimate) narrow() bool { return e.High <= 1.5*e.Low }
