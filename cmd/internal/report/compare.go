package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/compare"
	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

// Comparison returns the page of a comparison.
func Comparison(c *compare.Comparison) page.Page {
	p := page.Page{Title: "Schemes compared", Subtitle: terminal.Basis(c), Verdict: "NO RECOMMENDATION", Tone: page.Bad, Lead: terminal.Recommendation(c)}
	switch safe := c.Recommended(); {
	case len(safe) == 0 || c.Useless(safe[0]):
	case len(safe) == 1:
		p.Verdict, p.Tone = "RECOMMENDED: "+terminal.SchemeName(safe[0].Setup), page.Good
	default:
		p.Verdict, p.Tone = "RECOMMENDED, IN A TIE: "+strings.Join(terminal.SchemeNames(safe), ", "), page.Good
	}
	p.Lead = append(p.Lead, terminal.RankingNotes(c)...)
	var rows []record.Row
	var compared []*schemes.Scheme
	for _, o := range c.Outcomes {
		rows, compared = append(rows, terminal.AsTyped(o.Row(), o.Given)), append(compared, o.Scheme)
	}
	p.Sections = withContent(
		page.Section{Heading: "Ranking", Table: table(terminal.Ranking(c))},
		page.Section{Heading: "Error by scheme", Charts: drawn(errorChart(c, compare.BySizes), errorChart(c, compare.ByQuery), errorChart(c, compare.ByHeavy))},
		page.Section{Heading: "Infeasible schemes", Notes: notes(terminal.Failures(c))},
		schemeNames(rows, compared), inputs(c.Outcomes[0], settings.CardGroup, settings.TrafficGroup),
	)
	return p
}

// errorChart draws the feasible schemes' errors by a measure.
func errorChart(c *compare.Comparison, measure compare.Measure) page.Chart {
	by := &compare.Comparison{Measure: measure, Outcomes: c.Outcomes}
	chart := page.Chart{Title: "Flow-size error", Caption: "Shorter is better.", X: page.Axis{Label: by.Meaning(), Log: true}}
	order := 1
	switch measure {
	case compare.ByQuery:
		chart.Title = "Subpopulation error"
	case compare.ByHeavy:
		chart.Title, chart.Caption, chart.X.Log, order = "Heavy hitters found", "Longer is better.", false, -1
	}
	for _, o := range c.Outcomes {
		if score := by.Score(o); o.HeldWhenRun() && score.Count > 0 {
			bar := page.Bar{Label: terminal.SchemeName(o.Setup), Value: score.Value, Margin: score.Margin, Flaw: flaws[o.Plan.Grade]}
			if o.Plan.Stresses.Binding().Grade == optimizer.Infeasible { // which the verdict unproven would hide
				bar.Flaw = flaws[optimizer.ThisTrafficOnly]
			}
			chart.Bars = append(chart.Bars, bar)
			chart.X.Log = chart.X.Log && score.Value > 0
		}
	}
	if slices.ContainsFunc(chart.Bars, func(b page.Bar) bool { return b.Margin > 0 }) {
		chart.Caption += " Each line is the 95% interval of the mean over the seeds."
	}
	slices.SortStableFunc(chart.Bars, func(a, b page.Bar) int { return order * cmp.Compare(a.Value, b.Value) })
	return chart
}
