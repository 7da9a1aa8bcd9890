package report

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A column is the versions of one variable of one member.
//
// A log of n entries has n versions, so a collection is written as the edits that
// lead from each version to the next. Its Values are only "[]" or "{}".
type column struct {
	Variable int   `json:"variable"`
	States   steps `json:"states"`
	Values   steps `json:"values"` // 0 where it has none
	Sites    []int `json:"sites"`

	// The rest is empty unless some version is a collection.
	Sizes   steps `json:"sizes"` // -1 for what is no collection
	Fresh   steps `json:"fresh"` // the versions that edit an empty collection, and not the last
	Ends    steps `json:"ends"`  // of each version's edits
	Keys    steps `json:"keys"`
	Entries steps `json:"entries"` // 0 deletes
}

// A queue that shifts changes every entry at every step, which would make the file
// quadratic. So a column has an allowance of edits, and a version that would
// overdraw it keeps only its first entries.
const (
	firstAllowance  = 20_000
	editsPerVersion = 16
)

func (e *encoder) member(m *trace.Member, firstVar int, values *texts) member {
	shown := member{Name: m.Name, Columns: []column{}}
	for i, v := range m.Role.Vars {
		if c := m.Column(v); len(c.States) > 0 {
			shown.Columns = append(shown.Columns, e.column(c, v, firstVar+i, values))
		}
	}
	for i, state := range m.Points.States {
		shown.PointStates.add(int(state))
		shown.Points.add(e.sites.number(value.Text(m.Points.Values[i])))
	}
	return shown
}

func (e *encoder) column(c *trace.Column, v *trace.Var, number int, values *texts) column {
	shown, collects := column{Variable: number}, false
	for i, state := range c.States {
		x := c.Values[i]
		if value.IsCollection(x) {
			x, collects = emptyLike(x), true
		}
		shown.States.add(int(state))
		shown.Values.add(values.number(spell(x, lang.SpellerOf(v))))
		shown.Sites = append(shown.Sites, e.sites.number(c.Site(state)))
	}
	if collects {
		shown.addEdits(c.Values, v, values)
	}
	return shown
}

func emptyLike(collection value.Value) value.Value {
	if collection.Kind() == value.List {
		return value.EmptyList
	}
	return value.EmptyMap
}

func (c *column) addEdits(versions []value.Value, v *trace.Var, values *texts) {
	allowance, before := firstAllowance, value.Value{}
	var edits []value.Change
	for i, x := range versions {
		allowance += editsPerVersion
		var fits bool
		fresh := x.Kind() != before.Kind()
		if fresh {
			before = value.Value{}
		}
		if edits, fits = firstChanges(edits[:0], before, x, allowance); !fits {
			edits, _ = firstChanges(edits[:0], value.Value{}, x, editsPerVersion)
			fresh = true
		}
		if fresh {
			c.Fresh.add(i)
		}
		for _, edit := range edits {
			c.Keys.add(values.number(spell(edit.Key, lang.Speller{})))
			c.Entries.add(values.number(spell(edit.New, lang.SpellerOf(v).Entry(x, edit.Key))))
		}
		c.Ends.add(len(c.Keys))
		if value.IsCollection(x) {
			c.Sizes.add(x.Len())
		} else {
			c.Sizes.add(-1)
		}
		allowance, before = allowance-len(edits), x
	}
}

// firstChanges appends up to n changes from a to b, and reports whether that was all.
func firstChanges(changes []value.Change, a, b value.Value, n int) ([]value.Change, bool) {
	for change := range value.Diff(a, b) {
		if len(changes) == n {
			return changes, false
		}
		changes = append(changes, change)
	}
	return changes, true
}
