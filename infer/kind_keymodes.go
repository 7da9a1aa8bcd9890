package infer

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// keyModesKind relates the modes that two maps give one key, as the caches of a
// coherence protocol do.
var keyModesKind = Kind{Name: "modes by key", ofTable: func(t *table) []Relation {
	var relations []Relation
	for _, terms := range t.tuples()[2] {
		x, y := terms[0], terms[1]
		if t.ordered || x.sampled || !hasModes(x) || !hasModes(y) || x.keys.kinds != y.keys.kinds {
			continue
		}
		together := t.modesTogether(x, y)
		for _, c := range x.elems.distinct {
			add := func(op, words string, d value.Value, bonus float64) {
				relations = append(relations, Relation{
					Expr: "all(keys(x), x[#] != c || y[#] " + op + " d)", Meaning: "wherever {x} has {c}, {y} " + words + " {d}",
					terms: terms, constants: []*lang.Expr{lang.Literal(c.value), lang.Literal(d)}, premises: onlyWithout, bonus: bonus,
				})
			}
			seen := together[value.Hash(c.value)]
			for _, d := range y.elems.distinct {
				mirrored := t.symmetric() && isAlike(x, y) && (value.Compare(c.value, d.value) > 0 || len(together[value.Hash(d.value)]) == 1)
				if had := seen[value.Hash(d.value)]; had && len(seen) == 1 {
					add("==", "has", d.value, 2)
				} else if !had && len(seen) > 1 && !mirrored {
					add("!=", "does not have", d.value, 0)
				}
			}
		}
	}
	return relations
}}

// hasModes reports whether x is a map or a list whose entries go from one of a
// few values to another.
func hasModes(x *Term) bool {
	const few = 5
	if !x.is(lang.Collections) || x.record != nil || x.holdsMembers {
		return false
	}
	p := x.elems
	return !p.is(lang.Collections) && 1 < len(p.distinct) && len(p.distinct) <= few && (p.changes > 0 || x.isMap())
}

// modesTogether returns, by the hashes of values, what y had where x had each.
func (t *table) modesTogether(x, y *Term) map[uint64]map[uint64]bool {
	together := map[uint64]map[uint64]bool{}
	for _, c := range x.elems.distinct {
		together[value.Hash(c.value)] = map[uint64]bool{}
	}
	for i := range t.having([]*Term{x, y}).rows() {
		cells, n := t.rows[i].cells, 0
		for key, c := range cells[x.slot].All() {
			if seen := together[value.Hash(c)]; seen != nil {
				seen[value.Hash(lang.Entry(cells[y.slot], key))] = true
			}
			if n++; n == lookedAt {
				break
			}
		}
	}
	return together
}
