package hwmodel

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func reads[T ~float64](t *testing.T, parse func(string) (T, error), good map[string]T, bad map[string]string) {
	for text, want := range good {
		got, err := parse(text)
		assert.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for text, want := range bad {
		_, err := parse(text)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestParseCosts(t *testing.T) {
	reads(t, ParseArea, map[string]Area{"20mm2": 20, "20 mm²": 20, "0.2cm^2": 20, "5e5um2": 0.5, "0": 0, Area(1.25).String(): 1.25},
		map[string]string{"20": "20mm2", "20mm": "unknown unit", "-1mm2": "negative"})
	reads(t, ParsePower, map[string]Power{"5W": 5, "250 mW": 0.25, Power(0.125).String(): 0.125}, map[string]string{"5": "5W", "5J": "unknown unit"})
	reads(t, ParseEnergy, map[string]Energy{"12pJ": 12, "1.5nJ": 1500, Energy(0.5).String(): 0.5}, map[string]string{"12": "12pJ"})
}
