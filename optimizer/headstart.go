package optimizer

import (
	"context"
	"runtime"

	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/schemes"
)

// A headStart is the first seed's run, begun on another core while probes look for the
// safe rates. It guesses that they will leave the rates in use as they are, which is usual
// once a rate is given. A run on a wrong guess is thrown away, so no result depends on it.
type headStart struct {
	series *series
	cancel context.CancelFunc
	done   chan error
}

// startEarly returns nil unless both the probes and the run are likely to be long, and
// the run can be thrown away unseen.
func startEarly(ctx context.Context, p Problem, o linecard.Options) *headStart {
	derived := p.Policy == Traffic || p.PPR != 0 || p.ESR != 0 || p.MemoryBytes != 0 || p.Stress != "" || p.Card.Sharing != nil
	if derived || !p.Traffic.Steady() || o.Records != nil || o.Waveform != nil || runtime.GOMAXPROCS(0) == 1 {
		return nil
	}
	s, err := newSolver(ctx, p)
	if err != nil || s.time.calculable() || s.time.Adapts || s.start(s.Params) == s.start(schemes.Params{}) {
		return nil
	}
	guess := s.withinLimits(s.start(s.Params))
	if s.Policy == Safe {
		guess = s.withSafeTable(guess)
	}
	h := &headStart{series: newSeries(s.design(s.complete(guess, true)), p.TargetSize, o), done: make(chan error, 1)}
	ctx, h.cancel = context.WithCancel(ctx)
	go func() {
		_, _, err := h.series.runTo(ctx, 1)
		h.done <- err
	}()
	return h
}

// finish returns the series with its first run done, if that had the given parameters.
// Otherwise it stops the run, and returns nil.
func (h *headStart) finish(p *schemes.Params) *series {
	if h == nil {
		return nil
	}
	defer h.cancel()
	right := p != nil && *p == h.series.design.Params
	if !right {
		h.cancel()
	}
	if err := <-h.done; err != nil || !right {
		return nil
	}
	return h.series
}
