package lang

// This file has the functions of collections whose entries are records.

import (
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
)

func sameIn(field, x, y value.Value) bool {
	v := Entry(x, field)
	return v.Kind() != value.Null && value.Same(v, Entry(y, field))
}

// NextKey returns the number after a key, which JSON may have spelled, or nil.
func NextKey(key value.Value) value.Value {
	if number := spelledBy(key); value.IsSet(number) {
		key = number
	}
	return Add(key, value.OfInt(1))
}

// spelledBy returns the integer whose digits a string has, or no value.
func spelledBy(key value.Value) value.Value {
	text := value.Text(key)
	if text == "" || text[0] > '9' { // an error would cost an allocation
		return value.Value{}
	}
	if i, err := strconv.ParseInt(text, 10, 64); err == nil {
		return value.OfInt(i)
	}
	if u, err := strconv.ParseUint(text, 10, 64); err == nil {
		return value.OfUint(u)
	}
	return value.Value{}
}

// A Rekeyer follows by(list[Skip:], Field) from one version of a list to the
// next, in time that grows with their difference.
type Rekeyer struct {
	Field value.Value
	Skip  int

	list, keyed value.Value
}

// Rekeying takes by(list, "field") or by(list[n:], "field") apart, if list is a variable.
func Rekeying(e *Expr) (list *Expr, r Rekeyer) {
	if e.Op != "by" || e.Args[1].Op != Const {
		return nil, r
	}
	list, r.Field = e.Args[0], e.Args[1].Value
	if list.Op == Slice && list.Args[2].Value.Kind() == value.Null {
		if skip, ok := list.Args[1].Value.Int(); ok && skip >= 0 {
			list, r.Skip = list.Args[0], int(skip)
		}
	}
	if list.Op != Field {
		return nil, r
	}
	return list, r
}

// Of returns the map from each element's field to the element. It leaves out one
// that lacks the field, and of two with one key it keeps the later.
func (r *Rekeyer) Of(list value.Value) value.Value {
	if list.Kind() != value.List {
		return value.Nil
	}
	if !value.IsSet(r.list) || !r.isOneToOne() || !r.update(list) {
		var entries []value.Entry
		for elem := range value.Elems(value.Slice(list, min(r.Skip, list.Len()), list.Len())) {
			if key := Entry(elem, r.Field); key.Kind() != value.Null {
				entries = append(entries, value.Entry{Key: key, Val: elem})
			}
		}
		r.list, r.keyed = list, value.OfMap(entries, r.keyed)
	}
	return r.keyed
}

func (r *Rekeyer) isOneToOne() bool { return r.keyed.Len() == max(r.list.Len()-r.Skip, 0) }

// update applies the changes to the list, and reports whether its keys are still unique.
func (r *Rekeyer) update(list value.Value) bool {
	var left []value.Value
	entered := map[uint64]bool{}
	for d := range value.Diff(r.list, list) {
		if i, _ := d.Key.Int(); i < int64(r.Skip) {
			continue
		}
		if value.IsSet(d.Old) {
			left = append(left, Entry(d.Old, r.Field))
		}
		if key := Entry(d.New, r.Field); key.Kind() != value.Null {
			r.keyed, entered[value.Hash(key)] = value.Put(r.keyed, key, d.New), true
		}
	}
	for _, key := range left {
		if !entered[value.Hash(key)] {
			r.keyed = value.Delete(r.keyed, key)
		}
	}
	r.list = list
	return r.isOneToOne()
}
