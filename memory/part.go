package memory

import "github.com/lcsim/lcsim/hwmodel"

// A Part describes a memory. It holds no state, so runs may share one.
type Part interface {
	// Spec returns the part's fixed facts.
	Spec() Spec
	// Open returns an idle device. Each access of a job takes overhead on top
	// of the memory's own time.
	Open(overhead hwmodel.Time) Device
}

// A Device is one memory during one run.
type Device interface {
	// Serve starts job at time at and returns when its last access finishes.
	// Times must not decrease from call to call. The caller bounds the number
	// of jobs in flight.
	Serve(at hwmodel.Time, job Job) hwmodel.Time
	// Watch has the device report every span for which it books a bank.
	Watch(func(bank int, from, until hwmodel.Time))
}

// A Job is the accesses that one packet needs, each waiting for the one before:
// first the reads, then the writes. Jobs with one Address never overlap if
// either writes.
type Job struct {
	// Address is a well-mixed hash of the record's identity; the device maps it
	// to a bank. The first read and the first write go to that bank, and further
	// accesses (hash-chain probes, a second structure) to banks derived from it.
	Address       uint64
	Reads, Writes int
}

// Kind names a timing model.
type Kind string

// The timing models.
const (
	KindFlat      Kind = "flat"      // one access at a time
	KindPipelined Kind = "pipelined" // issues faster than its latency
	KindBanked    Kind = "banked"    // closed-page DRAM
)

// Spec holds the facts about a Part that need no simulation.
type Spec struct {
	Name        string        // as typed after --dram or --sram
	Kind        Kind          // the timing model
	SRAM        bool          // a catalogue SRAM; a flat part may serve as either
	Access      hwmodel.Time  // a flat part's access time, else the unloaded read latency
	RowOpen     hwmodel.Time  // the least time for which an activate keeps a DRAM's row open, tRAS
	Banks       int           // over all channels; 1 if the part has none
	Outstanding int           // jobs in flight unless the card says otherwise; 1 if flat
	Width       hwmodel.Bytes // what one burst moves; 0 if an access of any size is one burst
	Capacity    hwmodel.Bytes // 0 if unlimited
	Validated   bool          // one copy agrees with a cycle-level simulator
	Source      string        // where the timings come from
	Notes       []string      // assumptions, and settings of a file that the model does not follow
}
