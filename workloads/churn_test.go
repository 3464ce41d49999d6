package workloads

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
)

func churnOf(spec string, flowsPerSecond hwmodel.Frequency) Traffic {
	return Traffic{Pattern: Churn, Sizes: testkit.Must(ParseSizes(spec, 0)), FlowRate: flowsPerSecond, FlowDuration: hwmodel.Second, Duration: 2 * hwmodel.Second}
}

func eachRead(t *testing.T, traffic Traffic, r Reading, visit func(*Batch)) *Flows {
	t.Helper()
	stream, err := traffic.OpenFor(oc768, r, 1)
	require.NoError(t, err)
	defer stream.Close()
	for {
		b, err := stream.Next()
		require.NoError(t, err)
		if visit(b); b.Last {
			return stream.Flows()
		}
	}
}

// Sampling a Poisson stream of flows gives Poisson counts whose means are known exactly.
func TestSampledChurnHasTheCountsOfAThinnedStream(t *testing.T) {
	t.Parallel()
	const size, kept, rate = 10, 0.1, 100_000
	traffic := churnOf("uniform:1", rate)
	traffic.Sizes = Sizes{Shares: append(make([]float64, size-1), 1)}
	var byPosition [size]float64
	var bySecond [3]float64
	made := map[FlowID]int{}
	flows := eachRead(t, traffic, Reading{Kept: kept, Positions: TCPFlows, Closes: true, WarmUp: hwmodel.Second}, func(b *Batch) {
		for i, flow := range b.Flow {
			byPosition[b.Index[i]]++
			bySecond[min(b.Arrival(i)/hwmodel.Second, 2)]++
			made[flow]++
			require.Equal(t, [2]bool{b.Index[i] == 0, b.Index[i] == size-1}, [2]bool{b.SYN(i), b.FIN(i)})
		}
	})
	near := func(want, got, packetsPerFlow float64, what string) {
		assert.InDelta(t, want, got, 4*math.Sqrt(want*packetsPerFlow), what)
	}
	for _, got := range byPosition {
		near(3*rate*kept, got, 1, "packets at each position")
	}
	for _, got := range bySecond {
		near(rate*size*kept, got, 2, "packets in each second")
	}
	var counted [size + 1]float64
	for flow, packets := range made {
		if flows.Sent[flow] > 0 {
			counted[packets]++
		}
	}
	counted[0] = flows.Census().Unmade[size-1]
	for packets, got := range counted[:6] {
		near(2*rate*distuv.Binomial{N: size, P: kept}.Prob(float64(packets)), got, 1, "flows of the census, by their made packets")
	}
}

// The churn's IDs are used again several times, while batches that name them wait.
func TestBatchesAreTheSameOnOneCoreAndOnTwo(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	churn, passes := churnOf("uniform:3", 1e4), mixOf("uniform:9", 50_000)
	churn.Duration, passes.Packets = 40*hwmodel.Second, 600_000
	type packet struct {
		hash    uint64
		index   uint32
		arrival hwmodel.Time
		port    uint16
	}
	for _, traffic := range []Traffic{churn, passes} {
		var seen [2][]packet
		for i := range seen {
			runtime.GOMAXPROCS(i + 1)
			stream, err := traffic.OpenFor(oc768, Reading{Kept: 0.9, Positions: TCPFlows, WarmUp: hwmodel.Second, Linger: hwmodel.Second}, 1)
			require.NoError(t, err)
			for b, err := stream.Next(); err == nil; b, err = stream.Next() {
				for k, flow := range b.Flow {
					seen[i] = append(seen[i], packet{b.Flows.Hash[flow], b.Index[k], b.Arrival(k), b.Flows.Key(flow).Src.Port()})
				}
			}
			stream.Close()
		}
		assert.Greater(t, len(seen[0]), 4*mostAhead)
		assert.True(t, slices.Equal(seen[0], seen[1]), traffic.Pattern)
	}
}
