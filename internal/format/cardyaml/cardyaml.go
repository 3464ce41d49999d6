// Package cardyaml reads the shape of a card file: its keys, values and lines.
// What the keys mean is for the caller to say.
package cardyaml

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/lcsim/lcsim/internal/format/texttable"
)

// Limits on a file. An alias counts as all that it stands for.
const (
	MaxBytes = 256 << 10
	MaxDepth = 8 // of mappings, lists and merges
	MaxNodes = 10_000
)

// An Entry is a key with a value, or with entries of its own. A list is a value
// whose items are parted by commas.
type Entry struct {
	Key, Value string
	Entries    []Entry // not nil for a mapping
	Line       int     // 0 if it is not from a file
}

// Find returns the entry with a key, or nil.
func (e *Entry) Find(key string) *Entry {
	if i := slices.IndexFunc(e.Entries, func(each Entry) bool { return each.Key == key }); i >= 0 {
		return &e.Entries[i]
	}
	return nil
}

// laterVersion matches the directive of YAML 1.2, which the parser refuses. That version
// changed how values get their types, and here all are text.
var laterVersion = regexp.MustCompile(`((?:^|[\r\n])%YAML[ \t]+)1\.2\b`)

// Read returns a file's top mapping.
func Read(r io.Reader) (top Entry, err error) {
	decoded, err := texttable.Decode(r)
	if err != nil {
		return top, err
	}
	text, err := io.ReadAll(io.LimitReader(decoded, MaxBytes+1))
	if err != nil {
		return top, err
	}
	if len(text) > MaxBytes {
		return top, fmt.Errorf("a card file has at most %d kB", MaxBytes>>10)
	}
	var document, another yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(laterVersion.ReplaceAll(text, []byte("${1}1.1"))))
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return top, errors.New("the file is empty")
	} else if err != nil {
		return top, syntax(err)
	}
	if err := decoder.Decode(&another); err != nil && !errors.Is(err, io.EOF) {
		return top, syntax(err)
	} else if err == nil && another.Content[0].Value+another.Content[0].ShortTag() != "!!null" {
		return top, fmt.Errorf("line %d: a second document starts; a file describes one card", another.Line)
	}
	top, err = new(reader).entry(document.Content[0], 0)
	if err == nil && top.Entries == nil {
		err = errors.New("a card file is YAML with keys, and starts with version: 1")
	}
	return top, err
}

func syntax(err error) error {
	var placed *yaml.LoadError
	if errors.As(err, &placed) && placed.Mark.Line > 0 {
		return fmt.Errorf("line %d: this is not YAML: %s; indent with plain spaces, and write KEY: VALUE", placed.Mark.Line, placed.Message)
	}
	return fmt.Errorf("this is not YAML: %w", err)
}

type reader struct{ nodes int }

func (r *reader) entry(n *yaml.Node, depth int) (e Entry, err error) {
	if r.nodes++; r.nodes > MaxNodes {
		return e, fmt.Errorf("line %d: the file has more than the limit of %d values, aliases included", n.Line, MaxNodes)
	}
	if e.Line = n.Line; depth > MaxDepth {
		return e, fmt.Errorf("line %d: the nesting is deeper than the limit of %d", n.Line, MaxDepth)
	}
	switch n.Kind {
	case yaml.AliasNode:
		return r.entry(n.Alias, depth)
	case yaml.MappingNode:
		return r.mapping(n, depth)
	case yaml.SequenceNode:
		var items []string
		for _, item := range n.Content {
			each, err := r.entry(item, depth+1)
			if err == nil && each.Entries != nil {
				err = fmt.Errorf("line %d: write this as NAME: {…}, and not as a list", item.Line)
			}
			if items = append(items, each.Value); err != nil {
				return e, err
			}
		}
		e.Value = strings.Join(items, ",")
	default:
		if n.ShortTag() != "!!null" {
			e.Value = strings.TrimSpace(n.Value)
		}
	}
	return e, nil
}

// cutOffByComma reports whether a key is rather the rest of the value before it, as are
// the 01 of {pp: 0,01} and the port:80 of {query: all,port:80}.
func cutOffByComma(mapping, key, value *yaml.Node) bool {
	return mapping.Style&yaml.FlowStyle != 0 && value.ShortTag() == "!!null" && strings.ContainsAny(key.Value, "0123456789")
}

// mapping reads its own keys, and then those that it merges in and lacks.
func (r *reader) mapping(n *yaml.Node, depth int) (Entry, error) {
	e := Entry{Line: n.Line, Entries: []Entry{}}
	var merged []*yaml.Node
	for pair := range slices.Chunk(n.Content, 2) {
		key, value := cmp.Or(pair[0].Alias, pair[0]), pair[1]
		if key.ShortTag() == "!!merge" {
			if value.Kind == yaml.SequenceNode {
				merged = append(merged, value.Content...)
			} else {
				merged = append(merged, value)
			}
			continue
		}
		if len(e.Entries) > 0 && cutOffByComma(n, key, value) {
			last := e.Entries[len(e.Entries)-1]
			return e, fmt.Errorf("line %d: %s %s,%s: inside { } a comma ends the value; write a number with a decimal point and no thousands separators, and a list in quotes",
				key.Line, last.Key, last.Value, key.Value)
		}
		each, err := r.entry(value, depth+1)
		if each.Key, each.Line = strings.TrimSpace(key.Value), pair[0].Line; err != nil {
			return e, err
		}
		if earlier := e.Find(each.Key); earlier != nil {
			return e, fmt.Errorf("line %d: %s is given on line %d already", each.Line, each.Key, earlier.Line)
		}
		if each.Key == "" {
			return e, fmt.Errorf("line %d: a key must be a word", each.Line)
		}
		e.Entries = append(e.Entries, each)
	}
	for _, source := range merged {
		other, err := r.entry(source, depth+1)
		if err == nil && other.Entries == nil {
			err = fmt.Errorf("line %d: only keys can be merged in", source.Line)
		}
		if err != nil {
			return e, err
		}
		e.Entries = append(e.Entries, slices.DeleteFunc(other.Entries, func(each Entry) bool { return e.Find(each.Key) != nil })...)
	}
	return e, nil
}
