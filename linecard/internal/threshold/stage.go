package threshold

import (
	"math/rand/v2"

	"github.com/lcsim/lcsim/hwmodel"
)

// Stage samples flow records. It is not safe for concurrent use.
type Stage struct {
	cfg    Config
	rng    *rand.Rand
	report Report

	started bool
	now     hwmodel.Time
	window  Window // the open window
	slot    int    // its place in report.Windows

	z      float64 // the stream's threshold; 0 keeps everything
	phase  float64 // the quasi-random accumulator, as a share of z
	period period
}

// New returns a Stage that has seen no records.
func New(cfg Config) (*Stage, error) {
	if err := cfg.validate(); err != nil {
		return nil, err
	}
	s := &Stage{cfg: cfg, rng: rand.New(rand.NewPCG(cfg.Seed, 0x7468726573686f6c))}
	// A uniform phase stays uniform when probabilities are added modulo 1.
	s.phase = s.rng.Float64()
	return s, nil
}

// Offer presents a record that ends at the given time. It returns 0 if the
// record is dropped, and otherwise the factor 1/p by which to scale its counts.
//
// Windows follow one another from the time of the first record. A time earlier
// than the last counts as the last. A record whose size is not positive and
// finite is dropped and adds nothing to the total.
func (s *Stage) Offer(at hwmodel.Time, size float64) (factor float64) {
	s.advance(min(max(at, s.now), hwmodel.MaxTime))
	s.window.Offered++
	if !usable(size) {
		return 0
	}
	if s.cfg.Emergency && s.overrun() {
		s.intervene()
	}
	p := probability(size, s.z)
	if s.draw(p) {
		s.window.Exported++
		factor = s.report.export(size, p)
	}
	s.report.Total += size
	s.report.Threshold = s.z
	s.observe(size, p, factor)
	return factor
}

// draw returns true with probability p.
func (s *Stage) draw(p float64) bool {
	if p == 1 {
		return true
	}
	if !s.cfg.QuasiRandom {
		return s.rng.Float64() < p
	}
	s.phase += p
	if s.phase < 1 {
		return false
	}
	s.phase--
	return true
}

// advance makes the window that holds the given time the open one.
func (s *Stage) advance(at hwmodel.Time) {
	s.now = at
	if !s.started {
		s.started = true
		s.beginPeriod(at, true)
		s.openWindow(at)
		return
	}
	if at < s.window.End {
		return
	}
	s.report.settle(s.slot, s.window)
	next := s.window.End
	start := at - (at-next)%s.cfg.Window
	s.control(next, start)
	for ; next < start && len(s.report.Windows) < MaxWindows; next += s.cfg.Window {
		s.openWindow(next)
	}
	s.openWindow(start)
}

func (s *Stage) openWindow(start hwmodel.Time) {
	s.window = Window{Start: start, End: start + s.cfg.Window, Target: s.cfg.Target, Threshold: s.z}
	s.slot = s.report.open(s.window)
}
