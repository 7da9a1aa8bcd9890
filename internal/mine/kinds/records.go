package kinds

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// Two members' logs need not agree, since one may hold entries that will be
// overwritten. What a protocol promises is weaker, and turns on one field:
//
//	versioned(x, y, "Term")   where the two have the same Term at a key, they have the same entry
//	matching(x, y, "Term")    and the same entries at all keys before it, as in Raft's log matching
//
// Each numeric field that is no copy of the key is tried as the version.

// recordsKind finds what two members' records agree on where they do not agree
// outright: all of it under one version.
var recordsKind = Kind{Name: "records", OfTable: func(t *sample.Table) (relations []Relation) {
	for _, terms := range t.Tuples()[2] {
		x, y := terms[0], terms[1]
		if !structure.IsAlike(x, y) || !precedes(x, y) {
			continue
		}
		if !areCollections(x, y) || !structure.Matches(x, y) || x.Keys.Kinds != y.Keys.Kinds {
			continue
		}
		for _, f := range x.Elems.RecordFields() {
			if y.Elems.FieldLike(f) == nil || f.IsConstant() || f.LooksIncidental() {
				continue
			}
			isNumber := len(f.Path) == 1 && f.Is(lang.Numbers) && !isEnumerated(x, f)
			if isNumber && !repeatsKey(x, f) && f.MayBeVersionIn(x) {
				relations = append(relations, versionedBy(terms, f)...)
			}
		}
	}
	return relations
}}

// isEnumerated reports whether the numbers in a field of c's elements stand for names.
func isEnumerated(c *structure.Term, f structure.RecordField) bool {
	return structure.PartOf(c.Var, f.Name()).Constants != nil
}

// repeatsKey reports whether a field holds its entry's key, in the versions of a collection that were kept.
func repeatsKey(c *structure.Term, f structure.RecordField) bool {
	for _, d := range c.Distinct {
		if !value.IsCollection(d.Value) {
			continue
		}
		for key, entry := range d.Value.All() {
			if field := lang.Entry(entry, value.OfString(f.Name())); value.IsNumber(field) && !value.Same(field, key) {
				return false
			}
		}
	}
	return true
}

// sharedEntries counts as a test each entry that both collections have under one key.
func sharedEntries(x, y value.Value, seen map[uint64]bool) {
	n := 0
	for key, v := range x.All() {
		if value.Same(v, y.Get(key)) {
			seen[value.Mix(value.Hash(key), value.Hash(v))] = true
		}
		n++
		if n == lookedAt {
			return
		}
	}
}

// versionedBy returns the relations in which a field is the entries' version.
func versionedBy(terms []*structure.Term, f structure.RecordField) []Relation {
	_, name := f.Selector()
	field := f.Name()
	const given = " have the same "
	versioned := Relation{
		Expr: "versioned(x, y, c)", Terms: terms, Constants: name, Premises: OnlyWithout, Tests: sharedEntries, Form: Dependence,
		Meaning:        "where {x} and {y}" + given + field + " under a key, they have the same entry",
		MeaningIfAlike: "have the same entry in {v} wherever they have the same " + field + " under a key",
	}
	if !value.IsNumber(lang.NextKey(terms[0].Keys.Distinct[0].Value)) {
		return []Relation{versioned}
	}
	matching := versioned
	matching.Expr = "matching(x, y, c)"
	matching.Meaning = "where {x} and {y}" + given + field + " at an index, they are identical up to there"
	matching.MeaningIfAlike = "have the same {v} up to any index at which they have the same " + field
	return []Relation{matching, versioned}
}
