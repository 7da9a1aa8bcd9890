package structure

import (
	"maps"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// This file adds the terms that are computed from variables.
//
// A kind relates whole terms, so what is inside a collection must become a term to
// be compared with a number. Each new term multiplies the relations to try, and so
// one is made only where the profiles suggest that the program uses it:
//
//	len(log)          of every collection that is no record
//	config["term"]    each field of a record
//	match[id]         if the keys of match are the members' identities
//	log[next - 1]     if next keeps to the places of log
//
// Such a term may lack a value where its variables have one. Its Defined formula says
// where it has one, and becomes a part of the premise.

// derive adds the terms that are computed from the role's variables.
func (r *Role) derive(identities []*Term) {
	if r.Traits.ManyTerms {
		r.joinConstants()
	}
	var derived []*Term
	variables := slices.DeleteFunc(slices.Clone(r.Terms), func(t *Term) bool { return t.Leader != nil || t.Superseded })
	for _, c := range variables {
		if !c.Is(lang.Collections) {
			continue
		}
		goesByMember := func(id *Term) bool { return c.IsMap() && c.Keys.Overlaps(id.Profile) }
		if c.isSeries() || slices.ContainsFunc(identities, goesByMember) {
			c.Record = nil // its keys are fixed, but they are no names of fields
		}
		if c.Record != nil {
			for _, name := range slices.Sorted(maps.Keys(c.Record)) {
				derived = append(derived, derivedTerm("x[c]", "x != nil", c.Noun+"."+name, []*Term{c}, lang.Literal(value.OfString(name))))
			}
			continue
		}
		derived = append(derived, derivedTerm("len(x)", "x != nil", "size of "+c.Noun, []*Term{c}))
		for _, key := range variables {
			derived = append(derived, EntryTerms(c, key)...)
			if c.IsList() && key.IsInteger() && !key.Identity && key.IsQuantity() {
				derived = append(derived, r.elementTerms(c, key)...)
			}
		}
	}
	r.add(derived)
	if r.Traits.ManyTerms {
		r.joinConstants()
	}
}

// goesBy reports whether c is a collection with an entry worth naming for each
// member that id identifies.
func goesBy(c, id *Term) bool {
	switch {
	case !id.Identity, !c.Is(lang.Collections):
		return false
	case c.Leader != nil, c.Superseded: // another term stands for it
		return false
	case c.IsList() && c.SizeVaries: // a queue, whose places only look like small identities
		return false
	}
	return c.Keys.Overlaps(id.Profile) && !c.Elems.IsConstant()
}

// keepsToPlaces reports whether an integer keeps to the places of a list.
func keepsToPlaces(i, list *Term) bool {
	if list.Keys.Arrivals == 0 || i.IsConstant() {
		return false
	}
	end := lang.Add(list.Keys.Max(), value.OfInt(1))
	return lang.Compare(i.Min(), value.OfInt(-1), lang.Greater|lang.Equal) && lang.Compare(i.Max(), end, lang.Less|lang.Equal)
}

// EntryTerms returns a collection's entry for a member, and the entry's fields,
// if id is the member's identity and the collection goes by it.
func EntryTerms(c, id *Term) []*Term {
	if !goesBy(c, id) {
		return nil
	}
	terms, defined := []*Term{c, id}, "y in x"
	if c.IsList() {
		defined = "y in keys(x)"
	}
	noun := "entry in " + c.Noun
	if c.Sides == id.Sides {
		noun = "own " + noun
	}
	if c.Elems.Record == nil {
		t := derivedTerm("x[y]", defined, noun, terms)
		t.Profile, t.Var = c.Elems, PartOf(c.Var, "")
		return []*Term{t}
	}
	var parts []*Term
	for _, f := range c.Elems.RecordFields() {
		repeatsTheKey := f.Changes == 0 && f.Is(lang.Strings) && f.Overlaps(c.Keys)
		if f.IsConstant() || repeatsTheKey {
			continue
		}
		selector, names := f.Selector()
		t := derivedTerm("x[y]"+selector, defined, f.Name()+" "+noun, terms, names...)
		t.Profile, t.Var = f.Profile, PartOf(c.Var, f.Name())
		t.Incidental = incidentalName(f.Name()) || f.LooksIncidental()
		parts = append(parts, t)
	}
	return parts
}

// derivedTerm returns the term that one template computes, wherever another is true.
func derivedTerm(source, defined, noun string, terms []*Term, constants ...*lang.Expr) *Term {
	f, d := newFormula(source, terms, constants...), newFormula(defined, terms)
	t := &Term{Expr: f.Expr(), Noun: noun, Var: terms[0].Var, schema: terms[0].schema, Source: &f, Defined: &d, Variables: terms}
	t.Traits = terms[0].Traits
	t.Indexed = len(terms) == 2 && !terms[1].Identity
	for _, from := range terms {
		t.Sides |= from.Sides
	}
	return t
}

// elementTerms returns list[i] and list[i - 1], where they seem to be meant.
func (r *Role) elementTerms(list, i *Term) []*Term {
	isIndex := func(offset int64) bool {
		if r.Traits.ManyTerms {
			return r.alwaysIndexes(i, list, offset)
		}
		return keepsToPlaces(i, list)
	}
	var terms []*Term
	if isIndex(0) {
		terms = append(terms, derivedTerm("x[y]", "0 <= y && y < len(x)", list.Noun+" at "+i.Noun, []*Term{list, i}))
	}
	if isIndex(-1) {
		terms = append(terms, derivedTerm("x[y - 1]", "0 < y && y <= len(x)", list.Noun+" before "+i.Noun, []*Term{list, i}))
	}
	return terms
}
