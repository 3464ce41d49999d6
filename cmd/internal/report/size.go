package report

import (
	"context"

	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
	"github.com/lcsim/lcsim/optimizer"
)

const missesTarget = "MISSES THE ERROR TARGET"

// Sizing returns the page of a sizing: the proposal, then the page of its execution.
func Sizing(ctx context.Context, z *optimizer.Sizing, o *record.Outcome, command string) (page.Page, error) {
	p, err := Run(ctx, o, false)
	p.Title = terminal.Proposal(z, o)
	if z.Missed {
		p.Verdict, p.Tone = missesTarget, page.Bad
	}
	tradeOff := func(title, label string, options []optimizer.Hardware, x func(optimizer.Hardware) int) page.Chart {
		curve := page.Series{Name: "slowest memory", Style: page.LinePoints}
		for _, h := range options {
			curve.Points = append(curve.Points, page.Point{X: float64(x(h)), Y: h.Access.Nanoseconds()})
		}
		if len(options) == 0 {
			return page.Chart{}
		}
		return page.Chart{
			Title: title, Caption: "Hardware on or below the curve meets the target.",
			X: page.Axis{Label: label, Log: true}, Y: page.Axis{Label: "access time (ns)"},
			Series: []page.Series{curve, marker("proposed", float64(x(z.Hardware)), z.Access.Nanoseconds())},
		}
	}
	p.Sections = append(withContent(
		page.Section{Heading: "Proposal", Notes: notes(terminal.SizingBlocks(z, o, command))},
		page.Section{Heading: "Trade-off", Charts: drawn(
			tradeOff("Memory against FIFO", "FIFO depth (jobs)", z.ByFIFO, func(h optimizer.Hardware) int { return h.FIFO }),
			tradeOff("Memory against table", "table (entries)", z.ByRecords, func(h optimizer.Hardware) int { return h.Records }),
		)},
		page.Section{Heading: "Catalogue parts", Text: []string{"Each is tried with the proposed rates, table and FIFO, in the fewest copies that qualify."}, Table: table(terminal.Parts(z))},
	), p.Sections...)
	return p, err
}

// Choice returns the section on several schemes that were sized.
func Choice(all []record.Candidate) page.Section {
	return page.Section{Heading: "Schemes, from the one that needs least", Table: table(terminal.Candidates(all)), Notes: notes(terminal.Unsized(all))}
}

// CardSizing returns the page of a card that was sized: the proposal, then the card's own page.
func CardSizing(ctx context.Context, o *record.Outcome, changes []settings.Change, blocks []terminal.Block, missed bool) (page.Page, error) {
	p, err := Card(ctx, o, false)
	if missed {
		p.Verdict, p.Tone = missesTarget, page.Bad
	}
	p.Sections = append([]page.Section{{Heading: "Proposal", Notes: notes(blocks), Table: table(terminal.Changes(changes))}}, p.Sections...)
	return p, err
}

// Unsized returns the page that says why no hardware will do.
func Unsized(subject string, why error) page.Page {
	return page.Page{Title: "Sizing " + subject, Verdict: "INFEASIBLE", Tone: page.Bad, Lead: []string{why.Error()}}
}
