package report_test

import (
	"context"
	"fmt"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/report"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/linecard"
)

func ExampleRun() {
	loader := settings.NewLoader()
	defer loader.Close()
	for _, scheme := range []string{"ds", "ofss"} {
		setup, _ := loader.Build(settings.Values{"scheme": scheme, "flows": "1e5", "sizes": "tg:20:50"})
		outcome, _ := record.Answer(context.Background(), setup, true, linecard.Options{Timeline: true})
		page, _ := report.Run(context.Background(), outcome, false)
		for _, section := range page.Sections {
			for _, chart := range section.Charts {
				fmt.Println(scheme+":", chart.Title)
			}
		}
	}
	// Output:
	// ds: Time
	// ds: Feasible region
	// ds: Loss against rate
	// ds: FIFO occupancy
	// ds: Table occupancy
	// ds: Flow-size distribution
	// ds: Error against the bound
	// ofss: Time
	// ofss: Loss against rate
	// ofss: FIFO occupancy
	// ofss: Table occupancy
	// ofss: Flow-size distribution
	// ofss: Error against the bound
	// ofss: Bound against load
}
