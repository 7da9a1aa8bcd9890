package kinds

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// For each mode c of x, the sample shows which modes y had at the keys where x had c.
// If that was always the same one, it is proposed. Otherwise each one that was never
// seen is ruled out:
//
//	x has "modified"    y had only "invalid"            wherever x has modified, y has invalid
//	x has "shared"      y had "shared" or "invalid"     wherever x has shared, y does not have modified

// keyModesKind relates the modes that two maps give one key, as the caches of a
// coherence protocol do.
var keyModesKind = Kind{Name: "modes by key", OfTable: func(t *sample.Table) []Relation {
	var relations []Relation
	for _, terms := range t.Tuples()[2] {
		x, y := terms[0], terms[1]
		if t.Ordered || x.Traits.DaikonForms {
			continue
		}
		if !hasModes(x) || !hasModes(y) || x.Keys.Kinds != y.Keys.Kinds {
			continue
		}
		together := modesTogether(t, x, y)
		for _, c := range x.Elems.Distinct {
			add := func(op, words string, d value.Value, bonus float64) {
				relations = append(relations, Relation{
					Expr: "all(keys(x), x[#] != c || y[#] " + op + " d)", Meaning: "wherever {x} has {c}, {y} " + words + " {d}",
					Terms: terms, Constants: []*lang.Expr{lang.Literal(c.Value), lang.Literal(d)}, Premises: OnlyWithout, Bonus: bonus,
				})
			}
			seen := together[value.Hash(c.Value)]
			for _, d := range y.Elems.Distinct {
				// Between peers, what c rules out for d may be said already of d.
				mirrored := t.Symmetric() && structure.IsAlike(x, y) && (value.Compare(c.Value, d.Value) > 0 || len(together[value.Hash(d.Value)]) == 1)
				if had := seen[value.Hash(d.Value)]; had && len(seen) == 1 {
					add("==", "has", d.Value, 2)
				} else if !had && len(seen) > 1 && !mirrored {
					add("!=", "does not have", d.Value, 0)
				}
			}
		}
	}
	return relations
}}

// hasModes reports whether x is a map or a list whose entries go from one of a
// few values to another.
func hasModes(x *structure.Term) bool {
	const few = 5
	if !isPlainCollection(x) || x.HoldsMembers {
		return false
	}
	p := x.Elems
	if p.Is(lang.Collections) || len(p.Distinct) < 2 || len(p.Distinct) > few {
		return false
	}
	return p.Changes > 0 || x.IsMap() // a map's entry also changes by coming and going
}

// modesTogether returns, by the hashes of values, what y had where x had each.
func modesTogether(t *sample.Table, x, y *structure.Term) map[uint64]map[uint64]bool {
	together := map[uint64]map[uint64]bool{}
	for _, c := range x.Elems.Distinct {
		together[value.Hash(c.Value)] = map[uint64]bool{}
	}
	for i := range t.Having([]*structure.Term{x, y}).All() {
		cells, n := t.Rows[i].Cells, 0
		for key, c := range cells[x.Slot].All() {
			if seen := together[value.Hash(c)]; seen != nil {
				seen[value.Hash(lang.Entry(cells[y.Slot], key))] = true
			}
			n++
			if n == lookedAt {
				break
			}
		}
	}
	return together
}
