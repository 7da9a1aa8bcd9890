package infer

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// recordsKind finds what two members' records agree on where they do not agree
// outright: all of it under one version, or one field.
var recordsKind = Kind{Name: "records", ofTable: func(t *table) (relations []Relation) {
	for _, terms := range t.tuples()[2] {
		x, y := terms[0], terms[1]
		if !areCollections(x, y) || !matches(x, y) || !isAlike(x, y) || !precedes(x, y) || x.keys.kinds != y.keys.kinds {
			continue
		}
		for _, f := range x.elems.recordFields() {
			if y.elems.recordField(f) == nil || f.isConstant() || f.looksIncidental() {
				continue
			}
			if len(f.path) == 1 && f.is(lang.Numbers) && !repeatsKey(x, f) && partOf(x.variable, f.name()).Constants == nil {
				relations = append(relations, versionedBy(terms, f)...)
			}
			if f.changes > 0 && !x.keys.many {
				relations = append(relations, t.sameField(terms, f)...)
			}
		}
	}
	return relations
}}

func (t *table) sameField(terms []*Term, f recordField) []Relation {
	selector, names := f.selector()
	test, words := "# not in y || x[#]"+selector+" == y[#]"+selector+")", " have the same "+f.name()+" under each key that they share"
	same := Relation{
		Expr: "all(keys(x), " + test, Meaning: "{x} and {y}" + words, alike: "their {v}" + words,
		terms: terms, constants: names, ofChanges: true,
	}
	// A member does not take another's word about itself.
	i := slices.IndexFunc(t.copies[1], func(id *Term) bool { return id.identity && !id.superseded && terms[1].keys.overlaps(id.profile) })
	if i < 0 || !t.ordered {
		return []Relation{same}
	}
	ofOthers := same
	ofOthers.Expr, ofOthers.Meaning, ofOthers.bonus = "all(keys(x), # == z || "+test, same.Meaning+", but for {z}", -1
	ofOthers.terms = append(slices.Clip(terms), t.copies[1][i])
	return []Relation{same, ofOthers}
}

// repeatsKey reports whether a field takes the values of the collection's keys.
func repeatsKey(c *Term, f recordField) bool {
	return value.Same(f.high[0].value, c.keys.high[0].value) && f.many == c.keys.many && len(f.distinct) == len(c.keys.distinct)
}

func sharedEntries(x, y value.Value, seen map[uint64]bool) {
	n := 0
	for key, v := range x.All() {
		if value.Same(v, y.Get(key)) {
			seen[value.Mix(value.Hash(key), value.Hash(v))] = true
		}
		if n++; n == lookedAt {
			return
		}
	}
}

func versionedBy(terms []*Term, f recordField) []Relation {
	_, name := f.selector()
	field := f.name()
	const given = " have the same "
	versioned := Relation{
		Expr: "versioned(x, y, c)", terms: terms, constants: name, premises: onlyWithout, tests: sharedEntries, bonus: 1,
		Meaning: "where {x} and {y}" + given + field + " under a key, they have the same entry",
		alike:   "where their {v}" + given + field + " under a key, they have the same entry",
	}
	if !value.IsNumber(lang.NextKey(terms[0].keys.distinct[0].value)) {
		return []Relation{versioned}
	}
	matching := versioned
	matching.Expr, matching.bonus = "matching(x, y, c)", 1.5
	matching.Meaning = "where {x} and {y}" + given + field + " at an index, they are identical up to there"
	matching.alike = "where their {v}" + given + field + " at an index, they are identical up to there"
	return []Relation{versioned, matching}
}
