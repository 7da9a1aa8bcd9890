package choose

// This file chooses the fields by which one role points to another, such as a consumer's
// stream. They say which members of a node belong together.

import (
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/usage"
)

// reference returns v as a candidate for pointing to a member of another role.
func (s *Chooser) reference(v *types.Var, outer context) candidate {
	score := magnitude(s.profile(v, outer.via)[usage.Reads]) + magnitude(len(s.Loads[v])) - depthPenalty*outer.depth
	return candidate{path: []*types.Var{v}, class: reference, score: max(1, score)}
}

// pointsToRole reports whether v points to members of the roles, itself or by its entries.
// The recorder then logs which members those are, and no copy of them. So an interface must
// hold nothing else that would be costly to copy.
func (s *Chooser) pointsToRole(v *types.Var, roles []role) bool {
	isRole := func(t *types.Named) bool {
		return t != nil && slices.ContainsFunc(roles, func(r role) bool { return r.of == t })
	}
	target := code.Innermost(v.Type())
	if !types.IsInterface(target) {
		return isRole(originOf(target)) && holdsPointer(v.Type())
	}
	if named := code.NamedOf(target); named == nil || !s.Own[named.Obj().Pkg()] {
		return false // a net.Conn may be a role that embeds one, but is mostly not
	}
	held := slices.DeleteFunc(slices.Clone(s.heldBy(v)), func(t *types.Named) bool { return types.IsInterface(t) || s.unused[t.Obj()] })
	if slices.ContainsFunc(held, func(t *types.Named) bool { return !isRole(t) && !s.isData(t) }) {
		return false
	}
	// A library's user may put in any store that it offers.
	if s.Library[v.Pkg()] && target.Underlying().(*types.Interface).NumMethods() >= minStoreMethods {
		held = append(held, s.Implementations(target)...)
	}
	return slices.ContainsFunc(held, isRole)
}

// holdsPointer reports whether t is a pointer, or a collection of those at any depth.
func holdsPointer(t types.Type) bool {
	for isCollection(t) && code.ElementOf(t) != nil {
		t = code.ElementOf(t)
	}
	return code.Pointee(t) != t
}
