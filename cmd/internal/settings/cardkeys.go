package settings

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/files"
	"github.com/lcsim/lcsim/internal/format/cardyaml"
	"github.com/lcsim/lcsim/internal/support/suggest"
)

// Limits on a card file, beside those of package cardyaml.
const (
	cardVersion       = "1"
	mostTasks         = 16
	mostMemories      = 16
	longestName       = 64
	SettingsSeparator = " | "  // between the values of --set
	fromFile          = "card" // the flag
)

var (
	memoryKeys = []string{"part", "copies", "width", "size", "fifo", "outstanding", "coalesce", "overhead", "area", "read-energy", "write-energy", "idle-power"}
	linkKeys   = []string{"link", "framing", "min-packet", "load", "packet-rate", "clock", "policy", "strict"}
	// eitherKeys may be given for the card, and for a task that differs.
	eitherKeys = []string{"max-loss", "target-size", "heavy", "estimator"}
	roomKeys   = []string{"in", "carry-to", "tmax", "key", "record-bytes", "counters", "counter-bits", "memory", "hybrid-bits", "bucket", "table-fill"}
)

// cardKeys lists the keys that hold for the whole card, and taskKeys those of a task.
func cardKeys() []string {
	return slices.Concat(linkKeys, eitherKeys, namesIn(TrafficGroup), namesIn(CostGroup))
}

func taskKeys() []string {
	return slices.DeleteFunc(slices.Concat(roomKeys, targetKeys, namesIn(SchemeGroup), namesIn(RecordGroup)), func(key string) bool { return slices.Contains(linkKeys, key) })
}

func namesIn(group string) (names []string) {
	for _, f := range Flags {
		if f.Group == group {
			names = append(names, f.Name)
		}
	}
	return names
}

// A cardFile is a card file's keys, with what the command line overrides.
type cardFile struct {
	path string
	top  cardyaml.Entry
}

// fault places an error at the line of an entry, or at the flag that gave it.
func (c *cardFile) fault(owner string, e *cardyaml.Entry, err error) error {
	switch {
	case e.Line > 0:
		return files.Fault(c.path, fmt.Errorf("line %d: %s: %s", e.Line, strings.TrimSpace(e.Key+" "+e.Value), err))
	case owner == "":
		return &Error{e.Key, e.Value, err}
	}
	return &Error{"set", owner + "." + e.Key + "=" + e.Value, err}
}

// readCard reads the file that the values name, and checks its keys.
func (l *Loader) readCard(values Values) (*cardFile, error) {
	c := &cardFile{path: strings.TrimSpace(values[fromFile])}
	in, err := l.Input(c.path)
	if err != nil {
		return nil, err
	}
	if c.top, err = cardyaml.Read(in.Reader()); err != nil {
		return nil, files.Fault(c.path, err)
	}
	switch version := c.top.Find("version"); {
	case version == nil:
		return nil, files.Fault(c.path, errors.New("line 1: a card file starts with version: "+cardVersion))
	case version.Value != cardVersion:
		return nil, c.fault("", version, errors.New("this release reads version "+cardVersion))
	}
	if err := c.checkKeys("", &c.top, append(cardKeys(), "version", "memories", "tasks")); err != nil {
		return nil, err
	}
	if err := cmp.Or(c.checkSection("memories", mostMemories), c.checkSection("tasks", mostTasks)); err != nil {
		return nil, err
	}
	if err := c.override(values); err != nil {
		return nil, err
	}
	for i, m := range c.memories() {
		if task := c.top.Find("tasks").Find(m.Key); task != nil {
			return nil, c.fault("", task, fmt.Errorf("the memory on line %d has this name too", m.Line))
		}
		err = cmp.Or(err, c.checkKeys(m.Key, &c.memories()[i], memoryKeys))
	}
	for i, t := range c.tasks() {
		err = cmp.Or(err, c.checkKeys(t.Key, &c.tasks()[i], taskKeys()))
	}
	return c, err
}

func (c *cardFile) memories() []cardyaml.Entry { return c.top.Find("memories").Entries }
func (c *cardFile) tasks() []cardyaml.Entry    { return c.top.Find("tasks").Entries }

func (c *cardFile) checkSection(key string, most int) error {
	section := c.top.Find(key)
	switch {
	case section == nil:
		return files.Fault(c.path, fmt.Errorf("the card has no %s", key))
	case len(section.Entries) == 0 || len(section.Entries) > most:
		return c.fault("", section, fmt.Errorf("needs from 1 to %d entries, each as NAME: {KEY: VALUE, …}", most))
	}
	for _, e := range section.Entries {
		if e.Entries == nil {
			return c.fault("", &e, errors.New("needs keys, as in {part: 100ns} or {scheme: ds}"))
		}
		if len([]rune(e.Key)) > longestName || strings.ContainsFunc(e.Key, func(r rune) bool { return r < ' ' }) {
			return c.fault("", &cardyaml.Entry{Key: key, Line: e.Line}, fmt.Errorf("a name is one line of at most %d characters", longestName))
		}
	}
	return nil
}

// checkKeys finds a key that is unknown, out of place or without a value.
func (c *cardFile) checkKeys(owner string, mapping *cardyaml.Entry, known []string) error {
	for _, e := range mapping.Entries {
		nests := slices.Contains([]string{"memories", "tasks", "in"}, e.Key)
		switch home := homeOf(e.Key); {
		case !slices.Contains(known, e.Key) && home != "":
			return c.fault(owner, &e, errors.New("this key belongs to "+home))
		case !slices.Contains(known, e.Key):
			return c.fault(owner, &e, suggest.Unknown("key", e.Key, known))
		case e.Entries != nil && !nests:
			return c.fault(owner, &e, errors.New("takes one value"))
		case e.Entries == nil && e.Value == "" && e.Key != "memories" && e.Key != "tasks":
			return c.fault(owner, &e, errors.New("needs a value"))
		}
	}
	return nil
}

func homeOf(key string) string {
	switch {
	case slices.Contains(taskKeys(), key):
		return "a task"
	case slices.Contains(cardKeys(), key):
		return "the whole card"
	case slices.Contains(memoryKeys, key):
		return "a memory"
	case slices.Contains([]string{"dram", "sram", "dram-width", "sram-width", "sram-size", "state"}, key):
		return "a design without a card file; a memory has a part, a width and a size, and a task is in one"
	case key == "other-load":
		return "a design without a card file; add a task with the scheme lookup"
	}
	return ""
}
