// Package footprint works out how much of the host's memory a question takes, so
// that one which cannot fit is refused, and others wait for room.
package footprint

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/lcsim/lcsim/cmd/internal/hostmemory"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/optimizer"
)

// ErrNoRoom is wrapped by the error for a question that cannot fit.
var ErrNoRoom = errors.New("not enough memory")

// A budget shares out the free memory among the questions under way.
type budget struct {
	room  hostmemory.Room
	taken *semaphore.Weighted
}

func newBudget(room hostmemory.Room) *budget {
	return &budget{room, semaphore.NewWeighted(int64(room.Bytes))}
}

// The process's budget is measured before the first run, once its inputs are read.
var (
	measured      sync.Once
	processBudget *budget
)

func measure(first hwmodel.Bytes) *budget {
	room := hostmemory.Claim(first)
	// The collector would otherwise let the heap grow to twice what is in use.
	if room.Limit != "" && debug.SetMemoryLimit(-1) == math.MaxInt64 {
		var held runtime.MemStats
		runtime.ReadMemStats(&held)
		debug.SetMemoryLimit(int64(held.HeapInuse) + int64(room.Bytes)/2)
	}
	return newBudget(room)
}

// Reserve waits until there is room to optimize a setup and, with execute, to run
// it. The room is held until release is called. Safe rates can do without a run,
// so a setup that asks for no more and cannot fit is made analytic, with a warning.
func Reserve(ctx context.Context, s *settings.Setup, execute bool) (release func(), err error) {
	if !execute && !optimizerMayRun(s) && (s.Analytic || !slices.ContainsFunc(s.Tasks, optimizerMayRun)) {
		return func() {}, nil
	}
	measured.Do(func() { processBudget = measure(needOf(s).withSlack()) })
	return processBudget.reserveOrCalculate(ctx, s, execute)
}

func (b *budget) reserveOrCalculate(ctx context.Context, s *settings.Setup, execute bool) (release func(), err error) {
	release, err = b.reserve(ctx, s)
	if errors.Is(err, ErrNoRoom) && !execute && s.Policy == optimizer.Safe {
		s.Analytic, s.Warnings = true, append(s.Warnings, fmt.Sprintf("the rates are calculated, and no run confirms them (%v)", err))
		return func() {}, nil
	}
	return release, err
}

func (b *budget) reserve(ctx context.Context, s *settings.Setup) (release func(), err error) {
	each, runs := needOf(s), min(s.Trials, runtime.GOMAXPROCS(0))
	need := each.withSlack() * hwmodel.Bytes(runs)
	if need > b.room.Bytes {
		wayOut := each.wayOut()
		if each.withSlack() <= b.room.Bytes {
			wayOut = fmt.Sprintf("run fewer than %d trials at a time, with GOMAXPROCS=%d", runs, b.room.Bytes/each.withSlack())
		}
		return nil, fmt.Errorf("%w: the run needs about %v, and %s leaves %v; %s, or give it more memory",
			ErrNoRoom, rounded(need), b.room.Limit, rounded(b.room.Bytes), wayOut)
	}
	if err := b.taken.Acquire(ctx, int64(need)); err != nil {
		return nil, err
	}
	return func() {
		if need > b.room.Bytes/8 {
			runtime.GC() // before the next run takes its place
		}
		b.taken.Release(int64(need))
	}, nil
}

// rounded keeps three digits.
func rounded(b hwmodel.Bytes) hwmodel.Bytes {
	unit := hwmodel.Bytes(1)
	for b/unit >= 1000 {
		unit *= 10
	}
	return (b + unit/2) / unit * unit
}
