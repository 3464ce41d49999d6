package linecard

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A Pipeline is a link, some memories, and the tasks that share them. A Design is
// the short way to write one with a single task.
type Pipeline struct {
	Link     hwmodel.Link
	Memories []memory.Unit
	Tasks    []Task
	Traffic  workloads.Traffic
	Seed     uint64
}

// A Task is a scheme, its parameters, and the memory that holds each of its
// structures. Tasks select packets independently of each other.
type Task struct {
	Name   string
	Scheme *schemes.Scheme
	schemes.Config
	// In names one memory for all of the scheme's structures, or one for each.
	In []string
	// CarryTo, if set, names a memory that holds the counts at full width. Those
	// in the others then have only NarrowBits.
	CarryTo    string
	NarrowBits int
	Adaptation Adaptation // "" for Background

	Export  Export
	Queries []Query
	Scoring
}

// Validate reports a pipeline whose parts are invalid or do not go together.
func (p Pipeline) Validate() error {
	if err := cmp.Or(p.Link.Validate(), p.Traffic.Validate(p.Link)); err != nil {
		return err
	}
	if len(p.Tasks) == 0 {
		return errors.New("the pipeline has no task")
	}
	for k, m := range p.Memories {
		if slices.ContainsFunc(p.Memories[:k], func(other memory.Unit) bool { return other.Name == m.Name }) {
			return fmt.Errorf("two memories have the name %q", m.Name)
		}
		if err := validateMemory(m); err != nil {
			return err
		}
	}
	for _, t := range p.Tasks {
		err := t.validate(p.Traffic)
		if err == nil {
			_, err = t.lay(p.Memories)
		}
		if err != nil && len(p.Tasks) > 1 {
			return fmt.Errorf("task %s: %w", t.Name, err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t Task) lay(memories []memory.Unit) (*datapath.Layout, error) {
	return datapath.Lay(t.Scheme, t.Config, datapath.Placement{In: t.In, CarryTo: t.CarryTo, NarrowBits: t.NarrowBits}, memories)
}

// inRange reports a setting that is outside its range.
func inRange[T ~int | ~int64](name string, value, low, high T) error {
	if value < low || value > high {
		return fmt.Errorf("%s is %d; it must be from %d to %d", name, int64(value), int64(low), int64(high))
	}
	return nil
}

func validateMemory(m memory.Unit) error {
	return cmp.Or(inRange("fifo", m.FIFO, 0, MaxFIFO), inRange("outstanding", m.Outstanding, 0, memory.MaxCopiesOutstanding),
		inRange("coalesce", m.Coalesce, 0, MaxCoalesce), m.Validate())
}

// validateRoom reports sizes and widths that no card has.
func (t Task) validateRoom() error {
	const largestRecord, petabyte = 4096, 1e15
	err := cmp.Or(
		inRange("tmax", t.Records, 1, MaxRecords), inRange("counters", t.Counters, 1, MaxRecords),
		inRange("counter-bits", t.CounterBits, 1, 64), inRange("bucket", t.BucketSize, 0, 64),
		inRange("key", t.KeyBytes, 0, largestRecord), inRange("record-bytes", t.RecordBytes, 0, largestRecord),
		inRange("memory", t.LookupBytes, 0, petabyte))
	switch {
	case err != nil:
		return err
	case t.CarryTo != "" && (t.NarrowBits < 1 || t.NarrowBits > 16):
		return inRange("hybrid-bits", t.NarrowBits, 1, 16)
	case t.BucketSize > 0 && !(t.TableFill >= 0.1 && t.TableFill <= 1):
		return errors.New("table-fill must be from 0.1 to 1")
	case t.Adaptation != "" && t.Adaptation != Background && t.Adaptation != Stall:
		return fmt.Errorf("unknown adaptation %q", t.Adaptation)
	}
	return nil
}

func (t Task) validate(traffic workloads.Traffic) error {
	if t.Scheme == nil {
		return errors.New("the design has no scheme")
	}
	if err := cmp.Or(t.validateRoom(), t.Scheme.Validate(t.Params)); err != nil {
		return err
	}
	timed, reports := t.Interval != 0 || t.Timeout() != 0, t.Timeout() != 0 || t.Export.Rate != 0 || len(t.Queries) > 0
	switch {
	case t.Interval < 0 || t.IdleTimeout < 0 || t.ActiveTimeout < 0 || t.Ageing < 0:
		return errors.New("an interval, a timeout or an ageing period cannot be negative")
	case t.Ageing > hwmodel.MaxTime/4:
		return errors.New("ageing may take at most 12 days")
	case t.MaxSamples != 0 && !(t.MaxSamples >= 1 && t.MaxSamples <= 1e12):
		return errors.New("max-samples must be from 1 to 1e12 a second")
	case t.Evict && (!t.Scheme.Keeps(schemes.FlowTable) || t.Scheme.Uses(schemes.Mu)):
		return fmt.Errorf("%s has no table that refuses flows, and so nothing to evict", t.Scheme.Name)
	case t.Scheme.RecordBytes == 0 && reports:
		return fmt.Errorf("%s keeps no flow records to expire, export or query", t.Scheme.Name)
	case t.Timeout() != 0 && !t.Scheme.Keeps(schemes.FlowTable):
		return fmt.Errorf("%s keeps no times in its records, so they cannot expire; set an interval", t.Scheme.Name)
	case !(t.Heavy >= 0 && t.Heavy <= 1):
		return errors.New("heavy must be a share of the packets, from 0 to 1")
	case timed && traffic.Trace != nil && traffic.Trace.Summary().Duration > hwmodel.MaxTime:
		return errors.New("the capture spans more than the limit of 50 days of trace time")
	case t.Headroom != 0 && t.Adaptation == Stall:
		return errors.New("headroom is for background adaptation; a stall needs none")
	}
	_, err := newExporter(t, 0, nil)
	return cmp.Or(err, t.validateHold(), t.validateEntries())
}

// validateEntries reports room too small to give every structure an entry.
func (t Task) validateEntries() error {
	d, _ := t.Scheme.Declaration(t.Config) // laying it out reports an incomplete scheme
	for _, s := range d.Structures {
		switch {
		case s.Entries == 0 && s.Kind == schemes.Array:
			return fmt.Errorf("counters is %d, too few to give %s's %s an entry", t.Counters, t.Scheme.Name, s.Name)
		case s.Entries == 0 && s.Kind == schemes.Slots:
			return fmt.Errorf("tmax is %d, too few records to give %s's %s an entry", t.Records, t.Scheme.Name, s.Name)
		}
	}
	return nil
}
