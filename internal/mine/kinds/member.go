package kinds

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// memberKind finds a value that is, or is not, in a list or among a map's keys.
var memberKind = Kind{Name: "member", Arity: 2, Propose: func(terms ...*structure.Term) []Relation {
	x, c := terms[0], terms[1]
	if !mayBeIn(x, c) {
		return nil
	}
	relations := []Relation{{Expr: "x in y", Meaning: "{x} is in {y}", Form: Inclusion}}
	// Among the indexes of a log, a number is found if it is small enough.
	in := c.Contents()
	isRange := len(in.Distinct) > 2*EnoughTests && !in.IsSparse()
	mayBeIndex := x.IsQuantity() && (x.IsMonotone() || x.Usage != nil)
	if isRange && mayBeIndex && x.Traits.HasHistory {
		relations[0].Premises, relations[0].Form = OnlyWithout, Trite
	}
	if x.IsLength() {
		relations = append(relations, Relation{Expr: "x - 1 in y", Meaning: "{x} minus 1 is in {y}", Standard: DaikonOnly, Form: Order})
	}
	if x.Identity || x.Refers != nil && x.Blanks == 0 {
		relations = append(relations, Relation{Expr: "x not in y", Meaning: "{x} is not in {y}", Form: Mode})
	}
	return relations
}}

// mayBeIn reports whether x is the sort of thing that the collection c holds.
func mayBeIn(x, c *structure.Term) bool {
	switch {
	case !isPlainCollection(c), x.Is(lang.Collections), x.Is(lang.Booleans):
		return false
	case !structure.SameClass(x, c), bothConstant(x, c):
		return false
	}
	daikon := x.Traits.DaikonForms
	if daikon {
		areAddresses := c.Var.Opaque || !x.IsQuantity() && !x.Is(lang.Strings)
		isItsElement := !x.IsLength() && slices.Contains(x.Variables, c)
		if areAddresses || isItsElement {
			return false
		}
	} else if x.IsLength() {
		return false
	}
	// Where the values are too many to compare, their kinds must do.
	in := c.Contents()
	if x.Kinds.Broad() == in.Kinds.Broad() && (x.Many || in.Many || daikon) {
		return true
	}
	return x.Overlaps(in) || in.Overlaps(x.Profile)
}
