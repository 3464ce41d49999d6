package remedy

import (
	"fmt"
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/memorycost"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/bill"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/search"
	"github.com/lcsim/lcsim/optimizer/internal/words"
)

// A saver finds what would bring a whole card's area or power within its limit.
type saver struct {
	Mender
	check judge.Check
	node  hwmodel.Node
}

// ForCost returns the remedies of a check of cost. The mender's card must be the whole one.
func (m Mender) ForCost(c judge.Check, node hwmodel.Node) string {
	s := saver{m, c, node}
	if c.High > c.Low {
		return "needs memories that cost less, and figures for those that lack them"
	}
	if c.Kind == judge.Area {
		return needs(s.smallerSRAM(), s.newerNode(), []string{fmt.Sprintf("max-area ≥ %gmm2", roundedUp(c.Value))})
	}
	return needs(s.fewerSamples(), s.smallerSRAM(), s.fewerCopies(), []string{fmt.Sprintf("max-power ≥ %gW", roundedUp(c.Value))})
}

// roundedUp keeps three digits.
func roundedUp(v float64) float64 {
	places := 2 - int(math.Floor(math.Log10(v)))
	if places < 0 {
		return math.Ceil(v)
	}
	return math.Ceil(v*math.Pow10(places)) / math.Pow10(places)
}

// affords takes the results of a change to a card.
func (s saver) affords(c *offer.Card, err error) bool {
	return err == nil && judge.CostOf(bill.Of(c, s.node), s.check.Kind).High <= s.check.Limit
}

func (s saver) newerNode() []string {
	for _, s.node = range slices.Backward(memorycost.Nodes()) {
		if s.affords(s.Card, nil) {
			return []string{"node " + s.node.String()}
		}
	}
	return nil
}

// fewerSamples lowers the rates of every task but forwarding.
func (s saver) fewerSamples() []string {
	const lowest, tolerance = 1e-6, 1e-3
	measures := func(n int) bool { return !s.Tasks[n].Scattered() }
	passes := func(by float64) bool { return s.affords(s.scaled(measures, by), nil) }
	if !passes(lowest) {
		return nil
	}
	return s.ratesOf(s.scaled(measures, search.Last(lowest, 1, tolerance, passes)))
}

// smallerSRAM shrinks each SRAM in turn: its size, if it has one and that has room to spare, and
// else all that it holds as well.
func (s saver) smallerSRAM() (options []string) {
	for _, a := range bill.Of(s.Card, s.node).Accounts {
		m, name := a.Memory, words.ByName(a.Memory.Unit)
		if !m.FollowsTheLaw() {
			continue
		}
		if size, found := s.largestSize(m); found {
			options = append(options, fmt.Sprintf("a size of %v for the %s", size, name))
		} else if times, found := s.leastShrinking(m); found && m.Size > 0 {
			options = append(options, fmt.Sprintf("%g times fewer records and counters in the %s, and a size as many times smaller", times, name))
		} else if found {
			options = append(options, fmt.Sprintf("%g times fewer records and counters in the %s", times, name))
		}
	}
	return options
}

func (s saver) resized(name string, size hwmodel.Bytes) (*offer.Card, error) {
	return s.WithMemories(func(unit *memory.Unit) {
		if unit.Name == name {
			unit.Size = size
		}
	})
}

// largestSize is in whole kilobytes, and still holds the state.
func (s saver) largestSize(m memorycost.Memory) (size hwmodel.Bytes, found bool) {
	const kilobyte = 1000
	tooLarge := func(n int) bool { return !s.affords(s.resized(m.Name, hwmodel.Bytes(n)*kilobyte)) }
	least := int(m.State/kilobyte) + 1
	if m.Size == 0 || tooLarge(least) {
		return 0, false
	}
	return hwmodel.Bytes(search.LeastWhole(least, int(m.Size/kilobyte)+1, tooLarge)-1) * kilobyte, true
}

func (s saver) leastShrinking(m memorycost.Memory) (times float64, found bool) {
	const most, tolerance = 1000, 1e-3 // a thousandth of the state is another design
	passes := func(share float64) bool {
		card, err := s.resized(m.Name, hwmodel.Bytes(math.Ceil(share*float64(m.Size))))
		if err != nil {
			return false
		}
		return s.affords(card.WithTasks(func(t *linecard.Task) {
			if t.Uses(m.Name) {
				t.Records, t.Counters = int(math.Ceil(share*float64(t.Records))), int(math.Ceil(share*float64(t.Counters)))
			}
		}))
	}
	if !passes(1.0 / most) {
		return 0, false
	}
	return roundedUp(1 / search.Last(1.0/most, 1, tolerance, passes)), true
}

// fewerCopies offers the most copies of a memory that are within the limit, if those still keep up.
func (s saver) fewerCopies() (options []string) {
	for _, m := range s.Memories {
		one, own := memory.Single(m.Part)
		with := func(n int) (*offer.Card, error) {
			return s.WithMemories(func(unit *memory.Unit) {
				if fewer, err := memory.Copies(one, n); err == nil && unit.Name == m.Name {
					unit.Part = fewer
				}
			})
		}
		n := search.LeastWhole(1, own, func(n int) bool { return !s.affords(with(n)) }) - 1
		card, err := with(n)
		if j := s.On(card); n > 0 && err == nil && judge.All(j.Budget(), j.Safe(false)).Hold() {
			options = append(options, fmt.Sprintf("%d of the %d copies of the %s", n, own, words.ByName(m)))
		}
	}
	return options
}
