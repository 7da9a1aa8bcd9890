package structure

import (
	"maps"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/trace"
)

// This file looks into collections of records.
//
// Two members may keep the same records at different places of a list, so that to
// compare them place by place shows nothing. If a field says where each belongs, the
// list is also seen as a map by that field:
//
//	n1   log = [{Index: 7}, {Index: 8}, {Index: 9}]    by(log, "Index") has the keys 7, 8, 9
//	n2   log = [{Index: 9}, {Index: 10}]               by(log, "Index") has the keys 9, 10
//
// Only one of the two forms is mined. The other is marked as superseded.

// A RecordField is a field of a collection's elements, or of a record within them.
type RecordField struct {
	Path []string
	*Profile
}

// Name returns the field's own name, without those of the records around it.
func (f RecordField) Name() string { return f.Path[len(f.Path)-1] }

// Selector returns the field as a template selects it, and the constants for that.
func (f RecordField) Selector() (template string, names []*lang.Expr) {
	for i, name := range f.Path {
		template, names = template+"["+Placeholders[MaxTerms+i]+"]", append(names, lang.Literal(value.OfString(name)))
	}
	return template, names
}

// UsageIn returns what the code says of the field, in the elements of a collection.
func (f RecordField) UsageIn(collection *Term) *model.Usage {
	u := partOf(collection.Usage, model.Elements)
	for _, name := range f.Path {
		u = partOf(u, name)
	}
	return u
}

// MayBeVersionIn reports whether the code holds the field against another node's, or there is no code.
func (f RecordField) MayBeVersionIn(collection *Term) bool {
	u := f.UsageIn(collection)
	return u == nil || isCheckedOnArrival(u) && !f.Has(value.Float)
}

// RecordFields returns the fields of the records that p sums up. For a field that
// is a record it returns that one's fields.
func (p *Profile) RecordFields() (fields []RecordField) {
	for _, name := range slices.Sorted(maps.Keys(p.Record)) {
		field := p.Record[name]
		if field.Record == nil || field.isSeries() {
			fields = append(fields, RecordField{[]string{name}, field})
			continue
		}
		for _, within := range field.RecordFields() {
			fields = append(fields, RecordField{append([]string{name}, within.Path...), within.Profile})
		}
	}
	return fields
}

// FieldLike returns the profile of the field that is f in other records, or nil.
func (p *Profile) FieldLike(f RecordField) *Profile {
	for _, name := range f.Path {
		p = p.Record[name]
		if p == nil {
			return nil
		}
	}
	return p
}

// PartOf returns a collection's variable with the type of a field, or for "" of its elements.
func PartOf(collection *trace.Var, field string) *trace.Var {
	i := slices.IndexFunc(collection.Parts, func(part *trace.Var) bool { return part.Name == field })
	if i < 0 {
		return collection
	}
	part := *collection.Parts[i]
	part.Name = collection.Name
	return &part
}

// openRecords adds a variable for each field of a variable that is a record.
// Such a one has no value while the record is nil.
func (r *Role) openRecords(schema *lang.Schema) {
	others := placesOutside(r.Name, schema)
	for _, t := range slices.Clone(r.Terms) {
		if t.Record == nil || !value.IsRecord(t.First) {
			continue
		}
		fields := t.RecordFields()
		isOthers := func(f RecordField) bool { return t.Usage != nil && others[partOf(t.Usage, f.Path[0]).Place] }
		if slices.ContainsFunc(fields, isOthers) || t.holdsOneOf(schema.Roles) {
			t.Superseded = true // it is a copy of a member of another role
			continue
		}
		records := r.Columns(t.Expr)
		for _, f := range fields {
			field := &Term{Expr: t.Expr, Noun: t.Noun + "." + strings.Join(f.Path, "."), Var: PartOf(t.Var, f.Name()), Usage: t.Usage, schema: t.schema, record: t}
			for _, name := range f.Path {
				field.Expr, field.Usage = lang.New(lang.Index, field.Expr, lang.Literal(value.OfString(name))), partOf(field.Usage, name)
			}
			if t.Has(value.Null) {
				defined := newFormula("x != nil", []*Term{t})
				field.Defined = &defined
			}
			r.addVariable(field, f.columns(withoutNils(records)))
		}
		t.opened = true
	}
}

// placesOutside returns the places in the code of all other roles' variables.
func placesOutside(role string, schema *lang.Schema) map[string]bool {
	places := map[string]bool{}
	for _, other := range schema.Roles {
		for _, v := range other.Vars {
			if u := model.UsageOf(v.Var); u != nil && other.Name != role && !strings.Contains(v.Name, ".") {
				places[u.Place] = true
			}
		}
	}
	return places
}

// holdsOneOf reports whether a record is what an interface holds, and is of a type that is a role.
func (t *Term) holdsOneOf(roles []*lang.Role) bool {
	name := value.Text(t.First.Get(value.OfString(logformat.TypeField)))
	return slices.ContainsFunc(roles, func(r *lang.Role) bool { return strings.HasSuffix(name, "."+r.Name) })
}

// withoutNils returns the columns with no value in place of nil.
func withoutNils(columns []*trace.Column) []*trace.Column {
	without := make([]*trace.Column, len(columns))
	for i, c := range columns {
		without[i] = &trace.Column{}
		for k, v := range c.Values {
			if v.Kind() == value.Null {
				v = value.Value{}
			}
			extend(without[i], c.States[k], v)
		}
	}
	return without
}

// rekeyLists adds a map for each list whose elements say where they belong. A
// log that is cut at the front is known by that alone, since its places mean
// nothing from one member to the next.
func (r *Role) rekeyLists() {
	var keyed []*Term
	for _, t := range r.Terms {
		if !t.IsList() || !r.Traits.GuessesMeaning || t.record != nil {
			continue
		}
		name, isPosition := r.keyOf(t)
		if name == "" {
			continue
		}
		list := t.Expr
		if t.hasSentinel() {
			list = lang.New(lang.Slice, list, lang.Int(1), lang.Literal(value.Nil))
		}
		by := &Term{Expr: lang.New("by", list, lang.Literal(value.OfString(name))), Noun: t.Noun + " by " + name, Var: t.Var, schema: t.schema, list: t}
		by.Usage = keyedUsage(t.Usage, name)
		keyed, t.Superseded = append(keyed, by), isPosition
	}
	r.add(keyed)
}

// keyOf returns the field that says where each element of a list belongs, or "".
// A position comes first, since any field may be unique in a short log by chance.
func (r *Role) keyOf(list *Term) (name string, isPosition bool) {
	fields := list.Elems.namedFields()
	names := slices.Sorted(maps.Keys(fields))
	longest := r.longest(list)
	for _, name := range names {
		field := value.OfString(name)
		isCut := list.hasSentinel() || r.losesItsFront(list, field)
		if isCut && list.countsBy(field, longest) {
			return name, true
		}
	}
	// Of several keys, take the one that members are known by most widely.
	var best *Profile
	for _, candidate := range names {
		p := fields[candidate]
		if !p.mayBeName() || !list.isUniqueIn(value.OfString(candidate), longest) {
			continue
		}
		if best == nil || p.isBetterNameThan(best) {
			name, best = candidate, p
		}
	}
	return name, false
}

// isBetterNameThan prefers anything lasting to an address, and a string to a number.
func (p *Profile) isBetterNameThan(other *Profile) bool {
	if other.looksLikeAddresses() && !p.LooksIncidental() {
		return true
	}
	return other.IsInteger() && p.Is(lang.Strings)
}

// namedFields returns the fields that a record has by a single name: its own, and those of the structs that it embeds.
func (p *Profile) namedFields() map[string]*Profile {
	fields := map[string]*Profile{}
	for key := range p.First.All() {
		if embedded := p.Record[value.Text(key)]; embedded != nil && value.IsEmbedded(key) {
			maps.Copy(fields, embedded.Record)
		}
	}
	maps.Copy(fields, p.Record)
	return fields
}

// mayBeName reports whether the values are few enough to be names, and of a kind that names are.
func (p *Profile) mayBeName() bool {
	if p.Many || p.Arrivals == 0 || p.looksLikeTimes() {
		return false
	}
	return p.IsInteger() || p.Is(lang.Strings) && !value.IsHash(p.Distinct[0].Value)
}

// chooseViews keeps one view of a list whose elements have names: by name if
// those are the members' or a map's keys, and otherwise by place.
func (r *Role) chooseViews(identities []*Term) {
	for _, t := range r.Terms {
		if t.list == nil || t.list.Superseded {
			continue
		}
		namesMembers := slices.ContainsFunc(identities, func(id *Term) bool { return t.Keys.Overlaps(id.Profile) })
		keysAMap := slices.ContainsFunc(r.Terms, func(m *Term) bool {
			return m.list == nil && m.IsMap() && t.Keys.Is(lang.Strings) && t.Keys.Overlaps(m.Keys)
		})
		t.list.Superseded = namesMembers || keysAMap
		t.Superseded = !t.list.Superseded
	}
}

// hasSentinel reports whether a list began as one blank record, which stands for
// what came before it.
func (p *Profile) hasSentinel() bool {
	for _, v := range p.First.Get(value.OfInt(0)).All() {
		if !IsBlank(v) {
			return false
		}
	}
	return p.First.Len() == 1
}

// losesItsFront reports whether some member's list came to begin at a later key than the next.
func (r *Role) losesItsFront(list *Term, field value.Value) bool {
	return slices.ContainsFunc(r.Members, func(m *Member) bool {
		var first value.Value
		return slices.ContainsFunc(m.Columns[list.Slot].Values, func(v value.Value) bool {
			key := v.Get(value.OfInt(0)).Get(field)
			if !value.IsSet(first) {
				first = key
			}
			return lang.Compare(lang.Subtract(key, first), value.OfInt(1), lang.Greater)
		})
	})
}

// longest returns each member's longest version of a list.
func (r *Role) longest(list *Term) []value.Value {
	longest := make([]value.Value, len(r.Members))
	for i, m := range r.Members {
		for _, v := range m.Columns[list.Slot].Values {
			if v.Len() > longest[i].Len() {
				longest[i] = v
			}
		}
	}
	return longest
}

// isUniqueIn reports whether a field tells the elements apart in some versions of a list.
func (p *Profile) isUniqueIn(field value.Value, versions []value.Value) bool {
	most := 0
	for _, v := range versions {
		rekeyer := lang.Rekeyer{Field: field, Skip: btoi(p.hasSentinel())}
		most = max(most, v.Len())
		if v.Len() > 0 && rekeyer.Of(v).Len() < v.Len()-rekeyer.Skip {
			return false
		}
	}
	return most > 1
}

// countsBy reports whether a field rises by one from each element to the next, in some versions of a list.
func (p *Profile) countsBy(field value.Value, versions []value.Value) bool {
	steps := 0
	for _, v := range versions {
		var before value.Value
		for elem := range value.Elems(value.Slice(v, min(btoi(p.hasSentinel()), v.Len()), v.Len())) {
			if value.IsSet(before) && !value.Same(lang.Entry(elem, field), lang.Add(before, value.OfInt(1))) {
				return false
			}
			steps, before = steps+btoi(value.IsSet(before)), lang.Entry(elem, field)
		}
	}
	return steps > 0
}
