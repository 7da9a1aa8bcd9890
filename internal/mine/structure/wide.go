package structure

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
func (r *Role) joinConstants() {
	for i, y := range r.Terms {
		if y.Leader != nil || !y.IsConstant() {
			continue
		}
		same := func(x *Term) bool {
			if x.Leader != nil || !x.IsConstant() || !value.Same(x.Distinct[0].Value, y.Distinct[0].Value) {
				return false
			}
			// The leader stands for y in all relations, so it must fit wherever y would.
			return x.IsQuantity() == y.IsQuantity() && x.class() == y.class() && r.setTogether(x, y)
		}
		if k := slices.IndexFunc(r.Terms[:i], same); k >= 0 {
			y.Leader = r.Terms[k]
		}
	}
}

// class returns what decides which other terms t may be related to.
func (t *Term) class() string {
	if t.IsLength() {
		return ""
	}
	return t.Var.Class
}

// setTogether reports whether two constants have their value in the same samples.
func (r *Role) setTogether(x, y *Term) bool {
	return !slices.ContainsFunc(r.Members, func(m *Member) bool {
		return !slices.Equal(m.Columns[x.Slot].States, m.Columns[y.Slot].States)
	})
}

// alwaysIndexes reports whether list[i + offset] exists wherever both have
// values. One miss shows that i is no index of this list.
func (r *Role) alwaysIndexes(i, list *Term, offset int64) bool {
	if i.IsConstant() && list.IsConstant() {
		return false // the element says nothing that the two do not
	}
	always, ever := true, false
	r.Together(i, list)(func(index, elems value.Value) bool {
		n, _ := index.Int()
		always, ever = 0 <= n+offset && n+offset < int64(elems.Len()), true
		return always
	})
	return always && ever
}

// IsEvident reports whether a term is computed from constants alone.
func IsEvident(t *Term) bool {
	return t.Source != nil && !slices.ContainsFunc(t.Variables, func(f *Term) bool { return !f.IsConstant() })
}

// RangesMeet reports whether x + offset could have been equal to y.
func RangesMeet(x, y *Term, offset int64) bool {
	low, high := lang.Add(x.Min(), value.OfInt(offset)), lang.Add(x.Max(), value.OfInt(offset))
	return value.Compare(low, y.Max()) <= 0 && value.Compare(y.Min(), high) <= 0
}
