package structure

import (
	"maps"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
)

// This file adds the terms that are computed from variables.
//
// A kind relates whole terms, so what is inside a collection must become a term to
// be compared with a number. Each new term multiplies the relations to try, and so
// one is made only where the profiles suggest that the program uses it:
//
//	len(log)          of every collection that is no record
//	count(values(peers), .state == Up)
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
	variables := slices.DeleteFunc(slices.Clone(r.Terms), func(t *Term) bool { return t.Leader != nil })
	for _, c := range variables {
		isDealtWith := c.opened || c.Part == Entry || c.Part == Key || c.Part == Borrowed
		if !c.Is(lang.Collections) || isDealtWith || c.Superseded && c.Record != nil {
			continue
		}
		goesByMember := func(id *Term) bool { return c.IsMap() && c.Keys.Overlaps(id.Profile) }
		if c.isSeries() || slices.ContainsFunc(identities, goesByMember) {
			c.Record = nil // its keys are fixed, but they are no names of fields
		}
		if c.Record != nil {
			for _, name := range slices.Sorted(maps.Keys(c.Record)) {
				field := derivedTerm("x[c]", "x != nil", c.Noun+"."+name, []*Term{c}, lang.Literal(value.OfString(name)))
				field.Var, field.Usage = PartOf(c.Var, name), c.Usage.Part(name)
				derived = append(derived, field)
			}
			continue
		}
		if c.list == nil {
			length := derivedTerm("len(x)", "x != nil", "size of "+c.Noun, []*Term{c})
			length.Usage = partOf(c.Usage, model.Length)
			derived = append(derived, length)
		}
		derived = append(derived, r.countTerms(c)...)
		for _, key := range variables {
			derived = append(derived, EntryTerms(c, key)...)
			if c.IsList() && c.Elems.Record == nil && mayIndex(key, c) {
				derived = append(derived, r.elementTerms(c, key)...)
			}
		}
	}
	r.add(derived)
	if r.Traits.ManyTerms {
		r.joinConstants()
	}
}

// countTerms returns, for each mode that a field of a collection's entries goes in and out of, how many are in it.
func (r *Role) countTerms(c *Term) (terms []*Term) {
	const mostEntries = 64 // since all are counted anew for each state
	if c.Superseded || c.Keys.Many || len(c.Keys.Distinct) > mostEntries || !r.Traits.HasMembers {
		return nil
	}
	elements := "values(x)"
	if c.IsList() {
		elements = "x"
	}
	for _, f := range c.Elems.RecordFields() {
		field := PartOf(c.Var, f.Name())
		if field.Constants == nil || f.Changes == 0 || len(f.Path) >= MaxConstants {
			continue
		}
		selector, names := f.Selector()
		source := "count(" + elements + ", #" + selector + " == " + Placeholders[MaxTerms+len(names)] + ")"
		for _, d := range f.Distinct {
			mode := c.schema.Constant(field, d.Value)
			t := derivedTerm(source, "x != nil", "number of "+c.Noun+" with "+f.Name()+" "+mode.Format(nil), []*Term{c}, append(slices.Clip(names), mode)...)
			if c.Usage != nil {
				t.Usage = &model.Usage{} // of no unit
			}
			terms = append(terms, t)
		}
	}
	return terms
}

// goesBy reports whether c is a collection with an entry worth naming for each
// member that id identifies, or for each group of another role's members.
func goesBy(c, id *Term) bool {
	isOthersGroup := id.Group && id.Sides != c.Sides && !id.Exchangeable
	switch {
	case !id.Identity && !isOthersGroup, !c.Is(lang.Collections):
		return false
	case c.Leader != nil, c.Superseded, id.Leader != nil: // another term stands for it
		return false
	case c.IsList() && c.SizeVaries: // a queue, whose places only look like small identities
		return false
	}
	return c.Keys.Overlaps(id.Profile) && !c.Elems.IsConstant()
}

// mayIndex reports whether a term is of the sort that could be a place in a list.
func mayIndex(i, list *Term) bool {
	if !i.IsInteger() || i.Identity || !i.IsQuantity() {
		return false
	}
	return i.Usage == nil || usageTie(i.Usage, list.Usage.Part(model.Keys)) >= SameUnit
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
// if id is the member's identity or group and the collection goes by it.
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
		t.Profile, t.Var, t.Usage = c.Elems, PartOf(c.Var, ""), partOf(c.Usage, model.Elements)
		t.Incidental = t.LooksIncidental()
		return []*Term{t}
	}
	var parts []*Term
	for _, f := range c.Elems.RecordFields() {
		repeatsTheKey := f.Changes == 0 && f.Is(lang.Strings) && f.Overlaps(c.Keys)
		if f.IsConstant() || repeatsTheKey || len(f.Path) > MaxConstants {
			continue
		}
		selector, names := f.Selector()
		t := derivedTerm("x[y]"+selector, defined, strings.Replace(noun, "entry", f.Name(), 1), terms, names...)
		t.Profile, t.Var, t.Usage = f.Profile, PartOf(c.Var, f.Name()), f.UsageIn(c)
		t.Incidental, t.Controls = f.LooksIncidental(), f.Profile
		parts = append(parts, t)
	}
	return parts
}

// derivedTerm returns the term that one template computes, wherever another is true.
func derivedTerm(source, defined, noun string, terms []*Term, constants ...*lang.Expr) *Term {
	f, d := newFormula(source, terms, constants...), newFormula(defined, terms)
	t := &Term{Expr: f.Expr(), Noun: noun, Var: terms[0].Var, schema: terms[0].schema, Source: &f, Defined: &d, Variables: terms}
	t.Traits, t.Origin = terms[0].Traits, t
	if terms[0].Part >= Field {
		t.Part = Field
	}
	t.Indexed = len(terms) == 2 && !terms[1].Identity && !terms[1].Group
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
	for _, t := range terms {
		t.Usage = partOf(list.Usage, model.Elements)
	}
	return terms
}
