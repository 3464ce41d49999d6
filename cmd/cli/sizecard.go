package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/footprint"
	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/report"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
)

// sizeCard sizes a card file. What it confirms is the file read again with the flags that it prints.
func (a *app) sizeCard(ctx context.Context, values settings.Values, target optimizer.Target) error {
	card, err := a.loader.Build(values)
	if err != nil {
		return err
	}
	targets, err := targetsOf(card, target, values["task"])
	if err != nil {
		return err
	}
	if err := a.create(card.Files()); err != nil {
		return err
	}
	release, err := footprint.Reserve(ctx, card, true)
	if err != nil {
		return err
	}
	sizings, err := optimizer.SizeCard(ctx, card.Problems(), targets)
	release()
	if errors.Is(err, optimizer.ErrUnreachable) {
		return a.writeUnsized(card, err)
	}
	if err != nil {
		return err
	}
	changes := card.ChangesTo(sizings)
	values = maps.Clone(values)
	delete(values, "task")
	for _, change := range changes {
		if change.Now != change.Was {
			values["set"] = strings.TrimPrefix(values["set"]+settings.SettingsSeparator+change.Key+"="+change.Now, settings.SettingsSeparator)
		}
	}
	if card, err = a.loader.Build(values); err != nil {
		return err
	}
	o, err := record.Answer(ctx, card, true, linecard.Options{Timeline: a.text("report") != ""})
	if err != nil {
		return err
	}
	var rows []record.Row
	command, missed := commandLine(values, false), false
	for n, task := range o.Whole {
		a.warn(task.Cautions()...)
		row := append(task.Row().With(record.SizingRow(sizings[n], command)), record.CopiesRow(nil)...)
		rows, missed = append(rows, row), missed || sizings[n].Missed
	}
	blocks := terminal.CardSizingBlocks(o, sizings, command)
	return a.conclude(result{
		rows: rows, asArray: true,
		text:   func() string { return terminal.CardSizing(o, changes, blocks) },
		page:   func() (page.Page, error) { return report.CardSizing(ctx, o, changes, blocks, missed) },
		failed: missed || o.CardGrade() != optimizer.Feasible,
	})
}

// targetsOf returns each task's target. That of the flags goes to the named task or, with none, to
// each that has such an error and no target in the file.
func targetsOf(card *settings.Setup, typed optimizer.Target, named string) (targets []optimizer.Target, _ error) {
	given := typed.Error > 0 || typed.Query || typed.Heavy
	if named != "" && !given {
		return nil, errors.New("size sizes the whole card, and --task only says whose --target-error is given")
	}
	taken, refusal := !given, errors.New("every task has a target-error in the file; change one with --set TASK.target-error=…")
	for _, task := range card.Tasks {
		own := task.Target
		if given && (task == card && named != "" || named == "" && own.Error == 0) {
			err := typed.Validate(task.Problem)
			if err == nil {
				own, taken = typed, true
			} else {
				refusal = fmt.Errorf("task %s: %w", task.Text("task"), err)
			}
		}
		own.Progress = typed.Progress
		targets = append(targets, own)
	}
	if !taken {
		return nil, refusal
	}
	return targets, nil
}

// writeUnsized reports that no card meets the targets.
func (a *app) writeUnsized(card *settings.Setup, why error) error {
	unsized := func(task *settings.Setup) record.Row { return sizingRow(record.Candidate{Setup: task, Why: why}) }
	return a.conclude(result{
		rows: rowsOf(card.Tasks, unsized), asArray: true,
		text:   func() string { return terminal.Printable(fmt.Sprintf("INFEASIBLE: %v", why)) + "\n" },
		page:   func() (page.Page, error) { return report.Unsized(card.Text("card"), why), nil },
		failed: true,
	})
}
