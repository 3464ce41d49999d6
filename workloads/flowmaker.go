package workloads

import (
	"math"
	"math/bits"

	"github.com/lcsim/lcsim/hwmodel"
)

// A flowMaker puts the packets of one flow after another in a calendar. Times within
// a flow are shares of its life.
type flowMaker struct {
	life, span float64 // of a flow and of the run, in picoseconds
	train      int     // packets that come together, and are made as one
	trainGap   float64 // between them, for those of the other ports
	// Of a flow's life, a share window may be in the run. A train in it is made with the chance keep.
	window, keep float64
	// By size: the chance that a flow has a train that is made, and that it then has no other.
	reached, single []float64
	positions       Class // as in Reading
	closes          bool
	// In churn that runs for as long as a flow lasts, the flows' first made packets are a
	// Poisson stream just as their starts are, and flows are made byFirstPacket. Those that are
	// near in time then have IDs that are near too, which spares their readers most cache misses.
	byFirstPacket bool

	dice     *dice
	calendar calendar
	times    []float64 // scratch
}

// passLength stands for the length of a pass of Mix, where only the order counts.
const passLength = 1 << 50

// newFlowMaker returns one that has yet to be given dice and a calendar.
func newFlowMaker(t Traffic, r Reading, link hwmodel.Link) flowMaker {
	m := flowMaker{life: passLength, span: passLength, train: max(t.Shape.Train, 1), keep: 1, positions: r.Positions, closes: r.Closes}
	ip := t.PacketSizes.mean(link)
	link.Load = 1
	packetsInLife := float64(t.Flows) * t.Sizes.Mean()
	if t.Churns() {
		packetsInLife = float64(link.PacketsPerSecond(ip)) * t.FlowDuration.Seconds()
		m.life, m.span = float64(t.FlowDuration), float64(r.WarmUp+t.Duration)
		m.byFirstPacket = m.span >= m.life
	}
	if ports := link.BusyPorts(ip); ports > 1 {
		m.trainGap = ports / packetsInLife
	}
	if m.window = min(1, m.span/m.life); !r.WholeFlows {
		m.keep = float64(r.Kept)
	}
	for i := range t.Sizes.Shares {
		trains, chance := float64(m.trains(i+1)), m.keep*m.window
		m.reached = append(m.reached, -math.Expm1(trains*math.Log1p(-chance)))
		m.single = append(m.single, trains*chance*math.Pow(1-chance, trains-1)/m.reached[i])
	}
	return m
}

func (m *flowMaker) trains(packets int) int {
	if m.train == 1 {
		return packets
	}
	return (packets + m.train - 1) / m.train
}

// start makes a flow of some size that has at least one train made. The time is its start
// or, with byFirstPacket, that of the first packet that is made. It returns the start, and
// whether any packet falls within the run.
func (m *flowMaker) start(id FlowID, at float64, size int) (began float64, inRun bool) {
	made := m.madeTrains(size)
	if made == 1 && m.byFirstPacket && m.train == 1 {
		return m.startSingle(id, at, size)
	}
	trains, from := m.trains(size), min(max(-at/m.life, 0), 1-m.window)
	m.drawTimes(made, from)
	first := at + m.times[0]*m.life
	if m.byFirstPacket {
		first, at = at, at-m.times[0]*m.life
	}
	arrival := func(t float64) float64 { return first + (t-m.times[0])*m.life }
	if arrival(m.times[len(m.times)-1]) < 0 || first >= m.span {
		return at, false
	}

	// unmadeBefore is the chance that a train which is not made comes before a time.
	unmadeBefore := func(t float64) float64 { return (t - m.keep*(t-from)) / (1 - m.keep*m.window) }
	unmade, position, passed := trains-len(m.times), 0, 0.0
	var syn, fin bool
	exact := unmade == 0 || m.positions == TCPFlows || m.train > 1
	if !exact && (m.positions == SYNFlows || m.closes) {
		syn, fin = m.ends(unmade, unmadeBefore(m.times[0]), unmadeBefore(m.times[len(m.times)-1]))
		exact = syn && m.positions == SYNFlows
	}
	for j, t := range m.times {
		switch reach := unmadeBefore(t); {
		case !exact && j == 0 && syn:
		case !exact && j == len(m.times)-1 && fin:
			position = size - 1
		case !exact:
			position = 1 // anywhere between its ends
		case unmade > 0:
			before := 0
			if j > 0 || !syn {
				before = binomial(unmade, (reach-passed)/(1-passed), m.dice.Rand)
			}
			position, unmade, passed = position+before, unmade-before, reach
		}
		next := from + m.window // a train is over before the flow's next, or its end
		if j+1 < len(m.times) {
			next = m.times[j+1]
		}
		gap := min(m.trainGap, (next-t)/float64(m.train))
		for index := position * m.train; index < min((position+1)*m.train, size); index++ {
			if when := arrival(t); when >= 0 && when < m.span {
				m.calendar.add(pending{hwmodel.Time(when), id, positionIn(index, size)})
			}
			t += gap
		}
		position++
	}
	return at, true
}

// startSingle is start for the commonest flow under sampling, of which one packet is made.
// That is any of its packets alike. When the flow began decides only whether the census counts it.
func (m *flowMaker) startSingle(id FlowID, at float64, size int) (began float64, inRun bool) {
	if at < 0 {
		return at, false
	}
	index, _ := bits.Mul64(m.dice.Uint64(), uint64(size))
	m.calendar.add(pending{hwmodel.Time(at), id, positionIn(int(index), size)})
	return at - m.dice.Float64()*m.life, true
}

// drawTimes draws so many times in the window from a point on, in order. The gaps
// between sorted uniform draws are in the proportions of exponential ones.
func (m *flowMaker) drawTimes(n int, from float64) {
	if n == 1 {
		m.times = append(m.times[:0], from+m.window*m.dice.Float64())
		return
	}
	m.times = m.times[:0]
	sum := m.dice.ExpFloat64()
	for range n {
		m.times, sum = append(m.times, sum), sum+m.dice.ExpFloat64()
	}
	scale := m.window / sum
	for i, t := range m.times {
		m.times[i] = from + scale*t
	}
}

// madeTrains draws how many of a flow's trains are made: a binomial count, if it is not 0.
func (m *flowMaker) madeTrains(size int) (made int) {
	trains, chance := m.trains(size), m.keep*m.window
	if term := m.single[size-1]; term > 0.01 { // by inversion, which then takes a step or two
		made = 1
		for u := m.dice.Float64(); u >= term && made < trains; made++ {
			u, term = u-term, term*float64(trains-made)/float64(made+1)*chance/(1-chance)
		}
		return made
	}
	for made == 0 {
		made = binomial(trains, chance, m.dice.Rand)
	}
	return made
}

// ends draws whether the first and last of a flow's made packets are its SYN and its
// FIN, if each of its unmade ones comes before them with the given chances.
func (m *flowMaker) ends(unmade int, first, last float64) (syn, fin bool) {
	// (1 − x)^n is at most 1/(1 + nx), which mostly settles it without a power.
	u, n := m.dice.Float64(), float64(unmade)
	all := func(chance float64) float64 {
		if chance <= 0 {
			return 0
		}
		return math.Exp(n * math.Log(chance))
	}
	if syn = u*(1+n*first) < 1 && u < all(1-first); syn {
		return syn, m.closes && u < all(last-first)
	}
	return syn, m.closes && (1-u)*(1+n*(1-last)) < 1 && 1-u < all(last)-all(last-first)
}

// lastPacket marks a FIN in a pending packet's index.
const lastPacket = 1 << 31

func positionIn(index, size int) uint32 {
	if index > 0 && index == size-1 {
		return uint32(index) | lastPacket
	}
	return uint32(index)
}
