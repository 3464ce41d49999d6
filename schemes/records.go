package schemes

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/workloads"
)

// A Table is the state behind Config.FlowTable, for a scheme whose first structure
// that is. It counts packets, and sees to Tmax, hash chains, timeouts and eviction.
type Table struct {
	table table
	found slot
}

// NewTable returns an empty table. As a record ends, weigh turns its count of
// packets into its weights, and the table emits it.
func NewTable(env Env, weigh func(counted int64) Record) *Table {
	t := &Table{}
	t.table = newTable(env, func(s slot, out *Record) { *out = weigh(int64(t.table.records[s].count)) })
	return t
}

// Find reports whether packet i's flow has a record, and fills in the table's part of w.
func (t *Table) Find(b *workloads.Batch, i int, w *Work) bool {
	t.table.begin(b)
	t.found, w.Entries[0] = t.table.find(b, i), b.Flows.Hash[t.table.flowOf(b, i)]
	if t.table.chains != nil {
		w.Probes = t.table.chains.extraProbes(w.Entries[0], t.found)
	}
	return t.found != absent
}

// Count adds the packet that was last given to Find to its flow's record, which it
// opens if need be. It reports false if the table is full and refuses the flow.
func (t *Table) Count(b *workloads.Batch, i int) bool {
	s := t.table.hold(b, i, t.found)
	if s != absent {
		t.table.count(b, i, s)
	}
	return s != absent
}

// Flush ends every record.
func (t *Table) Flush(at hwmodel.Time) { t.table.Flush(at) }

// Status returns the table's counts so far.
func (t *Table) Status() Status { return t.table.Status() }
