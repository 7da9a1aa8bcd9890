package lang

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// An UnknownError says that no run has a role or variable.
type UnknownError struct {
	Name string
	Role string // if Name is meant as one of its variables

	IsStruct bool // it was recorded, but as its fields

	message string
}

func (e *UnknownError) Error() string { return e.message }

// IsUnknown reports whether err is an UnknownError.
func IsUnknown(err error) bool {
	_, ok := errors.AsType[*UnknownError](err)
	return ok
}

func (r *Role) unknown(name string) error {
	message := fmt.Sprintf("no variable %q was recorded for %s", name, QuoteRole(r.Name))
	within := func(v *Var) bool { return strings.Contains("."+v.Name, "."+name+".") }
	if i := slices.IndexFunc(r.Vars, within); i >= 0 {
		message += fmt.Sprintf("; it is a struct, whose fields are variables of their own, such as %q", r.Vars[i].Name)
		return &UnknownError{Name: name, Role: r.Name, IsStruct: true, message: message}
	}
	return &UnknownError{Name: name, Role: r.Name, message: message + nearest(name, slices.Sorted(maps.Keys(r.endings)))}
}

// unknown adds to a message the names that are nearest to a mistaken one.
func unknown(message, name string, names []string) error {
	return &UnknownError{Name: name, message: message + nearest(name, names)}
}

// nearest returns the end of a sentence that suggests some of the names, or "".
func nearest(name string, names []string) string {
	const mostSuggested = 3
	if len(names) == 0 {
		return ""
	}
	slices.SortStableFunc(names, func(a, b string) int { return distance(a, name) - distance(b, name) })
	return "; the nearest: " + strings.Trim(fmt.Sprintf("%q", names[:min(mostSuggested, len(names))]), "[]")
}

func distance(a, b string) int {
	return levenshtein.ComputeDistance(strings.ToLower(a), strings.ToLower(b))
}
