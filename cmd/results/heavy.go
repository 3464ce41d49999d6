package main

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/record"
)

// heavyTable holds how well each scheme finds the heavy hitters with the same bytes
// of state, beside how well it would on a memory that is never too slow.
func heavyTable() table {
	const common = "--memory 100kB --flows 1e5 --trials 3 --scheme "
	t := table{file: "heavy.csv", stride: 15}
	for _, scheme := range []string{"cm", "cu", "cs", "nitro", "msf", "hashpipe", "elastic", "sk", "ps", "sh", "hybrid-sh"} {
		untimed := sync.OnceValues(fields("--sram 0.01ns "+common+scheme, executed, "heavy_f1"))
		for _, card := range []string{"oc768 --sram 0.5ns", "400ge --sram 0.5ns", "oc768 --dram 100ns", "400ge --dram 100ns"} {
			timed := fields("--link "+card+" "+common+scheme, executed,
				"scheme", "link", "dram", "sram", "feasible", "pp", "pstart", "loss", "flow_are", "heavy_precision", "heavy_recall", "heavy_are", "heavy_f1")
			t.rows = append(t.rows, func() (record.Row, error) {
				row, err := timed()
				best, untimedErr := untimed()
				if err := cmp.Or(err, untimedErr); err != nil {
					return nil, err
				}
				row.Add("untimed_f1", best.Get("heavy_f1"))
				row.Add("f1_lost_to_timing", record.Number(number(best, "heavy_f1")-number(row, "heavy_f1")))
				return row, nil
			})
		}
	}
	return t
}

func heavyChart(rows []record.Row) page.Chart {
	c := page.Chart{Title: "F1 score for heavy hitters, with 100 kB, in 0.5 ns SRAM and 100 ns DRAM", X: page.Axis{Label: "F1 score, mean of 3 seeds", Max: 1}}
	previous := ""
	for _, row := range rows {
		scheme, memory := row.Get("scheme").String(), "SRAM"
		if scheme != previous {
			c.Bars, previous = append(c.Bars, page.Bar{Label: scheme + ", untimed", Value: number(row, "untimed_f1")}), scheme
		}
		if row.Get("sram").String() == "" {
			memory = "DRAM"
		}
		c.Bars = append(c.Bars, page.Bar{Label: fmt.Sprintf("%s, %s, %s", scheme, row.Get("link"), memory), Value: number(row, "heavy_f1")})
	}
	return c
}
