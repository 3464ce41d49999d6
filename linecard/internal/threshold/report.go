package threshold

import (
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
)

// MaxWindows is the number of windows that a Report lists.
const MaxWindows = 10_000

// Report sums up a Stage's work so far.
type Report struct {
	Offered, Exported int64
	// Threshold is the last one applied; 0 keeps every record.
	Threshold float64
	// Total is the true sum of the sizes, and Estimate the sample's.
	Total, Estimate float64
	// Variance is the sample's estimate Σ (x/p)²(1−p) of the variance of
	// Estimate. It is unbiased for independent draws. The quasi-random sampler
	// and OfferAll make errors cancel in the grand total, so for them it
	// overstates that variance, and describes the sum over many small subsets.
	Variance float64
	// PeakLoad is the largest Exported/Target of any window, listed or not.
	PeakLoad float64
	// Windows holds the first MaxWindows, in the order they opened. They include
	// empty windows, the open one and flushed tables.
	Windows []Window
}

// Window is one window of the stream, or one flushed table.
type Window struct {
	Start, End        hwmodel.Time
	Offered, Exported int64
	Target            float64
	// Threshold is the one in force at the window's end.
	Threshold float64
	// Emergencies counts the interventions inside the window.
	Emergencies int
}

// Report returns a snapshot. The Stage can go on taking records.
func (s *Stage) Report() Report {
	r := s.report
	r.Windows = slices.Clone(r.Windows)
	if s.started {
		r.settle(s.slot, s.window)
	}
	return r
}

// Threshold returns the last threshold that was applied.
func (s *Stage) Threshold() float64 { return s.report.Threshold }

// open lists a new window and returns its slot in the list, or -1.
func (r *Report) open(w Window) int {
	if len(r.Windows) == MaxWindows {
		return -1
	}
	r.Windows = append(r.Windows, w)
	return len(r.Windows) - 1
}

// settle adds a window's final counts.
func (r *Report) settle(slot int, w Window) {
	r.Offered += w.Offered
	r.Exported += w.Exported
	if w.Exported > 0 {
		r.PeakLoad = max(r.PeakLoad, float64(w.Exported)/w.Target)
	}
	if slot >= 0 {
		r.Windows[slot] = w
	}
}

// export adds a record kept with probability p, and returns its factor.
func (r *Report) export(size, p float64) float64 {
	adjusted := size / p
	r.Estimate += adjusted
	r.Variance += (1 - p) * adjusted * adjusted
	return 1 / p
}
