package settings

import (
	"cmp"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/optimizer"
)

// Measures names the errors that schemes are ranked and sized by. The first is the default.
var Measures = []string{"sizes", "query", "heavy"}

// targetKeys are flags of the size command, and keys of a task that only it heeds.
var targetKeys = []string{"target-error", "target"}

// ParseTarget reads the values of target-error and target. Either may be empty.
func ParseTarget(maxError, of string) (optimizer.Target, error) {
	measure, err := Choose(cmp.Or(of, Measures[0]), Measures...)
	if err != nil {
		return optimizer.Target{}, &Error{"target", of, err}
	}
	target := optimizer.Target{Query: measure == "query", Heavy: measure == "heavy"}
	if maxError == "" {
		return target, nil
	}
	share, err := positive(hwmodel.ParseProbability)(maxError)
	if err != nil {
		return target, &Error{"target-error", maxError, err}
	}
	target.Error = float64(share)
	return target, nil
}
