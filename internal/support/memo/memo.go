// Package memo keeps the values of a pure function.
package memo

import "sync"

// A Table holds a function's values by a key that spells out all of its arguments, so that
// it changes no answer. The zero Table is empty, and goroutines may share one.
type Table[Key comparable, Value any] struct {
	mutex  sync.Mutex
	values map[Key]Value
}

// mostValues is enough for one search and the next few, and bounds the memory of a long sweep.
const mostValues = 1 << 13

// Recall returns the value for a key, and calculates it if it is not kept.
func (t *Table[Key, Value]) Recall(key Key, calculate func() Value) Value {
	t.mutex.Lock()
	value, known := t.values[key]
	t.mutex.Unlock()
	if known {
		return value
	}
	value = calculate()
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.values == nil || len(t.values) == mostValues {
		t.values = map[Key]Value{}
	}
	t.values[key] = value
	return value
}
