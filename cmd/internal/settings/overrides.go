package settings

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/internal/format/cardyaml"
	"github.com/lcsim/lcsim/internal/support/suggest"
)

// displaces lists the keys that say the same thing as another, in other terms.
var displaces = map[string][]string{"memory": {"tmax", "counters"}, "tmax": {"memory"}, "counters": {"memory"}}

// put gives a key a value, in place of any that it or such another had.
func put(mapping *cardyaml.Entry, key, value string) {
	mapping.Entries = slices.DeleteFunc(mapping.Entries, func(e cardyaml.Entry) bool { return e.Key == key || slices.Contains(displaces[key], e.Key) })
	mapping.Entries = append(mapping.Entries, cardyaml.Entry{Key: key, Value: strings.TrimSpace(value)})
}

// override puts the command line's flags, and then its settings, in place of the file's keys.
func (c *cardFile) override(values Values) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if slices.Contains(cardKeys(), name) {
			put(&c.top, name, values[name])
		} else if name != fromFile && name != "set" && name != "task" {
			home := homeOf(name)
			if home == "a task" {
				home += "; write --set TASK." + name + "=…"
			}
			return &Error{name, values[name], errors.New("beside --card, this belongs to " + home)}
		}
	}
	for _, setting := range strings.Split(values["set"], SettingsSeparator) {
		if setting == "" {
			continue
		}
		owner, key, value, err := splitSetting(setting)
		mapping := cmp.Or(c.top.Find("tasks").Find(owner), c.top.Find("memories").Find(owner))
		switch {
		case err != nil:
		case owner == "" && !slices.Contains(cardKeys(), key) && homeOf(key) != "":
			err = errors.New("this key belongs to " + homeOf(key))
		case owner == "" && !slices.Contains(cardKeys(), key):
			err = suggest.Unknown("key", key, cardKeys())
		case owner == "":
			mapping = &c.top
		case mapping == nil:
			err = suggest.Unknown("task or memory", owner, namesOf(slices.Concat(c.tasks(), c.memories())))
		}
		if err != nil {
			return &Error{"set", setting, err}
		}
		put(mapping, key, value)
	}
	return nil
}

// splitSetting reads NAME.KEY=VALUE, or KEY=VALUE.
func splitSetting(setting string) (owner, key, value string, err error) {
	key, value, _ = strings.Cut(setting, "=")
	if key = strings.TrimSpace(key); key == "" || strings.TrimSpace(value) == "" {
		return "", "", "", errors.New("write NAME.KEY=VALUE for a task or memory, or KEY=VALUE for the card")
	}
	if dot := strings.LastIndex(key, "."); dot >= 0 {
		owner, key = key[:dot], key[dot+1:]
	}
	return owner, key, value, nil
}

func namesOf(entries []cardyaml.Entry) (names []string) {
	for _, e := range entries {
		names = append(names, e.Key)
	}
	return names
}

// flagFor returns the flag that reads a key's value.
func flagFor(key string) *Flag {
	if key == "copies" {
		return &Flag{Name: key, Kind: Count}
	}
	if i := slices.IndexFunc(costKeys, func(f Flag) bool { return f.Name == key }); i >= 0 {
		return &costKeys[i]
	}
	name := cmp.Or(map[string]string{"part": "dram", "width": "sram-width", "size": "sram-size"}[key], key)
	return cmp.Or(Find(name), &Flag{Name: key})
}

// expandSettings returns every combination of the settings' listed values.
func expandSettings(list string, own []string) ([]string, error) {
	combinations := []string{""}
	for i, setting := range strings.Split(list, SettingsSeparator) {
		_, key, text, err := splitSetting(setting)
		if err != nil {
			return nil, &Error{"set", setting, err}
		}
		values, err := flagFor(key).Expand(text, own...)
		if fault, ok := errors.AsType[*Error](err); ok {
			return nil, &Error{"set", setting, fault.Err}
		}
		if len(combinations)*len(values) > MaxValues {
			return nil, &Error{"set", setting, fmt.Errorf("more than %d combinations", MaxValues)}
		}
		var longer []string
		for _, before := range combinations {
			for _, value := range values {
				longer = append(longer, before+strings.Repeat(SettingsSeparator, min(i, 1))+strings.TrimSuffix(setting, text)+value)
			}
		}
		combinations = longer
	}
	return combinations, nil
}
