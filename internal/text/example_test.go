package text_test

import (
	"fmt"

	"github.com/lcsim/lcsim/internal/text"
)

func ExampleBlock() {
	fmt.Print(text.Block{Label: "Executed", Lines: []string{text.Num(5086097) + " packets", text.Percent(0.028526) + " lost"}})
	// Output:
	// Executed    5,086,097 packets
	//             2.85% lost
}
