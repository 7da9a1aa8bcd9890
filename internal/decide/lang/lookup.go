package lang

// This file reads the parts of the language that other files use alone.

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Variable returns the variable that a name means, as it would after "a." in an invariant.
func (r *Role) Variable(name string) (*Var, error) {
	switch vars := r.named(name); len(vars) {
	case 0:
		return nil, r.unknown(name)
	case 1:
		return vars[0], nil
	default:
		return nil, fmt.Errorf("%q may be %q or %q", name, vars[0].Name, vars[1].Name)
	}
}

// ParsePredicate reads a condition on one member of a role, such as ".state == Closed".
// It returns the invariant that the condition is true of every member.
func ParsePredicate(text, role string, schema *Schema) (*Invariant, error) {
	if ClosingBracket(text) >= 0 {
		return nil, errors.New("it closes a bracket that it did not open")
	}
	// What all goes over is the list of the condition's values, one for each member.
	inv, err := Parse(fmt.Sprintf("%s all(role(%q), %s)", Always, role, text), schema)
	if _, ok := errors.AsType[*SyntaxError](err); ok { // whose source the user did not write
		return nil, fmt.Errorf(`cannot read %q as a condition, such as ".state == Closed"`, text)
	}
	if err != nil {
		return nil, err
	}
	if inv.Claim.Op != "all" || inv.Claim.Args[0].Op != Members {
		return nil, errors.New("it is not a condition")
	}
	condition := inv.Claim.Args[0].Args[0]
	if condition.Contains(Members) || !condition.Contains(Field) {
		return nil, errors.New(`it must speak of one member's variables, as ".state == Closed" does`)
	}
	inv = &Invariant{Scope: Always, Names: []Binding{{"a", role}}, Claim: condition.Of(0)}
	return Parse(inv.String(), schema) // which checks that it is true or false
}

// Nearest returns the end of a sentence that suggests the names nearest to a mistaken one.
func Nearest(name string, names []string) string { return nearest(name, slices.Clone(names)) }

// IsSlip reports whether a name seems to be one of some others, mistyped.
func IsSlip(name string, others []string) bool {
	return slices.ContainsFunc(others, func(other string) bool { return isSlipFor(strings.TrimSpace(name), other) })
}
