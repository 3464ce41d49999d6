package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/lcsim/lcsim/cmd/internal/compare"
	"github.com/lcsim/lcsim/cmd/internal/footprint"
	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/report"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

func (a *app) sizeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "size", Short: "Find the least hardware that meets a target", Args: noArguments,
		Long: "Find the slowest memory that meets a target with the FIFO of --fifo, then the smallest\n" +
			"table, then the shallowest FIFO. The target is the rates given, or --target-error.\n" +
			"--tmax is where the search starts, and the table itself if the target leaves that open.\n" +
			"An error is confirmed by execution. With --scheme all, or a list, the schemes are ranked.\n" +
			"A memory that is given is held. With --card, each of its memories and tables is sized.",
		Example: `  lcsim size --link oc768 --scheme ds --pf 0.05 --pp 0.1
  lcsim size --link 100ge --scheme ds --target-error 5% --target-size 2
  lcsim size --flows 1e5 --scheme ps,hybrid-sh --target-error 5% --target query --query top:64
  lcsim size --flows 1e5 --scheme cm --target-error 1% --target heavy
  lcsim size --link 100ge --dram 400ns --scheme nf --pp 1:100 --load 0.4 --burst 2000 --max-loss 1e-3
  lcsim size --card examples/router.yaml`,
		RunE: a.size,
	}
	addFlag(cmd, ownGroup, "target-error", "the most relative error of the --target, such as 5%")
	addFlag(cmd, ownGroup, "target", "what --target-error is of: sizes (θ at --target-size), query (the first --query), heavy (the heavy hitters' counts) [sizes]", settings.Measures...)
	addVerdictFlags(cmd, "table", "no hardware meets the target")
	return cmd
}

func (a *app) size(cmd *cobra.Command, _ []string) error {
	values, err := a.begin(cmd, "table")
	if err != nil {
		return err
	}
	target, err := settings.ParseTarget(a.text("target-error"), a.text("target"))
	if err != nil {
		return err
	}
	a.track("cards tried", 0)
	target.Progress = a.progress.step
	if values["card"] != "" {
		return a.sizeCard(cmd.Context(), values, target)
	}
	if values["policy"] != "" {
		return a.flagError("policy", errors.New("size is for safe rates; leave this flag out"))
	}
	target.HoldMemory = values["dram"] != "" || values["sram"] != ""
	for _, flag := range []string{"state", "memory"} {
		if values[flag] != "" && !target.HoldMemory {
			return a.flagError(flag, errors.New("size chooses the memory and the table; leave this flag out, or hold the memory with --dram or --sram"))
		}
	}
	setups, err := a.sizeSetups(values)
	if err != nil {
		return err
	}
	if err := a.create(values.Files()); err != nil {
		return err
	}
	all, err := sizeEach(cmd.Context(), setups, target)
	if err != nil {
		return err
	}
	return a.writeSizings(cmd.Context(), all)
}

func (a *app) sizeSetups(values settings.Values) ([]*settings.Setup, error) {
	if names, err := settings.Find("scheme").Expand(values["scheme"], a.loader.OwnNames()...); err == nil && len(names) > 1 {
		return compare.EachScheme(a.loader, values)
	}
	setup, err := a.loader.Build(values)
	return []*settings.Setup{setup}, err
}

// sizeEach sizes the setups and ranks them. Only the first gets its trade-offs and
// parts. A question that none of them can be asked is an error.
func sizeEach(ctx context.Context, setups []*settings.Setup, target optimizer.Target) ([]record.Candidate, error) {
	one := func(setup *settings.Setup, brief bool) record.Candidate {
		c, own := record.Candidate{Setup: setup}, target
		release, err := footprint.Reserve(ctx, setup, true)
		if c.Why, own.Brief = err, brief; err == nil {
			defer release()
			c.Sizing, c.Why = optimizer.SizeFor(ctx, setup.Problem, own)
		}
		if c.Why != nil {
			c.Sizing = nil
		}
		return c
	}
	all := make([]record.Candidate, len(setups))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, setup := range setups {
		group.Go(func() error {
			all[i] = one(setup, len(setups) > 1)
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	if record.RankCandidates(all); len(all) > 1 && all[0].Sizing != nil {
		all[0] = one(all[0].Setup, false)
	}
	if all[0].Sizing == nil && !slices.ContainsFunc(all, func(c record.Candidate) bool { return errors.Is(c.Why, optimizer.ErrUnreachable) }) {
		return nil, all[0].Why
	}
	return all, ctx.Err()
}

// proposal returns the outcome of a candidate's execution, and the command that checks it.
func proposal(c record.Candidate) (o *record.Outcome, command string) {
	setup, z := *c.Setup, c.Sizing
	setup.Problem, setup.Given = z.Problem, proposedFlags(setup.Given, z)
	return &record.Outcome{Setup: &setup, Plan: z.Verdict.Plan, Verdict: z.Verdict}, commandLine(setup.Given, z.Verdict.Grade == optimizer.Feasible && !z.NeedsRun)
}

func sizingRow(c record.Candidate) record.Row {
	if c.Sizing != nil {
		o, command := proposal(c)
		return append(o.Row().With(record.SizingRow(c.Sizing, command)), record.CopiesRow(c.Sizing)...)
	}
	row := append((&record.Outcome{Setup: c.Setup}).Row().With(record.SizingRow(nil, "")), record.CopiesRow(nil)...)
	row.Set("feasible", record.Bool(false))
	row.Set("reason", record.Text(c.Why.Error()))
	return row
}

// writeSizings reports on the first candidate, after a table of all if there are several.
func (a *app) writeSizings(ctx context.Context, all []record.Candidate) error {
	best, several, fails := all[0], len(all) > 1, true
	why := best.Why
	if several {
		why = optimizer.ErrUnreachable
	}
	text := func() string { return fmt.Sprintf("INFEASIBLE: %v\n", why) }
	draw := func() (page.Page, error) { return report.Unsized(terminal.SchemeName(best.Setup), why), nil }
	if z := best.Sizing; z != nil {
		o, command := proposal(best)
		if a.warn(o.Cautions()...); z.Missed {
			a.warn(terminal.Accuracy(z))
		}
		fails = o.FailsCheck() || z.Missed
		text = func() string { return terminal.Sizing(z, o, command) }
		draw = func() (page.Page, error) { return report.Sizing(ctx, z, o, command) }
	}
	r := result{rows: rowsOf(all, sizingRow), asArray: several, text: text, page: draw, failed: fails}
	if several {
		r.text = func() string { return terminal.Choice(all) + text() }
		r.page = func() (page.Page, error) {
			p, err := draw()
			p.Sections = slices.Insert(p.Sections, 0, report.Choice(all))
			return p, err
		}
	}
	return a.conclude(r)
}

// proposedFlags returns the flags that run the proposal.
func proposedFlags(given settings.Values, z *optimizer.Sizing) settings.Values {
	values, card := maps.Clone(given), z.Problem.Card
	values["fifo"] = strconv.Itoa(card.FIFO)
	if z.Problem.MemoryBytes == 0 {
		values["tmax"] = strconv.Itoa(card.Tmax)
	}
	delete(values, "counters")
	if card.Counters != 0 && z.Problem.Scheme.Keeps(schemes.Array) {
		values["counters"] = strconv.Itoa(card.Counters)
	}
	switch {
	case z.Step == 0: // the memory was held
	case card.SRAM != nil:
		values["sram"], values["sram-width"] = z.Access.String(), values["dram-width"]
		delete(values, "dram-width")
	default:
		values["dram"] = z.Access.String()
	}
	if z.Problem.PPR == 0 && z.Problem.ESR == 0 {
		delete(values, "ppr")
		delete(values, "esr")
	}
	for _, name := range z.Problem.Scheme.Params {
		if rate := z.Problem.Params.Rate(name); rate != 0 && values[string(name)] == "" && values["epsilon"] == "" {
			values[string(name)] = fmt.Sprintf("%g", rate)
		}
	}
	return values
}

// commandLine returns the command that checks a proposal: against every stress, if it
// passes them all without a run, and else on the given traffic.
func commandLine(values settings.Values, withoutARun bool) string {
	words := []string{"lcsim"}
	if withoutARun {
		words = append(words, "optimize")
	}
	for _, f := range settings.Flags {
		for value := range strings.SplitSeq(values[f.Name], settings.SettingsSeparator) {
			switch {
			case value == "", f.Name == "trials" && withoutARun:
			case f.Kind == settings.Switch:
				words = append(words, "--"+f.Name+"="+value)
			default:
				words = append(words, "--"+f.Name, quoted(value))
			}
		}
	}
	return strings.Join(append(words, "--check"), " ")
}
