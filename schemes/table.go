package schemes

import (
	"math/rand/v2"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/mixer"
	"github.com/lcsim/lcsim/workloads"
)

// The bytes of a flow record in hardware.
const (
	recordBytes    = IPv4Key + 4 + 8         // key, packets, bytes
	seqRecordBytes = recordBytes + 8         // and two sequence numbers
	stepRecord     = recordBytes + 1 + 2 + 4 // and a rank, the first packet's length and a link to the step counts
)

// The jobs on a table, which is a scheme's first structure.
const (
	update = iota
	lookup
	insert
)

// tableJobs returns the jobs up to the given one. A search declares them at every rate that it
// tries, so they are made in one piece.
func tableJobs(last int) []Job {
	var all struct {
		jobs     [3]Job
		stages   [4]Stage
		accesses [4]Access
	}
	all.accesses = [...]Access{Read(0), Write(0), Read(0), Write(0)}
	for i := range all.stages {
		all.stages[i] = all.accesses[i : i+1 : i+1]
	}
	all.jobs = [...]Job{update: all.stages[0:2:2], lookup: all.stages[2:3:3], insert: all.stages[3:]}
	return all.jobs[:last+1]
}

// chances is a stress's chance of each job.
type chances = []hwmodel.Probability

// everyJobUpdates declares a table in which each selected packet updates its record.
func everyJobUpdates(c Config, packets string, rate Param) Declaration {
	return Declaration{
		Structures: []Structure{c.FlowTable()},
		Jobs:       tableJobs(update),
		Thinnable:  true,
		Stresses:   []Stress{{Name: packets, Rate: rate, Chances: chances{update: c.Rate(rate)}}},
	}
}

// A slot is a record's place in a table, from 1.
type slot int32

// absent stands for no record.
const absent slot = 0

type record struct {
	flow        workloads.FlowID
	count       uint32 // packets counted
	first, last uint32 // the positions in the flow of the first and last of them
	firstBytes  uint32
	live        bool
	hasLengths  bool // in table.lengths
	// The ageing scan has been told that it is past its idle timeout, or its active one.
	tooIdle, tooOld bool
	bytes           float64
}

// A table is a flow table bounded by Tmax: the part that the executors of all
// record-keeping schemes share.
type table struct {
	Env
	work Work
	rng  *rand.Rand
	// weigh fills in the weights of a record that is ending, in an empty Record.
	weigh  func(s slot, out *Record)
	ending Record // scratch

	held  flowSet // the flows with a record: small enough to stay in a processor's cache
	flows *workloads.Flows
	// refused holds, by flow, part of the hash of one that was turned away, so that it counts once.
	refused []uint32
	listed  []int32  // scratch
	hits    []int32  // scratch
	slots   []slot   // by flow; valid for those held
	records []record // by slot; the first is unused
	free    []slot
	inTurn  bool      // slots are taken in turn, and not from free
	turn    slot      // the last that was
	lengths []lengths // by slot; nil while all packets are alike
	chains  *chains   // nil for ideal lookups
	expiry
	warmed  uint32 // keeps the compiler from dropping the reads ahead
	steady  bool   // the records stand for worst-case traffic's flows, and measure nothing
	flushes uint32
	status  Status
	sizes   histogram // what the estimator works from
}

func newTable(env Env, weigh func(slot, *Record)) table {
	t := table{Env: env, rng: mixer.Scheme.Rand(env.Seed), weigh: weigh, records: make([]record, 1)}
	if env.Buckets > 0 {
		t.chains = newChains(env.Buckets, env.BucketSize)
	}
	return t
}

// begin readies the table for a batch. It reports whether the batch is the first
// of worst-case traffic, whose flows it then tracks as far as it has room.
func (t *table) begin(b *workloads.Batch) bool {
	if t.slots != nil {
		return false
	}
	t.slots, t.steady = make([]slot, len(b.Flows.Hash)), b.Steady
	t.flows, t.held = b.Flows, newFlowSet(len(t.slots))
	most := min(t.Records, len(t.slots)) + 2
	if t.inTurn = b.Flows.TurnsOver() && t.IdleTimeout+t.ActiveTimeout > 0; t.inTurn {
		most += most / 7
	}
	if t.records = make([]record, 1, most); b.Headers != nil {
		t.lengths = make([]lengths, 0, most)
	}
	if !b.Steady { // whose records stand for a table that stays full
		t.expiry = newExpiry(t.Env, most)
	}
	if b.Steady {
		for flow := range min(t.Records, len(t.slots)) {
			t.records[t.open(b.Flows, workloads.FlowID(flow))].count = 1
		}
		t.status.Peak = t.status.Occupied
	}
	return b.Steady
}

// flowOf returns packet i's flow. Worst-case traffic has a flow for each record of the
// card's largest table, so in a smaller one several stand for the same.
func (t *table) flowOf(b *workloads.Batch, i int) workloads.FlowID {
	flow := b.Flow[i]
	if t.steady && int(flow) >= t.Records {
		return flow % workloads.FlowID(t.Records)
	}
	return flow
}

// find returns the slot of packet i's flow, after ending the records that have
// been idle too long.
func (t *table) find(b *workloads.Batch, i int) slot {
	if t.steady { // the flows were given records in order
		return slot(t.flowOf(b, i)) + 1
	}
	if t.timed {
		t.expire(b.Stamp(i))
	}
	if flow := b.Flow[i]; t.held.bit(flow) == 1 {
		return t.slots[flow]
	}
	return absent
}

// usesHashes reports whether the card needs a flow's hash to find its record.
func (t *table) usesHashes() bool { return t.Addressed || t.chains != nil }

// admit asks the card to do packet i's job, on record s or to find that there is none.
func (t *table) admit(b *workloads.Batch, i int, s slot, job int) bool {
	t.work.Job = job
	if t.usesHashes() {
		t.work.Entries[0] = b.Flows.Hash[t.flowOf(b, i)]
	}
	if t.chains != nil {
		t.work.Probes = t.chains.extraProbes(t.work.Entries[0], s)
	}
	return t.Card.Admit(i, &t.work)
}

func (t *table) open(flows *workloads.Flows, flow workloads.FlowID) slot {
	s := t.vacancy()
	t.records[s], t.slots[flow] = record{flow: flow, live: true}, s
	t.held.add(flow)
	if t.chains != nil {
		t.chains.add(flows.Hash[flow], s)
	}
	if t.opened != nil {
		t.opened.touch(s, t.now)
	}
	t.status.Occupied++
	t.status.Admitted++
	return s
}

// vacancy returns a slot that is not in use. Where flows come and go, slots are taken in
// turn, with an eighth kept spare. Records then lie in about the order in which they end.
func (t *table) vacancy() (s slot) {
	if n := len(t.free); n > 0 {
		s, t.free = t.free[n-1], t.free[:n-1]
		return s
	}
	if n := len(t.records); !t.inTurn || t.status.Occupied+1 >= n-n/8 {
		t.records = append(t.records, record{})
		return slot(n)
	}
	for {
		if t.turn++; int(t.turn) >= len(t.records) {
			t.turn = 1
		}
		if !t.records[t.turn].live {
			return t.turn
		}
	}
}

func (t *table) refuse(flow workloads.FlowID) {
	if t.refused == nil {
		t.refused = make([]uint32, len(t.slots))
	}
	if mark := uint32(t.flows.Hash[flow]) + t.flushes<<1 | 1; t.refused[flow] != mark {
		t.refused[flow] = mark
		t.status.Refused++
	}
}

// hold returns s if it is a record, else a new one for packet i's flow, or
// none if the table is full.
func (t *table) hold(b *workloads.Batch, i int, s slot) slot {
	if s > 0 {
		return s
	}
	flow := b.Flow[i]
	if t.status.Occupied >= t.Records && t.Evict && t.timed {
		t.evict()
	}
	if t.status.Occupied >= t.Records {
		t.refuse(flow)
		return absent
	}
	s = t.open(b.Flows, flow)
	t.status.Peak = max(t.status.Peak, t.status.Occupied)
	return s
}

// count adds packet i to a record, which a FIN or RST may then end.
func (t *table) count(b *workloads.Batch, i int, s slot) {
	if t.steady {
		return
	}
	r, bytes := &t.records[s], b.Bytes(i)
	r.last = b.Index[i]
	if r.firstBytes == 0 {
		r.first, r.firstBytes = r.last, uint32(max(bytes, 1))
	} else if b.Headers != nil {
		t.noteLength(s, bytes)
	}
	r.count++
	r.tooIdle = false
	r.bytes += float64(bytes)
	if t.idle != nil {
		t.idle.touch(s, t.now)
	}
	if t.idle != nil && t.IdleTimeout > 0 && !t.IgnoreFIN && b.Closes(i) {
		t.retire(s, t.now)
	}
}

// end emits a record and frees its slot.
func (t *table) end(s slot, at hwmodel.Time) {
	t.sizes.muted = t.flows.Census() != nil && t.flows.Sent[t.records[s].flow] == 0
	out := &t.ending
	*out = Record{}
	t.weigh(s, out)
	out.Flow, out.End = t.records[s].flow, at
	if out.Counted == 0 {
		out.Counted = int64(t.records[s].count)
	}
	if out.Size == 0 {
		out.Size = out.Packets
	}
	t.remove(s)
	t.Emit(*out)
}

func (t *table) remove(s slot) {
	r := &t.records[s]
	r.live = false
	t.held.remove(r.flow)
	if !t.inTurn {
		t.free = append(t.free, s)
	}
	t.status.Occupied--
	if t.chains != nil {
		t.chains.remove(s)
	}
	t.forget(s)
}

func (t *table) Flush(at hwmodel.Time) {
	if t.steady {
		return
	}
	if t.timed {
		t.expire(at)
	}
	for s := range t.records {
		if t.records[s].live {
			t.end(slot(s), at)
		}
	}
	t.records, t.free, t.scan = t.records[:1], t.free[:0], ageingScan{period: t.Ageing}
	t.flushes++
}

func (t *table) Status() Status { return t.status }

// at returns the element of a slice that runs parallel to a table's records,
// growing the slice to reach it.
func at[T any](parallel *[]T, s slot) *T {
	for len(*parallel) <= int(s) {
		var zero T
		*parallel = append(*parallel, zero)
	}
	return &(*parallel)[s]
}
