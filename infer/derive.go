package infer

import (
	"maps"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// derive adds the terms that are computed from the role's variables.
func (r *role) derive(identities []*Term) {
	if r.sampled {
		r.joinConstants()
	}
	var derived []*Term
	fields := slices.DeleteFunc(slices.Clone(r.terms), func(t *Term) bool { return t.leader != nil || t.superseded })
	for _, c := range fields {
		if !c.is(lang.Collections) {
			continue
		}
		if c.isSeries() || slices.ContainsFunc(identities, func(id *Term) bool { return c.isMap() && c.keys.overlaps(id.profile) }) {
			c.record = nil
		}
		if c.record != nil {
			for _, name := range slices.Sorted(maps.Keys(c.record)) {
				derived = append(derived, derivedTerm("x[c]", "x != nil", c.noun+"."+name, []*Term{c}, lang.Literal(value.OfString(name))))
			}
			continue
		}
		derived = append(derived, derivedTerm("len(x)", "x != nil", "size of "+c.noun, []*Term{c}))
		for _, key := range fields {
			derived = append(derived, entryTerms(c, key)...)
			if c.isList() && key.isInteger() && !key.identity && key.isQuantity() {
				derived = append(derived, r.elementTerms(c, key)...)
			}
		}
	}
	if r.add(derived); r.sampled {
		r.joinConstants()
	}
}

// indexes reports whether an integer keeps to the places of a list.
func indexes(i, list *Term) bool {
	if list.keys.arrivals == 0 || i.isConstant() {
		return false
	}
	end := lang.Add(list.keys.high[0].value, value.OfInt(1))
	return lang.Compare(i.low[0].value, value.OfInt(-1), lang.Greater|lang.Equal) && lang.Compare(i.high[0].value, end, lang.Less|lang.Equal)
}

// entryTerms returns a collection's entry for a member, and the entry's fields,
// if id is the member's identity and the collection goes by it.
func entryTerms(c, id *Term) []*Term {
	if !id.identity || !c.is(lang.Collections) || c.leader != nil || c.superseded || !c.keys.overlaps(id.profile) || c.elems.isConstant() || c.isList() && c.sizeVaries {
		return nil
	}
	terms, defined := []*Term{c, id}, "y in x"
	if c.isList() {
		defined = "y in keys(x)"
	}
	noun := "entry in " + c.noun
	if c.sides == id.sides {
		noun = "own " + noun
	}
	if c.elems.record == nil {
		t := derivedTerm("x[y]", defined, noun, terms)
		t.profile, t.variable = c.elems, partOf(c.variable, "")
		return []*Term{t}
	}
	var parts []*Term
	for _, f := range c.elems.recordFields() {
		if f.isConstant() || f.changes == 0 && f.is(lang.Strings) && f.overlaps(c.keys) { // the key over again
			continue
		}
		selector, names := f.selector()
		t := derivedTerm("x[y]"+selector, defined, f.name()+" "+noun, terms, names...)
		t.profile, t.variable = f.profile, partOf(c.variable, f.name())
		t.incidental = incidentalName(f.name()) || f.looksIncidental()
		parts = append(parts, t)
	}
	return parts
}

func derivedTerm(source, defined, noun string, terms []*Term, constants ...*lang.Expr) *Term {
	f, d := newFormula(source, terms, constants...), newFormula(defined, terms)
	t := &Term{expr: f.expr(), noun: noun, variable: terms[0].variable, schema: terms[0].schema, source: &f, defined: &d, fields: terms}
	t.indexed = len(terms) == 2 && !terms[1].identity
	for _, from := range terms {
		t.sides |= from.sides
	}
	return t
}
