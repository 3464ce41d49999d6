package linecard

import (
	"fmt"
	"io"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/station"
	"github.com/lcsim/lcsim/internal/vcd"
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

func newRecorder(w *Waveform, link hwmodel.Link, memories []Memory, stations []*station.Station) *recorder {
	trace := vcd.New(w.From, w.Until)
	r := &recorder{
		Waveform: w, trace: trace, pulse: max(link.Slot()/2, 1),
		arrival: trace.Wire("link", "arrival"), picked: trace.Wire("link", "selected"), lost: trace.Wire("link", "lost"),
	}
	for k, m := range memories {
		scope := "dram"
		if m.SRAM {
			scope = "sram"
		}
		waiting, flying := trace.Counter(scope, "fifo_depth"), trace.Counter(scope, "in_flight")
		banks := make([]vcd.Signal, m.Part.Spec().Banks)
		for b := range banks {
			banks[b] = trace.Wire(scope, fmt.Sprintf("bank%d", b))
		}
		stations[k].Watch(func(arrival, start, finish hwmodel.Time) {
			trace.Span(waiting, arrival, start)
			trace.Span(flying, start, finish)
		}, func(bank int, from, until hwmodel.Time) { trace.Span(banks[bank], from, until) })
	}
	return r
}

func (r *recorder) arrivals(b *workloads.Batch) {
	if b.Arrival(0) > r.Until || b.Arrival(len(b.Flow)-1)+r.pulse < r.From {
		return
	}
	for i := range b.Flow {
		r.trace.Span(r.arrival, b.Arrival(i), b.Arrival(i)+r.pulse)
	}
}

func (r *recorder) selected(t hwmodel.Time, served bool) {
	r.trace.Span(r.picked, t, t+r.pulse)
	if !served {
		r.trace.Span(r.lost, t, t+r.pulse)
	}
}

func (r *recorder) write() error {
	_, err := r.trace.WriteTo(r.Out)
	r.Truncated = r.trace.Truncated()
	return err
}
