package value

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// Interface returns v as a Go value: nil, bool, int, uint64 (where an int is
// too small), float64, string, []any, or map[string]any (map[any]any where a
// key is not a string).
func (v Value) Interface() any {
	switch v.Kind() {
	case Bool:
		return v.bits == 1
	case Int:
		if v.ref == hugeRef {
			return v.bits
		}
		return int(v.bits)
	case Float:
		return math.Float64frombits(v.bits)
	case String:
		return v.ref.text
	case List:
		list := make([]any, 0, v.Len())
		for _, e := range v.All() {
			list = append(list, e.Interface())
		}
		return list
	case Map:
		return v.goMap()
	}
	return nil
}

func (v Value) goMap() any {
	byName := make(map[string]any, v.Len())
	for key, val := range v.All() {
		if key.Kind() != String {
			break
		}
		byName[key.ref.text] = val.Interface()
	}
	if len(byName) == v.Len() {
		return byName
	}
	byKey := make(map[any]any, v.Len())
	for key, val := range v.All() {
		if IsCollection(key) {
			byKey[key.String()] = val.Interface()
		} else {
			byKey[key.Interface()] = val.Interface()
		}
	}
	return byKey
}

// Of is the inverse of Interface. It takes numbers, slices and maps of any
// type. A Value stays as it is; anything else becomes the string that it prints as.
func Of(x any) Value {
	if v, ok := x.(Value); ok {
		return v
	}
	r := reflect.ValueOf(x)
	switch kind := r.Kind(); {
	case x == nil:
		return Nil
	case kind == reflect.Bool:
		return OfBool(r.Bool())
	case r.CanInt():
		return OfInt(r.Int())
	case r.CanUint():
		return OfUint(r.Uint())
	case r.CanFloat():
		return OfFloat(r.Float())
	case kind == reflect.Slice || kind == reflect.Array:
		elems := make([]Value, r.Len())
		for i := range elems {
			elems[i] = Of(r.Index(i).Interface())
		}
		return OfList(elems, Value{})
	case kind == reflect.Map:
		var entries []Entry
		for key, val := range r.Seq2() {
			entries = append(entries, Entry{Of(key.Interface()), Of(val.Interface())})
		}
		return OfMap(entries, Value{})
	}
	return OfString(fmt.Sprint(x))
}

// String returns v as a literal of the invariant language.
func (v Value) String() string {
	switch v.Kind() {
	case Unset:
		return "unset"
	case Null:
		return "nil"
	case String:
		return strconv.Quote(v.ref.text)
	case List, Map:
		return v.collectionString()
	}
	if i, ok := v.Int(); ok {
		return strconv.FormatInt(i, 10)
	}
	return fmt.Sprint(v.Interface())
}

func (v Value) collectionString() string {
	parts := make([]string, 0, v.Len())
	for key, val := range v.All() {
		switch {
		case v.Kind() == List:
			parts = append(parts, val.String())
		case key.Kind() == String:
			parts = append(parts, key.String()+": "+val.String())
		default: // a bare number would be read as a string
			parts = append(parts, "("+key.String()+"): "+val.String())
		}
	}
	if v.Kind() == List {
		return "[" + strings.Join(parts, ", ") + "]"
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

// Bare returns a string as it is, and any other value as a literal.
func Bare(v Value) string {
	if v.Kind() == String {
		return Text(v)
	}
	return v.String()
}
