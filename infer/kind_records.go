package infer

import (
	"github.com/cutmine/cutmine/internal/lang"
	"github.com/cutmine/cutmine/internal/value"
)

// recordsKind finds what two members' records agree on where they do not agree
// outright: all of it under one version, or one field.
var recordsKind = Kind{Name: "records", Arity: 2, Propose: func(terms ...*Term) []Relation {
	x, y := terms[0], terms[1]
	if !areCollections(x, y) || !matches(x, y) || !isAlike(x, y) || !precedes(x, y) || x.keys.kinds != y.keys.kinds {
		return nil
	}
	var relations []Relation
	for _, f := range x.elems.recordFields() {
		if y.elems.recordField(f) == nil || f.isConstant() || f.looksIncidental() {
			continue
		}
		selector, names := f.selector()
		name := f.name()
		if len(f.path) == 1 && f.is(lang.Numbers) && !repeatsKey(x, f) && partOf(x.variable, f.name()).Constants == nil {
			relations = append(relations, versionedBy(x, name, names)...)
		}
		if f.changes > 0 && !x.keys.many {
			relations = append(relations, Relation{
				Expr:    "all(keys(x), # not in y || x[#]" + selector + " == y[#]" + selector + ")",
				Meaning: "{x} and {y} have the same " + name + " under each key that they share",
				alike:   "their {v} have the same " + name + " under each key that they share", constants: names, ofChanges: true,
			})
		}
	}
	return relations
}}

// repeatsKey reports whether a field takes the values of the collection's keys.
func repeatsKey(c *Term, f recordField) bool {
	return value.Same(f.high[0].value, c.keys.high[0].value) && f.many == c.keys.many && len(f.distinct) == len(c.keys.distinct)
}

func versionedBy(x *Term, field string, name []*lang.Expr) []Relation {
	const given = " have the same "
	versioned := Relation{
		Expr: "versioned(x, y, c)", constants: name, premises: onlyWithout, tests: sharedKeys, bonus: 1,
		Meaning: "where {x} and {y}" + given + field + " under a key, they have the same entry",
		alike:   "where their {v}" + given + field + " under a key, they have the same entry",
	}
	if !value.IsNumber(lang.NextKey(x.keys.distinct[0].value)) {
		return []Relation{versioned}
	}
	matching := versioned
	matching.Expr, matching.bonus = "matching(x, y, c)", 1.5
	matching.Meaning = "where {x} and {y}" + given + field + " at an index, they are identical up to there"
	matching.alike = "where their {v}" + given + field + " at an index, they are identical up to there"
	return []Relation{versioned, matching}
}
