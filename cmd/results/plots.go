package main

import (
	"cmp"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
)

// A plot is an SVG file, drawn from one of the tables.
type plot struct {
	file, table string
	chart       func([]record.Row) page.Chart
}

var plots = append(boundPlots(), []plot{
	{"limit-loss.svg", "limit-loss.csv", limitChart},
	{"safe-rate.svg", "feasibility-parts.csv", safeRateChart},
	{"accuracy.svg", "accuracy.csv", accuracyChart},
	{"area.svg", "area.csv", areaChart},
	{"heavy.svg", "heavy.csv", heavyChart},
}...)

func (p plot) draw(folder string) ([]byte, error) {
	rows, err := readCSV(filepath.Join(folder, p.table))
	if err != nil {
		return nil, err
	}
	return p.chart(rows).SVG(), nil
}

func readCSV(path string) (rows []record.Row, _ error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	lines, err := csv.NewReader(file).ReadAll()
	for i := 1; i < len(lines); i++ {
		var row record.Row
		for j, name := range lines[0] {
			cell := record.Text(lines[i][j])
			if v, err := strconv.ParseFloat(lines[i][j], 64); err == nil {
				cell = record.Number(v)
			}
			row.Add(name, cell)
		}
		rows = append(rows, row)
	}
	return rows, err
}

func number(row record.Row, name string) float64 {
	v, _ := row.Get(name).Float()
	return v
}

func limitChart(rows []record.Row) page.Chart {
	series := []page.Series{{Name: "calculated"}, {Name: "executed", Style: page.Points}}
	for _, row := range rows {
		for i, name := range []string{"worst_case_loss", "loss"} {
			series[i].Points = append(series[i].Points, page.Point{X: number(row, "fifo"), Y: number(row, name)})
		}
	}
	return page.Chart{
		Title: "Loss at the textbook limit: DS, OC-768, 100 ns DRAM", Series: series,
		X: page.Axis{Label: "FIFO depth (jobs)", Log: true}, Y: page.Axis{Label: "loss (share of selected packets)", Log: true},
	}
}

func safeRateChart(rows []record.Row) page.Chart {
	c := page.Chart{Title: "Safe pp of DS, by link and part", X: page.Axis{Label: "pp (share of packets)", Log: true}}
	for _, row := range rows {
		if link := row.Get("link").String(); row.Get("scheme").String() == "ds" && slices.Contains(links[2:], link) {
			c.Bars = append(c.Bars, page.Bar{Label: row.Get("dram").String() + row.Get("sram").String() + ", " + link, Value: number(row, "pp_safe")})
		}
	}
	return c
}

func accuracyChart(rows []record.Row) page.Chart {
	c := page.Chart{Title: "Flow-size error with 2.5 MB of 2 ns SRAM on OC-768", X: page.Axis{Label: "ℓ2 error, mean of 10 seeds", Log: true}}
	for _, row := range rows {
		if row.Get("sram").String() != "" && number(row, "l2_error") > 0 {
			c.Bars = append(c.Bars, page.Bar{Label: row.Get("scheme").String(), Value: number(row, "l2_error")})
		}
	}
	slices.SortStableFunc(c.Bars, func(a, b page.Bar) int { return cmp.Compare(a.Value, b.Value) })
	return c
}
