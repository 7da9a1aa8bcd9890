package jsonl

// This file carries through JSON which maps are structs.
//
// JSON writes both as objects, but only a struct has promoted fields, and only
// of a struct is a missing field a mistake. To leave the values plain for other
// tools, a variable's declaration lists the structs that occur in it:
//
//	"records":[{"fields":["Header","Term"],"embedded":["Header"]}]
//
// An object within that variable is a struct if it has exactly those keys.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

// A jsonRecord is the shape of a struct.
type jsonRecord struct {
	Fields   []string `json:"fields"`
	Embedded []string `json:"embedded,omitempty"`
}

func (r jsonRecord) fits(v value.Value) bool {
	if v.Kind() != value.Map || v.Len() != len(r.Fields) {
		return false
	}
	for key := range v.All() {
		if !slices.Contains(r.Fields, value.Text(key)) {
			return false
		}
	}
	return true
}

// jsonRecords are the structs of one variable.
type jsonRecords []jsonRecord

func (rs jsonRecords) index(v value.Value) int {
	return slices.IndexFunc(rs, func(r jsonRecord) bool { return r.fits(v) })
}

// learn adds the structs within v.
func (rs *jsonRecords) learn(v value.Value) {
	if value.IsRecord(v) && rs.index(v) < 0 {
		var r jsonRecord
		for key := range v.All() {
			r.Fields = append(r.Fields, value.Text(key))
			if value.IsEmbedded(key) {
				r.Embedded = append(r.Embedded, value.Text(key))
			}
		}
		*rs = append(*rs, r)
	}
	for key, entry := range v.All() {
		rs.learn(key)
		rs.learn(entry)
	}
}

// mark returns v with the keys of its structs marked as fields. It shares memory
// with old, the marked value that v replaces.
func (rs jsonRecords) mark(v, old value.Value) value.Value {
	if !value.IsCollection(v) {
		return v
	}
	if value.Same(v, old) {
		return old
	}
	if i := rs.index(v); i >= 0 {
		var fields []value.Entry
		for key, entry := range v.All() {
			name := value.Text(key)
			field := value.OfField(name, slices.Contains(rs[i].Embedded, name))
			fields = append(fields, value.Entry{Key: field, Val: rs.mark(entry, old.Get(key))})
		}
		return value.OfMap(fields, value.Value{})
	}

	switch {
	case v.Kind() == value.List && old.Kind() == value.List:
		old = value.Slice(old, 0, v.Len())
	case v.Kind() == value.List:
		old = value.EmptyList
	case old.Kind() != value.Map || value.IsRecord(old):
		old = value.EmptyMap
	}
	marked := old
	for d := range value.Diff(old, v) {
		if value.IsSet(d.New) {
			marked = value.Put(marked, rs.mark(d.Key, value.Value{}), rs.mark(d.New, d.Old))
		} else {
			marked = value.Delete(marked, d.Key)
		}
	}
	return marked
}
