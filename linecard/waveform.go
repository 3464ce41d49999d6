package linecard

import (
	"fmt"
	"io"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/internal/format/vcd"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/workloads"
)

// A Waveform asks for a window of a run as a value change dump, which GTKWave
// opens: arrivals, selections and losses, and each memory's FIFO depth, jobs in
// flight and bank activity.
type Waveform struct {
	From, Until hwmodel.Time
	Out         io.Writer
	// Truncated is set by Run if the window held too many events and was cut short.
	Truncated bool
}

type recorder struct {
	*Waveform
	trace                 *vcd.Trace
	pulse                 hwmodel.Time
	arrival, picked, lost vcd.Signal
}

func newRecorder(w *Waveform, link hwmodel.Link, memories []memory.Unit, stations []*datapath.Station) *recorder {
	trace := vcd.New(vcd.Picoseconds(w.From), vcd.Picoseconds(w.Until))
	r := &recorder{
		Waveform: w, trace: trace, pulse: max(link.Slot()/2, 1),
		arrival: trace.Wire("link", "arrival"), picked: trace.Wire("link", "selected"), lost: trace.Wire("link", "lost"),
	}
	for k, m := range memories {
		scope := strings.ToLower(m.Name)
		waiting, flying := trace.Counter(scope, "fifo_depth"), trace.Counter(scope, "in_flight")
		banks := make([]vcd.Signal, m.Part.Spec().Banks)
		for b := range banks {
			banks[b] = trace.Wire(scope, fmt.Sprintf("bank%d", b))
		}
		stations[k].Watch(func(arrival, start, finish hwmodel.Time) {
			r.span(waiting, arrival, start)
			r.span(flying, start, finish)
		}, func(bank int, from, until hwmodel.Time) { r.span(banks[bank], from, until) })
	}
	return r
}

func (r *recorder) arrivals(b *workloads.Batch) {
	if b.Arrival(0) > r.Until || b.Arrival(len(b.Flow)-1)+r.pulse < r.From {
		return
	}
	for i := range b.Flow {
		r.span(r.arrival, b.Arrival(i), b.Arrival(i)+r.pulse)
	}
}

func (r *recorder) selected(t hwmodel.Time, served bool) {
	r.span(r.picked, t, t+r.pulse)
	if !served {
		r.span(r.lost, t, t+r.pulse)
	}
}

func (r *recorder) write() error {
	r.Truncated = r.trace.Truncated()
	return r.trace.Dump(r.Out)
}

func (r *recorder) span(s vcd.Signal, from, until hwmodel.Time) {
	r.trace.Span(s, vcd.Picoseconds(from), vcd.Picoseconds(until))
}
