package vcd

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Dump writes the waveform with a timescale of 1 ps. The same calls always
// give the same bytes. More spans may be added afterwards.
func (t *Trace) Dump(w io.Writer) error {
	t.merge()
	// A bufio.Writer keeps its first error for Flush to return.
	out := bufio.NewWriter(w)
	t.writeHeader(out)
	t.writeChanges(out)
	return out.Flush()
}

func (t *Trace) writeHeader(out io.Writer) {
	fmt.Fprintln(out, "$version lcsim $end")
	if t.truncated {
		fmt.Fprintf(out, "$comment too many events: window cut short at %d ps $end\n", t.until)
	}
	fmt.Fprintln(out, "$timescale 1ps $end")
	root := &scope{}
	for i, v := range t.variables {
		s := root
		for name := range strings.SplitSeq(v.scope, ".") {
			s = s.child(name)
		}
		s.signals = append(s.signals, Signal(i+1))
	}
	t.writeScope(out, root)
	fmt.Fprintln(out, "$enddefinitions $end")
}

// scope is a node of the hierarchy. Its members stay in order of declaration.
type scope struct {
	name     string
	signals  []Signal
	children []*scope
}

func (s *scope) child(name string) *scope {
	i := slices.IndexFunc(s.children, func(c *scope) bool { return c.name == name })
	if i < 0 {
		i, s.children = len(s.children), append(s.children, &scope{name: name})
	}
	return s.children[i]
}

func (t *Trace) writeScope(out io.Writer, s *scope) {
	for _, signal := range s.signals {
		v, kind := t.variables[signal-1], "wire 1"
		if v.counter {
			kind = "integer 32"
		}
		fmt.Fprintf(out, "$var %s %s %s $end\n", kind, signal.code(), v.name)
	}
	for _, c := range s.children {
		fmt.Fprintf(out, "$scope module %s $end\n", c.name)
		t.writeScope(out, c)
		fmt.Fprintln(out, "$upscope $end")
	}
}

func (t *Trace) writeChanges(out io.Writer) {
	counts := make([]int32, len(t.variables)+1)
	writeValue := func(s Signal) {
		if t.variables[s-1].counter {
			fmt.Fprintf(out, "b%b %s\n", counts[s], s.code())
		} else {
			fmt.Fprintf(out, "%d%s\n", min(counts[s], 1), s.code())
		}
	}
	events := t.events
	for ; len(events) > 0 && events[0].at == t.from; events = events[1:] {
		counts[events[0].signal] = events[0].delta
	}
	fmt.Fprintf(out, "#%d\n$dumpvars\n", t.from)
	for i := range t.variables {
		writeValue(Signal(i + 1))
	}
	fmt.Fprintln(out, "$end")

	now := t.from
	for _, e := range events {
		wasHigh := counts[e.signal] > 0
		counts[e.signal] += e.delta
		if !t.variables[e.signal-1].counter && wasHigh == (counts[e.signal] > 0) {
			continue
		}
		if e.at != now {
			now = e.at
			fmt.Fprintf(out, "#%d\n", now)
		}
		writeValue(e.signal)
	}
	if t.until > now {
		fmt.Fprintf(out, "#%d\n", t.until)
	}
}

// code returns the signal's short name in the dump. It has letters only, so
// that it never looks like a keyword or a time.
func (s Signal) code() string {
	var code []byte
	for ; s > 0; s = (s - 1) / 26 {
		code = append(code, byte('A'+(s-1)%26))
	}
	return string(code)
}
