package cli

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/lcsim/lcsim/cmd/internal/terminal"
)

// progress keeps one line on a terminal up to date, once work has taken a while.
// A nil progress does nothing.
type progress struct {
	mutex       sync.Mutex
	out         io.Writer
	unit        string
	total, done int64
	began, last time.Time
	shown       bool
}

// track starts a progress line, if standard error is a terminal. A total of 0 is unknown.
func (a *app) track(unit string, total int64) {
	if f, ok := a.stderr.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		a.progress = &progress{out: f, unit: unit, total: total, began: time.Now()}
	}
}

func (p *progress) step() { p.update(func() { p.done++ }) }

func (p *progress) reach(done int64) { p.update(func() { p.done = done }) }

func (p *progress) update(advance func()) {
	if p == nil {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	advance()
	now := time.Now()
	spent := now.Sub(p.began)
	if spent < time.Second || p.shown && now.Sub(p.last) < time.Second/5 {
		return
	}
	line := terminal.Num(p.done) + " " + p.unit
	if p.total > 0 {
		left := time.Duration(float64(spent) * float64(p.total-p.done) / float64(max(p.done, 1)))
		line = fmt.Sprintf("%s of %s %s (%d%%), about %s left", terminal.Num(p.done), terminal.Num(p.total), p.unit, 100*p.done/p.total, left.Round(time.Second))
	}
	fmt.Fprintf(p.out, "\r\x1b[K%s", line)
	p.last, p.shown = now, true
}

// clear takes the line away, so that something else can be written.
func (p *progress) clear() {
	if p == nil {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.shown {
		fmt.Fprint(p.out, "\r\x1b[K")
		p.shown = false
	}
}
