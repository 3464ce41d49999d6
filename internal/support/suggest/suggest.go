// Package suggest words the error for a name that is not in a catalogue.
package suggest

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the first known name that starts with name, or else the one with
// the least edit distance from it, and
// whether it is near enough to pass for a slip of the hand. An opposite never is.
func Nearest(name string, known []string) (nearest string, near bool) {
	const longest = 64 // the distance is quadratic, and no known name is this long
	name = strings.ToLower(name[:min(len(name), longest)])
	if i := slices.IndexFunc(known, func(k string) bool { return len(name) >= 3 && strings.HasPrefix(strings.ToLower(k), name) }); i >= 0 {
		return known[i], true
	}
	best := -1
	for _, k := range known {
		d := levenshtein.ComputeDistance(name, strings.ToLower(k))
		if d == 2 && Slip(name, k) { // a swap is one slip, not two
			d = 1
		}
		if best < 0 || d < best {
			nearest, best = k, d
		}
	}
	return nearest, best >= 0 && best <= max(2, utf8.RuneCountInString(name)/3) && !opposite(name, strings.ToLower(nearest))
}

// opposite reports whether two names that are spelt much alike say the reverse of each
// other: one starts with a negation that the other lacks, or has min for the other's max.
func opposite(a, b string) bool {
	oneWay := func(a, b string) bool {
		negated := slices.ContainsFunc([]string{"no", "no-", "non", "non-", "not-", "un", "in", "im", "dis"}, func(negation string) bool {
			rest, found := strings.CutPrefix(a, negation)
			return found && levenshtein.ComputeDistance(rest, b) < levenshtein.ComputeDistance(a, b)-1
		})
		return negated || strings.Contains(a, "min") && strings.Contains(b, "max")
	}
	return oneWay(a, b) || oneWay(b, a)
}

// Unknown returns the error for an unknown name of the given kind. It offers
// the nearest known name, or all of them when none is near.
func Unknown(kind, name string, known []string) error {
	if nearest, near := Nearest(name, known); near {
		return fmt.Errorf("unknown %s; did you mean %s?", kind, nearest)
	}
	return fmt.Errorf("unknown %s; choose from %s", kind, strings.Join(known, ", "))
}

// Slip reports whether name is known with one letter added, dropped or changed,
// or with two neighbours swapped.
func Slip(name, known string) bool {
	if len(name) > len(known)+1 {
		return false
	}
	for i := 1; i < len(known); i++ {
		if name == known[:i-1]+known[i:i+1]+known[i-1:i]+known[i+1:] {
			return true
		}
	}
	return levenshtein.ComputeDistance(name, known) <= 1
}
