// Package vcd records a bounded window of a simulation as a waveform, and
// writes it as a value change dump that GTKWave opens.
//
// Every signal is built from spans of time, which may come in any order: a
// wire is high while any span covers it, and a counter shows how many do.
package vcd

import (
	"cmp"
	"slices"
	"strings"
)

// MaxEvents caps the edges that a Trace holds, at 16 bytes each. A span has up
// to two. At the cap, the window is cut short to keep the earliest edges.
const MaxEvents = 1 << 21

// Picoseconds is a time in a waveform.
type Picoseconds int64

// Signal identifies a wire or a counter of one Trace. The zero Signal records
// nothing.
type Signal int32

type variable struct {
	scope, name string
	counter     bool
}

// event changes a signal's count of spans.
type event struct {
	at     Picoseconds
	signal Signal
	delta  int32
}

// Trace is a waveform under construction. It is not safe for concurrent use.
type Trace struct {
	from, until Picoseconds
	variables   []variable // Signal s is variables[s-1]
	signals     map[variable]Signal
	events      []event
	limit       int
	truncated   bool
}

// New returns a Trace of the window that starts at from and ends before until.
// Times before 0 are left out.
func New(from, until Picoseconds) *Trace {
	from = max(from, 0)
	return &Trace{from: from, until: max(from, until), signals: map[variable]Signal{}, limit: MaxEvents}
}

// Wire declares a one-bit signal. Dots in scope separate nested scopes, and
// characters that the format does not allow become underscores. Declaring a
// signal again returns the same Signal.
func (t *Trace) Wire(scope, name string) Signal { return t.declare(scope, name, false) }

// Counter declares an integer signal, named as for Wire.
func (t *Trace) Counter(scope, name string) Signal { return t.declare(scope, name, true) }

func (t *Trace) declare(scope, name string, counter bool) Signal {
	path := strings.Split(scope, ".")
	for i := range path {
		path[i] = identifier(path[i])
	}
	v := variable{strings.Join(path, "."), identifier(name), counter}
	if t.signals[v] == 0 {
		t.variables = append(t.variables, v)
		t.signals[v] = Signal(len(t.variables))
	}
	return t.signals[v]
}

func identifier(s string) string {
	return cmp.Or(strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' {
			return r
		}
		return '_'
	}, s), "_")
}

// Span adds 1 to s from the first time until just before the second. Whatever
// lies outside the window is dropped.
func (t *Trace) Span(s Signal, from, until Picoseconds) {
	from = max(from, t.from)
	if from >= min(until, t.until) || s < 1 || int(s) > len(t.variables) {
		return
	}
	t.events = append(t.events, event{from, s, 1})
	if until < t.until {
		t.events = append(t.events, event{until, s, -1})
	}
	if len(t.events)+2 > t.limit {
		t.shrink()
	}
}

// Truncated reports whether MaxEvents cut the window short. What remains of
// the window is complete.
func (t *Trace) Truncated() bool { return t.truncated }

// shrink frees a quarter of the room, so that sorting stays rare.
func (t *Trace) shrink() {
	t.merge()
	keep := t.limit * 3 / 4
	if len(t.events) <= keep {
		return
	}
	t.until, t.truncated = t.events[keep].at, true
	for keep > 0 && t.events[keep-1].at == t.until {
		keep--
	}
	t.events = t.events[:keep]
}

// merge sorts the events and leaves at most one per signal and time.
func (t *Trace) merge() {
	slices.SortFunc(t.events, func(a, b event) int {
		if a.at != b.at {
			return cmp.Compare(a.at, b.at)
		}
		return cmp.Compare(a.signal, b.signal)
	})
	merged := t.events[:0]
	for _, e := range t.events {
		if n := len(merged) - 1; n >= 0 && merged[n].at == e.at && merged[n].signal == e.signal {
			merged[n].delta += e.delta
		} else {
			merged = append(merged, e)
		}
	}
	t.events = slices.DeleteFunc(merged, func(e event) bool { return e.delta == 0 })
}
