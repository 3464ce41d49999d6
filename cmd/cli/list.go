package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/suggest"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

var catalogues = []string{"schemes", "links", "memories", "fields"}

func (a *app) listCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "list schemes|links|memories|fields", Short: "List the schemes, links, memories or result fields",
		Example: "  lcsim list schemes\n  lcsim list memories --format csv", ValidArgs: catalogues,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("list takes one of schemes, links, memories or fields")
			}
			return nil
		},
		RunE: a.list,
	}
	addFormatFlags(cmd, "table")
	return cmd
}

func (a *app) list(cmd *cobra.Command, args []string) error {
	if _, err := a.begin(cmd, "table"); err != nil {
		return err
	}
	var rows []record.Row
	wide := 0 // columns at the end that are too long for a table
	switch args[0] {
	case "schemes":
		forwarding, _ := schemes.Lookup("lookup") // a name that it knows
		rows = rowsOf(append(a.loader.Schemes(), forwarding), record.SchemeRow)
	case "links":
		rows = rowsOf(hwmodel.Links(), record.LinkRow)
	case "memories":
		rows, wide = rowsOf(memory.Catalogue(), record.MemoryRow), 2
	case "fields":
		rows = rowsOf(record.Fields, record.FieldRow)
	default:
		return fmt.Errorf("%s: %w", args[0], suggest.Unknown("catalogue", args[0], catalogues))
	}
	if err := a.create(nil); err != nil {
		return err
	}
	names := rows[0].Names()
	text := func() string { return terminal.Table(rows, names[:len(names)-wide]...) }
	return a.conclude(result{rows: rows, asArray: true, text: text})
}
