package search

// This file turns the history of a collection into a history for each key.
//
// The states {}, {x: 1}, {x: 1, y: 2} and {x: 3, y: 2} give x a column that changes
// in states 1 and 3, and y one that changes in state 2. One pass over what changed
// from each value to the next makes them all.

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// entries holds the history of a term that has a keyedBase, for every key at once.
type entries struct {
	keys        []value.Value
	numbers     map[uint64]int32 // of the keys, by hash
	columns     []trace.Column   // by number
	absent      *trace.Column    // for any other key
	lists, maps bool             // what the base ever was
	texts       bool             // some key was a string
	embeds      bool             // some key was an embedded struct, whose fields other keys may find

	// While the columns are made.
	counts []int32 // by number: how often the key is present
	writes []write
}

// A write gives the key of a number a value from a state on.
type write struct {
	key, state int32
	value      value.Value
}

func (x *Index) entriesOf(m *trace.Member, t *term) *entries {
	return x.entries.get(termKey{m, t.text}, func() *entries {
		e := &entries{numbers: map[uint64]int32{}, absent: &trace.Column{}}
		if t.expr.Op == lang.Index {
			extend(e.absent, 0, value.Nil)
		} else {
			extend(e.absent, 0, value.OfBool(false))
		}
		base, old := x.column(m, t.leaves[0], value.Value{}), value.Value{}
		made := t.madeList()
		if t.expr.Op == lang.Index {
			e.writes = make([]write, 0, len(base.Values))
		}
		for i, v := range base.Values {
			if made != nil {
				e.changeMade(made, base.States[i], old, v)
			} else {
				e.change(t.expr.Op, base.States[i], old, v)
			}
			old = v
		}
		e.makeColumns()
		return e
	})
}

func (e *entries) change(op lang.Op, state int32, old, v value.Value) {
	if op == "==" {
		e.count(state, old, -1)
		e.count(state, v, +1)
		return
	}
	e.lists, e.maps = e.lists || v.Kind() == value.List, e.maps || v.Kind() == value.Map
	if op == "in" && old.Kind() != v.Kind() {
		for elem := range value.Elems(old) {
			e.count(state, elem, -1)
		}
		old = value.Value{}
	}
	for d := range value.Diff(old, v) {
		e.embeds = e.embeds || value.IsEmbedded(d.Key)
		switch {
		case op == "in" && v.Kind() == value.List:
			e.count(state, d.Old, -1)
			e.count(state, d.New, +1)
		case op != lang.Index:
			e.count(state, d.Key, btoi(value.IsSet(d.New))-btoi(value.IsSet(d.Old)))
		case value.IsSet(d.New):
			e.writes = append(e.writes, write{e.number(d.Key), state, d.New})
		default:
			e.writes = append(e.writes, write{e.number(d.Key), state, value.Nil})
		}
	}
}

// madeList returns, for a term such as key in values(x), what makes that list of an x. Otherwise it returns nil.
func (t *term) madeList() func(value.Value) value.Value {
	base, list := keyedBase(t.expr), t.expr.Args[1]
	if t.expr.Op != "in" || base == list {
		return nil
	}
	eval, env := lang.Compile(withSlot(list, base)), &lang.Env{Slots: make([]value.Value, 1)}
	return func(x value.Value) value.Value {
		env.Slots[0] = x
		return eval(env)
	}
}

// changeMade is change for such a term. It makes the list of each entry that changed, by itself.
func (e *entries) changeMade(made func(value.Value) value.Value, state int32, old, v value.Value) {
	count := func(collection value.Value, change int) {
		for elem := range value.Elems(made(collection)) {
			e.count(state, elem, change)
		}
	}
	if old.Kind() != v.Kind() {
		count(old, -1)
		count(v, +1)
		return
	}
	empty := value.EmptyMap
	if v.Kind() == value.List {
		empty = value.EmptyList
	}
	for d := range value.Diff(old, v) {
		if value.IsSet(d.Old) {
			count(value.Put(empty, d.Key, d.Old), -1)
		}
		if value.IsSet(d.New) {
			count(value.Put(empty, d.Key, d.New), +1)
		}
	}
}

// count changes how often a key is present.
func (e *entries) count(state int32, key value.Value, change int) {
	if value.IsSet(key) && change != 0 {
		n := e.number(key)
		e.counts[n] += int32(change)
		e.writes = append(model.Roomy(e.writes), write{n, state, value.OfBool(e.counts[n] > 0)})
	}
}

func (e *entries) number(key value.Value) int32 {
	hash := value.Hash(key)
	n, ok := e.numbers[hash]
	if !ok {
		n = int32(len(e.keys))
		e.numbers[hash], e.keys, e.counts = n, append(model.Roomy(e.keys), key), append(e.counts, 0)
		e.texts = e.texts || key.Kind() == value.String
	}
	return n
}

// makeColumns sorts the writes by key. The columns lie in two arrays, since most are very short.
func (e *entries) makeColumns() {
	sizes := e.counts
	clear(sizes)
	for _, w := range e.writes {
		sizes[w.key]++
	}
	total := len(e.writes) + len(e.keys)
	states, values := make([]int32, total), make([]value.Value, total)
	e.columns = make([]trace.Column, len(e.keys))
	for n, size := range sizes {
		values[0] = e.absent.Values[0]
		e.columns[n] = trace.Column{States: states[: 1 : size+1], Values: values[: 1 : size+1]}
		states, values = states[size+1:], values[size+1:]
	}
	for _, w := range e.writes {
		c := &e.columns[w.key]
		if last := len(c.States) - 1; c.States[last] == w.state {
			c.States, c.Values = c.States[:last], c.Values[:last]
		}
		extend(c, w.state, w.value)
	}
	e.counts, e.writes = nil, nil
}

// find returns the column of the key that has a hash, or nil.
func (e *entries) find(hash uint64) *trace.Column {
	if n, ok := e.numbers[hash]; ok {
		return &e.columns[n]
	}
	return nil
}

// column returns the term's history at a key. It returns nil where a key may
// mean more than one entry, as lang.Entry allows.
func (e *entries) column(key value.Value) *trace.Column {
	if e.embeds && key.Kind() == value.String {
		return nil
	}
	c := e.find(value.Hash(key))
	if i, _ := key.Int(); key.Kind() == value.Int && i < 0 && e.lists {
		return nil
	}
	if key.Kind() == value.Int && e.maps && e.texts {
		if digits := e.find(value.Hash(value.OfString(key.String()))); digits != nil {
			if c != nil || e.lists {
				return nil
			}
			c = digits
		}
	}
	if c == nil {
		return e.absent
	}
	return c
}
