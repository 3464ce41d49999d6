// Package settings turns the text of flags, or of a scenario sheet's cells, into
// an optimizer.Problem. One table of flags serves the command line, its help and
// completion, sweeps and sheets.
package settings

import (
	"fmt"
	"slices"
	"strings"
)

// Values holds the text of the flags that were given, by name.
type Values map[string]string

// A Kind is the form of a flag's value, which decides how ranges and spreadsheet
// cells are read.
type Kind int

// The kinds.
const (
	Text Kind = iota
	Count
	Share
	Number
	Time
	Size
	Frequency
	Link     // a name or a bit rate
	Memory   // a time, a name or a file
	File     // a name or a file
	Name     // one from a catalogue
	Mix      // a name, or values with weights, whose commas part no list
	Settings // several of NAME.KEY=VALUE
	Switch   // true or false; on the command line, its name alone is true
	Area
	Power
	Energy
	Node // a chip's process
)

// A Flag is one input of a design.
type Flag struct {
	Name, Group string
	Kind        Kind
	Default     string // for the help
	Help        string
	Choices     []string // all the values it takes, or for other kinds than Text some

	set func(b *builder, text string) error
	// unused says why the flag has no effect, given the flags listed in Needs.
	unused func(b *builder) string
	Needs  []string
	// harmless marks hardware that a card may have without the scheme using it.
	harmless bool
}

// The groups of flags, in the order of the help.
const (
	CardGroup    = "Card"
	TrafficGroup = "Traffic"
	SchemeGroup  = "Scheme"
	RecordGroup  = "Flow records"
	CostGroup    = "Cost"
)

// Flags lists every flag, in the order in which they are applied.
var Flags = slices.Concat(cardFlags, trafficFlags, fileFlags, schemeFlags, recordFlags, sharingFlags, costFlags)

// Find returns the flag with a name, or nil.
func Find(name string) *Flag {
	for i := range Flags {
		if Flags[i].Name == name {
			return &Flags[i]
		}
	}
	return nil
}

// An Error is a fault in one flag's value.
type Error struct {
	Flag, Value string
	Err         error
}

func (e *Error) Error() string {
	const longest = 60
	value := []rune(strings.Join(strings.Fields(e.Value), " "))
	if len(value) > longest {
		value = append(value[:longest], '…')
	}
	return fmt.Sprintf("--%s %s: %v", e.Flag, string(value), e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// NoEffect is the fault of a flag that the rest of the design leaves nothing to do. It says why.
type NoEffect string

func (why NoEffect) Error() string { return string(why) }
