package check

// This file chooses how much of a variable to show for each of its faults.

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/blame"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// The shortest form of a counterexample has room for this much.
const (
	fewReadings = 6
	shortText   = 72 // bytes of a value
)

// An excerpt of a long string has so many characters on either side of the fault.
const excerptBefore, excerptAfter = 8, 24

// A variable is one that an invariant names, of one member in one state.
type variable struct {
	Reading // without its value
	column  *trace.Column
	source  *trace.Column // that has the lines that wrote it
	earlier value.Value   // before the last write to any of the invariant's variables
}

func (v variable) at(state int32) value.Value {
	if x := v.column.At(state); value.IsSet(x) {
		return x
	}
	return value.Nil
}

// written returns the event that gave the variable its value.
func (v variable) written() trace.Event {
	if i := v.column.Index(v.State); i >= 0 {
		return trace.Event{Node: v.Member.Node, State: v.column.States[i]}
	}
	return trace.Event{Node: v.Member.Node}
}

// stay returns the events between which the variable has its value without a break.
// The end is 0 if nothing changes it again.
func (v variable) stay() (begin, end int32) {
	begin = v.written().State
	if next := v.column.Index(v.State) + 1; next < len(v.column.States) {
		end = v.column.States[next]
	}
	for _, stretch := range v.source.Changing() {
		switch first, last := stretch[0], stretch[1]; {
		case last < v.State:
			begin = max(begin, last+1)
		case end == 0 || first < end:
			end = max(first, 1)
		}
	}
	return begin, end
}

// A part is what one reading shows of a variable. The zero part is all of it.
type part struct {
	slot   int
	path   []value.Value // the keys that lead to it
	suffix string        // those, as the language writes them
	fault  []value.Value // the keys that lead to what is at fault within it, if that is less

	length   bool // only its length
	from, to int  // only these characters, if to is not 0
	long     bool // it is too long to be seen whole
}

// of returns the part of a version of its variable.
func (p part) of(x value.Value) value.Value {
	for _, key := range p.path {
		x = lang.Entry(x, key)
	}
	switch {
	case p.length:
		return lang.Compile(lang.New("len", lang.Literal(x)))(nil)
	case p.to > 0:
		return lang.Compile(lang.New(lang.Slice, lang.Literal(x), lang.Int(int64(p.from)), lang.Int(int64(p.to))))(nil)
	}
	return x
}

func (p part) name(variable string) string {
	switch {
	case p.length:
		return "len(" + variable + p.suffix + ")"
	case p.to > 0:
		return fmt.Sprintf("%s%s[%d:%d]", variable, p.suffix, p.from, p.to)
	}
	return variable + p.suffix
}

// partsAtFault returns the parts that show the faults, each once.
func (x *explainer) partsAtFault(faults []blame.Fault) []part {
	var parts []part
	bySlot := make([][]part, len(x.variables))
	for _, f := range faults {
		p := x.variables[f.Input].around(f)
		if !slices.ContainsFunc(bySlot[p.slot], func(other part) bool { return other.name("") == p.name("") }) {
			parts, bySlot[p.slot] = append(parts, p), append(bySlot[p.slot], p)
		}
	}
	// The start of a long value adds nothing to the part of it that is at fault.
	return slices.DeleteFunc(parts, func(p part) bool {
		return p.long && slices.ContainsFunc(bySlot[p.slot], func(inner part) bool {
			return len(inner.path) > len(p.path) && slices.EqualFunc(p.path, inner.path[:len(p.path)], value.Same)
		})
	})
}

// around returns the largest part around a fault that is short enough to be seen whole.
func (v variable) around(f blame.Fault) part {
	p, x, speller := part{slot: f.Input}, v.at(v.State), v.Speller
	isShort := func() bool {
		_, whole := speller.Spell(x, shortText)
		return whole
	}
	for _, key := range f.Path {
		if isShort() {
			p.fault = f.Path
			return p
		}
		if place, ok := key.Int(); ok && x.Kind() == value.String {
			length := utf8.RuneCountInString(value.Text(x))
			p.from, p.to = max(min(int(place), length)-excerptBefore, 0), min(int(place)+excerptAfter, length)
			return p
		}
		if value.IsRecord(x) && key.Kind() == value.String {
			p.suffix += "." + value.Text(key)
		} else {
			p.suffix += "[" + key.String() + "]"
		}
		p.path, x, speller = append(p.path, key), lang.Entry(x, key), speller.Entry(x, key)
	}
	if !isShort() {
		p.length, p.long = f.Length, !f.Length
	}
	return p
}

// read returns the reading of a part, with the event that wrote that very part.
func (v variable) read(p part) Reading {
	r, versions, first := v.Reading, v.column.Values, v.column.Index(v.State)
	r.Name, r.Value = p.name(v.Name), p.of(v.column.At(v.State))

	x := v.at(v.State)
	for _, key := range p.path {
		x, r.Speller = lang.Entry(x, key), r.Speller.Entry(x, key)
	}
	if p.length {
		r.Speller = lang.Speller{}
	}
	r.Constant = r.Speller.Constant(r.Value)

	if entry := (part{path: p.fault}); p.fault != nil && entry.of(v.at(v.State)).Kind() != value.Null {
		p = entry // a short map is shown whole, but its last write may have been to another entry
	}
	now := p.of(v.column.At(v.State))
	for first > 0 && value.IsSet(versions[first-1]) && value.Same(p.of(versions[first-1]), now) {
		first--
	}
	if first >= 0 {
		r.Written = v.column.States[first]
		r.Site = v.source.Site(r.Written)
	}
	return r
}
