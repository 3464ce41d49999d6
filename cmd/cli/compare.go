package cli

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lcsim/lcsim/cmd/internal/compare"
	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/report"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
)

func (a *app) compareCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "compare", Short: "Rank every scheme on one card and one traffic", Args: noArguments,
		Long: "Optimize and execute every scheme, or those that --scheme lists, on the same card and\n" +
			"traffic. Each gets the bytes of --memory or, by default, of --tmax 25-byte records.\n" +
			"Without --trials each gets a few seeds, and the leaders more. The recommendation is the\n" +
			"most accurate scheme whose verdict is feasible. With --card, the schemes take the place\n" +
			"and the bytes of its --task, beside the other tasks.",
		Example: `  lcsim compare --link oc768 --dram 100ns
  lcsim compare --card examples/router.yaml --task netflow --strict --scheme ps,ds,hybrid-sh
  lcsim compare --sram 4ns --memory 1MB --rank query --query top:100 --trials 10
  lcsim compare --sram 2ns/0.5ns --memory 200kB --sizes pareto:1.1 --flows 1e5 --rank heavy`,
		RunE: a.compare,
	}
	addFlag(cmd, ownGroup, "rank", "rank by the error of: sizes (the distribution), query, heavy (heavy hitters) [sizes; query if --query is given]", settings.Measures...)
	addVerdictFlags(cmd, "table", "no scheme is feasible")
	return cmd
}

func (a *app) compare(cmd *cobra.Command, _ []string) error {
	values, err := a.begin(cmd, "table")
	if err != nil {
		return err
	}
	setups, err := compare.Setups(a.loader, values)
	if err != nil {
		return err
	}
	usual := compare.BySizes
	if slices.ContainsFunc(setups, func(s *settings.Setup) bool { return s.Given["query"] != "" }) {
		usual = compare.ByQuery
	}
	measure, err := settings.Choose(cmp.Or(a.text("rank"), string(usual)), settings.Measures...)
	if err != nil {
		return a.flagError("rank", err)
	}
	if err := a.create(append(values.Files(), setups[0].Files()...)); err != nil {
		return err
	}
	a.track("schemes", int64(len(setups)))
	shown := compare.EveryField
	if a.format == "table" && a.columns == nil {
		shown = compare.Ranking
	}
	c, err := compare.Run(cmd.Context(), setups, compare.Measure(measure), shown, a.progress.step)
	if err != nil {
		return err
	}
	for _, why := range c.Unrun {
		a.warn(why.Error())
	}
	for _, o := range c.Outcomes {
		a.warn(o.Warnings...)
		for _, w := range o.Plan.Warnings {
			a.warn(terminal.SchemeName(o.Setup) + ": " + w)
		}
	}
	return a.conclude(result{
		rows: rowsOf(c.Outcomes, (*record.Outcome).Row), asArray: true,
		text:   func() string { return terminal.Comparison(c) },
		page:   func() (page.Page, error) { return report.Comparison(c), nil },
		failed: !slices.ContainsFunc(c.Outcomes, func(o *record.Outcome) bool { return !o.FailsCheck() }),
	})
}
