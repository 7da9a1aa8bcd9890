package jsontext

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
)

// An Object is JSON text that ends inside an object. Its methods append to it.
type Object []byte

// Key adds a key, for a value to follow.
func (o Object) Key(name string) Object {
	if o[len(o)-1] != '{' {
		o = append(o, ',')
	}
	return append(o.Quote(name), ':')
}

// Nest adds the object that fill fills, unless it stays empty and is not needed.
func (o Object) Nest(name string, needed bool, fill func(Object) Object) Object {
	before := len(o)
	o = fill(append(o.Key(name), '{'))
	if o[len(o)-1] == '{' && !needed {
		return o[:before]
	}
	return append(o, '}')
}

// Quote adds a string.
func (o Object) Quote(s string) Object {
	needsEscape := func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }
	if !strings.ContainsFunc(s, needsEscape) {
		return append(append(append(o, '"'), s...), '"')
	}
	quoted, _ := json.Marshal(s)
	return append(o, quoted...)
}

// Value adds a value. A map's keys become strings, and an infinity becomes 1e999.
func (o Object) Value(v value.Value) Object {
	switch v.Kind() {
	case value.Null, value.Unset:
		return append(o, "null"...)
	case value.String:
		return o.Quote(value.Text(v))
	case value.List:
		o = append(o, '[')
		for _, elem := range v.All() {
			if o[len(o)-1] != '[' {
				o = append(o, ',')
			}
			o = o.Value(elem)
		}
		return append(o, ']')
	case value.Map:
		o = append(o, '{')
		for key, val := range v.All() {
			o = o.Key(value.Bare(key)).Value(val)
		}
		return append(o, '}')
	}
	if i, ok := v.Int(); ok {
		return strconv.AppendInt(o, i, 10)
	}
	if f, _ := v.Float(); math.IsInf(f, 0) {
		return append(o, strings.NewReplacer("+", "", "Inf", "1e999").Replace(v.String())...)
	}
	return append(o, v.String()...)
}
