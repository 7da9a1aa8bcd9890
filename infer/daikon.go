package infer

// The roles of a Daikon trace are program points with dozens of variables, many
// of them constant or copies of others. This file keeps their terms few, in the
// ways that Daikon does (Perkins and Ernst, "Efficient incremental algorithms
// for dynamic detection of likely invariants", 2004).

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// joinConstants gives each constant the first of the same value as its leader.
func (r *role) joinConstants() {
	for i, y := range r.terms {
		if y.leader != nil || !y.isConstant() {
			continue
		}
		same := func(x *Term) bool {
			return x.leader == nil && x.isConstant() && value.Same(x.distinct[0].value, y.distinct[0].value) &&
				x.isQuantity() == y.isQuantity() && x.class() == y.class() && r.setTogether(x, y)
		}
		if k := slices.IndexFunc(r.terms[:i], same); k >= 0 {
			y.leader = r.terms[k]
		}
	}
}

// class returns what decides which other terms t may be related to.
func (t *Term) class() string {
	if t.expr.Op == "len" {
		return ""
	}
	return t.variable.Class
}

// setTogether reports whether two constants have their value in the same samples.
func (r *role) setTogether(x, y *Term) bool {
	return !slices.ContainsFunc(r.members, func(m *member) bool {
		// A derived term's column begins in state 0, where nothing has a value.
		after := func(t *Term) []int32 {
			states := m.columns[t.slot].States
			if len(states) > 0 && states[0] == 0 {
				return states[1:]
			}
			return states
		}
		return !slices.Equal(after(x), after(y))
	})
}

// alwaysIndexes reports whether list[i + offset] exists wherever both have
// values. One miss shows that i is no index of this list.
func (r *role) alwaysIndexes(i, list *Term, offset int64) bool {
	if i.isConstant() && list.isConstant() {
		return false // the element says nothing that the two do not
	}
	always, ever := true, false
	r.together(i, list)(func(index, elems value.Value) bool {
		n, _ := index.Int()
		always, ever = 0 <= n+offset && n+offset < int64(elems.Len()), true
		return always
	})
	return always && ever
}

// isEvident reports whether a term is computed from constants alone.
func isEvident(t *Term) bool {
	return t.source != nil && !slices.ContainsFunc(t.fields, func(f *Term) bool { return !f.isConstant() })
}

// rangesMeet reports whether x + offset could have been equal to y.
func rangesMeet(x, y *Term, offset int64) bool {
	low, high := lang.Add(x.low[0].value, value.OfInt(offset)), lang.Add(x.high[0].value, value.OfInt(offset))
	return value.Compare(low, y.high[0].value) <= 0 && value.Compare(y.low[0].value, high) <= 0
}
