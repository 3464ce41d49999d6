package loss

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/internal/theory/queue"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/search"
)

var (
	cards = flag.Int("cards", 12, "how many flat memories each test of coverage draws")
	jobs  = flag.Float64("jobs", 4e5, "how many jobs each plain count has")
)

// slotOf returns a link with a slot of so many nanoseconds.
func slotOf(ns float64) hwmodel.Link {
	link := testkit.Must(hwmodel.ParseLink("oc768"))
	link.Rate = hwmodel.BitRate(320e9 / ns)
	return link
}

// stream returns one whose jobs make so many accesses to one entry, in turn a read and a write.
func stream(chance float64, accesses, bursts int, limit float64) offer.Stream {
	leg := datapath.Leg{Bursts: accesses * bursts}
	for i := range accesses {
		leg.Accesses = append(leg.Accesses, memory.Access{Write: i%2 == 1, Bursts: bursts, Waits: true})
	}
	jobs := []offer.Job{{Chance: chance, Leg: leg}}
	return offer.Stream{Limit: limit, Jobs: [2][]offer.Job{jobs, jobs}, Reach: [2]float64{1, 1}, Entries: 1e6}
}

// drawFlat returns streams at a flat memory, at rates at which the last loses about so much.
func drawFlat(random *rand.Rand, streams int, lengths []int, limit float64) offer.Offer {
	access, fifo := hwmodel.Time(5+random.IntN(100))*hwmodel.Nanosecond, []int{2, 4, 8, 16, 16, 32}[random.IntN(6)]
	return drawStreams(random, access, fifo, streams, lengths, limit)
}

func drawStreams(random *rand.Rand, access hwmodel.Time, fifo, streams int, lengths []int, limit float64) offer.Offer {
	var weights []float64
	var accesses []int
	for range streams {
		weights, accesses = append(weights, math.Pow(30, -random.Float64())), append(accesses, lengths[random.IntN(len(lengths))])
	}
	at := func(x float64) offer.Offer {
		o := offer.Offer{Unit: memory.Unit{Part: memory.Flat(access), FIFO: max(fifo, streams)}, Link: slotOf(8)}
		for i, weight := range weights {
			o.Streams = append(o.Streams, stream(x*weight, accesses[i], 1, limit))
		}
		return o
	}
	return at(search.Highest(1e-9, 1, limit, 1e-3, func(x float64) float64 { return steadily(at(x), 0, streams-1).Value }))
}

// assertCovered allows for chance: at 19 in 20, more misses come in under one run of a thousand.
func assertCovered(t *testing.T, missed, of int) {
	t.Logf("%d of %d missed", missed, of)
	mean := float64(of) / 20
	assert.LessOrEqual(t, float64(missed), mean+3*math.Sqrt(mean)+1)
}

func TestSamplingCoversTheExactChain(t *testing.T) {
	for _, streams := range []int{1, 3} {
		t.Run(fmt.Sprint(streams, " streams"), func(t *testing.T) {
			t.Parallel()
			random, missed := rand.New(rand.NewPCG(1, uint64(streams))), 0
			for n := range *cards {
				limit := math.Pow10(-4 - n%12)
				o := drawFlat(random, streams, []int{2}, limit)
				exact, e := steadily(o, 0, streams-1).Value, NewFinder(t.Context()).simulate(o)[streams-1]
				if exact < e.Low || exact > e.High {
					missed++
					t.Logf("%v, FIFO %d: %.3g, but %+v", o.Unit.Part, o.Unit.FIFO, exact, e)
				}
				assert.Less(t, e.High, 2*max(exact, limit/5), "the interval is too wide to be of use")
			}
			assertCovered(t, missed, *cards)
		})
	}
}

func TestTheChainsIntervalCoversJobsOfUnlikeLengths(t *testing.T) {
	t.Parallel()
	random, missed := rand.New(rand.NewPCG(2, 2)), 0
	for n := 0; n < *cards; {
		access := hwmodel.Time(800 * math.Pow(150, random.Float64())) // from a tenth of a slot
		o := drawStreams(random, access, 1<<random.IntN(6), 2+n%3, []int{1, 2, 3, 6}, math.Pow10(-3-n%7))
		calculated, applies := chain(o)
		last := len(o.Streams) - 1
		if !applies || distortion(o) == 0 {
			continue
		}
		n++
		if c, e := calculated[last], NewFinder(t.Context()).simulate(o)[last]; c.High < e.Low || c.Low > e.High {
			missed++
			t.Logf("%v, FIFO %d: %+v, but %+v", o.Unit.Part, o.Unit.FIFO, c, e)
		}
	}
	assertCovered(t, missed, *cards)
}

// plainCount offers a model's jobs one by one, and counts those of the last stream that find no room.
// It shares the model's odds and addresses, and none of the weights or the reckoning of full slots.
func plainCount(m *model, jobs float64) Estimate {
	const batches = 40
	b, last := newBench(m, 7), len(m.Streams)-1
	b.begin(0, 0)
	var shares []float64
	slots := m.inSteps(jobs / batches / m.meanChances[last])
	trains := make([]bool, len(m.Streams))
	for batch := range int64(batches) {
		var lost, offered float64
		for slot := batch * slots; slot < (batch+1)*slots; slot++ {
			side, _ := b.turn(slot)
			for i := range m.Streams {
				odds := &m.plain.odds[side][i]
				if slot%odds.step == 0 {
					trains[i] = b.random.Float64() < odds.chance
				}
				if !trains[i] {
					continue
				}
				before := b.use.Bursts
				b.arrive(slot, i, &m.jobs[side][i][odds.pick(b.random)], m.plain)
				if i == last {
					offered++
				}
				if i == last && b.use.Bursts == before {
					lost++
				}
			}
		}
		shares = append(shares, lost/offered)
	}
	return interval(shares, 1/jobs)
}

// roughly is each stream's loss in a count of an eighth of the jobs.
func roughly(f *Finder, o offer.Offer) []float64 {
	counting, lost := f.newModel(o).counting(true, nil), make([]float64, len(o.Streams))
	batches := int(*jobs / 4 / batchWork)
	for n := range batches {
		floats.AddScaled(lost, 1/float64(batches), counting.batch(n)[0].lost)
	}
	return lost
}

func TestSamplingCoversPlainCounts(t *testing.T) {
	limit := 400 / *jobs // so that a count sees dozens of bursts
	hot := func(s offer.Stream) offer.Stream {
		s.Jobs[0][0].Hot = true
		return s
	}
	stresses := map[string]func(o *offer.Offer, x float64){
		"many flows": func(o *offer.Offer, x float64) { o.Streams = []offer.Stream{stream(x, 2, 1, limit)} },
		"two tasks": func(o *offer.Offer, x float64) {
			o.Streams = []offer.Stream{stream(x, 1, 1, limit), stream(x/2, 2, 2, limit)}
		},
		"background": func(o *offer.Offer, x float64) { o.Streams, o.Piece = []offer.Stream{stream(x, 2, 1, limit)}, 1 },
		"hot flows": func(o *offer.Offer, x float64) {
			o.Streams, o.HotFlows = []offer.Stream{stream(x, 1, 1, limit), hot(stream(x/4, 2, 1, limit))}, 3
		},
		"alternation": func(o *offer.Offer, x float64) {
			s := stream(x/2, 2, 1, limit)
			s.Jobs[1] = stream(x, 1, 1, limit).Jobs[1]
			o.Streams, o.Runs = []offer.Stream{s}, queue.UsualRuns
		},
		"trains": func(o *offer.Offer, x float64) {
			s := stream(x, 2, 1, limit)
			s.InTrains = true
			o.Streams, o.Train = []offer.Stream{s}, 64
		},
		"whole trains": func(o *offer.Offer, x float64) {
			s := stream(x, 2, 1, limit)
			s.InTrains, s.WholeTrains = true, true
			o.Streams, o.Train = []offer.Stream{s}, 8
		},
	}
	parts := []string{"ddr4-3200", "hbm3", "rldram3", "4x20ns", "2xddr3-1600", "20ns/5ns"}
	if !flagGiven("jobs") {
		parts = parts[:1]
	}
	for name, fill := range stresses {
		for _, part := range parts {
			t.Run(name+" on "+part, func(t *testing.T) {
				t.Parallel()
				f, unit := NewFinder(t.Context()), memory.Unit{Part: testkit.Must(memory.Parse(part)), FIFO: 8, Outstanding: 16}
				at := func(x float64) offer.Offer {
					o := offer.Offer{Unit: unit, Link: slotOf(3.36), Unlikely: limit}
					fill(&o, x)
					return o
				}
				last := len(at(1).Streams) - 1
				o := at(search.Last(1e-3, 1, 0.03, func(x float64) bool { return roughly(f, at(x))[last] < limit }))
				m := f.newModel(o)
				surges, _ := m.surges(m.slowestDrift())
				if len(surges) == 0 {
					t.Skip("so near saturation, the loss is counted")
				}
				held := make([]float64, m.Places()+1)
				m.counting(true, held).batch(0)
				sampled, counted := f.sample(m, surges, m.slowSpell(held))[last], plainCount(m, *jobs)
				t.Logf("%.3g (%.2f to %.2f) by %v, and %.3g (%.2f to %.2f) counted", sampled.Value, sampled.Low/sampled.Value, sampled.High/sampled.Value, sampled.Method, counted.Value, counted.Low/counted.Value, counted.High/counted.Value)
				assert.True(t, sampled.Low <= counted.High && counted.Low <= sampled.High)
			})
		}
	}
}

// With a job in every slot, a surge can only crowd one bank or copy. These FIFOs fill in other ways.
func TestAnIntervalCoversTheLossOfSlowSpells(t *testing.T) {
	for _, c := range []struct {
		part              string
		fifo, outstanding int
		slot              float64
	}{{"rldram3", 16, 32, 4.95}, {"4xddr4-3200", 16, 128, 4.1}, {"ddr4-3200", 16, 32, 13.9}} {
		t.Run(c.part, func(t *testing.T) {
			t.Parallel()
			f, unit := NewFinder(t.Context()), memory.Unit{Part: testkit.Must(memory.Parse(c.part)), FIFO: c.fifo, Outstanding: c.outstanding}
			o := offer.Offer{Unit: unit, Link: slotOf(c.slot), Streams: []offer.Stream{stream(1, 2, 1, 1e-6)}}
			sampled, counted := f.simulate(o)[0], plainCount(f.newModel(o), 2**jobs)
			t.Logf("%+v, and %+v counted", sampled, counted)
			assert.Equal(t, Sampled, sampled.Method)
			assert.Greater(t, counted.Low, o.Limit())
			assert.Greater(t, sampled.High, counted.Low)
		})
	}
}

// Each of these ports keeps up in its usual rhythm, and barely or not at all in a rarer one.
func TestAnIntervalCoversTheLossOfSlowRhythms(t *testing.T) {
	for _, c := range []struct {
		part           string
		fifo, accesses int
		slot, chance   float64
	}{{"2x20ns/5ns", 16, 2, 6.3, 1}, {"10ns/2ns", 64, 2, 1.68, 0.35}, {"4x24ns/2ns", 64, 2, 1.17, 1}, {"8ns/2ns", 16, 4, 9.7, 0.95}} {
		t.Run(c.part, func(t *testing.T) {
			t.Parallel()
			f, unit := NewFinder(t.Context()), memory.Unit{Part: testkit.Must(memory.Parse(c.part)), FIFO: c.fifo}
			o := offer.Offer{Unit: unit, Link: slotOf(c.slot), Streams: []offer.Stream{stream(c.chance, c.accesses, 1, 1e-6)}}
			simulated, counted := f.simulate(o)[0], plainCount(f.newModel(o), 2**jobs)
			t.Logf("%+v, and %+v counted", simulated, counted)
			assert.Greater(t, counted.Low, o.Limit())
			assert.Greater(t, simulated.High, counted.Low)
		})
	}
}

// This port falls into a slow rhythm and stays there, unless background work or a wait for an entry breaks it.
func TestNoJoltIsCountedOnToLowerALoss(t *testing.T) {
	t.Parallel()
	f, unit := NewFinder(t.Context()), memory.Unit{Part: testkit.Must(memory.Parse("6.18ns/1.5ns")), FIFO: 8, Outstanding: 16}
	plain := offer.Offer{Unit: unit, Link: slotOf(1.68), Streams: []offer.Stream{stream(0.485, 2, 1, 1e-2)}}
	scanned, small := plain, plain
	scanned.Piece = 1
	small.Streams = []offer.Stream{plain.Streams[0]}
	small.Streams[0].Entries = 40
	counted := plainCount(f.newModel(plain), *jobs)
	for _, jolted := range []offer.Offer{scanned, small} {
		assert.Less(t, plainCount(f.newModel(jolted), *jobs).High, counted.Low/10)
		assert.Greater(t, f.Of(jolted, 1)[0].High, counted.Low)
	}
}

func flagGiven(name string) (given bool) {
	flag.Visit(func(f *flag.Flag) { given = given || f.Name == name })
	return given
}

// The calculation takes a piece of background work to cost one place, and would give a third of this loss.
func TestAlternationBehindALongPiece(t *testing.T) {
	t.Parallel()
	const limit = 1e-3
	main := stream(0.038, 2, 1, limit)
	main.Jobs[1] = stream(0.076, 1, 1, limit).Jobs[0]
	o := offer.Offer{
		Unit: memory.Unit{Part: memory.Flat(27 * hwmodel.Nanosecond), FIFO: 4}, Link: slotOf(8), Runs: queue.UsualRuns,
		Streams: []offer.Stream{stream(6e-5, 2, 4, limit), main}, Piece: 4,
	}
	f := NewFinder(t.Context())
	assert.InEpsilon(t, plainCount(f.newModel(o), *jobs).Value, f.Of(o, 1)[1].Value, 0.25)
}
