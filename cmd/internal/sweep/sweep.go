// Package sweep answers many questions in a fixed order: every combination of
// some flags' values, or every row of a scenario sheet.
package sweep

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/linecard"
)

// A Job is one question.
type Job struct {
	Values settings.Values
	// Optional lists the flags that are left out where they have no effect.
	Optional []string
	// Extra holds the columns of a sheet that pass through to the output.
	Extra record.Row
	// Locate adds to an error where the job came from.
	Locate func(error) error
	// Err is set if the job could not be read.
	Err error
}

// A Source is a numbered sequence of jobs.
type Source interface {
	Len() int64
	Jobs(from, until int64) iter.Seq[Job]
}

// A Result is a job's row, or why it has none.
type Result struct {
	Row        record.Row
	Failed     bool            // the design fails --check
	CardFailed bool            // it does, or another task of its card
	Used       settings.Values // the flags that took effect
	Warnings   []string
	Err        error
}

// A Runner answers jobs.
type Runner struct {
	Loader   *settings.Loader
	Analytic bool

	// cards holds the latest few cards' answers, since each task is a job.
	cards *settings.Memo[string, *record.Outcome]
}

func (r Runner) setup(job Job) (*settings.Setup, error) {
	if job.Err != nil {
		return nil, job.Err
	}
	setup, err := r.Loader.Build(job.Values, job.Optional...)
	if err == nil {
		setup.Analytic = r.Analytic
		err = setup.Validate()
	}
	return setup, err
}

func (r Runner) answer(ctx context.Context, job Job) Result {
	setup, err := r.setup(job)
	var o *record.Outcome
	if err == nil {
		o, err = r.outcome(ctx, job, setup)
	}
	if err != nil {
		return Result{Err: job.Locate(err)}
	}
	cardFailed := slices.ContainsFunc(o.All(), (*record.Outcome).FailsCheck)
	return Result{Row: slices.Insert(o.Row(), 0, job.Extra...), Failed: o.FailsCheck(), CardFailed: cardFailed, Used: o.Given, Warnings: o.Cautions()}
}

func (r Runner) outcome(ctx context.Context, job Job, setup *settings.Setup) (*record.Outcome, error) {
	answer := func() (*record.Outcome, error) { return record.Answer(ctx, setup, !r.Analytic, linecard.Options{}) }
	if setup.Tasks == nil || r.cards == nil {
		return answer()
	}
	card := maps.Clone(job.Values)
	delete(card, "task")
	o, err := r.cards.Get(fmt.Sprintf("%q", card), answer)
	if err != nil {
		return nil, err
	}
	if o = o.Whole[slices.Index(setup.Tasks, setup)]; job.Values["task"] == "" && len(o.Whole) > 1 {
		return nil, errors.New("a row is one task of a card; name it in a column task")
	}
	return o, nil
}

// cardsInTurn is the longest list of cards whose rows can take turns without any card being solved twice.
const cardsInTurn = 16

// Run answers the jobs on all cores, and hands the results to emit in order. Only
// a bounded number are under way, so memory does not grow with the jobs.
func (r Runner) Run(ctx context.Context, jobs iter.Seq[Job], emit func(Result) error) error {
	ctx, stop := context.WithCancel(ctx)
	var workers sync.WaitGroup
	defer workers.Wait()
	defer stop()
	r.cards = &settings.Memo[string, *record.Outcome]{Most: max(4*runtime.GOMAXPROCS(0), cardsInTurn)}

	type task struct {
		job    Job
		result chan Result
	}
	// The window lets quick rows go on while a slow one holds up the output.
	cores := runtime.GOMAXPROCS(0)
	tasks, order := make(chan task, 32*cores), make(chan chan Result, 32*cores)
	workers.Go(func() {
		defer close(tasks)
		defer close(order)
		for job := range jobs {
			t := task{job, make(chan Result, 1)}
			select {
			case order <- t.result:
				tasks <- t
			case <-ctx.Done():
				return
			}
		}
	})
	for range cores {
		workers.Go(func() {
			for t := range tasks {
				if ctx.Err() != nil {
					t.result <- Result{}
					continue
				}
				t.result <- r.answer(ctx, t.job)
			}
		})
	}
	for pending := range order {
		result := <-pending
		if ctx.Err() != nil {
			break
		}
		if err := emit(result); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Shard returns the run of jobs that "i/n" names among total. The shards follow
// one another, so their rows in turn are the whole sweep's.
func Shard(text string, total int64) (from, until int64, err error) {
	const most = 1_000_000
	top, bottom, _ := strings.Cut(text, "/")
	i, errTop := strconv.ParseInt(strings.TrimSpace(top), 10, 64)
	n, errBottom := strconv.ParseInt(strings.TrimSpace(bottom), 10, 64)
	if errTop != nil || errBottom != nil || i < 1 || i > n || n > most {
		return 0, 0, fmt.Errorf("write I/N with I from 1 to N, and N up to %d, such as 1/3", most)
	}
	return (i - 1) * total / n, i * total / n, nil
}
