package datapath

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/schemes"
)

// A Chore is background work on one structure in one memory: so many reads and
// writes, each of so many bursts.
type Chore struct{ Memory, Reads, Writes, Bursts int }

// A Routine is background work that comes round with a period.
type Routine struct {
	Name   string
	Period hwmodel.Time
	all    bool // it covers every structure, and not the flow table alone
}

// Routines lists the task's read-out and ageing, as far as it has them.
func (l *Layout) Routines() (routines []Routine) {
	if l.Config.Interval > 0 && l.Find(schemes.External) < 0 {
		routines = append(routines, Routine{"read-out", l.Config.Interval, true})
	}
	if l.Config.Timeout() > 0 && l.Find(schemes.FlowTable) >= 0 {
		routines = append(routines, Routine{"ageing", l.Config.AgeingPeriod(), false})
	}
	return routines
}

// RoutineChores is one round of a routine, with so many records in the table and
// entries in the log. A hash table keeps no list of its records, so every entry is
// read; those in use are written back, cleared or aged. Entries narrower than the
// memory go several to a burst.
func (l *Layout) RoutineChores(r Routine, records, logged int) (chores []Chore) {
	for _, homes := range l.Homes {
		for _, h := range homes {
			reads, writes := h.Entries, h.Entries
			switch {
			case h.Kind == schemes.FlowTable:
				writes = records
			case !r.all:
				continue
			case h.Kind == schemes.Log:
				reads, writes = logged, 0
			}
			unit := l.Memories[h.Memory]
			together := max(1, int(unit.BurstBytes()/h.entryBytes()))
			reads = (reads + together - 1) / together
			chores = append(chores, Chore{h.Memory, reads, min(writes, reads), unit.Bursts(h.entryBytes())})
		}
	}
	return chores
}

// AdaptationChores is the work of one fall in rate; none if the scheme does not
// adapt. A count cannot be rewritten without its wide half.
func (l *Layout) AdaptationChores(a schemes.Adaptation) (chores []Chore) {
	for _, homes := range l.Homes {
		for _, h := range homes {
			bursts := l.Memories[h.Memory].Bursts(h.entryBytes())
			switch {
			case !l.Adapts:
			case h.Kind == schemes.FlowTable:
				chores = append(chores, Chore{h.Memory, a.Records, a.Records, bursts})
			case h.Kind == schemes.Log:
				chores = append(chores, Chore{h.Memory, 0, a.Logged, bursts})
			}
		}
	}
	return chores
}
