package settings

import (
	"fmt"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

// A Change is a key that sizing settled, as --set names it. Was is "" if the card gave it no value.
type Change struct{ Key, Was, Now string }

type changes []Change

// note adds a key that was sized. One that was not is added only if it differs.
func note[T comparable](list *changes, key string, was, now T, sized bool) {
	if sized || was != now {
		*list = append(*list, Change{key, fmt.Sprint(was), fmt.Sprint(now)})
	}
}

// ChangesTo returns the keys that turn a card into the one that optimizer.SizeCard found for it.
func (s *Setup) ChangesTo(sizings []*optimizer.Sizing) []Change {
	var list changes
	for k, was := range s.Card.Sharing.Memories {
		used := false
		for _, task := range s.Tasks {
			used = used || task.Pipeline().Tasks[0].Uses(was.Name)
		}
		if used {
			list.addMemory(was, sizings[0].Problem.Card.Sharing.Memories[k], s.Parts[was.Name])
		}
	}
	chooses := false
	for n, task := range s.Tasks {
		list.addTask(task, sizings[n])
		for _, name := range task.Scheme.Params {
			isRate := schemes.Params{}.With(name, 1).Rate(name) != 0
			chooses = chooses || isRate && sizings[n].Problem.Params.Rate(name) == 0
		}
	}
	if chooses { // what is left for lcsim to choose, it must choose as the sizer did
		note(&list, "policy", s.Policy, optimizer.Safe, false)
		note(&list, "strict", s.Strict, true, false)
	}
	return list
}

func (list *changes) addMemory(was, now memory.Unit, part string) {
	key := was.Name + "."
	if was.FlatBurst() > 0 {
		note(list, key+"part", was.Part.Spec().Access, now.Part.Spec().Access, true)
	} else {
		_, one := SplitCopies(part) // a count in the part would multiply the copies
		note(list, key+"part", part, one, false)
		copies := Change{key + "copies", copiesOf(was.Part), copiesOf(now.Part)}
		if one != part {
			copies.Was = ""
		}
		*list = append(*list, copies)
	}
	note(list, key+"fifo", was.FIFO, now.FIFO, true)
	note(list, key+"coalesce", was.Coalesce, now.Coalesce, false)
	if now.Size > 0 {
		*list = append(*list, Change{key + "size", unlessZero(was.Size), fmt.Sprintf("%dB", int64(now.Size))})
	}
}

func (list *changes) addTask(was *Setup, z *optimizer.Sizing) {
	key, now := was.Text("task")+".", z.Problem
	resized := z.TableSized || z.Records != was.Card.Tmax && was.Scheme.RecordBytes > 0
	if resized && was.Scheme.RecordBytes > 0 {
		*list = append(*list, Change{key + "tmax", was.Given["tmax"], fmt.Sprint(now.Card.Tmax)})
	}
	if resized && was.Scheme.Keeps(schemes.Array) {
		*list = append(*list, Change{key + "counters", was.Given["counters"], fmt.Sprint(now.Card.CounterCount())})
	}
	for _, name := range was.Scheme.Params {
		if rate := now.Params.Rate(name); rate != was.Params.Rate(name) {
			*list = append(*list, Change{key + string(name), "", plain(rate)})
		}
	}
}

func copiesOf(part memory.Part) string {
	_, count := memory.Single(part)
	return fmt.Sprint(count)
}

func unlessZero(size hwmodel.Bytes) string {
	if size == 0 {
		return ""
	}
	return size.String()
}
