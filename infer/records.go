package infer

import (
	"maps"
	"regexp"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A recordField is a field of a collection's elements, or of a record within them.
type recordField struct {
	path []string
	*profile
}

func (f recordField) name() string { return f.path[len(f.path)-1] }

// selector returns the field as a template selects it, and the constants for that.
func (f recordField) selector() (template string, names []*lang.Expr) {
	for i, name := range f.path {
		template, names = template+"["+placeholders[maxTerms+i]+"]", append(names, lang.Literal(value.OfString(name)))
	}
	return template, names
}

// recordFields returns the fields of the records that p sums up, two deep.
func (p *profile) recordFields() (fields []recordField) {
	for _, name := range slices.Sorted(maps.Keys(p.record)) {
		inner := p.record[name].record
		if inner == nil || p.record[name].isSeries() {
			fields = append(fields, recordField{[]string{name}, p.record[name]})
			continue
		}
		for _, within := range slices.Sorted(maps.Keys(inner)) {
			fields = append(fields, recordField{[]string{name, within}, inner[within]})
		}
	}
	return fields
}

// recordField returns the profile of the field that is f in other records, or nil.
func (p *profile) recordField(f recordField) *profile {
	for _, name := range f.path {
		if p = p.record[name]; p == nil {
			return nil
		}
	}
	return p
}

// partOf returns a collection's variable with the type of a field, or for "" of its elements.
func partOf(collection *trace.Var, field string) *trace.Var {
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
func (r *role) rekeyLists() {
	var keyed []*Term
	for _, t := range r.terms {
		if !t.isList() || t.leader != nil || r.sampled {
			continue
		}
		// A position comes first, since a key may be unique in a short log by chance.
		names := slices.Sorted(maps.Keys(t.elems.record))
		slices.SortStableFunc(names, func(a, b string) int { return btoi(namesPosition.MatchString(b)) - btoi(namesPosition.MatchString(a)) })
		for _, name := range names {
			field, list := value.OfString(name), t.expr
			isLog := namesPosition.MatchString(name) && (t.hasSentinel() || r.losesItsFront(t, field))
			if !isLog && (!namesKey.MatchString(name) || t.elems.record[name].many) || !r.isUniqueIn(t, field) {
				continue
			}
			if t.hasSentinel() {
				list = lang.New(lang.Slice, list, lang.Int(1), lang.Literal(value.Nil))
			}
			by := &Term{expr: lang.New("by", list, lang.Literal(field)), noun: t.noun + " by " + name, variable: t.variable, schema: t.schema}
			if keyed, t.superseded = append(keyed, by), isLog; !isLog {
				by.list = t
			}
			break
		}
	}
	r.add(keyed)
}

// chooseViews keeps one view of a list whose elements have names: by name if
// those are the members', and otherwise by place.
func (r *role) chooseViews(identities []*Term) {
	for _, t := range r.terms {
		if t.list != nil {
			t.list.superseded = slices.ContainsFunc(identities, func(id *Term) bool { return t.keys.overlaps(id.profile) })
			t.superseded = !t.list.superseded
		}
	}
}

// hasSentinel reports whether a list began as one blank record, which stands for
// what came before it.
func (p *profile) hasSentinel() bool {
	for _, v := range p.first.Get(value.OfInt(0)).All() {
		if !isBlank(v) {
			return false
		}
	}
	return p.first.Len() == 1
}

// losesItsFront reports whether some member's list came to begin at another key.
func (r *role) losesItsFront(list *Term, field value.Value) bool {
	return slices.ContainsFunc(r.members, func(m *member) bool {
		var first value.Value
		return slices.ContainsFunc(m.columns[list.slot].Values, func(v value.Value) bool {
			key := v.Get(value.OfInt(0)).Get(field)
			if !value.IsSet(first) {
				first = key
			}
			return value.IsSet(key) && !value.Same(key, first)
		})
	})
}

// isUniqueIn reports whether a field tells the elements apart in each member's longest list.
func (r *role) isUniqueIn(list *Term, field value.Value) bool {
	most := 0
	for _, m := range r.members {
		var longest value.Value
		for _, v := range m.columns[list.slot].Values {
			if v.Len() > longest.Len() {
				longest = v
			}
		}
		rekeyer := lang.Rekeyer{Field: field, Skip: btoi(list.hasSentinel())}
		if most = max(most, longest.Len()); longest.Len() > 0 && rekeyer.Of(longest).Len() < longest.Len()-rekeyer.Skip {
			return false
		}
	}
	return most > 1
}
