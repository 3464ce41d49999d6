package schemes

import "github.com/lcsim/lcsim/hwmodel"

// A stepLog holds step counts in the order that they were set aside, those of evicted flows
// too. It comes to millions of them, so it grows a page at a time and never moves one.
type stepLog struct {
	pages  []*[logPage]loggedStep
	length uint32
}

// logPage makes a page about 100 kB: little to waste in a small run, and few in a large one.
const logPage = 4096

type loggedStep struct {
	rate    hwmodel.Probability
	bytes   float64
	packets uint32
	earlier uint32 // the place of its flow's step before, if it has one
}

func (l *stepLog) at(place uint32) *loggedStep { return &l.pages[place/logPage][place%logPage] }

// add returns the new step's place.
func (l *stepLog) add(s loggedStep) uint32 {
	place := l.length
	if int(place/logPage) == len(l.pages) {
		l.pages = append(l.pages, new([logPage]loggedStep))
	}
	*l.at(place) = s
	l.length++
	return place
}

// read fills steps with a flow's, from its first to the one at the given place.
func (l *stepLog) read(place uint32, steps []step) {
	for i := len(steps) - 1; i >= 0; i-- {
		s := l.at(place)
		steps[i] = step{rate: s.rate, packets: float64(s.packets), bytes: s.bytes}
		place = s.earlier
	}
}

func (l *stepLog) clear() { l.length = 0 }
