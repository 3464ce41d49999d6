package vcd_test

import (
	"fmt"
	"os"

	"github.com/lcsim/lcsim/internal/format/vcd"
)

func Example() {
	trace := vcd.New(0, 100)
	busy, depth := trace.Wire("card.dram", "busy"), trace.Counter("card", "fifo depth")
	trace.Span(depth, 20, 60)
	trace.Span(depth, 10, 40)
	trace.Span(busy, 40, 60)
	trace.Span(busy, 60, 500)
	if err := trace.Dump(os.Stdout); err != nil {
		fmt.Println(err)
	}
	// Output:
	// $version lcsim $end
	// $timescale 1ps $end
	// $scope module card $end
	// $var integer 32 B fifo_depth $end
	// $scope module dram $end
	// $var wire 1 A busy $end
	// $upscope $end
	// $upscope $end
	// $enddefinitions $end
	// #0
	// $dumpvars
	// 0A
	// b0 B
	// $end
	// #10
	// b1 B
	// #20
	// b10 B
	// #40
	// 1A
	// b1 B
	// #60
	// b0 B
	// #100
}
