package schemes

import (
	"errors"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/workloads"
)

const (
	bucketSlots   = 7
	votesToEvict  = 8 // for each packet of a bucket's smallest flow, λ
	voteBytes     = 4
	onlyElephants = "it has keys and packets only for the largest flows"
	noSizesHere   = "lcsim does not implement the estimator that the sketch's paper has for it"
)

// elasticSketch is Yang et al.'s Elastic sketch, in its software form. The heavy
// part is buckets of records. A packet that finds no place in its bucket votes
// against the smallest flow there, and is counted in the light part: one row of counters.
func elasticSketch() *Scheme {
	return &Scheme{
		Name:              "elastic",
		Summary:           "Elastic sketch: buckets of large flows, before a row of small counters",
		RecordBytes:       IPv4Key + 4, // one bit of the count is the flag
		CounterBits:       8,
		CountersPerRecord: 27,
		Relief:            "hybrid-sh",
		Declare:           declareElastic,
		New:               startElastic,
		Theory:            Theory{Gaps: func(Params) Gaps { return Gaps{onlyElephants, onlyElephants, noSizesHere} }},
	}
}

// Elastic's structures, and its jobs.
const heavyPart, lightPart, bothParts, heavyPartAlone = 0, 1, 0, 1

// declareElastic reads a whole bucket, and writes no more than one record and the
// votes. The bucket decides whose light counter is updated, so that comes after.
func declareElastic(c Config) Declaration {
	write := func(bytes hwmodel.Bytes) Access { return Access{Structure: heavyPart, Write: true, Bytes: bytes} }
	return Declaration{
		Structures: []Structure{
			heavyPart: {Name: "heavy part", Kind: Slots, Entries: c.Records / bucketSlots, Bits: 8 * int(bucketSlots*c.RecordBytes+voteBytes), Fast: true},
			lightPart: {Name: "light part", Entries: c.Counters, Bits: c.CounterBits, Fast: true},
		},
		Jobs: []Job{
			bothParts:      {{Read(heavyPart)}, {write(c.RecordBytes + voteBytes), Read(lightPart)}, {Write(lightPart)}},
			heavyPartAlone: {{Read(heavyPart)}, {write(c.RecordBytes)}},
		},
		Stresses: []Stress{{Name: "packets of small flows", NewFlows: true, Chances: []hwmodel.Probability{bothParts: 1}}},
	}
}

// An elasticSlot is a flow's record, or empty if its count is 0. The hash stands for the key.
type elasticSlot struct {
	hash  uint64
	flow  workloads.FlowID
	count uint32
}

type elasticBucket struct {
	slots   [bucketSlots]elasticSlot
	flagged [bucketSlots]bool // the slot's flow may have earlier packets in the light part
	votes   uint64
}

// find returns the place of the flow's slot, or else of the first of the smallest.
func (b *elasticBucket) find(hash uint64) (place int, own bool) {
	least := b.slots[0].count
	for i := range b.slots {
		if s := &b.slots[i]; s.count > 0 && s.hash == hash {
			return i, true
		} else if s.count < least {
			place, least = i, s.count
		}
	}
	return place, false
}

type elastic struct {
	Env
	byBucket, byCounter RowHash
	buckets             []elasticBucket
	light               []uint32
	work                Work
	served              int64 // in this interval
	status              Status
}

func startElastic(env Env) Executor {
	rng := env.Rand()
	heavy, buckets := NewRowHashes(rng.Uint64(), 1, env.Records/bucketSlots)
	light, counters := NewRowHashes(rng.Uint64(), 1, env.Counters)
	return &elastic{Env: env, byBucket: heavy[0], byCounter: light[0], buckets: make([]elasticBucket, buckets), light: make([]uint32, counters)}
}

func (e *elastic) Process(b *workloads.Batch) {
	for i := e.Card.Shed(0); i < len(b.Flow); i = e.Card.Shed(i + 1) {
		packet := elasticSlot{hash: b.Flows.Hash[b.Flow[i]], flow: b.Flow[i], count: 1}
		e.work.Entries[heavyPart] = e.byBucket.Place(packet.hash)
		bucket := &e.buckets[e.work.Entries[heavyPart]]
		place, own := bucket.find(packet.hash)
		slot := &bucket.slots[place]
		fits := (own || slot.count == 0) && !b.Steady
		evicts, loser := !fits && !b.Steady && bucket.votes+1 > votesToEvict*uint64(slot.count), packet
		if evicts {
			loser = *slot
		}
		if e.work.Job, e.work.Entries[lightPart] = bothParts, e.byCounter.Place(loser.hash); fits {
			e.work.Job = heavyPartAlone
		}
		if !e.Card.Admit(i, &e.work) || b.Steady {
			continue
		}
		switch e.served++; {
		case own:
			slot.count++
		case fits:
			*slot = packet
			e.status.Occupied++
			e.status.Peak = max(e.status.Peak, e.status.Occupied)
		case evicts:
			e.demote(loser, bucket.flagged[place])
			bucket.flagged[place] = true
			*slot, bucket.votes = packet, 0
		default:
			e.demote(packet, true)
			bucket.votes++
		}
	}
}

// demote puts a count in the light part, by addition or else by maximum.
func (e *elastic) demote(s elasticSlot, add bool) {
	counter := &e.light[e.byCounter.Place(s.hash)]
	count := uint64(max(*counter, s.count))
	if add {
		count = uint64(*counter) + uint64(s.count)
	}
	*counter = uint32(min(count, uint64(e.LargestCount())))
}

func (e *elastic) Size(hash uint64) float64 {
	light := float64(e.light[e.byCounter.Place(hash)])
	bucket := &e.buckets[e.byBucket.Place(hash)]
	switch place, own := bucket.find(hash); {
	case !own:
		return light
	case bucket.flagged[place]:
		return float64(bucket.slots[place].count) + light
	default:
		return float64(bucket.slots[place].count)
	}
}

func (e *elastic) Flush(at hwmodel.Time) {
	for i := range e.buckets {
		for _, s := range e.buckets[i].slots {
			if s.count > 0 {
				size := e.Size(s.hash)
				e.Emit(Record{Flow: s.flow, End: at, Counted: int64(s.count), Packets: size, Size: size})
				e.status.Admitted, e.status.Packets = e.status.Admitted+1, e.status.Packets-size
			}
		}
	}
	_, saturated := CountersInUse(e.light, e.LargestCount())
	e.status.Saturated, e.status.Occupied = e.status.Saturated+saturated, 0
	e.status.Packets, e.served = e.status.Packets+float64(e.served), 0
	clear(e.buckets)
	clear(e.light)
}

func (e *elastic) Status() Status { return e.status }

func (e *elastic) Estimate(int64, int, bool) ([]float64, error) {
	return nil, errors.New(noSizesHere)
}
