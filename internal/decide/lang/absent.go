package lang

// This file deals with the names that a line looks for and the runs never had.
//
// That a key never appears can be just what a line means, as in "lock" not in a.held,
// and gets a note. A field that no entry has was misspelt or not recorded, and then
// nothing was checked. Go's logs tell a struct from a map. For JSON's objects it goes
// by how the line is written and how the object behaved.

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/cutmine/cutmine/internal/base/value"
)

// An AbsentError says that a line speaks of fields that no entry had, and would be
// true if they were only missing. Another run, or another part of this one, can show
// that: the result for it then lacks the Notes.
type AbsentError struct {
	Message string
	Notes   []string
}

func (e *AbsentError) Error() string { return e.Message }

func neverNamed(c shape, name *Expr) string {
	return fmt.Sprintf("nothing in %s was ever named %v", c.variable(), name.Value)
}

// noteNames notes the strings that e looks for in vain.
func (x *examiner) noteNames(e *Expr, args []operand) {
	if c, name, ok := sought(e, args); ok && c.variable() != "" && !c.mayHave(name.Value) {
		if e.Op != "in" || !c.elements().mayEqual(name.Value) {
			addOnce(&x.Notes, neverNamed(c, name))
		}
	}
	for tested, other := range e.Equated() {
		s := args[max(slices.Index(e.Args, tested), 0)].shape
		if value.Text(other.Value) == "" || s.variable() == "" || s.own().omitted != "" || s.mayEqual(other.Value) {
			continue
		}
		if tested.Op == Field {
			x.note("%s was never %v", s.variable(), other.Value)
		} else {
			x.note("%s was never %v", x.text(tested), other.Value)
		}
	}
}

// sought returns the collections in which e looks for a written string, and that.
func sought(e *Expr, args []operand) (c shape, name *Expr, ok bool) {
	switch e.Op {
	case Index:
		c, name = args[0].shape, e.Args[1]
	case "in":
		c, name = args[1].shape, e.Args[0]
	case "by":
		c, name = args[0].allEntries(), e.Args[1]
	default:
		return c, nil, false
	}
	return c, name, name.Op == Const && name.Value.Kind() == value.String
}

// findAbsentField replaces the operand in which e looks for a field that it never has.
func (x *examiner) findAbsentField(e *Expr, args []operand) {
	c, name, ok := sought(e, args)
	if !ok || c.kinds() == 0 || c.mayHave(name.Value) {
		return
	}
	var names []string
	for _, h := range c.held {
		names = append(names, h.names()...)
	}
	names = slices.AppendSeq(names, maps.Keys(c.fields))
	slices.Sort(names)
	names = slices.Compact(names)

	text := value.Text(name.Value)
	isStruct := c.ever(func(h *history) bool { return h.record })
	isRequired := e.Op == "by" || x.spelling != nil && len(x.spelling.Args) > 2 && name == x.spelling.Args[2]
	advice := nearest(text, names)
	switch {
	case c.ever(func(h *history) bool { return h.partial }):
		return // it may be among those left out, which is the better cause
	case c.ever(lostItsFields) && e.Op != "in" && (name.dotted || isRequired):
		x.hollow = true
		advice = "; there was only ever {}, which older logs have for what is behind a pointer, so record the run again, or write a key in brackets"
	case isStruct || isRequired:
	case e.Op == "in" || !c.mayBe(value.Map):
		return
	case x.seemsAField(c, name, names):
		advice += `; if it may be missing, give it a default with "??"`
	default:
		return
	}
	if x.doubt("no entry of %s has a field %v%s", cmp.Or(c.variable(), x.text(e.Args[0])), name.Value, advice) {
		x.absent = append(x.absent, neverNamed(c, name))
	}
	x.fieldless = x.fieldless || isRequired && e.Op != "by"
	switch e.Op {
	case "in":
		distrust(&args[1], misfit)
	case "by":
		distrust(&args[0], misfitElements)
	default:
		distrust(&args[0], misfit)
	}
}

// lostItsFields reports whether a Go program's entries were never anything but {}.
func lostItsFields(h *history) bool { return h.declared != "" && h.nested && h.empty && !h.filled }

// seemsAField reports whether a name that no object had is meant as one of its
// fields, which are the given names, and not as a key that might have come.
func (x *examiner) seemsAField(c shape, name *Expr, names []string) bool {
	text := value.Text(name.Value)
	isEmpty := func(h *history) bool { return h.empty }
	growsAndShrinks := func(h *history) bool {
		if h.empty && h.filled {
			return true
		}
		// Entries may have different fields, but a variable whose own keys vary is a map.
		return !h.nested && (h.parts().varies || strings.HasPrefix(h.declared, "map["))
	}
	switch {
	case !name.dotted && !c.listed:
		return false
	case slices.ContainsFunc(names, func(other string) bool { return isSlipFor(text, other) }):
		return true
	case x.optional[text]:
		return false
	case name.dotted && c.listed:
		return true
	case c.ever(growsAndShrinks):
		return false
	}
	return c.entry || !c.ever(isEmpty)
}

// isSlipFor reports whether a name is another but for its case, one letter, or the
// order of its letters. Names that differ in a digit are a series, like n1 and n2.
func isSlipFor(name, other string) bool {
	const shortest = 4 // below that, most names are one letter from another
	if strings.EqualFold(name, other) {
		return true
	}
	if len(name) < shortest || strings.ContainsFunc(name+other, unicode.IsDigit) {
		return false
	}
	letters := func(s string) []rune { return slices.Sorted(slices.Values([]rune(strings.ToLower(s)))) }
	return distance(name, other) == 1 || slices.Equal(letters(name), letters(other))
}

// optionalNames returns the fields that an expression allows to be missing, with
// "??" or "?.", or by testing for them.
func optionalNames(body *Expr) map[string]bool {
	names := map[string]bool{}
	allow := func(path *Expr) {
		for ; path.Op == Index; path = path.Args[0] {
			names[value.Text(path.Args[1].Value)] = true
		}
	}
	for e := range body.Walk() {
		switch {
		case e.Op == "??", e.Op == Index && e.Args[1].optional:
			allow(e.Args[0])
		case e.Op == "in":
			names[value.Text(e.Args[0].Value)] = true
		}
		for path, other := range e.Equated() {
			if isNil(other.Value) {
				allow(path)
			}
		}
	}
	return names
}
