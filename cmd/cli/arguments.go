package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lcsim/lcsim/cmd/internal/files"
)

// joinFiles makes one value of the files that follow --traffic or --sizes, as a
// shell leaves them after expanding minute-*.pcap.
func joinFiles(root *cobra.Command, args []string) (joined []string) {
	isOther := func(arg string) bool {
		return strings.HasPrefix(arg, "-") || slices.ContainsFunc(root.Commands(), func(c *cobra.Command) bool { return c.Name() == arg })
	}
	for i := 0; i < len(args); i++ {
		arg := args[i]
		flag, first, _ := strings.Cut(arg, "=")
		if !strings.HasPrefix(arg, "--") && i > 0 {
			flag, first = args[i-1], arg
		}
		if (flag == "--traffic" || flag == "--sizes") && files.Exists(first) {
			for ; i+1 < len(args) && !isOther(args[i+1]); i++ {
				arg = files.Join([]string{arg, args[i+1]})
			}
		}
		joined = append(joined, arg)
	}
	return joined
}
