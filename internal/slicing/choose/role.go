package choose

// This file gathers protocol state into roles. A role is a long-lived struct
// together with the objects that it owns.
//
// Structs point to one another in all directions, so ownership is judged by weight,
// which is the sum of the scores of a struct's state. A raft owns the raftLog that it
// points to, whose fields become paths such as raftLog.committed. An RPC service that
// points to the raft has next to no state, so it only wraps the raft and is no role.

import (
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

// A role is a struct type, or the variables of a package, with the candidates under it.
type role struct {
	of        *types.Named // nil for a package
	variables []candidate
	owned     map[*types.Named]bool // the structs on the way to them
	session   bool                  // see isSession
}

// weight measures the state among candidates. A statistic or a spare counts for little.
func weight(candidates []candidate) int {
	total := 0
	for _, c := range candidates {
		switch c.class {
		case state, flag:
			total += c.score
		case statistic, spare:
			total++
		}
	}
	return total
}

// An ownership is a rule for whether a struct owns one that it points to.
type ownership func(holder, held *types.Named) bool

// ownership returns the rule for the case that roles are chosen within some packages.
func (s *Chooser) ownership(within func(*types.Package) bool) ownership {
	return func(holder, held *types.Named) bool {
		switch {
		case s.records[held]:
			return s.isData(held)
		case s.isQueue(held) || s.isComponent(held):
			return false
		case s.keepsMany(held, holder): // the pointer leads back up
			return false
		case !within(held.Obj().Pkg()): // it cannot be a role of its own
			near := holder == nil || within(holder.Obj().Pkg())
			return !code.HasLock(held) || near && !s.Active[held.Obj()]
		case code.HasLock(held): // the holder's lock does not cover it
			return false
		case holder == nil:
			return true
		}
		servesHolder := s.Active[held.Obj()] && !s.Active[holder.Obj()] && weight(s.direct[held]) > weight(s.direct[holder])
		return !servesHolder && (code.IsOpen(s.OwnStruct(held)) || !isWrapper(s.direct[holder], s.direct[held]))
	}
}

// roles returns the struct types in the given packages that are roles, heaviest first.
func (s *Chooser) roles(within func(*types.Package) bool, owns ownership) []role {
	var roles []role
	for _, named := range s.kept() {
		if !within(named.Obj().Pkg()) {
			continue
		}
		g := s.newGathering(owns)
		if found := g.gatherFields(named, context{}); weight(found) > 0 {
			roles = append(roles, role{named, found, g.owned, s.isSession(named)})
		}
	}
	if slices.ContainsFunc(roles, s.isOnline) {
		roles = slices.DeleteFunc(roles, func(r role) bool { return !s.isOnline(r) })
	}
	slices.SortStableFunc(roles, func(a, b role) int { return weight(b.variables) - weight(a.variables) })
	var distinct []role
	for i, r := range roles {
		if !isOwned(roles, i) && !s.onlyWraps(r) {
			distinct = append(distinct, r)
		}
	}
	return distinct
}

// packageRoles returns a role for the variables of each of the given packages.
func (s *Chooser) packageRoles(within func(*types.Package) bool, owns ownership) []role {
	var roles []role
	var last *types.Package
	for _, v := range s.PackageVariables {
		if !within(v.Pkg()) || s.OwnStruct(code.Deref(v.Type())) != nil && code.NamedOf(v.Type()) != nil {
			continue // a named struct is a role of its own
		}
		if v.Pkg() != last {
			roles, last = append(roles, role{}), v.Pkg()
		}
		r := &roles[len(roles)-1]
		for _, c := range s.newGathering(owns).gather(v, context{}) {
			// A library's own variables are shared by all its nodes, and so name none.
			if c.class == state || c.class != reference && !s.Library[v.Pkg()] {
				r.variables = append(r.variables, c)
			}
		}
	}
	return roles
}

// isOnline reports whether code that serves or waits has to do with a role. The
// state of a tool in the same program seems to meet the network, if the tool
// shares functions with the nodes.
func (s *Chooser) isOnline(r role) bool {
	for field := range s.OwnStruct(r.of).Fields() {
		for fn := range s.Loads[field] {
			if s.Serves[fn] || s.Waiting[fn] {
				return true
			}
		}
	}
	return s.Library[r.of.Obj().Pkg()] || s.TakesMessages(r.of)
}

// A wrapper is outweighed by what it wraps, by more than these ratios.
const (
	wrapperRatio     = 4 // in its own fields
	wrapperRoleRatio = 2 // with all that it owns
)

// isWrapper reports whether a struct with the candidates outer is a thin layer over
// one with the candidates inner.
func isWrapper(outer, inner []candidate) bool {
	if top(outer, name, 1) != nil && top(inner, name, 1) == nil {
		return false
	}
	return wrapperRatio*weight(outer) < weight(inner)
}

// isOwned reports whether the i'th of the roles, which come heaviest first, is a part of another.
func isOwned(roles []role, i int) bool {
	r := roles[i]
	for j, other := range roles {
		if j == i || !other.owned[r.of] {
			continue
		}
		// Of two that point to each other, the heavier is the owner.
		if j < i || !r.owned[other.of] {
			return true
		}
	}
	return false
}

// onlyWraps reports whether r, or a struct that it owns, is a thin layer over another of
// r's package. One that keeps a collection is more than that.
func (s *Chooser) onlyWraps(r role) bool {
	if slices.ContainsFunc(r.variables, func(c candidate) bool { return c.class == state && isCollection(c.leaf().Type()) }) {
		return false
	}
	for _, holder := range s.Named {
		if holder != r.of && !r.owned[holder] {
			continue
		}
		for field := range s.OwnStruct(holder).Fields() {
			held := originOf(field.Type())
			if held == nil || held.Obj().Pkg() != r.of.Obj().Pkg() || r.owned[held] {
				continue
			}
			if inner := s.direct[held]; wrapperRoleRatio*weight(r.variables) < weight(inner) && isWrapper(s.direct[holder], inner) {
				return true
			}
		}
	}
	return false
}
