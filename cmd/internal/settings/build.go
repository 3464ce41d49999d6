package settings

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/format/flowsizes"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A Setup is a problem, with the inputs that only the report needs.
type Setup struct {
	optimizer.Problem
	Clock    hwmodel.Frequency
	MaxSize  int
	SizeFile flowsizes.Options
	// Given holds the flags that were given and took effect.
	Given    Values
	Warnings []string

	// Tasks holds the setups of all tasks of a card file, this one among them.
	Tasks []*Setup
	// Target is what that file has size aim at, and Parts the part key of each of its memories.
	Target optimizer.Target
	Parts  map[string]string
	filed  Values // the part of Given that is from that file
}

// Filed reports whether a flag's value is from a card file, or from --set.
func (s *Setup) Filed(name string) bool { return s.filed[name] != "" }

// Problems returns the problem of each of Tasks.
func (s *Setup) Problems() (problems []optimizer.Problem) {
	for _, task := range s.Tasks {
		problems = append(problems, task.Problem)
	}
	return problems
}

// Files lists the values, of any task, that may name an input file.
func (s *Setup) Files() []string {
	paths := s.Given.Files()
	for _, task := range s.Tasks {
		paths = append(paths, task.Given.Files()...)
	}
	return paths
}

// Uses reports whether a flag has an effect on this setup.
func (s *Setup) Uses(f *Flag) bool { return f.unused == nil || f.unused(&builder{Setup: s}) == "" }

// Text returns a flag's value as it was typed, or its default.
func (s *Setup) Text(name string) string {
	if text := s.Given[name]; text != "" {
		return text
	}
	return Find(name).Default
}

type builder struct {
	*Setup
	loader *Loader
	costs  memory.Costs // of the card file's memory that is being read
}

// Build reads the values. A flag that would have no effect is an Error, unless it
// is among the optional ones, which are then left out.
func (l *Loader) Build(values Values, optional ...string) (*Setup, error) {
	if values[fromFile] != "" {
		return l.buildCard(values, optional)
	}
	s, err := l.apply(values, optional)
	if err != nil {
		return nil, err
	}
	if err := s.Validate(); err != nil {
		return nil, blame(s.Given, err)
	}
	return s, nil
}

func (l *Loader) apply(values Values, optional []string) (*Setup, error) {
	b := &builder{Setup: &Setup{Problem: l.defaults, Clock: hwmodel.GHz, Given: Values{}}, loader: l}
	for name, text := range values {
		if b.Given[name] = strings.TrimSpace(text); b.Given[name] == "" {
			return nil, &Error{name, `""`, errors.New("needs a value")}
		}
	}
	// Whether a flag is used depends on the scheme, so that comes first.
	if err := b.take(Find("scheme"), nil); err != nil {
		return nil, err
	}
	for i := range Flags {
		if err := b.take(&Flags[i], optional); err != nil {
			return nil, err
		}
	}
	for name, text := range map[string]string{"sizes": defaultSizes, "query": defaultQuery} {
		if f := Find(name); b.Given[name] == "" && b.Uses(f) {
			if err := f.set(b, text); err != nil {
				return nil, err
			}
		}
	}
	b.warnOfIdleFlags(optional)
	return b.Setup, nil
}

func (b *builder) take(f *Flag, optional []string) error {
	text := b.Given[f.Name]
	if text == "" {
		return nil
	}
	if b.Uses(f) {
		return f.apply(b, text)
	}
	if why := f.unused(b); !slices.Contains(optional, f.Name) {
		if !f.harmless {
			return &Error{f.Name, text, NoEffect(why)}
		}
		b.Warnings = append(b.Warnings, "--"+f.Name+" has no effect: "+why)
	}
	delete(b.Given, f.Name)
	return b.loader.CheckValue(f, text, b.Given)
}

func (f *Flag) apply(b *builder, text string) error {
	if err := f.set(b, text); err != nil {
		return &Error{f.Name, text, err}
	}
	return nil
}

// CheckValue reports a value that is malformed in any design. Of the other
// values, it heeds only those that say how to read a file.
func (l *Loader) CheckValue(f *Flag, text string, others Values) error {
	b := &builder{Setup: &Setup{Problem: l.defaults}, loader: l}
	b.Scheme = &schemes.Scheme{Params: []schemes.Param{schemes.Param(f.Name)}}
	switch f.Name {
	case "framing":
		b.Card.Link.Name = "" // a bare rate takes any
	case "packet-sizes":
		b.Card.Link.Framing = hwmodel.NoFraming
	case "packet-rate":
		b.Card.Link.Rate = 1000 // so slow a link takes any
	case "sizes":
		b.SizeFile, b.MaxSize, _ = SizeFileOptions(others) // those flags are checked in their turn
		b.Given = others
	case "traffic":
		b.MaxSize, b.Given = workloads.MaxFlowSize, others
	}
	return f.apply(b, strings.TrimSpace(text))
}

// blame ties an error of the whole design to the given flag that it starts with.
func blame(given Values, err error) error {
	word, _, _ := strings.Cut(err.Error(), " ")
	if text := given[word]; text != "" {
		return &Error{word, text, err}
	}
	return err
}

func defaultProblem() optimizer.Problem {
	link, _ := hwmodel.ParseLink(Find("link").Default) // constants that parse
	scheme, _ := schemes.Lookup(Find("scheme").Default)
	return optimizer.NewProblem(linecard.NewCard(link), scheme)
}

// Files lists the values that may name an input file.
func (v Values) Files() (paths []string) {
	for _, f := range Flags {
		if text := strings.TrimSpace(v[f.Name]); text != "" && (f.Kind == File || f.Kind == Memory) && !slices.Contains(f.Choices, text) {
			paths = append(paths, text)
			if _, file := SplitCopies(text); f.Kind == Memory && file != text {
				paths = append(paths, file)
			}
		}
	}
	return paths
}

var copiesPrefix = regexp.MustCompile(`^(\s*\d+\s*[xX×]\s*)*`)

// SplitCopies parts a memory such as 2xpart.ini into its count and the rest.
func SplitCopies(text string) (count, part string) {
	count = copiesPrefix.FindString(text)
	return count, text[len(count):]
}

// SizeFileFlags are the flags that say how to read a size file.
var SizeFileFlags = []string{"max-size", "sizes-format", "sizes-packet-bytes", "decimal"}

// SizeFileOptions reads the SizeFileFlags.
func SizeFileOptions(values Values) (o flowsizes.Options, maxSize int, err error) {
	b := &builder{Setup: &Setup{}}
	for _, name := range SizeFileFlags {
		if text := values[name]; text != "" {
			if err := Find(name).apply(b, text); err != nil {
				return o, 0, err
			}
		}
	}
	return b.SizeFile, b.MaxSize, nil
}
