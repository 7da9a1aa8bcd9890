package slice

// This file gathers protocol state into roles. A role is a long-lived struct
// together with the objects that it owns.

import (
	"go/types"
	"slices"
)

// maxDepth limits the length of a path.
const maxDepth = 4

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

// A gathering collects the state under one root.
type gathering struct {
	*Slice
	owns    func(holder, held *types.Named) bool // whether to follow a pointer
	owned   map[*types.TypeName]bool
	holders []*types.Named
}

// gather returns the candidates among the variable v and all that it holds.
func (g *gathering) gather(v *types.Var, outer context) []candidate {
	if v = v.Origin(); isIncidental(v) {
		return nil
	}
	t := deref(v.Type())
	if g.ownStruct(t) == nil {
		if c, ok := g.judge(v, outer); ok {
			return []candidate{c}
		}
		return nil
	}
	named := namedOf(t)
	if len(g.holders) >= maxDepth || g.isEnvelope(t) || g.isProtobuf(t) {
		return nil
	}
	if t != v.Type() && named != nil {
		if len(g.holders) == 0 || slices.Contains(g.holders, named.Origin()) || !g.owns(g.holders[len(g.holders)-1], named.Origin()) {
			return nil
		}
	}
	found := g.gatherFields(t, g.descend(outer, v))
	// A part's name is not the node's, but its settings may hold the node's.
	if weight(found) == 0 && !v.Embedded() && !g.descend(context{}, v).setting {
		return nil
	}
	if named != nil && len(found) > 0 {
		g.owned[named.Origin().Obj()] = true
	}
	for i := range found {
		found[i].path = append([]*types.Var{v}, found[i].path...)
	}
	return found
}

func (g *gathering) gatherFields(t types.Type, outer context) []candidate {
	named := namedOf(t)
	if named != nil {
		named = named.Origin()
	}
	g.holders = append(g.holders, named)
	defer func() { g.holders = g.holders[:len(g.holders)-1] }()
	var found []candidate
	for field := range g.ownStruct(t).Fields() {
		found = append(found, g.gather(field, outer)...)
	}
	return found
}

// roles returns the roles that the given packages declare, heaviest first.
func (s *Slice) roles(within func(*types.Package) bool) []role {
	// What each struct holds without following a pointer.
	direct := make(map[*types.Named][]candidate)
	for _, named := range s.named {
		if s.ownStruct(named) != nil {
			g := &gathering{Slice: s, owns: func(_, _ *types.Named) bool { return false }, owned: make(map[*types.TypeName]bool)}
			direct[named] = g.gatherFields(named, context{})
		}
	}
	records := s.records(direct)
	// A struct owns what it points to, unless it is only a wrapper around that,
	// or a part that points back at its server.
	owns := func(holder, held *types.Named) bool {
		if records[held] || hasLock(held) { // the holder's lock would not cover it
			return false
		}
		if holder == nil || !within(held.Obj().Pkg()) {
			return true
		}
		servesHolder := s.active[held.Obj()] && !s.active[holder.Obj()] && weight(direct[held]) > weight(direct[holder])
		return !servesHolder && !isWrapper(direct[holder], direct[held])
	}

	var roles []role
	for _, named := range s.nodeTypes(direct, records) {
		if within(named.Obj().Pkg()) {
			g := &gathering{Slice: s, owns: owns, owned: make(map[*types.TypeName]bool)}
			roles = append(roles, role{named.Obj(), g.gatherFields(named, context{}), g.owned})
		}
	}
	roles = slices.DeleteFunc(roles, func(r role) bool { return weight(r.variables) == 0 })
	if slices.ContainsFunc(roles, s.isOnline) {
		roles = slices.DeleteFunc(roles, func(r role) bool { return !s.isOnline(r) })
	}
	slices.SortStableFunc(roles, func(a, b role) int { return weight(b.variables) - weight(a.variables) })
	roles = s.distinct(roles, direct)

	for _, v := range s.packageVariables() {
		if !within(v.Pkg()) || s.ownStruct(deref(v.Type())) != nil && namedOf(v.Type()) != nil {
			continue // a named struct is a role of its own
		}
		g := &gathering{Slice: s, owns: owns, owned: make(map[*types.TypeName]bool)}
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
func (s *Slice) isOnline(r role) bool {
	for field := range s.ownStruct(r.root.Type()).Fields() {
		for fn := range s.loads[field] {
			if s.serves[fn] || s.waiting[fn] {
				return true
			}
		}
	}
	return s.library[r.root.Pkg()] || s.takesMessages(r.root.Type().(*types.Named))
}

// isWrapper reports whether a struct with the state outer is a thin layer over
// one with the state inner.
func isWrapper(outer, inner []candidate) bool {
	if slices.ContainsFunc(outer, candidate.isName) && !slices.ContainsFunc(inner, candidate.isName) {
		return false
	}
	return 4*weight(outer) < weight(inner)
}

// records returns the struct types that a node keeps many of, such as what it
// knows of each peer. Their instances are not peers of one another.
func (s *Slice) records(direct map[*types.Named][]candidate) map[*types.Named]bool {
	records := make(map[*types.Named]bool)
	for holder, state := range direct {
		for field := range s.ownStruct(holder).Fields() {
			elem := elementOf(field.Type())
			if _, isChan := field.Type().Underlying().(*types.Chan); isChan || elem == nil || namedOf(elem) == nil {
				continue
			}
			held := namedOf(elem).Origin()
			others := slices.DeleteFunc(slices.Clone(state), func(c candidate) bool { return c.path[0] == field })
			// A harness holds many nodes, and has little state of its own.
			harness := s.lasting[held.Obj()] && (s.active[held.Obj()] || hasLock(held) || s.takesMessages(held)) &&
				weight(others) < weight(direct[held])
			if held != holder && !harness {
				records[held] = true
			}
		}
	}
	return records
}

// nodeTypes returns the structs that last as long as a node does.
func (s *Slice) nodeTypes(direct map[*types.Named][]candidate, records map[*types.Named]bool) []*types.Named {
	var list []*types.Named
	add := func(named *types.Named) {
		_, isStruct := direct[named]
		name := named.Obj().Name()
		if !isStruct || records[named] || slices.Contains(list, named) || incidentalWords.ends(name) {
			return
		}
		if settingWords.in(name) && !s.active[named.Obj()] {
			return
		}
		if doubleWords[firstWord(name)] || s.testing[s.fset.File(named.Obj().Pos())] {
			return
		}
		// A node may send itself whole, as its status or as gossip.
		if s.isMessage(named) && !s.active[named.Obj()] && !hasLock(named) && !s.isVariableType(named) {
			return
		}
		list = append(list, named)
	}
	for _, named := range s.named {
		if s.lasting[named.Obj()] {
			add(named)
		}
	}
	// A supervisor makes its node anew in a loop, as a server does a session.
	if !slices.ContainsFunc(list, func(t *types.Named) bool { return weight(direct[t]) > 0 || s.active[t.Obj()] }) {
		for _, named := range s.named {
			if s.active[named.Obj()] {
				add(named)
			}
		}
	}
	for done := 0; done != len(list); done++ { // the list grows
		for field := range s.ownStruct(list[done]).Fields() {
			if held := namedOf(field.Type()); held != nil && !isIncidental(field) {
				add(held.Origin())
			}
		}
	}
	return list
}

func (s *Slice) isVariableType(t *types.Named) bool {
	return slices.ContainsFunc(s.packageVariables(), func(v *types.Var) bool { return namedOf(v.Type()) == t })
}

// distinct drops the roles that are part of another, and those that only wrap
// another in their own package. The roles come heaviest first.
func (s *Slice) distinct(roles []role, direct map[*types.Named][]candidate) []role {
	var kept []role
	for i, r := range roles {
		obj := r.root.(*types.TypeName)
		redundant := false
		for j, other := range roles {
			// Of two that point to each other, the heavier is the owner.
			if other.owned[obj] && (j < i || !r.owned[other.root.(*types.TypeName)]) && j != i {
				redundant = true
			}
		}
		for _, holder := range s.named {
			if holder.Obj() != obj && !r.owned[holder.Obj()] {
				continue
			}
			for field := range s.ownStruct(holder).Fields() {
				held := namedOf(field.Type())
				if held != nil && held.Obj().Pkg() == obj.Pkg() && !r.owned[held.Origin().Obj()] &&
					2*weight(r.variables) < weight(direct[held.Origin()]) && isWrapper(direct[holder], direct[held.Origin()]) {
					redundant = true
				}
			}
		}
		if !redundant {
			kept = append(kept, r)
		}
	}
	return kept
}
