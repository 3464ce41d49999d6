package settings

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/files"
	"github.com/lcsim/lcsim/internal/format/cardyaml"
	"github.com/lcsim/lcsim/internal/support/suggest"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// buildCard returns the setup of the task that the values name, or of the first. Each
// task's keys, with the card's, are read as the flags of one design.
func (l *Loader) buildCard(values Values, optional []string) (*Setup, error) {
	c, err := l.readCard(values)
	if err != nil {
		return nil, err
	}
	return l.buildTasks(c, values, optional)
}

func (l *Loader) buildTasks(c *cardFile, values Values, optional []string) (*Setup, error) {
	var units []memory.Unit
	for i := range c.memories() {
		unit, err := l.buildMemory(c, &c.memories()[i])
		if units = append(units, unit); err != nil {
			return nil, err
		}
	}
	var tasks []*Setup
	for i := range c.tasks() {
		task, err := l.buildTask(c, &c.tasks()[i], units, values, optional)
		if tasks = append(tasks, task); err != nil {
			return nil, err
		}
	}
	for _, task := range tasks {
		task.Tasks = tasks
	}
	for _, m := range c.memories() {
		if !slices.ContainsFunc(tasks, func(t *Setup) bool { return t.Pipeline().Tasks[0].Uses(m.Key) }) {
			tasks[0].Warnings = append(tasks[0].Warnings, "no task uses the memory "+m.Key+", so its cost is left out")
		}
	}
	name := cmp.Or(strings.TrimSpace(values["task"]), c.tasks()[0].Key)
	if n := slices.Index(namesOf(c.tasks()), name); n >= 0 {
		return tasks[n], nil
	}
	return nil, &Error{"task", name, suggest.Unknown("task", name, namesOf(c.tasks()))}
}

// beside returns a value with any file that it names looked for beside the card file.
func (c *cardFile) beside(e *cardyaml.Entry) string {
	f := flagFor(e.Key)
	count, path := "", e.Value
	if f.Kind == Memory {
		count, path = SplitCopies(e.Value)
	}
	path = filepath.Join(filepath.Dir(c.path), path)
	if e.Line > 0 && (f.Kind == File || f.Kind == Memory) && !slices.Contains(f.Choices, e.Value) && files.Exists(files.Split(path)[0]) {
		return count + path
	}
	return e.Value
}

func (c *cardFile) part(m *cardyaml.Entry) string {
	if copies := m.Find("copies"); copies != nil && copies.Value != "1" {
		return copies.Value + "x" + c.beside(m.Find("part"))
	}
	return c.beside(m.Find("part"))
}

func (l *Loader) buildMemory(c *cardFile, m *cardyaml.Entry) (unit memory.Unit, err error) {
	if m.Find("part") == nil {
		return unit, c.fault("", m, errors.New("needs a part, such as 100ns or hbm3"))
	}
	b, copies := &builder{Setup: &Setup{Problem: l.defaults}, loader: l}, 1
	for _, key := range memoryKeys {
		e := m.Find(key)
		switch {
		case e == nil:
			continue
		case key == "part":
			unit.Part, err = l.part(c.beside(e))
		case key == "copies":
			if err = count(1, memory.MaxCopies, func(*builder) *int { return &copies })(b, e.Value); err == nil {
				unit.Part, err = memory.Copies(unit.Part, copies)
			}
		case key == "outstanding" && !overlaps(unit.Part):
			err = errors.New("a flat memory serves one access at a time")
		default:
			err = flagFor(key).set(b, e.Value)
		}
		card := b.Card
		unit = memory.Unit{Name: m.Key, Part: unit.Part, Width: card.SRAMWidth, Size: card.SRAMSize, Overhead: card.Overhead, FIFO: card.FIFO, Outstanding: card.Outstanding, Coalesce: card.Coalesce, Costs: b.costs}
		if err == nil {
			err = unit.Validate()
		}
		if err != nil {
			return unit, c.fault(m.Key, e, err)
		}
	}
	return unit, nil
}

func (l *Loader) buildTask(c *cardFile, t *cardyaml.Entry, units []memory.Unit, typed Values, optional []string) (*Setup, error) {
	if t.Find("scheme") == nil {
		return nil, c.fault("", t, errors.New("needs a scheme; see lcsim list schemes"))
	}
	values, aim := Values{}, Values{}
	for _, e := range slices.Concat(c.top.Entries, t.Entries) {
		if Find(e.Key) != nil {
			values[e.Key] = c.beside(&e)
		} else if slices.Contains(targetKeys, e.Key) {
			aim[e.Key] = e.Value
		}
	}
	target, err := ParseTarget(aim["target-error"], aim["target"])
	if err != nil {
		return nil, c.taskFault(t, values, err)
	}
	sharing := &linecard.Sharing{Memories: units, Name: t.Key}
	if e := t.Find("carry-to"); e != nil {
		if sharing.CarryTo, values["state"] = e.Value, string(linecard.Hybrid); c.top.Find("memories").Find(e.Value) == nil {
			return nil, c.fault(t.Key, e, suggest.Unknown("memory", e.Value, namesOf(c.memories())))
		}
	}
	scheme, err := l.Scheme(values["scheme"])
	if err == nil && scheme.Keeps(schemes.External) { // forwarding's share is not for the optimizer to choose
		values["pp"] = cmp.Or(values["pp"], "1")
	}
	s, err := l.apply(values, append(slices.DeleteFunc(slices.Clone(eitherKeys), func(key string) bool { return t.Find(key) != nil }), optional...))
	if err == nil {
		if sharing.In, err = c.homes(t, s); err != nil {
			return nil, err
		}
		s.Card.Sharing = sharing
		err = s.Validate()
	}
	if err != nil {
		return nil, c.taskFault(t, values, err)
	}
	s.Target, s.filed, s.Parts = target, maps.Clone(s.Given), map[string]string{}
	for _, m := range c.memories() {
		s.Parts[m.Key] = c.beside(m.Find("part"))
	}
	for name, text := range typed {
		delete(s.filed, name)
		s.Given[name] = cmp.Or(s.Given[name], text)
	}
	s.Given["task"] = t.Key
	c.describeMemories(s)
	return s, nil
}

// taskFault places an error at the key that it is about, or else at the task.
func (c *cardFile) taskFault(t *cardyaml.Entry, values Values, err error) error {
	var fault *Error
	if errors.As(err, &fault) || errors.As(blame(values, err), &fault) {
		if e := t.Find(fault.Flag); e != nil {
			return c.fault(t.Key, e, fault.Err)
		}
		if e := c.top.Find(fault.Flag); e != nil {
			return c.fault("", e, fault.Err)
		}
	}
	return c.fault("", t, err)
}

// homes returns the memory of each of a task's structures.
func (c *cardFile) homes(t *cardyaml.Entry, s *Setup) (homes []string, err error) {
	declared, err := s.Scheme.Declaration(s.Pipeline().Tasks[0].Config)
	if err != nil {
		return nil, err
	}
	var structures []string
	for _, structure := range declared.Structures {
		structures = append(structures, structure.Name)
	}
	in, memories := t.Find("in"), namesOf(c.memories())
	switch {
	case in == nil && len(memories) == 1:
		return memories, nil
	case in == nil:
		return nil, c.fault("", t, fmt.Errorf("its %s has no home; add in: with one of %s", structures[0], strings.Join(memories, ", ")))
	}
	places := in.Entries
	if in.Entries == nil {
		names := strings.Split(in.Value, ",")
		if slices.Contains(memories, in.Value) || len(names) == 1 {
			names = slices.Repeat([]string{in.Value}, len(structures))
		}
		if len(names) != len(structures) {
			return nil, c.fault(t.Key, in, fmt.Errorf("name one memory, or one for each of %s", strings.Join(structures, ", ")))
		}
		for i, name := range names {
			places = append(places, cardyaml.Entry{Key: structures[i], Value: strings.TrimSpace(name)})
		}
	}
	for _, place := range places {
		at := in
		if place.Line > 0 {
			at = &place
		}
		if !slices.Contains(structures, place.Key) {
			return nil, c.fault(t.Key, at, suggest.Unknown("structure", place.Key, structures))
		}
		if !slices.Contains(memories, place.Value) {
			return nil, c.fault(t.Key, at, suggest.Unknown("memory", place.Value, memories))
		}
	}
	for _, name := range structures {
		place := (&cardyaml.Entry{Entries: places}).Find(name)
		if place == nil {
			return nil, c.fault(t.Key, in, fmt.Errorf("the %s has no home; %s keeps %s", name, s.Scheme.Name, strings.Join(structures, ", ")))
		}
		homes = append(homes, place.Value)
	}
	return homes, nil
}

// describeMemories restates a task's memories as a Card's DRAM and SRAM, for the result
// record. Where two differ, it gives the faster.
func (c *cardFile) describeMemories(s *Setup) {
	card := &s.Card
	for _, m := range slices.Backward(card.Memories(s.Scheme)) {
		unit, flag := m.Unit, "dram"
		if card.Overhead, card.FIFO, card.Outstanding, card.Coalesce = unit.Overhead, unit.FIFO, unit.Outstanding, unit.Coalesce; m.SRAM {
			card.SRAM, card.SRAMWidth, card.SRAMSize, flag = unit.Part, unit.Width, unit.Size, "sram"
		} else {
			card.DRAM, card.DRAMWidth = unit.Part, unit.Width
		}
		s.Given[flag] = c.part(c.top.Find("memories").Find(unit.Name))
		s.filed[flag] = s.Given[flag]
	}
}

// IsCardFile reports whether a name has a card file's ending.
func IsCardFile(name string) bool {
	return slices.Contains([]string{".yaml", ".yml"}, strings.ToLower(filepath.Ext(name)))
}
