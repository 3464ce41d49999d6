package loss

import (
	"cmp"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/arith"
	"github.com/lcsim/lcsim/internal/support/memo"
	"github.com/lcsim/lcsim/internal/support/mixer"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
)

// A bankMap knows addresses in each of a memory's banks. It finds them by watching which bank an
// access books, so it serves a user's own part too.
type bankMap struct {
	unit      memory.Unit
	addresses [][]uint64 // by bank, as many for each; nil if there is one bank
	copies    int
	inGroup   int // banks
	crowded   memo.Table[[3]int, uint64]
}

// A part of package memory may say when it refreshes.
type refreshing interface {
	Refreshes() (every, lasts hwmodel.Time)
}

// watcher returns a function that gives the banks which a read books.
func watcher(unit memory.Unit) func(address uint64, bursts int) []int {
	device, now, banks := unit.Open(), hwmodel.Time(0), []int{}
	device.Watch(func(bank int, _, _ hwmodel.Time) { banks = append(banks, bank) })
	return func(address uint64, bursts int) []int {
		banks = banks[:0]
		now = device.ServeStages(now, []memory.Access{{Address: address, Bursts: bursts}})
		return banks
	}
}

func newBankMap(unit memory.Unit) *bankMap {
	const (
		inAll, leastInEach = 1 << 14, 16 // so many that jobs in flight seldom share one
		patience           = 20          // after so many times as many tries, the part does not spread addresses evenly
	)
	m, banks := &bankMap{unit: unit}, unit.Part.Spec().Banks
	_, m.copies = memory.Single(unit.Part)
	if banks <= 1 {
		return m
	}
	each, booked := max(inAll/banks, leastInEach), watcher(unit)
	found, missing := make([][]uint64, banks), each*banks
	for try := range patience * missing {
		address := mixer.Mix(uint64(try))
		for _, bank := range booked(address, 1) {
			if bank >= 0 && bank < banks && len(found[bank]) < each {
				found[bank] = append(found[bank], address)
				missing--
			}
		}
		if missing == 0 {
			m.addresses = found
			m.inGroup = banks / m.groups()
			break
		}
	}
	return m
}

// groups is how many parts of the memory can each be overloaded by themselves: its copies, or else
// its banks. Each is a run of banks.
func (m *bankMap) groups() int {
	if m.copies > 1 && m.addresses != nil {
		return m.copies
	}
	return max(len(m.addresses), 1)
}

// address returns that of a random one of a structure's entries in a group. The salt keeps
// structures apart.
func (m *bankMap) address(group int, random, salt uint64, entries int) uint64 {
	if m.addresses == nil {
		return mixer.Mix(random%uint64(entries) + salt)
	}
	bank := group*m.inGroup + int(random>>32*uint64(m.inGroup)>>32)
	inBank := m.addresses[bank]
	entry := uint32(random) % uint32(max(entries/len(m.addresses), 1))
	return inBank[(entry+uint32(salt)>>1)%uint32(len(inBank))]
}

// A hotEntry is an entry of a hot flow, and the bursts that it is asked for in a slot.
type hotEntry struct {
	address *uint64 // where its place is noted
	bursts  int     // of its longest access
	load    float64
}

// place gives hot entries the worst banks and copies that have more than a given chance. The
// busiest crowd into the first bank, the next into the first copy, and the rest lie evenly.
func (m *bankMap) place(entries []hotEntry, chance float64) {
	banks := len(m.addresses)
	if banks == 0 {
		for i, e := range entries {
			*e.address = mixer.Mix(uint64(i))
		}
		return
	}
	// Which of equal flows they are is chance's choice, and not that of their order on the link.
	mixer.Probe.Rand(0).Shuffle(len(entries), func(i, j int) { entries[i], entries[j] = entries[j], entries[i] })
	slices.SortStableFunc(entries, func(a, b hotEntry) int { return cmp.Compare(b.load, a.load) })
	spans, all := map[int]int{}, 0 // an access of several bursts may span banks, each as if drawn afresh
	for _, e := range entries {
		if spans[e.bursts] == 0 {
			spans[e.bursts] = m.span(e.bursts)
		}
		all += spans[e.bursts]
	}
	inBank, inCopy := fullest(all, banks, chance), fullest(len(entries), m.copies, chance)
	for i, e := range entries {
		from, until := banks/m.copies, banks
		if i < inCopy {
			from, until = min(1, from-1), from
		}
		*e.address = m.addresses[from+i%(until-from)][i/(until-from)%len(m.addresses[0])]
		if inBank > 0 {
			wanted := min(inBank, spans[e.bursts])
			*e.address = m.inFirstBank(e.bursts, wanted, i)
			inBank -= wanted
		}
	}
}

// fullest is the most of so many things that some one of so many places gets, with more than a given chance.
func fullest(things, places int, chance float64) int {
	most := 1
	for most < things && float64(places)*arith.AtLeast(float64(most+1), float64(things), 1/float64(places)) > chance {
		most++
	}
	return most
}

// span is the most banks that a read of so many bursts books.
func (m *bankMap) span(bursts int) (most int) {
	const tries = 16
	booked := watcher(m.unit)
	for try := range tries {
		banks := booked(mixer.Mix(uint64(try)), bursts)
		slices.Sort(banks)
		most = max(most, len(slices.Compact(banks)))
	}
	return most
}

// inFirstBank returns the n-th address at which a read has so many of its bookings in the first
// bank, or as many as can be found.
func (m *bankMap) inFirstBank(bursts, wanted, n int) uint64 {
	const mostBursts = 1 << 19 // a tenth of a second
	return m.crowded.Recall([3]int{bursts, wanted, n}, func() (best uint64) {
		booked, most := watcher(m.unit), 0
		for try := 0; most < wanted && try < mostBursts/bursts; try++ {
			address, count := mixer.Mix(uint64(n+1)<<32+uint64(try)), 0
			for _, bank := range booked(address, bursts) {
				if bank == 0 {
					count++
				}
			}
			if count > most {
				best, most = address, count
			}
		}
		return best
	})
}

func (f *Finder) banksOf(unit memory.Unit) *bankMap {
	return f.bankMaps.Recall(offer.Describe(unit), func() *bankMap { return newBankMap(unit) })
}
