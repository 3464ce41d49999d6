package report

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
)

func TestTheLossCurveOfAHalfFullLinkIsAtLineRate(t *testing.T) {
	loader := settings.NewLoader()
	defer loader.Close()
	setup := testkit.Must(loader.Build(settings.Values{"scheme": "netflow", "load": "0.5"}))
	outcome := testkit.Must(record.Answer(t.Context(), setup, false, linecard.Options{}))
	chart := testkit.Must(lossChart(t.Context(), outcome))
	deepest := slices.IndexFunc(chart.Series, func(s page.Series) bool { return s.Name == "FIFO of 64" })
	require.GreaterOrEqual(t, deepest, 0)
	points := chart.Series[deepest].Points
	last := points[len(points)-1]
	// An update takes 25 slots, so the memory serves a share of 0.04 and loses the rest.
	assert.InDelta(t, 1-0.04/last.X, last.Y, 1e-3)
}
