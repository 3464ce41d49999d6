package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/internal/support/suggest"
)

var formats = []string{"table", "csv", "json"}

// The groups of the help that come after those of the design's flags.
const ownGroup, outputGroup = "Command", "Output"

func (a *app) commands() *cobra.Command {
	root := a.runCommand()
	root.Version, root.SilenceErrors, root.SilenceUsage = version, true, true
	root.SetVersionTemplate("lcsim {{.Version}}\n")
	root.AddCommand(a.optimizeCommand(), a.compareCommand(), a.sweepCommand(), a.sizeCommand(), a.inspectCommand(), a.listCommand())
	schemeNames := cobra.FixedCompletions(append(settings.SchemeNames(), a.loader.OwnNames()...), cobra.ShellCompDirectiveNoFileComp)
	for _, cmd := range append(root.Commands(), root) {
		_ = cmd.RegisterFlagCompletionFunc("scheme", schemeNames) // some commands lack the flag
	}
	root.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return nil
		}
		if err := straySwitchValue(args[0]); err != nil {
			return err
		}
		var names []string
		for _, sub := range cmd.Commands() {
			if sub.IsAvailableCommand() {
				names = append(names, sub.Name())
			}
		}
		return fmt.Errorf("%s: %w", args[0], suggest.Unknown("command", args[0], names))
	}
	root.SetFlagErrorFunc(flagError)
	root.SetUsageFunc(usage)
	return root
}

// straySwitchValue explains the argument that is left over from --strict no.
func straySwitchValue(arg string) error {
	_, notSwitch := settings.ParseSwitch(arg)
	if notSwitch != nil || arg == "0" || arg == "1" { // a number is more likely part of a list
		return nil
	}
	return fmt.Errorf("%s: a switch takes its value after an equals sign, as --strict=%[1]s", arg)
}

func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) > 0 && cmd.Flags().Lookup("scenarios") != nil && strings.HasSuffix(strings.ToLower(args[0]), ".csv") {
		return fmt.Errorf("%s: name a sheet with --scenarios", args[0])
	}
	if len(args) > 0 {
		return cmp.Or(straySwitchValue(args[0]), fmt.Errorf("%s: %s takes only flags; a list is written without spaces, as 50ns,100ns", args[0], cmd.Name()))
	}
	return nil
}

// flagError offers the nearest flag for an unknown one.
func flagError(cmd *cobra.Command, err error) error {
	var unknown *pflag.NotExistError
	if !errors.As(err, &unknown) {
		return err
	}
	typed := unknown.GetSpecifiedName()
	if letters := unknown.GetSpecifiedShortnames(); letters != "" {
		return fmt.Errorf("-%s: unknown flag; flags take two dashes, as --link", letters)
	}
	for _, other := range append([]*cobra.Command{cmd.Root()}, cmd.Root().Commands()...) {
		if other.Flags().Lookup(typed) != nil {
			return fmt.Errorf("--%s: a flag of %q, not of %q", typed, other.CommandPath(), cmd.CommandPath())
		}
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	if nearest, near := suggest.Nearest(typed, names); near {
		return fmt.Errorf("--%s: unknown flag; did you mean --%s?", typed, nearest)
	}
	return fmt.Errorf("--%s: unknown flag; see %s --help", typed, cmd.CommandPath())
}

// A value is a flag's text. Of several the last counts.
type value struct {
	text     string
	replaced bool
	gathers  bool // all count
}

func (v *value) Set(text string) error {
	if v.gathers && v.text != "" {
		v.text += settings.SettingsSeparator + text
		return nil
	}
	v.text, v.replaced = text, v.replaced || v.text != "" && v.text != text
	return nil
}

func (v *value) String() string { return v.text }
func (*value) Type() string     { return "string" }

// A switchValue takes the same spellings of yes and no as a card file does.
type switchValue bool

func (v *switchValue) Set(text string) error {
	on, err := settings.ParseSwitch(text)
	*v = switchValue(on)
	return err
}

func (v *switchValue) String() string { return strconv.FormatBool(bool(*v)) }
func (*switchValue) Type() string     { return "bool" }

// addFlag gives a command a flag that takes a value, in a group of the help.
func addFlag(cmd *cobra.Command, group, name, help string, choices ...string) {
	cmd.Flags().Var(&value{gathers: name == "set"}, name, help)
	setGroup(cmd, name, group)
	if len(choices) > 0 {
		directive := cobra.ShellCompDirectiveNoFileComp
		if f := settings.Find(name); f != nil && (f.Kind == settings.File || f.Kind == settings.Memory) {
			directive = cobra.ShellCompDirectiveDefault
		}
		_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, directive)) // the flag was just added
	}
}

func addSwitch(cmd *cobra.Command, group, name, help string) {
	cmd.Flags().VarPF(new(switchValue), name, "", help).NoOptDefVal = "true"
	setGroup(cmd, name, group)
}

func setGroup(cmd *cobra.Command, name, group string) {
	cmd.Flags().SortFlags = false
	cmd.Flags().Lookup(name).Annotations = map[string][]string{"group": {group}}
}

// lacks lists the flags of a design that a command has no use for.
var lacks = map[string][]string{"compare": {"reads"}, "size": {"other-load"}}

// addDesignFlags gives a command the named flags of a design, or all of them.
func addDesignFlags(cmd *cobra.Command, only ...string) {
	for _, f := range settings.Flags {
		if len(only) > 0 && !slices.Contains(only, f.Name) || slices.Contains(lacks[cmd.Name()], f.Name) {
			continue
		}
		help := f.Help
		if f.Kind == settings.Text && len(f.Choices) > 0 {
			help += ": " + strings.Join(f.Choices, ", ")
		}
		if f.Default != "" {
			help += " [" + f.Default + "]"
		}
		if f.Kind == settings.Name { // whose choices only the loader knows
			f.Choices = nil
		}
		addFlag(cmd, f.Group, f.Name, help, f.Choices...)
		if f.Kind == settings.Switch {
			cmd.Flags().Lookup(f.Name).NoOptDefVal = "true"
		}
	}
}

func addFormatFlags(cmd *cobra.Command, usual string) {
	addFlag(cmd, outputGroup, "format", "table, csv or json ["+usual+", or by the ending of --output]", formats...)
	addFlag(cmd, outputGroup, "output", "write the result to this file")
	addSwitch(cmd, outputGroup, "semicolon", "write CSV with semicolons and decimal commas")
	addSwitch(cmd, outputGroup, "bom", "start CSV with a byte-order mark, for Excel")
}

// addVerdictFlags gives a command the flags of all that judge designs.
func addVerdictFlags(cmd *cobra.Command, usual, fails string) {
	addDesignFlags(cmd)
	addFormatFlags(cmd, usual)
	addFlag(cmd, outputGroup, "columns", "the fields to write, as NAME,… or summary; see lcsim list fields [all]", "summary")
	addFlag(cmd, outputGroup, "report", "write a self-contained HTML page with plots")
	addSwitch(cmd, outputGroup, "check", "exit with status 3 if "+fails)
}

// usage lists a command's flags by group.
func usage(cmd *cobra.Command) error {
	var out strings.Builder
	fmt.Fprintf(&out, "Usage:\n  %s\n", cmd.UseLine())
	if cmd.Example != "" {
		fmt.Fprintf(&out, "\nExamples:\n%s\n", cmd.Example)
	}
	if cmd.HasAvailableSubCommands() {
		out.WriteString("\nCommands:\n")
		for _, sub := range cmd.Commands() {
			if sub.IsAvailableCommand() {
				fmt.Fprintf(&out, "  %-12s%s\n", sub.Name(), sub.Short)
			}
		}
	}
	for _, group := range []string{ownGroup, settings.CardGroup, settings.TrafficGroup, settings.SchemeGroup, settings.RecordGroup, settings.CostGroup, outputGroup, "Other"} {
		heading := "\n" + group + " flags:\n"
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if own := append(f.Annotations["group"], "Other"); own[0] == group {
				fmt.Fprintf(&out, "%s  --%-20s%s\n", heading, f.Name, f.Usage)
				heading = ""
			}
		})
	}
	if !cmd.HasParent() {
		out.WriteString("\nNumbers may be written as 100000, 1e5 or 100k, and rates as 0.01, 1%, 1/100 or 1:100.\n" +
			"Exit status: 0 answered, 1 input or output failed, 2 wrong usage, 3 infeasible under --check.\n")
	}
	_, err := fmt.Fprint(cmd.OutOrStderr(), out.String())
	return err
}
