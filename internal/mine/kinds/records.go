package kinds

import (
	"slices"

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
// outright: all of it under one version, or one field.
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
			if len(f.Path) == 1 && f.Is(lang.Numbers) && !repeatsKey(x, f) && !isEnumerated(x, f) {
				relations = append(relations, versionedBy(terms, f)...)
			}
			if f.Changes > 0 && !x.Keys.Many {
				relations = append(relations, sameField(t, terms, f)...)
			}
		}
	}
	return relations
}}

// sameField returns that two collections have the same field under each key that they share.
func sameField(t *sample.Table, terms []*structure.Term, f structure.RecordField) []Relation {
	selector, names := f.Selector()
	test, words := "# not in y || x[#]"+selector+" == y[#]"+selector+")", " have the same "+f.Name()+" under each key that they share"
	same := Relation{
		Expr: "all(keys(x), " + test, Meaning: "{x} and {y}" + words, MeaningIfAlike: "their {v}" + words,
		Terms: terms, Constants: names, OfChanges: true,
	}
	// A member does not take another's word about itself.
	i := slices.IndexFunc(t.Copies[1], func(id *structure.Term) bool {
		return id.Identity && !id.Superseded && terms[1].Keys.Overlaps(id.Profile)
	})
	if i < 0 || !t.Ordered {
		return []Relation{same}
	}
	ofOthers := same
	ofOthers.Expr, ofOthers.Meaning, ofOthers.Bonus = "all(keys(x), # == z || "+test, same.Meaning+", but for {z}", -1
	ofOthers.Terms = append(slices.Clip(terms), t.Copies[1][i])
	return []Relation{same, ofOthers}
}

// isEnumerated reports whether the numbers in a field of c's elements stand for names.
func isEnumerated(c *structure.Term, f structure.RecordField) bool {
	return structure.PartOf(c.Var, f.Name()).Constants != nil
}

// repeatsKey reports whether a field takes the values of the collection's keys.
func repeatsKey(c *structure.Term, f structure.RecordField) bool {
	return value.Same(f.Max(), c.Keys.Max()) && f.Many == c.Keys.Many && len(f.Distinct) == len(c.Keys.Distinct)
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
		Expr: "versioned(x, y, c)", Terms: terms, Constants: name, Premises: OnlyWithout, Tests: sharedEntries, Bonus: 1,
		Meaning:        "where {x} and {y}" + given + field + " under a key, they have the same entry",
		MeaningIfAlike: "where their {v}" + given + field + " under a key, they have the same entry",
	}
	if !value.IsNumber(lang.NextKey(terms[0].Keys.Distinct[0].Value)) {
		return []Relation{versioned}
	}
	matching := versioned
	matching.Expr, matching.Bonus = "matching(x, y, c)", 1.5
	matching.Meaning = "where {x} and {y}" + given + field + " at an index, they are identical up to there"
	matching.MeaningIfAlike = "where their {v}" + given + field + " at an index, they are identical up to there"
	return []Relation{versioned, matching}
}
