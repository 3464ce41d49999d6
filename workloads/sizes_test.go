package workloads

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/lcsim/lcsim/internal/support/testkit"
)

func TestDistributions(t *testing.T) {
	five := testkit.Must(ParseSizes("0.22,0.21,0.2,0.19,0.18", 0))
	assert.InDelta(t, 2.90, five.Mean(), 1e-12)

	tg := testkit.Must(ParseSizes("tg:50:1000", 0)).Shares
	assert.InEpsilon(t, 1000, tg[0]/tg[49], 1e-12)
	assert.InEpsilon(t, tg[0]/tg[1], tg[20]/tg[21], 1e-12)

	pareto := testkit.Must(ParseSizes("Pareto:1.1", 0))
	assert.Len(t, pareto.Shares, 1000)
	assert.InEpsilon(t, math.Pow(1001, -1.1), float64(pareto.Cut), 1e-9)
	assert.InEpsilon(t, 1-math.Pow(2, -1.1), pareto.Shares[0]*float64(1-pareto.Cut), 1e-9)

	cut := testkit.Must(ParseSizes("uniform:50", 10))
	assert.InDelta(t, 0.8, float64(cut.Cut), 1e-12)
	assert.InDelta(t, 5.5, cut.Mean(), 1e-12)
}

func TestBadDistributions(t *testing.T) {
	for spec, message := range map[string]string{
		"parato:1.1": "did you mean pareto?", "pareto": "pareto:A", "pareto:NaN": "pareto:A", "uniform:0": "from 1", "uniform:1e9": "from 1",
		"tg:50": "tg:W:R", "0.22,0.21,0.2,0.19,0.08": "sum to 0.9", "0.5,-0.5,1": "size 2",
	} {
		_, err := ParseSizes(spec, 0)
		assert.ErrorContains(t, err, message, spec)
	}
	_, err := ParseSizes("0,0,1", 2)
	assert.ErrorContains(t, err, "no flow has 2 packets or fewer")
}

func FuzzParseSizes(f *testing.F) {
	for _, seed := range []string{"pareto:1.1", "uniform:50", "tg:50:1e-3", "0.2;0.3;0.5", "1/3,1/3,1/3"} {
		f.Add(seed, uint8(0))
	}
	f.Fuzz(func(t *testing.T, spec string, maxSize uint8) {
		if s, err := ParseSizes(spec, int(maxSize)); err == nil {
			require.InDelta(t, 1, floats.Sum(s.Shares), 1e-9)
			require.True(t, s.Cut >= 0 && s.Cut <= 1 && floats.Min(s.Shares) >= 0)
		}
	})
}

// The figures are those that were measured, and not the fit's.
func TestCampusIsAsMeasured(t *testing.T) {
	campus := testkit.Must(ParseSizes("Campus", 0))
	for size, share := range map[int]float64{1: 0.478, 10: 0.865, 100: 0.973, 1000: 0.9945} {
		assert.InEpsilon(t, 1-share, 1-floats.Sum(campus.Shares[:size]), 0.05, "above %d packets", size)
	}
	assert.InEpsilon(t, 0.064, float64(campus.CutPackets), 0.05)
	assert.InEpsilon(t, 78.6, campus.Mean()/float64(1-campus.CutPackets), 0.03)

	short := testkit.Must(ParseSizes("campus", 1000))
	assert.InEpsilon(t, 0.0055, float64(short.Cut), 0.05)
	assert.InEpsilon(t, campus.Mean()/float64(1-campus.CutPackets), short.Mean()*float64((1-short.Cut)/(1-short.CutPackets)), 1e-3)
}
