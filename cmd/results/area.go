package main

import (
	"slices"

	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
)

// areaTable holds every scheme's errors and costs, with more and more SRAM.
func areaTable() table {
	t := table{file: "area.csv", stride: 200}
	for _, scheme := range settings.SchemeNames() {
		for _, bytes := range []string{"10kB", "50kB", "250kB", "1.25MB"} {
			t.rows = append(t.rows, fields("--sram 2ns --flows 1e5 --trials 3 --estimator likelihood --memory "+bytes+" --scheme "+scheme, executed,
				"scheme", "memory_bytes", "verdict", "feasible", "area_mm2", "power_w", "l2_error", "l2_error_ci", "query_error"))
		}
	}
	return t
}

// areaChart names a scheme of each family, since the curves of all could not be told apart.
func areaChart(rows []record.Row) page.Chart {
	named := []string{"ds", "fs", "ps", "sh", "sk", "ofss", "esk"}
	c := page.Chart{
		Title: "Flow-size error against area: OC-768, 2 ns SRAM at 7 nm, 100,000 flows",
		X:     page.Axis{Label: "area of the SRAM (mm²)", Log: true}, Y: page.Axis{Label: "ℓ2 error, mean of 3 seeds", Log: true},
	}
	for _, name := range named {
		c.Series = append(c.Series, page.Series{Name: name, Style: page.LinePoints})
	}
	c.Series = append(c.Series, page.Series{Name: "other schemes", Style: page.Faint})
	for _, row := range rows {
		i := slices.Index(named, row.Get("scheme").String())
		if i < 0 {
			i = len(named)
		}
		if row.Get("feasible").String() == "true" {
			c.Series[i].Points = append(c.Series[i].Points, page.Point{X: number(row, "area_mm2"), Y: number(row, "l2_error")})
		}
	}
	return c
}
