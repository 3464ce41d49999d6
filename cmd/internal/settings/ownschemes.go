package settings

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/internal/support/suggest"
	"github.com/lcsim/lcsim/schemes"
)

// plainName is a name that can stand in a list, a card file and a command line as it is.
var plainName = regexp.MustCompile(`^\pL[\pL\d_+-]*$`)

// spelling is what all ways to type a scheme's name have in common.
func spelling(name string) string {
	return strings.NewReplacer("+", "-", "_", "-").Replace(strings.ToLower(strings.TrimSpace(name)))
}

func namesAndAliases(s *schemes.Scheme) []string { return append([]string{s.Name}, s.Aliases...) }

// Add makes a user's own schemes known, beside the built-in ones. It must come before any other use of the loader.
func (l *Loader) Add(own ...*schemes.Scheme) error {
	for _, s := range own {
		if s == nil {
			return errors.New("a scheme that was added is nil")
		}
		if _, err := s.Declaration(l.defaults.Pipeline().Tasks[0].Config); err != nil {
			return err
		}
		for _, name := range namesAndAliases(s) {
			if !plainName.MatchString(name) {
				return fmt.Errorf("the scheme name %q must be a letter, and then letters, digits or hyphens", name)
			}
			if _, err := l.Scheme(name); err == nil || spelling(name) == "all" {
				return fmt.Errorf("the scheme name %q is taken; choose another", name)
			}
		}
		l.own = append(l.own, s)
	}
	return nil
}

// Schemes lists those that measure flows: the built-in ones, and then the user's own.
func (l *Loader) Schemes() []*schemes.Scheme { return append(schemes.All(), l.own...) }

// OwnNames lists the user's own schemes.
func (l *Loader) OwnNames() (names []string) {
	for _, s := range l.own {
		names = append(names, s.Name)
	}
	return names
}

// Scheme is schemes.Lookup, with the user's own.
func (l *Loader) Scheme(name string) (*schemes.Scheme, error) {
	for _, s := range l.own {
		if slices.ContainsFunc(namesAndAliases(s), func(own string) bool { return spelling(own) == spelling(name) }) {
			return s, nil
		}
	}
	s, err := schemes.Lookup(name)
	if _, near := suggest.Nearest(spelling(name), l.OwnNames()); err != nil && near {
		err = suggest.Unknown("scheme", spelling(name), l.OwnNames())
	}
	return s, err
}
