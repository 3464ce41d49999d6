package compare_test

import (
	"context"
	"fmt"

	"github.com/lcsim/lcsim/cmd/internal/compare"
	"github.com/lcsim/lcsim/cmd/internal/settings"
)

func ExampleRun() {
	loader := settings.NewLoader()
	defer loader.Close()
	setups, _ := compare.Setups(loader, settings.Values{"scheme": "sh,anf,ps,fs", "sizes": "uniform:5"})
	c, _ := compare.Run(context.Background(), setups, compare.BySizes, compare.Ranking, func() {})
	for _, o := range c.Outcomes {
		fmt.Println(o.Rank, o.Scheme.Name, o.Plan.Grade, o.Verdict != nil)
	}
	// Output:
	// 1 fs this-traffic-only true
	// 2 ps feasible true
	// 0 anf feasible true
	// 0 sh infeasible false
}
