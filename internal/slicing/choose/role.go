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
	"github.com/cutmine/cutmine/internal/slicing/words"
)

// A role is a struct type, or a package variable, with the state under it.
type role struct {
	root      types.Object
	variables []candidate
	owned     map[*types.TypeName]bool // the structs on the way to them
}

// weight measures the state among candidates.
func weight(candidates []candidate) int {
	total := 0
	for _, c := range candidates {
		if c.label == "" {
			total += c.score
		}
	}
	return total
}

// roles returns the roles that the given packages declare, heaviest first.
func (s *Chooser) roles(within func(*types.Package) bool) []role {
	// What each struct holds without following a pointer.
	direct := make(map[*types.Named][]candidate)
	for _, named := range s.Named {
		if s.OwnStruct(named) != nil {
			g := &gathering{Chooser: s, owns: func(_, _ *types.Named) bool { return false }, owned: make(map[*types.TypeName]bool)}
			direct[named] = g.gatherFields(named, context{})
		}
	}
	records := s.records(direct)
	// A struct owns what it points to, unless it is only a wrapper around that,
	// or a part that points back at its server.
	owns := func(holder, held *types.Named) bool {
		if records[held] || code.HasLock(held) { // the holder's lock would not cover it
			return false
		}
		if holder == nil || !within(held.Obj().Pkg()) {
			return true
		}
		servesHolder := s.Active[held.Obj()] && !s.Active[holder.Obj()] && weight(direct[held]) > weight(direct[holder])
		return !servesHolder && !isWrapper(direct[holder], direct[held])
	}

	var roles []role
	for _, named := range s.nodeTypes(direct, records) {
		if within(named.Obj().Pkg()) {
			g := &gathering{Chooser: s, owns: owns, owned: make(map[*types.TypeName]bool)}
			roles = append(roles, role{named.Obj(), g.gatherFields(named, context{}), g.owned})
		}
	}
	roles = slices.DeleteFunc(roles, func(r role) bool { return weight(r.variables) == 0 })
	if slices.ContainsFunc(roles, s.isOnline) {
		roles = slices.DeleteFunc(roles, func(r role) bool { return !s.isOnline(r) })
	}
	slices.SortStableFunc(roles, func(a, b role) int { return weight(b.variables) - weight(a.variables) })
	roles = s.distinct(roles, direct)

	for _, v := range s.PackageVariables() {
		if !within(v.Pkg()) || s.OwnStruct(code.Deref(v.Type())) != nil && code.NamedOf(v.Type()) != nil {
			continue // a named struct is a role of its own
		}
		g := &gathering{Chooser: s, owns: owns, owned: make(map[*types.TypeName]bool)}
		found := g.gather(v, context{})
		for i := range found {
			found[i].path = found[i].path[1:]
		}
		if len(found) > 0 {
			roles = append(roles, role{root: v, variables: found})
		}
	}
	return s.trim(roles)
}

// isOnline reports whether code that serves or waits has to do with a role. The
// state of a tool in the same program seems to meet the network, if the tool
// shares functions with the nodes.
func (s *Chooser) isOnline(r role) bool {
	for field := range s.OwnStruct(r.root.Type()).Fields() {
		for fn := range s.Loads[field] {
			if s.Serves[fn] || s.Waiting[fn] {
				return true
			}
		}
	}
	return s.Library[r.root.Pkg()] || s.TakesMessages(r.root.Type().(*types.Named))
}

// A wrapper is outweighed by what it wraps, by more than these ratios.
const (
	wrapperRatio     = 4 // in its own fields
	wrapperRoleRatio = 2 // with all that it owns
)

// isWrapper reports whether a struct with the state outer is a thin layer over
// one with the state inner.
func isWrapper(outer, inner []candidate) bool {
	if slices.ContainsFunc(outer, candidate.isName) && !slices.ContainsFunc(inner, candidate.isName) {
		return false
	}
	return wrapperRatio*weight(outer) < weight(inner)
}

// records returns the struct types that a node keeps many of, such as what it
// knows of each peer. Their instances are not peers of one another.
func (s *Chooser) records(direct map[*types.Named][]candidate) map[*types.Named]bool {
	records := make(map[*types.Named]bool)
	for holder, state := range direct {
		for field := range s.OwnStruct(holder).Fields() {
			elem := code.ElementOf(field.Type())
			if _, isChan := field.Type().Underlying().(*types.Chan); isChan || elem == nil || code.NamedOf(elem) == nil {
				continue
			}
			held := code.NamedOf(elem).Origin()
			others := slices.DeleteFunc(slices.Clone(state), func(c candidate) bool { return c.path[0] == field })
			// A harness holds many nodes, and has little state of its own.
			likeNode := s.Active[held.Obj()] || code.HasLock(held) || s.TakesMessages(held)
			harness := s.Lasting[held.Obj()] && likeNode && weight(others) < weight(direct[held])
			if held != holder && !harness {
				records[held] = true
			}
		}
	}
	return records
}

// nodeTypes returns the structs that last as long as a node does.
func (s *Chooser) nodeTypes(direct map[*types.Named][]candidate, records map[*types.Named]bool) []*types.Named {
	var list []*types.Named
	add := func(named *types.Named) {
		_, isStruct := direct[named]
		name := named.Obj().Name()
		if !isStruct || records[named] || slices.Contains(list, named) || words.Incidental.Ends(name) {
			return
		}
		if words.Setting.In(name) && !s.Active[named.Obj()] {
			return
		}
		if words.Double[words.First(name)] || s.Testing[s.Fset.File(named.Obj().Pos())] {
			return
		}
		// A node may send itself whole, as its status or as gossip.
		if s.IsMessage(named) && !s.Active[named.Obj()] && !code.HasLock(named) && !s.isVariableType(named) {
			return
		}
		list = append(list, named)
	}
	for _, named := range s.Named {
		if s.Lasting[named.Obj()] {
			add(named)
		}
	}
	// A supervisor makes its node anew in a loop, as a server does a session.
	if !slices.ContainsFunc(list, func(t *types.Named) bool { return weight(direct[t]) > 0 || s.Active[t.Obj()] }) {
		for _, named := range s.Named {
			if s.Active[named.Obj()] {
				add(named)
			}
		}
	}
	for done := 0; done != len(list); done++ { // the list grows
		for field := range s.OwnStruct(list[done]).Fields() {
			if held := code.NamedOf(field.Type()); held != nil && !isIncidental(field) {
				add(held.Origin())
			}
		}
	}
	return list
}

func (s *Chooser) isVariableType(t *types.Named) bool {
	return slices.ContainsFunc(s.PackageVariables(), func(v *types.Var) bool { return code.NamedOf(v.Type()) == t })
}

// distinct drops the roles that are part of another, and those that only wrap
// another in their own package. The roles come heaviest first.
func (s *Chooser) distinct(roles []role, direct map[*types.Named][]candidate) []role {
	var kept []role
	for i, r := range roles {
		if !isOwned(roles, i) && !s.onlyWraps(r, direct) {
			kept = append(kept, r)
		}
	}
	return kept
}

// isOwned reports whether the i'th of the roles, which come heaviest first, is a part of another.
func isOwned(roles []role, i int) bool {
	r := roles[i]
	for j, other := range roles {
		if j == i || !other.owned[r.root.(*types.TypeName)] {
			continue
		}
		// Of two that point to each other, the heavier is the owner.
		if j < i || !r.owned[other.root.(*types.TypeName)] {
			return true
		}
	}
	return false
}

// onlyWraps reports whether r, or a struct that it owns, is a thin layer over another of r's package.
func (s *Chooser) onlyWraps(r role, direct map[*types.Named][]candidate) bool {
	for _, holder := range s.Named {
		if holder.Obj() != r.root && !r.owned[holder.Obj()] {
			continue
		}
		for field := range s.OwnStruct(holder).Fields() {
			held := code.NamedOf(field.Type())
			if held == nil || held.Obj().Pkg() != r.root.Pkg() || r.owned[held.Origin().Obj()] {
				continue
			}
			inner := direct[held.Origin()]
			if wrapperRoleRatio*weight(r.variables) < weight(inner) && isWrapper(direct[holder], inner) {
				return true
			}
		}
	}
	return false
}
