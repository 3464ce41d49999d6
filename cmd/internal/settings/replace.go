package settings

import (
	"slices"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/format/cardyaml"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// tunedKeys are those of a task that were chosen for its scheme, and say nothing of another.
var tunedKeys = []string{
	"pf", "pp", "pbase", "pstart", "mu", "headroom", "classes", "rows", "epsilon", "beta", "ppr", "esr",
	"counter-bits", "record-bytes", "target-error", "target",
}

// InPlaceOf returns a card file's task with another scheme, which has so many bytes in the task's
// memories. It keeps the keys that the scheme can use, but for those tuned in the file.
func (l *Loader) InPlaceOf(values Values, task *Setup, scheme *schemes.Scheme, bytes hwmodel.Bytes) (*Setup, error) {
	c, err := l.readCard(values)
	if err != nil {
		return nil, err
	}
	keys := c.top.Find("tasks").Find(task.Text("task"))
	keys.Entries = slices.DeleteFunc(keys.Entries, func(e cardyaml.Entry) bool { return e.Line > 0 && slices.Contains(tunedKeys, e.Key) })
	put(keys, "scheme", scheme.Name)
	put(keys, "memory", bytes.String())
	if scheme.Name != task.Scheme.Name {
		put(keys, "in", homesInPlaceOf(task, scheme))
	}
	return l.buildTasks(c, values, taskKeys())
}

// homesInPlaceOf puts a scheme's structures in a task's memories: the fast ones in the fastest, and
// the others in the slowest.
func homesInPlaceOf(task *Setup, scheme *schemes.Scheme) string {
	own := task.Pipeline()
	memories := slices.DeleteFunc(own.Memories, func(m memory.Unit) bool { return !slices.Contains(own.Tasks[0].In, m.Name) })
	declared, _ := scheme.Declaration(own.Tasks[0].Config) // building the task reports a fault
	var homes []string
	for _, structure := range declared.Structures {
		home := memories[len(memories)-1]
		if structure.Fast {
			home = memories[0]
		}
		homes = append(homes, home.Name)
	}
	if len(slices.Compact(slices.Clone(homes))) == 1 { // however many structures its parameters make
		return homes[0]
	}
	return strings.Join(homes, ",")
}
