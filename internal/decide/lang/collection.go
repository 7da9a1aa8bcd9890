package lang

// This file has the operations on one collection. Those on two are in relation.go.

import (
	"slices"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/value"
)

// functions has the operations on one value.
var functions = map[Op]func(value.Value) value.Value{
	"!":       func(v value.Value) value.Value { return value.OfBool(!value.IsTrue(v)) },
	Neg:       func(v value.Value) value.Value { return Subtract(value.OfInt(0), v) },
	Next:      NextKey,
	unixNano:  nanoseconds,
	"abs":     abs,
	"len":     length,
	"reverse": rearranged(slices.Reverse),
	"sort":    rearranged(func(elems []value.Value) { slices.SortFunc(elems, value.Compare) }),

	"concat":        concat,
	"flatten":       flatten,
	"uniq":          uniq,
	"toPairs":       toPairs,
	"groupBy":       groupBy,
	"findIndex":     findIndex,
	"findLastIndex": findLastIndex,
}

func abs(v value.Value) value.Value {
	if Compare(v, value.OfInt(0), Less|Equal) {
		return Subtract(value.OfInt(0), v)
	}
	return Add(value.OfInt(0), v)
}

func length(v value.Value) value.Value {
	if v.Kind() == value.String {
		return value.OfInt(int64(utf8.RuneCountInString(value.Text(v))))
	}
	return value.OfInt(int64(v.Len()))
}

func rearranged(rearrange func([]value.Value)) func(value.Value) value.Value {
	return func(v value.Value) value.Value {
		elems := slices.Collect(value.Elems(v))
		rearrange(elems)
		return value.OfList(elems, v)
	}
}

// lookup returns the entry at a key, or no value. JSON has only strings for
// keys, so a number finds the entry at its digits.
func lookup(c, key value.Value) value.Value {
	v := c.Get(key)
	if !value.IsSet(v) && key.Kind() == value.Int && mayHaveTextKeys(c) {
		return c.Get(value.OfString(key.String()))
	}
	if !value.IsSet(v) && key.Kind() == value.String {
		return value.Promoted(c, key)
	}
	return v
}

// mayHaveTextKeys reports false of a collection if none of its keys is a string.
func mayHaveTextKeys(c value.Value) bool {
	return c.Kind() == value.Map && value.LastKey(c).Kind() >= value.String
}

// Entry returns c[key], or nil. A negative index counts from a list's end.
func Entry(c, key value.Value) value.Value {
	if i, ok := key.Int(); ok && i < 0 && c.Kind() == value.List {
		key = value.OfInt(i + int64(c.Len()))
	}
	if v := lookup(c, key); value.IsSet(v) {
		return v
	}
	return value.Nil
}

// In reports whether x is an element of a list or a key of a map.
func In(x, c value.Value) bool {
	if c.Kind() == value.List {
		return value.Contains(c, x)
	}
	return value.IsSet(lookup(c, x))
}

func slice(v, from, to value.Value) value.Value {
	runes := []rune(value.Text(v))
	n := int64(v.Len() + len(runes))
	place := func(bound value.Value, otherwise int64) int {
		i, ok := bound.Int()
		if !ok {
			i = otherwise
		} else if i < 0 {
			i += n
		}
		return int(min(max(i, 0), n))
	}
	end := place(to, n)
	start := min(place(from, 0), end)
	switch v.Kind() {
	case value.List:
		return value.Slice(v, start, end)
	case value.String:
		return value.OfString(string(runes[start:end]))
	}
	return value.Nil
}

func some(c value.Value, test func(value.Value) bool) bool {
	for elem := range value.Elems(c) {
		if test(elem) {
			return true
		}
	}
	return false
}
