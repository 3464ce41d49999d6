package queue

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

// simulated sends so many jobs through a plain list of finish times. Each kind
// runs for its number of slots, and background pieces fill the idle time.
func simulated(access float64, depth, piece int, kinds [2][]Class, slots [2]int, jobs int) float64 {
	rng := rand.New(rand.NewPCG(5, uint64(depth)))
	var starts []float64
	free, lost, offered := 0.0, 0, 0
	for from, kind := 0, 0; offered < jobs; from, kind = from+slots[kind], 1-kind {
		rate := totalRate(kinds[kind])
		scale := -1 / math.Log1p(-rate)
		gap := func() int { return int(rng.ExpFloat64() * scale) }
		for slot := from + gap(); slot < from+slots[kind]; slot += 1 + gap() {
			now := float64(slot)
			for len(starts) > 0 && starts[0] <= now {
				starts = starts[1:]
			}
			if length := float64(piece) * access; piece > 0 && free <= now {
				free += (math.Floor((now-free)/length) + 1) * length
			}
			if offered++; free > now && len(starts) >= depth {
				lost++
				continue
			}
			pick, class := rng.Float64()*rate, 0
			for ; pick >= kinds[kind][class].Rate; class++ {
				pick -= kinds[kind][class].Rate
			}
			starts = append(starts, max(now, free))
			free = max(now, free) + access*float64(kinds[kind][class].Accesses)
		}
	}
	return float64(lost) / float64(offered)
}

func TestNoAlternationLosesMoreThanCalculated(t *testing.T) {
	t.Parallel()
	for _, a := range []Alternation{
		{12.5, 16, [2]Streams{{{{0.033, 2}}}, {{{0.062, 1}}}}, 0, 1e-3, false},
		{12.5, 32, [2]Streams{{{{0.038, 2}}}, {{{0.074, 1}}}}, 0, 1e-3, false},
		{12.5, 4, [2]Streams{{{{0.016, 2}}}, {{{0.03, 1}}}}, 0, 1e-3, false},
		{0.875, 6, [2]Streams{{{{0.45, 2}}}, {{{0.95, 1}}}}, 0, 1e-3, false},
		{3.3, 8, [2]Streams{{{{0.06, 2}, {0.02, 4}}}, {{{0.11, 1}, {0.04, 3}}}}, 0, 1e-3, false},
	} {
		runs, _ := a.WorstRuns()
		calculated, most := a.Loss(runs), 0.0
		drain := float64(a.Depth+1) * a.meanAccesses(0) * a.Access
		for _, r := range []Runs{runs, {0.2, 0.2}, {0.5, 0.5}, {1, 0.4}, {1, 1}, {2, 0.5}, {1.7, 0.7}, {4, 1}, {2, 2}, {8, 4}} {
			most = max(most, simulated(a.Access, a.Depth, 0, [2][]Class{a.Kinds[0][0], a.Kinds[1][0]}, [2]int{int(r[0]*drain + 1), int(r[1]*drain + 1)}, 500_000))
		}
		noise := math.Sqrt(float64(a.Depth) * most / 500_000) // losses come in bursts of up to half the depth
		assert.LessOrEqual(t, most, calculated+4*noise, "%v", a)
		assert.Greater(t, 2*most, calculated, "%v is needlessly cautious", a)
	}
}

func TestABufferOfWorkLosesMoreThanTheFIFO(t *testing.T) {
	t.Parallel()
	for _, rates := range [][2]float64{{0.029, 0.066}, {0.031, 0.045}, {0.025, 0.069}, {0.0295, 0.06}} {
		a := Alternation{Access: 12.5, Depth: 40, Kinds: [2]Streams{{{{rates[0], 2}}}, {{{rates[1], 1}}}}, Resolution: 1e-9}
		bound, _ := a.asWork()
		_, followed := a.WorstRuns()
		assert.Greater(t, bound, margin*followed, rates)
	}
}

func TestLossBehindBackgroundWork(t *testing.T) {
	t.Parallel()
	for depth, class := range map[int]Class{1: {0.002, 2}, 4: {0.02, 2}, 3: {0.012, 3}} {
		kind := []Class{class}
		assert.InEpsilon(t, simulated(12.5, depth, 1, [2][]Class{kind, kind}, [2]int{1e6, 1e6}, 2_000_000), Loss(12.5, depth, 1, class), 0.06)
	}
}

func BenchmarkAlternation(b *testing.B) {
	a := Alternation{12.5, 16, [2]Streams{{{{0.0235, 2}}}, {{{0.043, 1}}}}, 0, 1e-6, false}
	for b.Loop() {
		a.follow(Runs{2.2, 1}, 1)
	}
}
