package lang

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/trace"
)

// A Speller writes values for people, with enumerations by their constants' names.
// The zero Speller knows no names.
type Speller struct {
	constants []trace.Constant // of the value itself
	parts     []*trace.Var     // of the variable that it is in
	field     string           // the innermost field that it is in, or ""
}

// SpellerOf returns the speller of a variable's values.
func SpellerOf(v *trace.Var) Speller { return Speller{constants: v.Constants, parts: v.Parts} }

// Speller returns the speller of a Field's values.
func (e *Expr) Speller() Speller {
	switch {
	case e.of == nil:
		return Speller{}
	case e.of.tabulates != "":
		return Speller{parts: append([]*trace.Var{{Constants: e.of.Constants}}, e.of.Parts...)}
	}
	return SpellerOf(e.of.Var)
}

// Entry returns the speller of what a collection has at a key.
func (s Speller) Entry(collection, key value.Value) Speller {
	// A trace need not say which maps are structs. There a field is known by its name.
	if name := value.Text(key); value.IsRecord(collection) || name != "" && s.constantsOf(name) != nil {
		s.field = name
	}
	s.constants = s.constantsOf(s.field)
	return s
}

func (s Speller) constantsOf(field string) []trace.Constant {
	if i := slices.IndexFunc(s.parts, func(part *trace.Var) bool { return part.Name == field }); i >= 0 {
		return s.parts[i].Constants
	}
	return nil
}

// Constant returns the name of a value, or "".
func (s Speller) Constant(x value.Value) string {
	if i := slices.IndexFunc(s.constants, func(c trace.Constant) bool { return value.Same(c.Value, x) }); i >= 0 {
		return s.constants[i].Name
	}
	return ""
}

// Spell returns a value's text, and whether that is all of it. It stops at limit
// bytes, so that a large value costs no more than a small one.
func (s Speller) Spell(x value.Value, limit int) (text string, whole bool) {
	var b strings.Builder
	s.write(&b, x, limit)
	if b.Len() > limit {
		return strings.ToValidUTF8(b.String()[:limit], ""), false
	}
	return b.String(), true
}

func (s Speller) write(b *strings.Builder, x value.Value, limit int) {
	if name := s.Constant(x); name != "" {
		b.WriteString(name)
		return
	}
	if value.IsReference(x) {
		b.WriteString(value.Referent(x))
		return
	}
	if !value.IsCollection(x) {
		b.WriteString(x.String())
		return
	}
	opening, closing, separator := "[", "]", ""
	if x.Kind() == value.Map {
		opening, closing = "{", "}"
	}
	b.WriteString(opening)
	for key, entry := range x.All() {
		if b.Len() > limit {
			return
		}
		b.WriteString(separator)
		separator = ", "
		if x.Kind() == value.Map {
			Speller{}.write(b, key, limit)
			b.WriteString(": ")
		}
		s.Entry(x, key).write(b, entry, limit)
	}
	b.WriteString(closing)
}
