package structure

import (
	"maps"
	"regexp"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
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

// RecordFields returns the fields of the records that p sums up, two deep.
func (p *Profile) RecordFields() (fields []RecordField) {
	for _, name := range slices.Sorted(maps.Keys(p.Record)) {
		inner := p.Record[name].Record
		if inner == nil || p.Record[name].isSeries() {
			fields = append(fields, RecordField{[]string{name}, p.Record[name]})
			continue
		}
		for _, within := range slices.Sorted(maps.Keys(inner)) {
			fields = append(fields, RecordField{[]string{name, within}, inner[within]})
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

var (
	namesPosition = regexp.MustCompile(`(?i)(index|idx|seq|seqno|offset|slot|lsn)$`)
	namesKey      = regexp.MustCompile(`(?i)^(.*id|name|key)$`)
)

// rekeyLists adds a map for each list whose elements say where they belong. A
// log that is cut at the front is known by that alone, since its places mean
// nothing from one member to the next.
func (r *Role) rekeyLists() {
	var keyed []*Term
	for _, t := range r.Terms {
		if !t.IsList() || t.Leader != nil || !r.Traits.GuessesMeaning {
			continue
		}
		// A position comes first, since a key may be unique in a short log by chance.
		names := slices.Sorted(maps.Keys(t.Elems.Record))
		slices.SortStableFunc(names, func(a, b string) int {
			return btoi(namesPosition.MatchString(b)) - btoi(namesPosition.MatchString(a))
		})
		for _, name := range names {
			field, list := value.OfString(name), t.Expr
			isLog := namesPosition.MatchString(name) && (t.hasSentinel() || r.losesItsFront(t, field))
			isKey := namesKey.MatchString(name) && !t.Elems.Record[name].Many
			if !isLog && !isKey || !r.isUniqueIn(t, field) {
				continue
			}
			if t.hasSentinel() {
				list = lang.New(lang.Slice, list, lang.Int(1), lang.Literal(value.Nil))
			}
			by := &Term{Expr: lang.New("by", list, lang.Literal(field)), Noun: t.Noun + " by " + name, Var: t.Var, schema: t.schema}
			keyed, t.Superseded = append(keyed, by), isLog
			if !isLog { // chooseViews will tell which is better
				by.list = t
			}
			break
		}
	}
	r.add(keyed)
}

// chooseViews keeps one view of a list whose elements have names: by name if
// those are the members', and otherwise by place.
func (r *Role) chooseViews(identities []*Term) {
	for _, t := range r.Terms {
		if t.list != nil {
			t.list.Superseded = slices.ContainsFunc(identities, func(id *Term) bool { return t.Keys.Overlaps(id.Profile) })
			t.Superseded = !t.list.Superseded
		}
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

// losesItsFront reports whether some member's list came to begin at another key.
func (r *Role) losesItsFront(list *Term, field value.Value) bool {
	return slices.ContainsFunc(r.Members, func(m *Member) bool {
		var first value.Value
		return slices.ContainsFunc(m.Columns[list.Slot].Values, func(v value.Value) bool {
			key := v.Get(value.OfInt(0)).Get(field)
			if !value.IsSet(first) {
				first = key
			}
			return value.IsSet(key) && !value.Same(key, first)
		})
	})
}

// isUniqueIn reports whether a field tells the elements apart in each member's longest list.
func (r *Role) isUniqueIn(list *Term, field value.Value) bool {
	most := 0
	for _, m := range r.Members {
		var longest value.Value
		for _, v := range m.Columns[list.Slot].Values {
			if v.Len() > longest.Len() {
				longest = v
			}
		}
		rekeyer := lang.Rekeyer{Field: field, Skip: btoi(list.hasSentinel())}
		most = max(most, longest.Len())
		if longest.Len() > 0 && rekeyer.Of(longest).Len() < longest.Len()-rekeyer.Skip {
			return false
		}
	}
	return most > 1
}
