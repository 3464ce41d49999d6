package record

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDirectionsAreOfFields(t *testing.T) {
	assert.Subset(t, Names(), slices.Concat(lowerIsBetter, higherIsBetter))
}
